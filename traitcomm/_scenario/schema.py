"""What every scenario has, whichever builder it is for."""

import json
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, PrivateAttr, model_validator

from traitcomm._errors import InputError, suggest
from traitcomm._scenario.keys import split_key
from traitcomm._scenario.layers import Layers
from traitcomm._scenario.sections import Forcing, GridSection, Noise, Run
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.strict import Strict, validate
from traitcomm._scenario.sweep import SweepSection
from traitcomm._scenario.timeline import Timeline, plan_timeline


class Scenario(Strict):
    """A whole, checked and frozen description of one model and how to run it.

    Make one with `load_scenario`. It holds its tables, so it needs no file afterwards.
    """

    title: str = Field("", description="Shown in summaries, plots and reports")
    grid: GridSection
    run: Run = Field(default_factory=Run)
    forcing: Forcing = Field(default_factory=Forcing)
    noise: Noise = Field(default_factory=Noise)
    sweep: SweepSection | None = None

    _name: str = PrivateAttr("scenario")

    @property
    def name(self) -> str:
        """The file or bundled name that this came from, as messages give it."""
        return self._name

    @property
    def efforts(self) -> dict[str, YearlyValue]:
        """The effort of each gear: a number, or a table by year."""
        raise NotImplementedError

    def effort_key(self, gear: str) -> str:
        """The dotted key that sets one gear's effort."""
        raise NotImplementedError

    def with_values(self, overrides: Mapping[str, Any]) -> Self:
        """A checked copy with some dotted keys changed. None restores a key's default."""
        layers = Layers(self.name, self.to_dict())
        layers.override(overrides)
        return self._from_layers(layers)

    def value(self, key: str) -> Any:
        """The value at a dotted key; None where it is left to be derived."""
        value: Any = self.model_dump(mode="json", by_alias=True)
        for part in split_key(key):
            entries = dict(enumerate(value)) if isinstance(value, list) else value
            names = {str(name): name for name in entries} if isinstance(entries, dict) else {}
            found = [name for text, name in names.items() if text.casefold() == part.casefold()]
            if not found:
                raise InputError(f"{self.name}: {key}: unknown key. {suggest(part, names)}")
            value = entries[found[0]]
        return value

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, but for those left to be derived. It loads to this again."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    @property
    def _timeline(self) -> Timeline:
        series = (self.forcing.temperature, self.forcing.resource_capacity, *self.efforts.values())
        return plan_timeline(self.run, series)

    @classmethod
    def _from_layers(cls, layers: Layers) -> Self:
        scenario = validate(cls, layers.data, layers.origin)
        scenario._name = layers.name
        return scenario

    @model_validator(mode="after")
    def _check_timeline(self) -> Self:
        _ = self._timeline
        return self

    def __eq__(self, other: object) -> bool:
        # Where a scenario was read from is no part of what it says.
        return isinstance(other, Scenario) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(json.dumps(self.to_dict(), sort_keys=True))
