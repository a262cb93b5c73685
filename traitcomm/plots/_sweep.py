"""The standard figure of a sweep, with the panels that suit its design."""

from functools import partial

import xarray as xr
from matplotlib.figure import Figure

from traitcomm._display import cell_text
from traitcomm._results.reopen import has_species
from traitcomm._studies.sweep.figures import DESCRIPTIONS as FIGURES
from traitcomm._studies.sweep.reading import ensemble_dims, grid_dims, sampled_keys, sweep_dims
from traitcomm.plots._figures import Panel, compose
from traitcomm.plots._profiles import sweep_profiles
from traitcomm.plots._sweep_ensembles import quantiles, sobol_bars, sweep_histogram, sweep_scatter
from traitcomm.plots._sweep_keys import coexistence, sweep_lines, sweep_map

_AMOUNTS = ("biomass", "ssb", "recruitment", "egg_production")
_MOST_GEARS = 3
_MOST_FIGURES = 3
_MOST_SAMPLED_KEYS = 6


def figure(result: xr.Dataset) -> Figure:
    """Of more than two listed keys, the two longest are drawn, at the others' middle values."""
    sweep_dims(result)
    listed = sorted(grid_dims(result), key=lambda dim: -result.sizes[dim])
    drawn = [dim for dim in listed[:2] if result.sizes[dim] > 1]
    if not drawn and not ensemble_dims(result):
        drawn = listed[:1]
    held = {dim: result.sizes[dim] // 2 for dim in listed if dim not in drawn}
    result = result.isel(held)
    chosen = (_ensemble_panels, _one_key_panels, _two_key_panels)[len(drawn)](result)
    where = ", ".join(f"{dim} = {cell_text(result[dim])}" for dim in held)
    title = "\n".join(filter(None, (result.attrs.get("title"), where)))
    return compose(result, title, chosen, columns=2 if len(chosen) == 4 else 3)


def _amount(result: xr.Dataset) -> list[str]:
    return [name for name in _AMOUNTS if name in result][:1]


def _shown_variables(result: xr.Dataset) -> list[str]:
    """One amount of fish, and the catch if there is any."""
    caught = [
        name for name in ("catch_rate", "catch") if name in result and (result[name] > 0).any()
    ]
    return _amount(result) + caught[:1]


def _figures(result: xr.Dataset) -> list[str]:
    """The first of the Sheldon figures and indicators that were kept."""
    return [str(name) for name in result.data_vars if name in FIGURES][:_MOST_FIGURES]


def _through_time(result: xr.Dataset) -> list[Panel]:
    names = _shown_variables(result) if result.sizes.get("time", 0) > 1 else []
    return [partial(quantiles, variable=name) for name in names]


def _ensemble_panels(result: xr.Dataset) -> list[Panel]:
    names = _shown_variables(result) or _figures(result) or ["coexisting"]
    chosen: list[Panel] = [*_through_time(result), partial(sweep_histogram, variable=names[0])]
    if "parameter" in result.dims:
        chosen += [partial(sobol_bars, variable=name) for name in names]
    keys = sampled_keys(result)[:_MOST_SAMPLED_KEYS]
    return chosen + [partial(sweep_scatter, key=key, variable=names[0]) for key in keys]


def _one_key_panels(result: xr.Dataset) -> list[Panel]:
    names = _shown_variables(result)
    figures = _figures(result)
    chosen: list[Panel] = []
    # Trait groups make a curve along W∞, where a line for each would make a tangle.
    if profile := not has_species(result) and result.sizes["group"] > 2 and _amount(result):
        chosen.append(partial(sweep_profiles, variable="ssb" if "ssb" in result else names[0]))
    chosen += [coexistence] if result.excluded.any() or not (names or figures) else []
    for name in names:
        chosen.append(
            partial(sweep_lines, variable=name, total=bool(profile) or name not in _AMOUNTS)
        )
    chosen += [partial(sweep_lines, variable=name) for name in figures]
    # The way from an arbitrary start says little, unless members differ along it.
    varied = ensemble_dims(result) or "case" in result.dims or not profile
    return chosen + (_through_time(result)[:1] if varied else [])


def _two_key_panels(result: xr.Dataset) -> list[Panel]:
    names = _shown_variables(result) + _figures(result)
    names = ["coexisting", *names] if result.excluded.any() or not names else names
    names += ["stable"] if "stable" in result else []
    chosen: list[Panel] = [partial(sweep_map, variable=name) for name in names]
    if "gear_catch_rate" in result and 1 < result.sizes["gear"] <= _MOST_GEARS:
        by_gear = partial(sweep_map, variable="gear_catch_rate")
        total_catch = ("catch_rate", "catch")
        chosen = [partial(sweep_map, variable=name) for name in names if name not in total_catch]
        chosen += [partial(by_gear, gear=str(gear)) for gear in result.gear.values]
    return chosen
