"""Input files: their bytes, their kind, and their text in whichever encoding it was saved."""

import codecs
import os
from contextlib import suppress
from pathlib import Path

from traitcomm._errors import InputError, warn
from traitcomm._files import encodings
from traitcomm._files.ledger import note_input
from traitcomm._limits import MAX_TEXT_BYTES

_PIECE_BYTES = 65_536
_NETCDF_STARTS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    """The content of an input file of reasonable size."""
    try:
        content = bytearray()
        with path.open("rb") as file:
            # In pieces: a pipe has no size to ask for, and one read would reserve the whole limit.
            while len(content) <= limit and (piece := file.read(_PIECE_BYTES)):
                content += piece
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except (OSError, ValueError) as error:
        cause = "is a folder, not a file" if os.path.isdir(path) else None  # noqa: PTH112
        raise InputError(f"{path}: {cause or f'cannot be read: {os_reason(error)}'}.") from None
    if len(content) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit / 1e6:g} MB.")
    note_input(path)
    return bytes(content)


def read_text(path: Path, encoding: str | None = None, remedy: str = "save it as UTF-8") -> str:
    """Text whose lines end in newline. A guessed encoding draws a warning with the `remedy`."""
    content = read_bytes(path)
    try:
        text = content.decode(encoding or _unicode_form(content))
    except LookupError:
        cause = f'"{encoding}" is no encoding. Some are: utf-8, {", ".join(encodings.NAMES)}'
        raise InputError(f"{path}: {cause}.") from None
    except ValueError:
        if encoding or _unicode_form(content) != "utf-8" or b"\0" in content.rstrip(b"\0"):
            wanted = encoding or "UTF-8, UTF-16 or a common code page"
            raise InputError(f"{path}: is not a text file in {wanted}.") from None
        text = _guessed_text(path, content, remedy)
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file in UTF-8, UTF-16 or a common code page.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def is_netcdf(path: Path) -> bool:
    """Tell a result from a scenario file, without loading the netCDF library."""
    with suppress(OSError, ValueError):
        if path.suffix.lower() not in (".nc", ".nc4") and path.is_file():
            with path.open("rb") as file:
                return file.read(4) in _NETCDF_STARTS
    return path.suffix.lower() in (".nc", ".nc4")


def os_reason(error: Exception) -> str:
    """The cause of a failed file operation, without the error number and path."""
    return str(getattr(error, "strerror", None) or error)


def _guessed_text(path: Path, content: bytes, remedy: str) -> str:
    texts = encodings.readings(content)
    encoding, text = next(iter(texts.items()))
    if not encodings.is_beyond_doubt(texts):
        examples = ", ".join(f'"{word[:20]}"' for word in encodings.words(text)[:3])
        warn(
            f"{path}: its encoding is guessed to be {encodings.NAMES[encoding]}, which gives "
            f"{examples}. If that is wrong, {remedy}."
        )
    return text


def _unicode_form(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if b"\x1b$B" in content and content.isascii():
        return "iso2022_jp"
    head = content[:200]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return "utf-8"
