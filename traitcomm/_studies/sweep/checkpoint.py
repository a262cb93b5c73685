"""Finished members on disk, in an SQLite file, so that a stopped sweep can go on."""

import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from traitcomm._errors import InputError
from traitcomm._files.atomic import PathLike, check_writable
from traitcomm._studies.sweep.fingerprint import Fingerprint, difference
from traitcomm._studies.sweep.member import CRASHED, OK, Member

_APPLICATION_ID = int.from_bytes(b"TCSW")
_TABLES = (
    "CREATE TABLE sweep (fingerprint TEXT)",
    "CREATE TABLE members (number INTEGER PRIMARY KEY, status TEXT, reason TEXT, layout TEXT, "
    "data BLOB)",
)


class Checkpoint:
    """Any thread may add members. They are safe from a kill once `commit` has run."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._lock = threading.Lock()
        self.count: int = database.execute("SELECT count(*) FROM members").fetchone()[0]

    def add(self, members: Iterable[Member]) -> None:
        with self._lock:
            for member in members:
                self._database.execute("INSERT INTO members VALUES (?, ?, ?, ?, ?)", member)
                self.count += 1

    def commit(self) -> None:
        with self._lock:
            self._database.commit()

    def numbers(self) -> list[int]:
        return [number for (number,) in self._database.execute("SELECT number FROM members")]

    def layouts(self) -> Iterator[str]:
        """Those of the good members, in order, without immediate repeats."""
        query = "SELECT layout FROM members WHERE status = ? ORDER BY number"
        last = None
        for (layout,) in self._database.execute(query, (OK,)):
            if layout != last:
                yield (last := layout)

    def members(self) -> Iterator[Member]:
        return map(Member._make, self._database.execute("SELECT * FROM members ORDER BY number"))


@contextmanager
def open_checkpoint(
    path: PathLike | None, fingerprint: Fingerprint, restart: bool = False
) -> Iterator[Checkpoint]:
    """With no path, SQLite keeps a temporary file that goes when it is closed."""
    if path is not None:
        check_writable(path)
    file = "" if path is None else Path(path).resolve()
    try:
        with closing(sqlite3.connect(file, timeout=0.5, check_same_thread=False)) as database:
            _prepare(database, path, fingerprint, restart)
            checkpoint = Checkpoint(database)
            try:
                yield checkpoint
            finally:
                checkpoint.commit()
    except sqlite3.Error as error:
        raise InputError(f"{path or 'the temporary checkpoint'}: {_fault(error)}") from None


def _prepare(
    database: sqlite3.Connection, path: PathLike | None, fingerprint: Fingerprint, restart: bool
) -> None:
    # The lock is held to the end, so that a second sweep cannot write here too.
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    database.execute("BEGIN EXCLUSIVE")
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        for statement in _TABLES:
            database.execute(statement)
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path}: is not a sweep's checkpoint. Choose another name.")
    # A crash says nothing of the member itself, so it is tried again.
    database.execute("DELETE FROM members WHERE ? OR status = ?", (restart, CRASHED))
    if database.execute("SELECT count(*) FROM members").fetchone()[0]:
        (stored,) = database.execute("SELECT fingerprint FROM sweep").fetchone()
        changed = difference(json.loads(stored), fingerprint)
        if changed:
            raise InputError(
                f"{path}: holds members of a different sweep: {changed}. Undo the change to go "
                "on, or discard them with --restart (restart=True in Python)."
            )
    database.execute("DELETE FROM sweep")
    database.execute("INSERT INTO sweep VALUES (?)", (json.dumps(fingerprint),))
    database.commit()


def _fault(error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith("SQLITE_BUSY"):
        return "is in use by another sweep."
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return "is damaged, or is not a sweep's checkpoint. Delete it, or choose another name."
    return f"cannot be written: {error}. The members stored earlier are kept."
