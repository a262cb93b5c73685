"""The [sweep] section: which keys vary, what each member is, and what is kept of it."""

import json
import math
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    SkipValidation,
    model_serializer,
    model_validator,
)

from traitcomm._errors import InputError, suggest
from traitcomm._scenario.draws import some_draws
from traitcomm._scenario.layers import resolve_path
from traitcomm._scenario.strict import BadKey, KeyPath, Strict, blaming, validate
from traitcomm._scenario.sweep_values import RANGE_WORDS, Distribution, Range

Values: TypeAlias = list[Any] | Range | Distribution
Times: TypeAlias = Literal["all", "last"] | tuple[float, ...]

_EXAMPLES = (
    "a list such as [0.1, 0.2], a range such as { from = 0, to = 1, count = 11 }, or a "
    'distribution such as { distribution = "uniform", low = 0, high = 1 }'
)


def _times(given: Any) -> Any:
    if isinstance(given, str) and given.casefold() in ("all", "last"):
        return given.casefold()
    times = given if isinstance(given, tuple) else (given,)
    if not times or not all(type(time) in (int, float) and abs(time) < 1e300 for time in times):
        raise ValueError('must be "all", "last" or a list of saved times')
    return tuple(sorted(set(map(float, times))))


class SweepSection(Strict):
    """Every dotted key in the section is a scenario key to vary; the others are these options."""

    mode: Literal["run", "steady"] = Field("run", description="What each member is")
    keep: tuple[str, ...] | None = Field(
        None, min_length=1, description="Variables to keep. Default: totals for each group"
    )
    times: Annotated[Times, PlainValidator(_times), PlainSerializer(lambda times: times)] = Field(
        "all", description='Saved times to keep: "all", "last" or a list (year)'
    )
    replicates: int | None = Field(None, ge=1, description="Series of random recruitment to run")
    draws: tuple[dict[str, float], ...] | None = Field(
        None, description="The result of a fit, whose posterior draws are the sample"
    )
    samples: int | None = Field(
        None, ge=2, description="Points to take from the distributions, or from `draws` (100)"
    )
    sampling: Literal["sobol", "latin_hypercube"] | None = Field(
        None, description="How to draw them. Default: latin_hypercube, or sobol for indices"
    )
    seed: int = Field(0, ge=0, description="Seed of the sample")
    indices: bool = Field(False, description="Whether to estimate Sobol sensitivity indices")
    cases: SkipValidation[dict[str, dict[str, Any]]] = Field(
        default_factory=dict, description="Named sets of changes, as [sweep.cases.NAME]"
    )
    swept: SkipValidation[dict[str, Values]] = Field(
        default_factory=dict, description="The dotted keys, each with its values"
    )

    @property
    def grid(self) -> dict[str, list[Any] | Range]:
        return {key: item for key, item in self.swept.items() if not isinstance(item, Distribution)}

    @property
    def distributions(self) -> dict[str, Distribution]:
        return {key: item for key, item in self.swept.items() if isinstance(item, Distribution)}

    @property
    def draws_sobol(self) -> bool:
        return self.indices or self.sampling == "sobol"

    @model_validator(mode="before")
    @classmethod
    def _gather_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        names = [name for name in cls.model_fields if name != "swept"]
        options: dict[str, Any] = {"swept": {}}
        for key, value in data.items():
            if "." in key:
                options["swept"][key] = _values(key, value)
            elif key.casefold() == "cases":
                options[key] = _cases(value)
            elif key.casefold() in names:
                options[key] = [value] if key == "keep" and isinstance(value, str) else value
            else:
                hint = 'A key to sweep is named in full, as in "community.k_rmax".'
                raise BadKey((key,), f"unknown option. {suggest(key, names)} {hint}")
        spelt = {key.casefold(): key for key in options}
        if options.get(key := spelt.get("draws", "")) is not None:
            count = options.get(spelt.get("samples", ""))
            with blaming("draws"):
                options[key] = some_draws(options[key], count if type(count) is int else None)
        return options

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.draws and self.indices:
            raise BadKey("indices", "need independent keys, which a fit's draws are not")
        if self.distributions and not self.samples:
            raise BadKey("samples", "is required: say how many points to draw")
        for option in ("sampling", "indices") if self.draws else ("samples", "sampling", "indices"):
            if getattr(self, option) and not self.distributions:
                raise BadKey(option, "needs a key with a distribution to draw from")
        if self.seed and not self.distributions:
            raise BadKey("seed", "is for distributions; random recruitment takes noise.seed")
        if self.indices and self.sampling == "latin_hypercube":
            raise BadKey("sampling", 'must be "sobol" for indices')
        if self.draws_sobol and self.samples and self.samples.bit_count() > 1:
            above = 2 ** self.samples.bit_length()
            raise BadKey(
                "samples", f"a Sobol sample needs a power of 2, such as {above // 2} or {above}"
            )
        if self.mode == "steady" and self.replicates:
            raise BadKey("replicates", "a steady state has no random recruitment to replicate")
        if self.mode == "steady" and isinstance(self.times, tuple):
            raise BadKey("times", "a steady state has no times")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        options = dump(self)
        return options.pop("swept") | options


def _values(key: str, given: Any) -> Values:
    if isinstance(given, dict):
        kind: Any = Range if RANGE_WORDS & set(map(str.casefold, given)) else Distribution
        try:
            return validate(kind, given, lambda _: "")
        except InputError as error:
            raise BadKey((key,), str(error).replace("\n", " ")) from None
    if not isinstance(given, list | tuple) or not given:
        raise BadKey((key,), f"must be {_EXAMPLES}")
    values, seen = [_portable((key,), value) for value in given], set()
    for value in values:
        identity = value if type(value) in (int, float) else json.dumps(value)
        if identity in seen:
            raise BadKey((key,), f"lists {value!r:.60} twice")
        seen.add(identity)
    return values


def _cases(given: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(given, dict) or not all(isinstance(case, dict) for case in given.values()):
        raise BadKey("cases", "give each case a table of its own, as [sweep.cases.NAME]")
    return {name: _portable(("cases", name), case) for name, case in given.items()}


def _portable(path: KeyPath, value: Any) -> Any:
    """The value in a form that JSON holds, and that means the same from any folder."""
    if isinstance(value, dict):
        return {key: _portable(path, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_portable(path, item) for item in value]
    if isinstance(value, str | os.PathLike):
        file = resolve_path(value)
        is_file = file.suffix and os.path.isfile(file)  # noqa: PTH113 (any text may come here)
        return str(file.resolve()) if is_file else str(value)
    if isinstance(value, float) and math.isinf(value) and value > 0:
        return 1e300  # as a gear's open range is stored
    if value is None or (isinstance(value, int | float) and abs(value) <= sys.float_info.max):
        return value
    raise BadKey(path, f"{value!r:.60} is no value for a scenario key")
