"""Finished tasks on disk, in an SQLite file, so that a stopped study can go on."""

import hashlib
import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from traitcomm._errors import InputError
from traitcomm._files.atomic import PathLike, check_writable
from traitcomm._studies.tasks.outcome import CRASHED, Outcome
from traitcomm._version import __version__

_APPLICATION_ID = int.from_bytes(b"TCSW")
_TABLES = (
    "CREATE TABLE sweep (fingerprint TEXT)",
    "CREATE TABLE members (number INTEGER PRIMARY KEY, status TEXT, reason TEXT, layout TEXT, "
    "data BLOB)",
)
_MOST_NAMED = 3


class Checkpoint:
    """Any thread may add outcomes. They are safe from a kill once `commit` has run."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._lock = database, threading.Lock()
        self.finished = {number for (number,) in database.execute("SELECT number FROM members")}

    def add(self, outcomes: Iterable[Outcome]) -> None:
        with self._lock:
            for outcome in outcomes:
                self._database.execute("INSERT INTO members VALUES (?, ?, ?, ?, ?)", outcome)
                self.finished.add(outcome.number)

    def commit(self) -> None:
        with self._lock:
            self._database.commit()

    def outcome(self, number: int) -> Outcome:
        found = self._database.execute("SELECT * FROM members WHERE number = ?", (number,))
        return Outcome._make(found.fetchone())

    def outcomes(self) -> Iterator[Outcome]:
        return map(Outcome._make, self._database.execute("SELECT * FROM members ORDER BY number"))


@contextmanager
def open_checkpoint(
    path: PathLike | None, study: str, inputs: dict[str, Any], restart: bool
) -> Iterator[Checkpoint]:
    """`inputs` is all that decides the outcomes, so that those of two studies are never mixed.

    With no path, SQLite keeps a temporary file that goes when it is closed.
    """
    if path is not None:
        check_writable(path)
    file = "" if path is None else Path(path).resolve()
    fingerprint = dict(_digests(inputs | {"the version of traitcomm": __version__}))
    try:
        with closing(sqlite3.connect(file, timeout=0.5, check_same_thread=False)) as database:
            _prepare(database, path, study, fingerprint, restart)
            checkpoint = Checkpoint(database)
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


def _prepare(
    database: sqlite3.Connection, path: object, study: str, wanted: dict[str, str], restart: bool
) -> None:
    # The lock is held to the end, so that a second study cannot write here too.
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    database.execute("BEGIN EXCLUSIVE")
    if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        for statement in _TABLES:
            database.execute(statement)
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path}: is not a {study}'s checkpoint. Choose another name.")
    # A crash says nothing of the task itself, so it is tried again.
    database.execute("DELETE FROM members WHERE ? OR status = ?", (restart, CRASHED))
    if database.execute("SELECT count(*) FROM members").fetchone()[0]:
        stored = json.loads(database.execute("SELECT fingerprint FROM sweep").fetchone()[0])
        if changed := [key for key in wanted | stored if stored.get(key) != wanted.get(key)]:
            named = ", ".join(changed[:_MOST_NAMED]) + " and more" * (len(changed) > _MOST_NAMED)
            raise InputError(
                f"{path}: holds the work of a different {study}: {named} changed. Undo the change "
                "to go on, or discard it with --restart (restart=True in Python)."
            )
    database.execute("DELETE FROM sweep")
    database.execute("INSERT INTO sweep VALUES (?)", (json.dumps(wanted),))
    database.commit()


def _fault(error: sqlite3.Error, study: str) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith("SQLITE_BUSY"):
        return f"is in use by another {study}."
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return f"is damaged, or is not a {study}'s checkpoint. Delete it, or choose another name."
    return f"cannot be written: {error}. What was stored earlier is kept."
