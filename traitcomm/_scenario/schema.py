"""What every scenario has, whichever builder it is for."""

import functools
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from traitcomm._errors import InputError, each_warning_once, suggest, warning_once
from traitcomm._files.names import find_name
from traitcomm._scenario.extensions import recording
from traitcomm._scenario.fit import FitSection
from traitcomm._scenario.keys import KeyPath, join_key, split_key
from traitcomm._scenario.layers import Layers, plain
from traitcomm._scenario.management import Management
from traitcomm._scenario.obstacles import forcing_obstacle
from traitcomm._scenario.overrides import Overrides
from traitcomm._scenario.sections import Forcing, GridSection, Noise, Run
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.strict import Strict, validate
from traitcomm._scenario.sweep import SweepSection
from traitcomm._scenario.timeline import Timeline, fitting_step, plan_timeline

if TYPE_CHECKING:
    import xarray as xr


class Scenario(Strict):
    """A whole, checked and frozen description of one model and how to run it.

    Make one with `load_scenario`. It holds its tables, so it needs no file afterwards.
    """

    title: str = Field("", description="Shown in summaries, plots and reports")
    grid: GridSection
    run: Run = Field(default_factory=Run)
    forcing: Forcing = Field(default_factory=Forcing)
    noise: Noise = Field(default_factory=Noise)
    management: Management | None = None
    sweep: SweepSection | None = None
    extensions: Annotated[recording.Table | None, BeforeValidator(recording.checked_table)] = None
    fit: FitSection | None = None

    _name: str = PrivateAttr("scenario")
    _code: dict[str, Any] = PrivateAttr({})  # of `extensions`, as far as the user has passed it
    _overrides: Overrides = PrivateAttr(Overrides())
    _warned: set[str] = PrivateAttr(default_factory=set)  # the topics of its warnings so far
    _idle: tuple[str, ...] = PrivateAttr(())  # keys that do nothing, unless in its sweep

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
        return join_key(("gears", gear, "effort"))

    def with_values(self, overrides: Mapping[str, Any]) -> Self:
        """A checked copy with some dotted keys changed. None restores a key's default.

        Examples:
            >>> tc.load_scenario("fished").with_values({"gears.trawl.effort": 0.6}).efforts
            {'trawl': 0.6}
        """
        with warning_once(warned := set(self._warned)):
            return self._for_a_user(self._layers_with(overrides), warned)

    def _changed(self, overrides: Mapping[str, Any]) -> Self:
        """`with_values` for a study: keys are not tried, and its copies warn once between them."""
        with warning_once(self._warned):
            layers = self._layers_with(overrides)
            scenario = self._from_layers(layers)._overruled_by(layers)
        scenario._warned = self._warned
        return scenario

    def _layers_with(self, overrides: Mapping[str, Any]) -> Layers:
        layers = Layers(self.name, self._input_under(overrides), self._overrides, self._code)
        layers.override(overrides)
        return layers

    def _input_under(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """What a copy is made from, before these keys are laid over it."""
        return self.to_dict()

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A checked copy, with the whole sections in `update` in place of its own."""
        if not update:
            return super().model_copy(deep=deep)
        data = (self.to_dict() | plain(update)).items()
        layers = Layers(self.name, {k: v for k, v in data if v is not None}, code=self._code)
        with warning_once(warned := set(self._warned)):
            return self._for_a_user(layers, warned)

    def value(self, key: str, derived: bool = False) -> Any:
        """The value at a dotted key. One left to be derived is None, unless `derived` is set."""
        path = self._path(key)
        value = self._value(path)
        return _description().derived_value(self, path) if derived and value is None else value

    @property
    def derived(self) -> "xr.Dataset":
        """The values that are worked out from the keys, by group and with their units.

        Examples:
            >>> tc.load_scenario("food-web").derived["gamma"].dims
            ('group',)
        """
        return _description().derived_dataset(self)

    def _path(self, key: str) -> KeyPath:
        return split_key(key)

    def _value(self, path: KeyPath) -> Any:
        value: Any = self.model_dump(mode="json", by_alias=True)
        for part in path:
            if not isinstance(value, dict):
                value = {str(i): x for i, x in enumerate(value if isinstance(value, list) else ())}
            if (name := find_name(part, value, only_case=True)) is None:
                hint = suggest(part, value)
                raise InputError(f"{self.name}: {join_key(path)}: unknown key. {hint}")
            value = value[name]
        return value

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, but for those left to be derived. It loads to this again."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def to_json(self) -> str:
        return self._json

    @functools.cached_property
    def _json(self) -> str:
        """Kept, since long series take longer to write out than to run."""
        text = json.dumps(self.to_dict())
        return recording.WithCode.of(text, self._code) if self._code else text

    def _require_code(self) -> None:
        recording.require_code(self.name, self.extensions, self._code)

    @property
    def _series(self) -> tuple[YearlyValue | None, ...]:
        return (*self.forcing.series, *self.efforts.values())

    @functools.cached_property
    def _timeline(self) -> Timeline:
        return plan_timeline(self.run, self._series)

    @classmethod
    def _from_layers(cls, layers: Layers) -> Self:
        code = recording.complete(layers)
        scenario = validate(cls, layers.data, layers.origin)
        scenario._code = code
        scenario._name, scenario._overrides = layers.name, layers.overrides
        return scenario

    @classmethod
    def _for_a_user(cls, layers: Layers, warned: set[str]) -> Self:
        """As `_from_layers`, with a warning for each key that a layer set in vain."""
        scenario = cls._from_layers(layers)._overruled_by(layers)
        if layers.settings:
            # Against the flow, as `_description` is: a key is tried on the Model that it makes.
            from traitcomm._model import idle_keys

            with each_warning_once():  # A key that is set again is reported again.
                idle_keys.check_settings(scenario, layers.settings)
        scenario._warned = warned
        return scenario

    def _overruled_by(self, layers: Layers) -> Self:
        """Without the keys of earlier layers that would hide those of later ones."""
        return self

    def _obstacle(self, path: KeyPath) -> str | None:
        """What may keep this key from acting."""
        return forcing_obstacle(self, path)

    def _surely_acts(self, path: KeyPath) -> bool:
        """Whether a key with no obstacle can be spared its trial."""
        if "effort" in path:
            end = self._timeline.start + self._timeline.years
            return all(min(x) < end for x in self.efforts.values() if isinstance(x, dict))
        return path[0] == "noise" or path[1:] in (
            ("temperature",),
            ("resource_capacity",),
            ("kappa",),
        )

    @model_validator(mode="after")
    def _check_timeline(self) -> Self:
        if (dt := fitting_step(self.run, self._series)) != self.run.dt:
            vars(self)["run"] = self.run.model_copy(update={"dt": dt})
        _ = self._timeline
        return self

    @model_validator(mode="after")
    def _check_ruled_gears(self) -> Self:
        if self.management:
            self.management._check_gears(self.efforts)
        return self

    def __eq__(self, other: object) -> bool:
        # Where a scenario was read from is no part of what it says.
        return isinstance(other, Scenario) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(json.dumps(self.to_dict(), sort_keys=True))

    def __repr__(self) -> str:
        time, gears = self._timeline, ", ".join(self.efforts) or "none"
        years = f"years {time.start:g} to {time.start + time.years:g}"
        return f"<Scenario {self.title or self.name!r}: {self._size}, {years}, gears: {gears:.60}>"

    __str__ = __repr__

    @property
    def _size(self) -> str:
        raise NotImplementedError

    @property
    def _group_count(self) -> int:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return _description().as_html(self)


def _description() -> Any:
    """An import against the flow: derived values need the Model that a scenario makes."""
    from traitcomm._studies import description

    return description
