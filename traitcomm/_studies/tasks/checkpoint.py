"""Finished tasks on disk, in an SQLite file, so that a stopped study can go on.

Each is stored with a checksum that covers the study too, so one that passes is right whatever has
become of the rest of the file.
"""

import hashlib
import json
import os
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from traitcomm._errors import InputError, warn
from traitcomm._files.atomic import PathLike, check_writable
from traitcomm._studies.tasks.outcome import CRASHED, Outcome
from traitcomm._version import __version__

_APPLICATION_ID = int.from_bytes(b"TCSW")
_TABLES = (
    "CREATE TABLE sweep (fingerprint TEXT, checksum TEXT)",
    "CREATE TABLE members (number INTEGER PRIMARY KEY, status TEXT, reason TEXT, layout TEXT, "
    "data BLOB, checksum BLOB)",
)
_OUTCOMES = "SELECT number, status, reason, layout, data FROM members"
_MOST_NAMED = 3
_MAGIC, _HEADER_BYTES, _ID_AT, _FIRST_PAGE = b"SQLite format 3\0", 100, slice(68, 72), 65536
# What reading a damaged file can raise, and the errors that are not the file's fault.
_UNREADABLE = (sqlite3.Error, ValueError, TypeError, MemoryError)
_NOT_DAMAGE = ("SQLITE_BUSY", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN")


class Checkpoint:
    """Any thread may add outcomes. They are safe from a kill once `commit` has run."""

    def __init__(self, database: sqlite3.Connection, key: str) -> None:
        self._database, self._key, self._lock = database, key, threading.Lock()
        self.finished = {number for (number,) in database.execute("SELECT number FROM members")}

    def add(self, outcomes: Iterable[Outcome]) -> None:
        with self._lock:
            for outcome in outcomes:
                row = (*outcome, _checksum(self._key, outcome))
                self._database.execute("INSERT INTO members VALUES (?, ?, ?, ?, ?, ?)", row)
                self.finished.add(outcome.number)

    def commit(self) -> None:
        with self._lock:
            self._database.commit()

    def outcome(self, number: int) -> Outcome:
        found = self._database.execute(f"{_OUTCOMES} WHERE number = ?", (number,))
        return Outcome._make(found.fetchone())

    def outcomes(self) -> Iterator[Outcome]:
        return map(Outcome._make, self._database.execute(f"{_OUTCOMES} ORDER BY number"))


@contextmanager
def open_checkpoint(
    path: PathLike | None, study: str, inputs: dict[str, Any], restart: bool
) -> Iterator[Checkpoint]:
    """`inputs` is all that decides the outcomes, so that those of two studies are never mixed.

    With no path, SQLite keeps a temporary file that goes when it is closed.
    """
    if path is not None:
        check_writable(path)
    wanted = dict(_digests(inputs | {"the version of traitcomm": __version__}))
    try:
        rescued = [] if path is None else _clear_if_unfit(Path(path), study, wanted, restart)
        with closing(_connect(path)) as database:
            _prepare(database, wanted)
            checkpoint = Checkpoint(database, digest(wanted))
            checkpoint.add(rescued)
            checkpoint.commit()
            del rescued
            try:
                yield checkpoint
            finally:
                checkpoint.commit()
    except sqlite3.Error as error:
        raise InputError(f"{path or 'the temporary checkpoint'}: {_fault(error, study)}") from None


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _digests(table: dict[str, Any], above: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _digests(value, f"{above}{key}.")
        else:
            yield f"{above}{key}", digest(value)


def _checksum(key: str, outcome: Outcome) -> bytes:
    found = hashlib.sha256(json.dumps([key, *outcome[:-1]]).encode())
    found.update(outcome.values)
    return found.digest()


def _connect(path: PathLike | None) -> sqlite3.Connection:
    file = "" if path is None else Path(path).resolve()
    return sqlite3.connect(file, timeout=0.5, check_same_thread=False)


def _lock(database: sqlite3.Connection) -> None:
    """It is held to the end, so that a second study cannot write here too."""
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    database.execute("BEGIN EXCLUSIVE")


def _prepare(database: sqlite3.Connection, wanted: dict[str, str]) -> None:
    _lock(database)
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        for statement in _TABLES:
            database.execute(statement)
    # A crash says nothing of the task itself, so it is tried again.
    database.execute("DELETE FROM members WHERE status = ?", (CRASHED,))
    database.execute("DELETE FROM sweep")
    database.execute("INSERT INTO sweep VALUES (?, ?)", (json.dumps(wanted), digest(wanted)))


def _clear_if_unfit(path: Path, study: str, wanted: dict[str, str], restart: bool) -> list[Outcome]:
    """Remove a checkpoint that is damaged or unwanted, and give what can be kept of it."""
    if not path.is_file() or not path.stat().st_size:
        return []
    key, rescued = digest(wanted), dict[int, Outcome]()
    with closing(_connect(path)) as database:
        is_sound = _is_sound(database)
        if not (is_sound or _is_ours(path) or (restart and path.suffix == ".checkpoint")):
            advice = "Discard it with --restart" if path.suffix == ".checkpoint" else "Delete it"
            raise InputError(
                f"{path}: is not a {study}'s checkpoint, or is damaged past recognition. "
                f"{advice}, or choose another name."
            )
        if not restart:
            with suppress(*_UNREADABLE):
                database.execute("PRAGMA writable_schema = ON")  # reads a file that is cut short
            _require_same_study(database, path, study, wanted)
            if is_sound and all(_verified(database, key, "ASC")):
                return []
            for order in ("ASC", "DESC"):  # from both ends, up to a page that cannot be read
                intact = filter(None, _verified(database, key, order))
                rescued |= {one.number: one for one in intact}
            warn(
                f"{path}: is damaged, or has no checksums. Of its results {len(rescued):,} "
                "are intact, and the rest are computed again."
            )
    try:
        for suffix in ("", "-journal", "-wal"):
            Path(f"{path.resolve()}{suffix}").unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be cleared: {error.strerror}.") from None
    return list(rescued.values())


def _is_sound(database: sqlite3.Connection) -> bool:
    """Whether all but the contents of the members is as it was written."""
    try:
        _lock(database)
        tables = tuple(sql for (sql,) in database.execute("SELECT sql FROM sqlite_master"))
        if tables != _TABLES or database.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
            return False
        database.execute("DELETE FROM sweep WHERE 0")  # A damaged header can forbid writing.
    except _UNREADABLE as error:
        if getattr(error, "sqlite_errorname", "").startswith(_NOT_DAMAGE):
            raise
        return False
    return True


def _is_ours(path: Path) -> bool:
    """By either of two marks, since one may be the damage."""
    if not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        start = file.read(_FIRST_PAGE)
    if len(start) < _HEADER_BYTES:
        return _MAGIC.startswith(start[: len(_MAGIC)])
    is_marked = int.from_bytes(start[_ID_AT]) == _APPLICATION_ID
    return is_marked or (b"\0" in start and _TABLES[1].encode() in start)


def _verified(database: sqlite3.Connection, key: str, order: str) -> Iterator[Outcome | None]:
    """Each stored outcome, or None for a damaged one."""
    texts = ", ".join(f"CAST({name} AS BLOB)" for name in ("status", "reason", "layout", "data"))
    query = f"SELECT number, {texts}, CAST(checksum AS BLOB) FROM members"
    try:
        rows = database.execute(
            f"{query} WHERE status IS NOT ? ORDER BY number {order}", (CRASHED,)
        )
        for number, *parts, data, checksum in rows:
            status, reason, layout = ((part or b"").decode(errors="replace") for part in parts)
            outcome = Outcome(number, status, reason, layout, data or b"")
            yield outcome if checksum == _checksum(key, outcome) else None
    except _UNREADABLE:
        yield None


def _require_same_study(
    database: sqlite3.Connection, path: Path, study: str, wanted: dict[str, str]
) -> None:
    try:
        text, checksum = database.execute("SELECT fingerprint, checksum FROM sweep").fetchone()
        stored = json.loads(text)
        has_work = database.execute(f"{_OUTCOMES} WHERE status != ?", (CRASHED,)).fetchone()
    except _UNREADABLE:
        return  # The members' own checksums then tell.
    if has_work and checksum == digest(stored) != digest(wanted):
        changed = [key for key in wanted | stored if stored.get(key) != wanted.get(key)]
        named = ", ".join(changed[:_MOST_NAMED]) + " and more" * (len(changed) > _MOST_NAMED)
        raise InputError(
            f"{path}: holds the work of a different {study}: {named} changed. Undo the change "
            "to go on, or discard it with --restart (restart=True in Python)."
        )


def _fault(error: sqlite3.Error, study: str) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith("SQLITE_BUSY"):
        return f"is in use by another {study}."
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return "was damaged while in use. Give the command again to keep what is intact."
    return f"cannot be written: {error}. What was stored earlier is kept."
