"""How code reaches a scenario: only from the user, and never from what a file says."""

import os
import traceback
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from traitcomm._errors import InputError
from traitcomm._files.text import read_bytes
from traitcomm._scenario.extensions.declaring import Extension
from traitcomm._scenario.keys import join_key
from traitcomm._scenario.layers import Passed

_One: TypeAlias = Extension | str | os.PathLike[str]
Extensions: TypeAlias = _One | Iterable[_One]


def passed(given: Extensions) -> Passed:
    """The extensions by name. A path stands for all that its Python file declares."""
    found = Passed()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    for item in given if several else [given]:  # type: ignore[union-attr]
        for one in _declared_in(Path(item)) if isinstance(item, str | os.PathLike) else [item]:
            if not isinstance(one, Extension):
                raise InputError(
                    f"extensions: {getattr(one, '__name__', one)!r:.60} is no extension. "
                    'Put @tc.modifier("RATE") or @tc.component() above the function.'
                )
            if any(name.casefold() == one.name.casefold() for name in found):
                raise InputError(f"extensions: two are named {one.name}.")
            found[one.name] = one
    return found


def with_code(overrides: Mapping[str, Any] | None, extensions: Extensions) -> dict[str, Any]:
    """Overrides that bring these extensions too."""
    own = dict(overrides or {})
    if not (code := passed(extensions)):
        return own
    # Parameters may have come as one table, under the key that the code now takes.
    table = own.pop("extensions", None) or {}
    if not isinstance(table, Mapping):
        raise InputError(f"extensions: must be a table of parameters, not {table!r:.60}.")
    return {"extensions": code, **{join_key(("extensions", k)): x for k, x in table.items()}, **own}


def failure_in(error: BaseException, file: str | None = None) -> str:
    """An error in a user's code, with the last line of that file that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == (file or frames[0].filename)]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{kind}{str(error).rstrip('.?')}{place}{'?' if str(error).endswith('?') else '.'}"


def _declared_in(path: Path) -> list[Extension]:
    if path.suffix.lower() != ".py":
        raise InputError(f"{path}: extensions are read from a Python file, whose name ends in .py.")
    source = read_bytes(path)
    # No module is registered, so the functions travel whole to a cluster's workers.
    names: dict[str, Any] = {"__name__": f"<{path.stem}>", "__file__": str(path)}
    try:
        exec(compile(source, str(path), "exec"), names)
    except Exception as error:
        raise InputError(f"{path}: {failure_in(error, str(path))}") from error
    found = list(dict.fromkeys(one for one in names.values() if isinstance(one, Extension)))
    if not found:
        raise InputError(
            f'{path}: has no extension. Put @tc.modifier("RATE") or @tc.component() above a '
            "function."
        )
    return found
