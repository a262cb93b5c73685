"""Output files that appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from traitcomm._errors import InputError
from traitcomm._files.ledger import note_output
from traitcomm._files.text import os_reason

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, kind: str | None = None) -> None:
    """Fail now, before any computing, if `path` could not be written later.

    `kind` is that of the result to be written, if it is not the running command's own.
    """
    try:
        _reserve_beside(Path(path)).unlink()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be written: {os_reason(error)}.") from None
    note_output(Path(path), kind)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{path}: is a file, not a folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: the folder cannot be made: {os_reason(error)}.") from None


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a temporary path to write, and move it to `path` only if the writing succeeds."""
    target = Path(path)
    temporary = None
    try:
        temporary = _reserve_beside(target)
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target.resolve())
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {os_reason(error)}. Any earlier file there is unchanged."
        ) from None
    finally:
        if temporary is not None:
            with suppress(OSError):
                temporary.unlink(missing_ok=True)


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding=encoding, newline="")


def _reserve_beside(path: Path) -> Path:
    # Resolved, so that a link keeps pointing at the new content.
    target = path.resolve()
    if target.exists():
        if not target.is_file():
            raise OSError("it is a folder" if target.is_dir() else "it is not a regular file")
        if not os.access(target, os.W_OK):
            raise OSError("it is read-only")
    elif not target.parent.is_dir():
        raise OSError(f"the folder {path.parent} does not exist")
    temporary = target.with_name(f".{target.stem[:40]}.{secrets.token_hex(4)}.part")
    temporary.touch(exist_ok=False)
    return temporary
