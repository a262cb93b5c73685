"""Input files: their bytes, their kind, and their text in whichever encoding it was saved."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from traitcomm._errors import InputError, warn
from traitcomm._files.ledger import note_input
from traitcomm._limits import MAX_TEXT_BYTES

_PIECE_BYTES = 65_536
_NETCDF_STARTS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
# Other code pages, and UTF-8 with a stray byte, decode to what no western text holds.
_GARBLED = re.compile(r"[^\0-\x7f]{3,}|[ÂÃ][^\0-\x7f]")
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    """The content of an input file of reasonable size."""
    try:
        content = bytearray()
        with path.open("rb") as file:
            # In pieces: a pipe has no size to ask for, and one read would reserve the whole limit.
            while len(content) <= MAX_TEXT_BYTES and (piece := file.read(_PIECE_BYTES)):
                content += piece
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except (OSError, ValueError) as error:
        cause = "is a folder, not a file" if os.path.isdir(path) else None  # noqa: PTH112
        raise InputError(f"{path}: {cause or f'cannot be read: {os_reason(error)}'}.") from None
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_TEXT_BYTES / 1e6:g} MB.")
    note_input(path)
    return bytes(content)


def read_text(path: Path) -> str:
    """Decode by byte-order mark, else as UTF-16, UTF-8 or Windows-1252; lines end in newline."""
    content = read_bytes(path)
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.rstrip("\0\x1a")
        if "\0" not in text:
            if encoding == "cp1252":
                _warn_if_garbled(path, text)
            return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: is not a text file in UTF-8, UTF-16 or Windows-1252.")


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


def _warn_if_garbled(path: Path, text: str) -> None:
    if found := _GARBLED.search(text):
        line = text.count("\n", 0, found.start()) + 1
        warn(
            f'{path}: line {line}: is read as Windows-1252, which gives "{found[0][:20]}". '
            "If that is wrong, save the file as UTF-8."
        )


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    head = content[:200]
    if head[1::2].count(0) > len(head) / 4:
        return ["utf-16-le"]
    if head[0::2].count(0) > len(head) / 4:
        return ["utf-16-be"]
    return ["utf-8", "cp1252"]
