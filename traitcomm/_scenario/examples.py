"""The scenarios that ship with the package."""

from pathlib import Path

from traitcomm._errors import InputError, suggest

FOLDER = Path(__file__).parent.parent / "scenarios"


def bundled() -> dict[str, Path]:
    """The file of each bundled scenario, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def locate(name: str, folder: Path = Path()) -> Path:
    """The file that `name` means: a path from `folder`, or else a bundled scenario."""
    path = folder / name
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError:
        raise InputError(f"{name[:80]}: is not a usable file name.") from None
    examples = bundled()
    if name.casefold() in examples:
        return examples[name.casefold()]
    if path.suffix or Path(name).name != name:
        raise InputError(f"{path}: no such file.")
    raise InputError(f"{name}: no such file or bundled scenario. {suggest(name, examples)}")
