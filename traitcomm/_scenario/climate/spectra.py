"""A table of plankton by time and weight, as a scenario holds it."""

import base64
import functools
import itertools
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from traitcomm._arrays import FloatArray
from traitcomm._scenario.layers import located
from traitcomm._scenario.series import is_table
from traitcomm._scenario.strict import Positive, Strict


@functools.lru_cache(maxsize=4)
def _unpacked(packed: str) -> FloatArray:
    return np.frombuffer(base64.b64decode(packed), "<f8")


class Spectra(Strict):
    years: tuple[float, ...] = Field(min_length=1)
    w: tuple[Positive, ...] = Field(min_length=2)
    # Doubles in base 64: a century of months would be slow to copy and check number by number.
    packed: str

    @staticmethod
    def stored(years: FloatArray, w: FloatArray, values: FloatArray) -> dict[str, Any]:
        rows, columns = np.argsort(years), np.argsort(w)
        packed = base64.b64encode(values[np.ix_(rows, columns)].astype("<f8").tobytes())
        return {"years": years[rows].tolist(), "w": w[columns].tolist(), "packed": packed.decode()}

    @property
    def array(self) -> FloatArray:
        """(time, weight)"""
        return _unpacked(self.packed).reshape(-1, len(self.w))

    @model_validator(mode="before")
    @classmethod
    def _read(cls, given: Any) -> Any:
        if isinstance(given, dict | cls):
            return given
        if not is_table(given):
            raise ValueError(f"must be a file name in quotes, not {given!r:.60}")
        # Imported late: most scenarios name no table.
        from traitcomm._scenario.climate.spectra_table import read_spectra

        stored = cls.stored(*read_spectra(located(given)))
        return stored | {"years": tuple(stored["years"]), "w": tuple(stored["w"])}

    @model_validator(mode="after")
    def _check(self) -> Self:
        rising = all(a < b for axis in (self.years, self.w) for a, b in itertools.pairwise(axis))
        if not rising or len(self.array) != len(self.years):
            raise ValueError("its years, weights and values do not fit together")
        return self
