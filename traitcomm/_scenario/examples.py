"""The scenarios that ship with the package."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from traitcomm._errors import InputError, suggest
from traitcomm._files.atomic import check_writable, make_folder, replacing
from traitcomm._scenario.keys import texts_in

_PACKAGE = Path(__file__).parents[1]
# A wheel holds them inside the package, and a checkout beside it.
FOLDER = (_PACKAGE if any(_PACKAGE.glob("scenarios/*.toml")) else _PACKAGE.parent) / "scenarios"


def bundled() -> dict[str, Path]:
    """The file of each bundled scenario, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def locate(name: str, folder: Path = Path()) -> Path:
    """The file that `name` means: a path from `folder`, or else a bundled scenario."""
    path = folder / name
    try:
        if path.exists() and not path.is_dir():
            return path
    except (OSError, ValueError):
        raise InputError(f"{name[:80]}: is not a usable file name.") from None
    examples = bundled()
    if name.casefold() in examples:
        return examples[name.casefold()]
    if name and path.is_dir():
        raise InputError(f"{path}: is a folder, not a scenario file.")
    if path.suffix or Path(name).name != name:
        raise InputError(f"{path}: no such file.")
    raise InputError(f"{name}: no such file or bundled scenario. {suggest(name, examples)}")


def title_of(example: Path) -> str:
    return str(_table(example).get("title", ""))


def copy_out(name: str, target: Path, force: bool = False) -> list[Path]:
    """Copy a bundled scenario and its tables to a folder, or to a .toml file and beside it."""
    examples = bundled()
    source = examples.get(name.casefold().removesuffix(".toml"))
    if source is None:
        raise InputError(f"{name}: no such bundled scenario. {suggest(name, examples)}")
    if target.suffix.lower() != ".toml":
        target = target / source.name
    copies = {target: source} | {target.parent / file.name: file for file in _named_by(source)}
    make_folder(target.parent)
    for copy, original in copies.items():
        check_writable(copy)
        if not force and copy.exists() and copy.read_bytes() != original.read_bytes():
            raise InputError(f"{copy}: exists already. Use -o for another place, or --force.")
    for copy, original in copies.items():
        with replacing(copy) as temporary:
            temporary.write_bytes(original.read_bytes())
    return list(copies)


def _named_by(example: Path) -> Iterator[Path]:
    """The files that an example names. What it extends by bundled name is found anywhere."""
    files = {file.name: file for file in FOLDER.iterdir()}
    for file in filter(None, map(files.get, texts_in(_table(example)))):
        yield file
        if file.suffix == ".toml":
            yield from _named_by(file)


def _table(example: Path) -> dict[str, Any]:
    return tomllib.loads(example.read_text(encoding="utf-8"))
