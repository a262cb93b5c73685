"""A TOML file, and the chain of files that it extends."""

import re
import tomllib
from pathlib import Path
from typing import Any

from traitcomm._errors import InputError, warn
from traitcomm._files.names import narrow, tidy
from traitcomm._files.text import is_netcdf, read_text
from traitcomm._limits import MAX_EXTENDS_DEPTH, MAX_NESTING
from traitcomm._scenario.examples import FOLDER, locate
from traitcomm._scenario.keys import existing_key

_SAVED_MODEL = re.compile(r"(.*\.(?:rds|rda|rdata))(?:#(.*))?", re.IGNORECASE | re.DOTALL)
# Outside strings and comments, wide letters and odd spaces can only mean their plain forms.
_TEXT_OR_WIDE = re.compile(
    r"""("{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)"""
    r"|[\xa0\u3000\uff01-\uff5e]"
)
_SLIPS = (
    (r"[“”‘’]", 'Use straight quotes: ".'),
    (r'= *"[^"]*\\', "Write a path with / or in 'single quotes'."),
    (r"= *-?\d+,\d", "Write decimals with a point."),
    (r"= *-?(\.\d|\d+\.(\s|$))", "A decimal point needs a digit on both sides."),
    (r"= *(TRUE|FALSE|True|False)", "Write true or false in lower case."),
    (r"= *[A-Za-z]", 'Text goes in "quotes".'),
)


class _TextFromFile(str):
    """A string that remembers its file's folder, in case it turns out to be a path."""

    folder: Path


def read_chain(source: str) -> list[tuple[str, dict[str, Any]]]:
    """The name and content of a file or bundled scenario, and then of each that it extends."""
    file, member = _file_and_member(source)
    paths, tables = [locate(file)], []
    while True:
        if _SAVED_MODEL.fullmatch(paths[-1].name):
            # Imported late: a trait scenario needs none of the table readers.
            from traitcomm._scenario.mizer.model import read_model

            table = read_model(paths[-1], member)
        elif is_netcdf(paths[-1]):
            from traitcomm._scenario.loading import layers_of  # late, since it imports this

            table = layers_of(paths[-1]).data
        else:
            table = _read_toml(paths[-1])
        tables.append(table)
        parent = table.pop(existing_key(table, "extends"), None)
        if parent is None:
            return list(zip(map(_label, paths), tables, strict=True))
        parent, member = _file_and_member(parent)
        paths.append(_parent_path(parent, paths))


def _file_and_member(source: Any) -> tuple[Any, str | None]:
    """One of several models in an R file is named as in `models.rda#baltic`."""
    found = _SAVED_MODEL.fullmatch(source) if isinstance(source, str) else None
    return (found[1], found[2]) if found else (source, None)


def _parent_path(parent: Any, chain: list[Path]) -> Path:
    where = f"{_label(chain[-1])}: extends"
    if not isinstance(parent, str):
        raise InputError(f"{where}: must be a file name or a bundled scenario, in quotes.")
    try:
        path = locate(parent, chain[-1].parent)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if any(path.samefile(link) for link in chain):
        raise InputError(f"{where}: makes a loop: {' -> '.join(map(_label, [*chain, path]))}.")
    if len(chain) > MAX_EXTENDS_DEPTH:
        raise InputError(f"{where}: goes deeper than the limit of {MAX_EXTENDS_DEPTH} files.")
    return path


def _read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if not text.strip():
        warn(f"{path}: is empty.")
    if not text.isascii():
        text = _TEXT_OR_WIDE.sub(lambda found: found[1] or narrow(tidy(found[0])) or " ", text)
    try:
        return _located(tomllib.loads(text), path.parent, 0)
    except RecursionError:
        raise InputError(f"{path}: tables or lists are nested too deeply.") from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid TOML: {error}.{_advice(text, error)}") from None


def _advice(text: str, error: ValueError) -> str:
    """The line at fault, and the usual slip if it shows one."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()
    slip = next((f" {hint}" for pattern, hint in _SLIPS if re.search(pattern, line)), "")
    return f"{slip}\n    {line[:100]}" if line else ""


def _located(value: Any, folder: Path, depth: int) -> Any:
    if depth > MAX_NESTING:
        raise RecursionError
    if isinstance(value, dict):
        return {key: _located(item, folder, depth + 1) for key, item in value.items()}
    if isinstance(value, list):
        return [_located(item, folder, depth + 1) for item in value]
    if isinstance(value, str):
        value = _TextFromFile(value)
        value.folder = folder
    return value


def _label(path: Path) -> str:
    return path.name if path.parent == FOLDER else str(path)
