"""The [fit] section: what was observed year by year, and the keys to fit, with their priors."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from traitcomm._errors import InputError
from traitcomm._files.names import find_name
from traitcomm._scenario.keys import KeyPath, existing_key, join_key, split_key
from traitcomm._scenario.layers import located
from traitcomm._scenario.series import is_table
from traitcomm._scenario.strict import BadKey, NonNegative, Positive, Strict, blaming, validate
from traitcomm._scenario.sweep_values import Distribution

QUANTITIES = ("catch", "landings", "biomass", "ssb")
TAKEN = QUANTITIES[:2]  # during a year; the others are seen at its start


def _names(given: Any) -> Any:
    """One name may stand alone, and trait groups go by number."""
    if isinstance(given, bool | None):
        return given
    return tuple(map(str, given if isinstance(given, tuple) else (given,)))


class ObservedSeries(Strict):
    group: str
    years: tuple[int, ...] = Field(min_length=1)
    values: tuple[Positive, ...]
    unit: str | None = None  # as the table gives it
    place: str | None = Field(None, exclude=True)  # in its file, for messages

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.values) != len(self.years) or list(self.years) != sorted(set(self.years)):
            raise BadKey("years", "must rise, with one for each value")
        return self


class Observations(Strict):
    file: tuple[ObservedSeries, ...] = Field(
        min_length=1,
        description="A row for each year and a column for each group, or the long form",
    )
    quantity: Literal["catch", "landings", "biomass", "ssb"] = Field(
        description="What was observed. Default: the table's name"
    )
    unit: str | None = Field(
        None, description='"g", "kg", "t", "kt" or "Mt". Default: that in the file, or else "g"'
    )
    relative: Annotated[Any, PlainValidator(_names)] = Field(
        False, description="`true`, or a list of groups: these are indices of unknown scale"
    )
    cutoff: NonNegative | dict[str, NonNegative] = Field(
        0.0, description="Smallest fish counted in biomass or SSB (g): a number, or one by group"
    )
    groups: Annotated[tuple[str, ...] | None, BeforeValidator(_names)] = Field(
        None, description="The groups to take from the file. Default: all"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cutoff and self.quantity in TAKEN:
            raise BadKey("cutoff", "is for biomass and SSB; the gears say which sizes are caught")
        return self


def _tables(given: Any) -> Any:
    """Each table with its quantity spelt out, and its file replaced by the content."""
    if not isinstance(given, dict):
        return given
    tables = {}
    for name, table in given.items():
        if table is False:
            continue
        table = dict(table) if isinstance(table, dict) else {"file": table}
        file, groups, key = (existing_key(table, word) for word in ("file", "groups", "quantity"))
        quantity = table.setdefault(key, find_name(name, QUANTITIES))
        if quantity is None:
            cause = (
                'name the table catch, biomass or ssb, or give it a key such as quantity = "ssb"'
            )
            raise BadKey((name,), cause)
        if is_table(table.get(file)):
            from traitcomm._scenario.observed import read_observed  # late, as for other tables

            chosen = table.get(groups)
            chosen = _names(tuple(chosen) if isinstance(chosen, list) else chosen)
            with blaming(name, file):
                table[file] = read_observed(located(table[file]), str(quantity).casefold(), chosen)
        tables[name] = table
    return tables


def _priors(given: Any) -> dict[str, Distribution | Literal[False]]:
    """By dotted key, quoted or not. False leaves a key out, also of a `*`."""
    if not isinstance(given, dict):
        raise ValueError("must be a table of keys")
    written: dict[str, Any] = {}
    for path, prior in _entries(given, ()):
        before = written.get(key := existing_key(written, join_key(path).replace('"*"', "*")))
        is_change = isinstance(before, dict) and isinstance(prior, dict)
        written[key] = before | prior if is_change and "distribution" not in prior else prior
    return {key: prior is not False and _prior(key, prior) for key, prior in written.items()}


def _entries(table: dict[str, Any], above: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    for key, value in table.items():
        path = (*above, key) if above else split_key(key)
        is_table = isinstance(value, dict) and value
        if is_table and all(isinstance(item, dict | bool) for item in value.values()):
            yield from _entries(value, path)
        else:
            yield path, value


def _prior(key: str, given: Any) -> Distribution:
    if not isinstance(given, dict):
        raise BadKey(
            (key,), 'needs a prior, as { distribution = "log_uniform", low = 1, high = 9 }'
        )
    try:
        prior = validate(Distribution, given, lambda _: "")
    except InputError as error:
        raise BadKey((key,), str(error).replace("\n", " ")) from None
    if prior.distribution == "integer":
        raise BadKey((key,), "whole numbers cannot be fitted; fit once for each value")
    return prior


class FitSection(Strict):
    observations: Annotated[dict[str, Observations], BeforeValidator(_tables)] = Field(
        min_length=1, description="Tables of yearly values, as [fit.observations.catch]"
    )
    parameters: Annotated[dict[str, Any], PlainValidator(_priors)] = Field(
        description="The keys to fit, each with its prior"
    )
    errors: Literal["autocorrelated", "by_series", "equal"] = Field(
        "autocorrelated", description="How the log-normal errors are related"
    )
    holdout: int = Field(0, ge=0, description="Last years to leave out of the fit, and hindcast")
    starts: int = Field(4, ge=1, le=1000, description="Starting points of the search")
    draws: int = Field(1000, ge=0, le=100_000, description="Draws of each chain; 0 for none")
    chains: int = Field(4, ge=2, le=256, description="Chains to run")
    max_thinning: int = Field(
        10, ge=1, le=1000, description="Most steps for each draw, taken if the chains mix slowly"
    )
    seed: int = Field(0, ge=0, description="Seed of the starts and the chains")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(self.parameters.values()):
            raise BadKey("parameters", "name at least one key to fit")
        if 0 < self.draws < 10:
            raise BadKey("draws", "must be 0, or at least 10 so that the chains can be judged")
        return self
