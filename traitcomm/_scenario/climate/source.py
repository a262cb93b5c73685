"""A series picked out of a file: a column of a table, or a netCDF variable at a place."""

import math
import os
import re
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from traitcomm._errors import warn
from traitcomm._files import units
from traitcomm._files.text import is_netcdf
from traitcomm._scenario.layers import located, resolve_path
from traitcomm._scenario.quantities import CAPACITY, TEMPERATURE, Quantity
from traitcomm._scenario.series import (
    CapacitySeries,
    TemperatureSeries,
    YearlyValue,
    as_stored,
    is_table,
    not_negative,
    parse_series,
)
from traitcomm._scenario.strict import BadKey, Positive, Strict

_CARBON = Quantity("carbon", r"carbon|phy|zoo|diat|pico|nano|micro|meso")
_ANY_NUMBER = Quantity("value", "", lowest=-1e300)
_MEASURES: dict[Quantity, units.Quantity] = {TEMPERATURE: "temperature", _CARBON: "carbon"}
_OF_NETCDF = ("lat", "lon", "depth")
_NOT_CARBON = r"\b(chl\w*|nitr(ogen|ate)|phosph\w*|silic\w*|iron|oxygen)\b"


def _extent(given: Any) -> float | tuple[float, float]:
    ends = given if isinstance(given, tuple) and len(given) == 2 else (given,)
    if not all(type(end) in (int, float) and abs(end) < 1e9 for end in ends):
        raise ValueError("must be a number, or a range as in [50, 60]")
    return (float(ends[0]), float(ends[1])) if len(ends) == 2 else float(given)


_Extent = Annotated[float | tuple[float, float], PlainValidator(_extent)]


class Source(Strict):
    file: Any = Field(description="A table or a netCDF file; or a list of them, to join in time")
    variable: str | None = Field(None, description="The column or variable. Default: the only one")
    lat: _Extent | None = Field(None, description="Degrees north: a number, or `[south, north]`")
    lon: _Extent | None = Field(None, description="Degrees east: a number, or `[west, east]`")
    depth: _Extent | None = Field(None, description="Metres down: a number, or `[top, bottom]`")
    years: tuple[float, float] | None = Field(
        None, description="The first and last year to read. Default: all"
    )
    units: str | None = Field(None, description="Units of the values. Default: the file's own")
    thickness: Positive | None = Field(
        None, description="Metres of water that an amount per m² is spread over"
    )

    @property
    def files(self) -> tuple[Any, ...]:
        return self.file if isinstance(self.file, tuple) else (self.file,)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.files and all(map(is_table, self.files))):
            raise BadKey("file", "must be a file name in quotes, or a list of them")
        for key in ("lat", "depth", "years"):
            if isinstance(extent := getattr(self, key), tuple) and extent[0] > extent[1]:
                raise BadKey(key, "give the lower end first")
        for key in _OF_NETCDF:
            if getattr(self, key) is not None and not all(map(_is_netcdf, self.files)):
                raise BadKey(key, "applies to netCDF files alone")
        return self

    def series(self, quantity: Quantity) -> dict[float, float]:
        if self.thickness and quantity is not _CARBON:
            raise BadKey("thickness", "applies to carbon alone")
        first, last = self.years or (-1e300, 1e300)
        joined: dict[float, float] = {}
        parts: list[tuple[list[float], str]] = []
        for file in self.files:
            where, given, entries = self._entries(file, quantity)
            factor, offset = self._conversion(where, given, quantity) if entries else (1, 0)
            known = len(joined)
            for year, raw in entries:
                value = round(raw * factor + offset, 10) if offset else raw * factor
                if not first <= year < last + 1:
                    continue
                if fault := "is given twice" if year in joined else quantity.fault(value):
                    raise ValueError(f"{where}: year {year:.7g}: {fault}")
                joined[year] = value
            if own := sorted(list(joined)[known:]):
                parts.append((own, where))
        if not joined:
            raise ValueError(f"{where}: has no values for these years")
        _warn_of_gaps(parts)
        held = math.floor(min(joined)), math.floor(max(joined))
        if self.years and (first < held[0] or last > held[1]):
            warn(
                f"{where}: of the years {first:g} to {last:g}, there are values for {held[0]} to "
                f"{held[1]} alone."
            )
        return joined

    def _entries(self, file: Any, quantity: Quantity) -> tuple[str, str | None, Any]:
        """Their place in a message, their units unless they are the model's, and (year, value)."""
        # Imported late: most scenarios name no file.
        if _is_netcdf(file):
            return self._from_netcdf(file, quantity)
        from traitcomm._scenario.year_table import named_series, read_series

        where, table = "DataFrame" if hasattr(file, "iloc") else str(file), located(file)
        if self.variable is None and self.units is None and quantity is not _CARBON:
            return where, None, read_series(table, None, quantity).items()
        series, own = named_series(table, self.variable)
        given = self.units or (own if quantity is _CARBON else None) or None
        return where, given, series.values(_ANY_NUMBER if given else quantity).items()

    def _from_netcdf(self, file: Any, quantity: Quantity) -> tuple[str, str | None, Any]:
        from traitcomm._files.cf.series import NoSuchYears, read_field

        place = {key: at for key in _OF_NETCDF if (at := getattr(self, key)) is not None}
        try:
            field = read_field(resolve_path(file), self.variable, place, self.years)
        except NoSuchYears:
            if len(self.files) == 1:
                raise
            return str(file), None, ()
        where, given = field.where, self.units or field.units
        other = re.search(_NOT_CARBON, about := field.about.lower().replace("_", " "))
        if quantity is _CARBON and other and "carbon" not in about and not self.units:
            raise ValueError(
                f"{where}: holds {other[0]}, going by its names, and not carbon. If it is carbon, "
                "give its units with the key units"
            )
        if quantity is TEMPERATURE:
            # A few cells of -99 leave the mean of a box within the bounds.
            factor, offset = self._conversion(where, given, quantity)
            for value in field.extremes:
                if fault := quantity.fault(value * factor + offset):
                    raise ValueError(f"{where}: in a cell here, {fault}")
        return where, given, list(zip(field.years.tolist(), field.values.tolist(), strict=True))

    def _conversion(self, where: str, given: str | None, quantity: Quantity) -> tuple[float, float]:
        measure = _MEASURES.get(quantity, "plain")
        if given is None and not self.thickness:
            return 1.0, 0.0
        if not given and measure != "plain":
            raise ValueError(f"{where}: does not give its units. Add them as the key units")
        try:
            return units.conversion(given or "", measure, self.thickness)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None


def _warn_of_gaps(parts: list[tuple[list[float], str]]) -> None:
    """As when one file of a long series is forgotten. Each part is a file's times and place."""
    for (early, _), (late, where) in pairwise(sorted(parts)):
        usual = max((b - a for times in (early, late) for a, b in pairwise(times)), default=1)
        if late[0] - early[-1] > 1.5 * usual:
            warn(
                f"{where}: starts at {late[0]:.6g}, but the file before it ends at "
                f"{early[-1]:.6g}. Is one missing between them?"
            )


def _is_netcdf(file: Any) -> bool:
    return isinstance(file, str | os.PathLike) and is_netcdf(resolve_path(file))


def _from_source(quantity: Quantity) -> BeforeValidator:
    def read(given: Any) -> Any:
        if _is_netcdf(given) or (quantity is _CARBON and is_table(given)):
            given = {"file": given}
        if isinstance(given, dict) and set(Source.model_fields) & {str(k).lower() for k in given}:
            return Source.model_validate(given).series(quantity)
        return given

    return BeforeValidator(read)


def _amounts(quantity: Quantity) -> PlainValidator:
    return PlainValidator(lambda given: not_negative(parse_series(given, None, quantity)))


_KAPPA, _LAMBDA = Quantity("κ", "kappa|κ"), Quantity("λ", "lambda|λ")
_Stored = PlainSerializer(as_stored)
ForcedTemperature = Annotated[TemperatureSeries, _from_source(TEMPERATURE)]
ForcedCapacity = Annotated[CapacitySeries, _from_source(CAPACITY)]
Carbon = Annotated[YearlyValue, _amounts(_CARBON), _Stored, _from_source(_CARBON)]
Kappa = Annotated[YearlyValue, _amounts(_KAPPA), _Stored, _from_source(_KAPPA)]
Lambda = Annotated[YearlyValue, _amounts(_LAMBDA), _Stored, _from_source(_LAMBDA)]
