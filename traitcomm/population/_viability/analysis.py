"""Population viability: from a file to a Dataset, for one case or a sweep."""

import copy
import itertools
import json
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import xarray as xr

from traitcomm._errors import InputError, warn, warning_once
from traitcomm._files.netcdf import provenance
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._scenario.layers import Layers
from traitcomm._scenario.loading import layers_of
from traitcomm._scenario.strict import validate
from traitcomm._studies.sweep.axes import Design, plan_design
from traitcomm.population._labels import labelled
from traitcomm.population._viability.idle import warn_of_idle_keys
from traitcomm.population._viability.life_cycle import LifeCycle
from traitcomm.population._viability.matrix import MAX_CLASSES_IN_FULL, matrix_analysis
from traitcomm.population._viability.monte_carlo import CEILING, monte_carlo
from traitcomm.population._viability.plan import MAX_DRAWS, Plan, life_cycle_of, plan_of
from traitcomm.population._viability.schema import Sweep, Viability
from traitcomm.population._viability.two_sex import two_sex_analysis
from traitcomm.population._viability.variables import VIABILITY_LABELS

MAX_POINTS = 1_000
ViabilitySource: TypeAlias = Viability | str | os.PathLike[str] | xr.Dataset | Mapping[str, Any]


def load_viability(
    source: ViabilitySource, overrides: Mapping[str, Any] | None = None
) -> Viability:
    """Read and check a viability file, a bundled name, a result or a nested dictionary.

    Examples:
        >>> tc.population.load_viability("bighorn", {"simulation.years": 30}).simulation.years
        30.0
    """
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

    Examples:
        >>> cycle = {"first_year_survival": 0.25, "survival": [0.4, 0.55], "fecundity": [4, 6]}
        >>> print(f"{tc.viability({'life_cycle': cycle})['lambda']:.2f}")
        1.07
    """
    layers = _layers(source, overrides)
    spec = validate(Viability, layers.data, layers.origin)
    where, cases = f"{layers.name}: sweep", []
    design = plan_design(
        where, spec.sweep or Sweep(), spec, {*VIABILITY_LABELS, "case"}, MAX_POINTS
    )
    warned: set[str] = set()
    for number in range(design.size):
        point = copy.deepcopy(layers)
        point.override({"sweep": None} | design.settings(number))
        case = validate(Viability, point.data, point.origin)
        with warning_once(warned):
            cycle = life_cycle_of(case, point.origin)
        cases.append((case, cycle, plan_of(case, cycle, point.origin)))
    warn_of_idle_keys(layers.settings, design, [case for case, _, _ in cases])
    plans = [plan for _, _, plan in cases if plan]
    _check_size(where, [cycle for _, cycle, _ in cases], plans)
    total, done = sum(plan.steps for plan in plans), itertools.count(1)

    def on_step() -> None:
        if progress:
            progress(next(done), total)

    result = _combined(design, [_analyse(*case, on_step) for case in cases])
    for caveat in sorted(set(result.status.values.flat) - {"ok"}):
        warn(f"{layers.name}: {caveat}")
    result.attrs = provenance("viability", spec.title, _self_contained(spec, design, cases[0][1]))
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


def _check_size(where: str, cycles: list[LifeCycle], plans: list[Plan]) -> None:
    draws = sum(p.simulation.replicates * p.values_a_replicate * p.steps for p in plans)
    steps = max((plan.steps for plan in plans), default=0)
    classes = max(cycle.classes for cycle in cycles)
    numbers = 16 * steps + 10 * classes + 3 * min(classes, MAX_CLASSES_IN_FULL) ** 2
    size = 8 * len(cycles) * numbers
    if draws > MAX_DRAWS or size > MAX_OUTPUT_BYTES / 2:
        raise InputError(
            f"{where}: needs {draws:.2g} draws and {size / 1e9:.2g} GB, and the limits are "
            f"{MAX_DRAWS:.0e} and {MAX_OUTPUT_BYTES / 2e9:g} GB. Use fewer points."
        )


def _combined(design: Design, results: list[xr.Dataset]) -> xr.Dataset:
    """One dimension for each axis. Classes, times or variables that a point lacks are NaN."""
    if not all("to_class" in result.dims for result in results):
        results = [result.drop_dims("to_class", errors="ignore") for result in results]
    for axis in reversed(design.axes):
        dim, size = axis.name, len(axis.settings)
        groups = (results[start : start + size] for start in range(0, len(results), size))
        results = [
            xr.concat(group, dim, data_vars="all", coords="minimal", join="outer")
            for group in groups
        ]
    return results[0].assign_coords(design.coordinates)


def _self_contained(spec: Viability, design: Design, cycle: LifeCycle) -> str:
    """The input as JSON. A life cycle from another file is written out, unless it is swept."""
    data = _dumped(spec)
    keys = (key.casefold() for axis in design.axes for changes in axis.settings for key in changes)
    if spec.community and not any(key.startswith("community") for key in keys):
        del data["community"]
        data["life_cycle"] = _dumped(cycle)
    return json.dumps(data)
