"""Population viability: from a file to a Dataset, for one case or a sweep."""

import itertools
import json
import os
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import xarray as xr

from traitcomm._errors import InputError, InputWarning
from traitcomm._files.netcdf import provenance
from traitcomm._scenario.layers import Layers
from traitcomm._scenario.loading import layers_of
from traitcomm._scenario.strict import validate
from traitcomm.population._labels import labelled
from traitcomm.population._viability.life_cycle import LifeCycle
from traitcomm.population._viability.matrix import matrix_analysis
from traitcomm.population._viability.monte_carlo import monte_carlo
from traitcomm.population._viability.plan import Plan, life_cycle_of, plan_of
from traitcomm.population._viability.replicates import CEILING
from traitcomm.population._viability.schema import Viability
from traitcomm.population._viability.sweep import (
    Axis,
    check_sweep_size,
    combined,
    sweep_axes,
    sweep_points,
)
from traitcomm.population._viability.two_sex import two_sex_analysis
from traitcomm.population._viability.variables import VIABILITY_LABELS

ViabilitySource: TypeAlias = Viability | str | os.PathLike[str] | xr.Dataset | Mapping[str, Any]


def load_viability(
    source: ViabilitySource, overrides: Mapping[str, Any] | None = None
) -> Viability:
    """Read and check a viability file, a bundled name, a result or a nested dictionary."""
    layers = _layers(source, overrides)
    return validate(Viability, layers.data, layers.origin)


def viability(
    source: ViabilitySource,
    overrides: Mapping[str, Any] | None = None,
    *,
    progress: Callable[[float, float], None] | None = None,
) -> xr.Dataset:
    """Analyse a life cycle and, if there is a [simulation] table, its risk of extinction.

    `source` is anything that `load_viability` takes, and `overrides` maps dotted keys to values.
    `progress(done, total)` is called as the simulation goes on.
    """
    layers = _layers(source, overrides)
    spec = validate(Viability, layers.data, layers.origin)
    axes, cases = sweep_axes(spec, layers.name), []
    for point in sweep_points(axes, layers):
        case = validate(Viability, point.data, point.origin)
        cycle = life_cycle_of(case, point.origin)
        cases.append((case, cycle, plan_of(case, cycle, point.origin)))
    plans = [plan for _, _, plan in cases if plan]
    check_sweep_size([cycle for _, cycle, _ in cases], plans, layers.name)
    total, done = sum(plan.steps for plan in plans), itertools.count(1)

    def on_step() -> None:
        if progress:
            progress(next(done), total)

    result = combined(axes, [_analyse(*case, on_step) for case in cases])
    for caveat in sorted(set(result.status.values.flat) - {"ok"}):
        warnings.warn(f"{layers.name}: {caveat}", InputWarning, stacklevel=2)
    result.attrs = provenance("viability", spec.title, _self_contained(spec, axes, cases[0][1]))
    return result


def _layers(source: ViabilitySource, overrides: Mapping[str, Any] | None) -> Layers:
    if isinstance(source, Viability):
        source = _dumped(source)
    elif isinstance(source, Mapping) and not isinstance(source, xr.Dataset):
        source = {key: _dumped(section) for key, section in source.items()}
    layers = layers_of(source)
    sections = {key.casefold() for key in layers.data}
    if sections & {"gears", "species", "run", "grid", "physiology", "resource", "stocks"}:
        raise InputError(
            f"{layers.name}: is not a viability file. To take a life cycle from a community, name "
            "it as `result` in the [community] table of one."
        )
    layers.override({key: _dumped(value) for key, value in (overrides or {}).items()})
    return layers


def _dumped(value: Any) -> Any:
    is_section = hasattr(value, "model_dump")
    return value.model_dump(mode="json", exclude_none=True) if is_section else value


def _analyse(
    case: Viability, cycle: LifeCycle, plan: Plan | None, on_step: Callable[[], None]
) -> xr.Dataset:
    parts = [matrix_analysis(cycle)]
    if case.mating:
        parts = [two_sex_analysis(cycle, case.mating), parts[0].rename({"lambda": "lambda_female"})]
    status = "ok"
    if plan:
        parts.insert(0, monte_carlo(plan, on_step))
        if parts[0].share_at_ceiling > 0:
            status = (
                f"some replicates grew past {CEILING:.0e} individuals and were held there, so "
                "population sizes are too low. Add a [density] table or shorten the run."
            )
    return labelled(xr.merge(parts).assign(status=status), VIABILITY_LABELS)


def _self_contained(spec: Viability, axes: list[Axis], cycle: LifeCycle) -> str:
    """The input as JSON. A life cycle from another file is written out, unless it is swept."""
    data = _dumped(spec)
    keys = (key.casefold() for axis in axes for changes in axis.settings for key in changes)
    if spec.community and not any(key.startswith("community") for key in keys):
        del data["community"]
        data["life_cycle"] = _dumped(cycle)
    return json.dumps(data)
