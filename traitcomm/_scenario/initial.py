"""A starting state taken from an earlier result. It is kept whole inside the scenario."""

import json
import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, field_validator, model_validator

from traitcomm._scenario.extensions.declaring import START
from traitcomm._scenario.extensions.recording import recorded_in
from traitcomm._scenario.layers import resolve_path
from traitcomm._scenario.strict import NonNegative, Positive, Strict

_NEEDED = ("abundance", "resource", "w_inf", "w", "dw", "w_resource")


class NoiseUsed(Strict):
    """How far the earlier run had come through its random series."""

    seed: int
    replicate: int
    years: float = Field(ge=0, le=1e12)


class InitialState(Strict):
    source: str
    names: tuple[str, ...] | None = None
    w_inf: tuple[Positive, ...]
    second_order: bool
    w: tuple[Positive, ...]
    dw: tuple[Positive, ...]
    abundance: tuple[tuple[NonNegative, ...], ...]
    w_resource: tuple[Positive, ...]
    resource: tuple[float, ...]  # the Model says whether it may be negative
    each_resource: dict[str, tuple[float, ...]] | None = None
    components: dict[str, list[NonNegative]] | None = None
    noise: NoiseUsed | None = None

    @field_validator("each_resource", mode="before")
    @classmethod
    def _as_tuples(cls, given: Any) -> Any:
        return (
            {k: tuple(v) if isinstance(v, list) else v for k, v in given.items()}
            if isinstance(given, dict)
            else given
        )

    @model_validator(mode="before")
    @classmethod
    def _take_from_result(cls, given: Any) -> Any:
        if isinstance(given, str | os.PathLike):
            # Imported late: most scenarios need no netCDF.
            from traitcomm._files.netcdf import open_result

            given = open_result(resolve_path(given))
        if not isinstance(given, dict | cls) and not hasattr(given, "data_vars"):
            raise ValueError(f'must be "steady" or a result file, not {given!r:.60}')
        return _last_state(given) if hasattr(given, "data_vars") else given

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        groups = {len(self.w_inf), len(self.abundance), len(self.names or self.w_inf)}
        cells = {len(self.w), len(self.dw), *map(len, self.abundance)}
        spectra = (self.w_resource, self.resource, *(self.each_resource or {}).values())
        resource_cells = set(map(len, spectra))
        if len(groups) + len(cells) + len(resource_cells) > 3 or min(cells | resource_cells) < 2:
            raise ValueError("its lists do not fit together")
        return self


def _parse_start(given: Any) -> InitialState | Literal["steady"]:
    if isinstance(given, str) and given.casefold() == "steady":
        return "steady"
    return InitialState.model_validate(given)


def _stored(start: InitialState | str) -> Any:
    return start if isinstance(start, str) else start.model_dump(mode="json", exclude_none=True)


# Not a plain union, which would give every error once for each of its two sides.
Start = Annotated[
    InitialState | Literal["steady"], PlainValidator(_parse_start), PlainSerializer(_stored)
]


def _last_state(result: Any) -> dict[str, Any]:
    source = Path(result.encoding.get("source", "an earlier result")).name
    state = result.isel(time=-1) if "time" in result.dims else result
    if not all(name in state.variables for name in _NEEDED) or state.abundance.ndim != 2:
        raise ValueError(f"{source} holds no single state; use the result of run or steady")
    names = state.group.values.tolist()
    return {
        "source": source,
        "each_resource": _each_resource(state) if "each_resource" in state else None,
        "names": names if isinstance(names[0], str) else None,
        "second_order": result.attrs.get("scheme") == "second_order",
        "noise": _noise_used(result, state),
        "components": {
            name: state[name].values.ravel().tolist()
            for name, values in recorded_in(result).items()
            if START in values and name in state
        }
        or None,
        "abundance": state.abundance.transpose("group", "w").values.tolist(),
        **{
            name: state[name].values.tolist()
            for name in ("w_inf", "w", "dw", "w_resource", "resource")
        },
    }


def _noise_used(result: Any, state: Any) -> dict[str, Any] | None:
    try:
        noise = json.loads(result.attrs["scenario"])["noise"]
        # Results that predate the attribute began their series with their run.
        origin = result.attrs.get("noise_origin", result.time.min())
        years = round(float(state.time) - float(origin), 9)
        # A member of a sweep is labelled with its own.
        own = {key: int(state.coords.get(key, noise[key])) for key in ("seed", "replicate")}
        return own | {"years": max(years, 0.0)} if noise["sigma"] else None
    except (AttributeError, KeyError, TypeError, ValueError):
        return None


def _each_resource(state: Any) -> dict[str, list[float]]:
    rows = state.each_resource.transpose("resource_name", ...).values.tolist()
    return dict(zip(state.resource_name.values.tolist(), rows, strict=True))
