"""Harvest rules: how each gear's effort is decided from year to year."""

from collections.abc import Collection
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from traitcomm._files.names import find_name, known_name
from traitcomm._scenario.draws import all_draws, some_draws
from traitcomm._scenario.quantities import EFFORT, QUOTA
from traitcomm._scenario.series import NonNegativeSeries, is_table, parse_series
from traitcomm._scenario.strict import BadKey, NonNegative, Positive, Strict, blaming

NO_RULE = "none"
MAX_REPLICATES = 100_000
_GREATEST_SHARE = 10  # of unfished SSB; a larger trigger is surely a biomass
_GREATEST_CHANGE = 5  # a larger one is surely in per cent
_SERIES = {"effort": EFFORT, "quota": QUOTA}


class GearRule(Strict):
    effort: NonNegativeSeries | None = Field(
        None, description="Effort to advise (1/year): a number, a table of years, or a file"
    )
    quota: NonNegativeSeries | None = Field(
        None, description="Landings to advise in place of an effort (g/m³/year), given likewise"
    )
    group: str | int | None = Field(
        None, description="The species, or group number, that is watched and that a quota counts"
    )
    trigger: Positive | None = Field(
        None, description="SSB under which the advice falls in a straight line"
    )
    limit: NonNegative = Field(0.0, description="SSB at which it reaches 0")
    relative: bool = Field(
        True, description="`trigger` and `limit` are shares of unfished SSB, or else in g/m³"
    )
    max_change: Positive | None = Field(
        None, description="Greatest change in advice from one year to the next, as a share"
    )
    max_effort: Positive | None = Field(
        None,
        description="Greatest effort in pursuit of a quota. Default: a fishing mortality of 5",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.effort is None) == (self.quota is None):
            raise BadKey("effort", "give either effort or quota")
        if self.quota is None and self.max_effort is not None:
            raise BadKey("max_effort", "has no effect without a quota")
        if self.max_change and self.max_change >= _GREATEST_CHANGE:
            raise BadKey("max_change", f"is a share, not {self.max_change:g}. Write 15% as 0.15")
        if self.trigger is None:
            if self.limit:
                raise BadKey("trigger", "is required with a limit")
            if self.group is not None and self.quota is None:
                raise BadKey("group", "has no effect without a trigger or a quota")
            return self
        if self.group is None:
            raise BadKey("group", "is required with a trigger, to say whose SSB is watched")
        if self.limit > self.trigger:
            raise BadKey("limit", f"must not exceed trigger = {self.trigger:g}")
        if self.relative and self.trigger >= _GREATEST_SHARE:
            advice = "Write 40% as 0.4, or set relative = false for a biomass"
            raise BadKey("trigger", f"is a share of unfished SSB, not {self.trigger:g}. {advice}")
        return self


class Management(Strict):
    rules: dict[str, dict[str, GearRule]] = Field(
        default_factory=dict, description="The rules by name, each with a table for some gears"
    )
    rule: str | None = Field(
        None, description='The rule that acts in a run, or "none". Default: the first'
    )
    start: float | None = Field(
        None, description="First year of the rules. Default: the start of the run"
    )
    lag: int = Field(0, ge=0, le=100, description="Age of the state that a rule sees (year)")
    observation_error: float = Field(
        0.0, ge=0, le=10, description="Standard deviation of ln(seen / true), by group and year"
    )
    implementation_error: float = Field(
        0.0, ge=0, le=10, description="Standard deviation of ln(done / advised), by gear and year"
    )
    replicates: int = Field(
        100, ge=1, le=MAX_REPLICATES, description="Runs of each rule in `evaluate`"
    )
    draws: tuple[dict[str, float], ...] | None = Field(
        None, description="The result of a fit, whose posterior draws the replicates take in turn"
    )

    @field_validator("rules", mode="before")
    @classmethod
    def _read_tables(cls, rules: Any) -> Any:
        """Here the gear's name is known, which picks its column from a file."""
        if not isinstance(rules, dict):
            return rules
        return {
            name: {gear: _with_tables_read(name, gear, keys) for gear, keys in rule.items()}
            if isinstance(rule, dict)
            else rule
            for name, rule in rules.items()
        }

    @field_validator("draws", mode="before")
    @classmethod
    def _read_draws(cls, given: Any, info: ValidationInfo) -> Any:
        if given is None:
            return None
        rows = all_draws(given)
        return tuple(some_draws(rows, min(len(rows), info.data.get("replicates", 1))))

    @property
    def acting(self) -> str | None:
        """The name of the rule that a run follows."""
        if self.rule is None:
            return next(iter(self.rules), None)
        name = known_name(self.rule, [*self.rules, NO_RULE], "rule")
        return None if name == NO_RULE else name

    @model_validator(mode="after")
    def _check(self) -> Self:
        if taken := find_name(NO_RULE, self.rules, only_case=True):
            raise BadKey(("rules", taken), "this name stands for no rule; choose another")
        with blaming("rule"):
            _ = self.acting
        return self

    def _check_gears(self, gears: Collection[str]) -> None:
        for name, rule in self.rules.items():
            ruled = set()
            for given in rule:
                path = ("management", "rules", name, given)
                with blaming(*path):
                    gear = known_name(given, gears, "gear")
                if gear in ruled:
                    raise BadKey(path, f"{gear} is given twice")
                ruled.add(gear)


def _with_tables_read(name: str, gear: str, keys: Any) -> Any:
    if not isinstance(keys, dict):
        return keys
    read = dict(keys)
    for key, given in keys.items():
        if (quantity := _SERIES.get(key.casefold())) and is_table(given):
            with blaming(name, gear, key):
                read[key] = parse_series(given, gear, quantity)
    return read
