"""Compiled code, kept on disk. numba's own cache fails on a damaged file, overlooks changes in
other source files, and takes longer to load than a run takes."""

import contextlib
import functools
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.registry import cpu_target

_HERE = Path(__file__).parent
_DIGEST_BYTES = 32


def load(function: Callable[..., Any]) -> Any:
    """What was kept for this function, or None if nothing is or it is damaged."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            data = (folder / _file_name(function)).read_bytes()
            if hashlib.sha256(data[_DIGEST_BYTES:]).digest() == data[:_DIGEST_BYTES]:
                return pickle.loads(data[_DIGEST_BYTES:])
    return None


def keep(function: Callable[..., Any], compiled: Any) -> None:
    if folder := writable_folder():
        data = pickle.dumps(compiled)
        # Written aside and then moved, so that no other process reads half a file.
        with contextlib.suppress(OSError):
            aside = folder / f"{_file_name(function)}.{os.getpid()}"
            aside.write_bytes(hashlib.sha256(data).digest() + data)
            aside.replace(folder / _file_name(function))


def writable_folder() -> Path | None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "traitcomm")]
    folders = [_HERE / "__pycache__"]
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    with contextlib.suppress(RuntimeError):  # there may be no home
        folders.append(Path(user, "traitcomm").expanduser())
    return folders


def _file_name(function: Callable[..., Any]) -> str:
    return f"{function.__name__}-{_digest(function.__code__.co_filename)}.compiled"


@functools.cache
def _digest(own_file: str) -> str:
    """Of all that compiled code depends on. The Model's enumerations are compiled in."""
    sources = (Path(own_file), _HERE.parents[1] / "_model/model.py", *sorted(_HERE.glob("*.py")))
    machine = (
        numba.__version__,
        numba.config.PYVERSION,
        cpu_target.target_context.codegen().magic_tuple(),
    )
    parts = (repr(machine).encode(), *(path.read_bytes() for path in sources))
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]
