"""The values in R's .rds and .RData files. Functions are passed over, and nothing is ever run.

The layout is that of "R Internals", section 1.8. Every length is checked against the bytes that are
left before anything is allocated, which the general readers on PyPI do not do.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from traitcomm._errors import InputError
from traitcomm._files.text import read_bytes
from traitcomm._limits import MAX_R_BYTES, MAX_R_ITEMS

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_ZSTD = b"\x28\xb5\x2f\xfd"
_HEADER = re.compile(rb"(RD[XA][23]\r?\n)?([XA])\r?\n")
_OBJECT_COST = 5  # the time to read one, in texts
_NA_INTEGER = -(2**31)
_LATIN_1 = 1 << 14
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
# R's codes for its types
_SYMBOL, _PAIRLIST, _ENVIRONMENT, _TEXT, _BYTECODE, _S4, _REFERENCE = 1, 2, 4, 9, 21, 25, 255
_LOGICAL, _INTEGER, _REAL, _COMPLEX, _STRINGS, _LIST, _EXPRESSION = 10, 13, 14, 15, 16, 19, 20
_POINTER, _WEAK_REFERENCE, _RAW, _COMPACT, _CALL = 22, 23, 24, 238, 6
_SHARED_CODE, _SHARED_CODE_AGAIN, _CODE_WITH_ATTRIBUTES = 244, 243, (239, 240)
_LINKED, _BUILT_IN, _NAMESPACES = (_PAIRLIST, 3, 5, _CALL, 17), (7, 8), (247, 248, 249)
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)


@dataclass
class RValue:
    """`data` is an array of numbers, a list of texts or of RValues, or None for anything else.

    The slots of an S4 object are its attributes.
    """

    data: Any = None
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def slot(self, name: str) -> "RValue":
        """An attribute; empty if there is none."""
        return self.attributes.get(name) or RValue()

    @property
    def items(self) -> list[Any]:
        """Numbers, texts (None for NA) or RValues. A factor gives its labels."""
        if self.data is None or isinstance(self.data, str):
            return []
        if "levels" in self.attributes:
            levels = dict(enumerate(self.slot("levels").items, start=1))
            return [levels.get(code) for code in self.data]
        return self.data if isinstance(self.data, list) else self.data.tolist()

    @property
    def first(self) -> Any:
        return next(iter(self.items), None)

    @property
    def named(self) -> dict[str, Any]:
        return dict(zip(self.slot("names").items, self.items, strict=False))

    def entry(self, *path: str) -> "RValue":
        """An entry of nested lists; empty if there is none."""
        found = self.named.get(path[0])
        found = found if isinstance(found, RValue) else RValue()
        return found.entry(*path[1:]) if path[1:] else found

    @property
    def array(self) -> NDArray[Any]:
        """Numbers in their dimensions; empty if these are no numbers."""
        if not isinstance(self.data, np.ndarray):
            return np.empty(0)
        shape = [int(size) for size in self.slot("dim").items] or -1
        return self.data.reshape(shape, order="F").astype(self.data.dtype.newbyteorder("="))


class _TooMuch(Exception):
    """Its text says of what."""


def read_r_file(path: Path) -> dict[str, RValue]:
    """The objects of a workspace by name, or the one of an .rds file under ""."""
    content = read_bytes(path, MAX_R_BYTES)
    if content.startswith(_ZSTD):
        raise InputError(f'{path}: is packed with zstd. Save it in R with compress = "gzip".')
    try:
        opener = next((way for start, way in _PACKED.items() if content.startswith(start)), None)
        stream: Any = opener(io.BytesIO(content)) if opener else io.BytesIO(content)
        start = stream.read(16)
        if not (header := _HEADER.match(start)):
            raise InputError(f"{path}: is not a file that R's saveRDS or save wrote.")
        content = start[header.end() :] + stream.read(MAX_R_BYTES)
        if stream.read(1):
            raise _TooMuch(f"{MAX_R_BYTES / 1e6:g} MB")
        whole = (_Reader if header[2] == b"X" else _TextReader)(content).whole()
        return whole.named if header[1] else {"": whole}
    except InputError:
        raise
    except _TooMuch as limit:
        raise InputError(
            f"{path}: unpacks to more than the limit of {limit}. Save the model alone, with "
            'saveRDS(params, "model.rds").'
        ) from None
    except (
        EOFError, OSError, zlib.error, lzma.LZMAError, ValueError, LookupError, TypeError,
        OverflowError, RecursionError,
    ):  # fmt: skip
        raise InputError(f"{path}: is cut short or damaged, so R's data cannot be read.") from None


class _Reader:
    def __init__(self, content: bytes) -> None:
        self.content, self.at = content, 0
        self.remembered: list[RValue] = []
        self.count, self.encoding = 0, "utf-8"

    def whole(self) -> RValue:
        version = self.numbers(">i4", 3)[0]
        if version == 3:
            native = self.raw(self.integer()).decode("ascii")
            self.encoding = "cp1252" if native.upper() in ("UTF-8", "ANSI_X3.4-1968") else native
        elif version != 2:
            raise ValueError
        return self.value()

    def raw(self, size: int) -> bytes:
        if not 0 <= size <= len(self.content) - self.at:
            raise EOFError
        self.at += size
        return self.content[self.at - size : self.at]

    def integer(self) -> int:
        return int.from_bytes(self.raw(4), signed=True)

    def numbers(self, kind: str, count: int) -> NDArray[Any]:
        return np.frombuffer(self.raw(count * np.dtype(kind).itemsize), kind)

    def length(self) -> int:
        size = self.integer()
        return size if size != -1 else (self.integer() << 32) + self.integer()

    def spend(self, items: int, cost: int = 1) -> range:
        self.count += cost * max(items, 0)
        if self.count > MAX_R_ITEMS:
            raise _TooMuch(f"{MAX_R_ITEMS:,} texts or {MAX_R_ITEMS // _OBJECT_COST:,} objects")
        return range(items)

    def values(self, count: int) -> list[RValue]:
        return [self.value() for _ in self.spend(count, _OBJECT_COST)]

    def value(self, flags: int | None = None) -> RValue:
        flags = self.integer() if flags is None else flags
        kind = flags & 255
        if kind in _CONSTANTS:
            return RValue()
        if kind == _REFERENCE:
            return self.remembered[(flags >> 8 or self.integer()) - 1]
        if kind in _LINKED:
            return self.linked(flags)
        if kind == _COMPACT:
            return self.expanded(*self.values(3))
        found = RValue()
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_NAMESPACES):
            self.remembered.append(found)
        found.data = self.body(kind, flags)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = self.attributes(self.value())
        return found

    def body(self, kind: int, flags: int) -> Any:
        if kind == _TEXT:
            return self.text(flags)
        if kind == _SYMBOL:
            return self.values(1)[0].data
        if kind in (_LOGICAL, _INTEGER):
            whole = self.numbers(">i4", self.length())
            return np.where(whole == _NA_INTEGER, np.nan, whole) if _NA_INTEGER in whole else whole
        if kind == _REAL:
            return self.numbers(">f8", self.length())
        if kind == _COMPLEX:
            return self.numbers(">f8", 2 * self.length()).view(">c16")
        if kind == _STRINGS:
            return [self.text(self.integer()) for _ in self.spend(self.length())]
        if kind in (_LIST, _EXPRESSION):
            return self.values(self.length())
        self.pass_over(kind)
        return None

    def pass_over(self, kind: int) -> None:
        if kind == _ENVIRONMENT:
            self.integer()
            self.values(4)
        elif kind in _NAMESPACES:
            self.integer()
            self.values(self.integer())
        elif kind in _BUILT_IN:
            self.raw(self.integer())
        elif kind == _RAW:
            self.numbers("u1", self.length())
        elif kind == _POINTER:
            self.values(2)
        elif kind == _BYTECODE:
            self.integer()
            self.pass_over_code(_BYTECODE)
        elif kind not in (_S4, _WEAK_REFERENCE):
            raise ValueError

    def pass_over_code(self, kind: int) -> None:
        while kind in (_SHARED_CODE, _CALL, _PAIRLIST, *_CODE_WITH_ATTRIBUTES):
            if kind == _SHARED_CODE:
                kind = int(self.numbers(">i4", 2)[1])
            self.values(2 if kind in _CODE_WITH_ATTRIBUTES else 1)
            self.pass_over_code(self.integer())
            kind = self.integer()
        if kind == _SHARED_CODE_AGAIN:
            self.integer()
            return
        self.values(1)
        if kind == _BYTECODE:
            for _ in self.spend(self.integer()):
                self.pass_over_code(self.integer())

    def text(self, flags: int) -> str | None:
        size = self.integer()
        if size == -1:
            return None
        raw = self.raw(size)
        try:
            return raw.decode("cp1252" if flags & _LATIN_1 else "utf-8")
        except UnicodeDecodeError:
            return raw.decode(self.encoding, "replace")

    def linked(self, flags: int) -> RValue:
        """A pairlist, as a named list. Calls and functions are laid out alike, and are dropped."""
        names, entries, kind = [], [], flags & 255
        while flags & 255 in _LINKED:
            self.values(1 if flags & _HAS_ATTRIBUTES else 0)
            tag = self.value().data if flags & _HAS_TAG else ""
            names.append(tag if isinstance(tag, str) else "")
            entries += self.values(1)
            flags = self.integer()
        last = self.value(flags)
        if kind != _PAIRLIST:
            return RValue()
        return RValue(entries if last.data is None else [*entries, last], {"names": RValue(names)})

    def attributes(self, pairs: RValue) -> dict[str, RValue]:
        return {name: value for name, value in pairs.named.items() if isinstance(value, RValue)}

    def expanded(self, info: RValue, state: RValue, attributes: RValue) -> RValue:
        """A vector that R holds in a short form."""
        form, data = info.data[0].data, None
        if form in ("compact_intseq", "compact_realseq"):
            size, start, step = state.data
            self.spend(int(size) // 100)
            data = start + step * np.arange(size)
        elif form == "deferred_string":
            self.spend(len(state.data[0].data))
            data = [f"{number:.15g}" for number in state.data[0].items]
        elif str(form).startswith("wrap_"):
            data = state.data[0].data
        return RValue(data, self.attributes(attributes))


class _TextReader(_Reader):
    """For ascii = TRUE, which writes a line for each number or text."""

    def line(self) -> bytes:
        return super().raw(self.content.index(b"\n", self.at) + 1 - self.at).rstrip(b"\r\n")

    def raw(self, size: int) -> bytes:
        return codecs.decode(self.line().replace(rb"\?", b"?"), "unicode_escape").encode("latin-1")

    def integer(self) -> int:
        return int(self.line())

    def numbers(self, kind: str, count: int) -> NDArray[Any]:
        self.spend(count // 4)
        lines = (self.line().decode() for _ in range(count))
        if kind == "u1":
            return np.array([int(line, 16) for line in lines])
        read = (np.nan if x == "NA" else float.fromhex(x) if "x" in x else float(x) for x in lines)
        return np.fromiter(read, float).astype(">f8")
