"""What therMizer adds to a saved model: thermal ranges, depth realms and forced plankton."""

from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology import thermal
from traitcomm._errors import warn
from traitcomm._files.r_data import RValue
from traitcomm._scenario.climate.spectra import Spectra
from traitcomm._scenario.mizer.params import Params, function_name, label
from traitcomm._scenario.size_tables import packed
from traitcomm._scenario.timeline import FIRST_CALENDAR_YEAR

_FEEDING = {"Encounter": "therMizerEncounter", "PredRate": "therMizerPredRate"}
_METABOLISM = {"EReproAndGrowth": "therMizerEReproAndGrowth"}
_PLANKTON = "plankton_forcing"
_ENDS = ("temp_min", "temp_max")


def thermizer_functions(params: Params) -> set[str]:
    """Those of the model that are built in here. The two of feeding count only together."""
    rates = params.function("rates_funcs").items()
    pairs = (pair for pair in (_FEEDING, _METABOLISM) if pair.items() <= rates)
    found = {name for pair in pairs for name in pair.values()}
    found |= {_PLANKTON} & {function_name(params.slot("resource_dynamics"))}
    return found if _saved(params, "ocean_temp").array.size else set()


def with_thermizer(table: dict[str, Any], params: Params, source: str) -> dict[str, Any]:
    if not (used := thermizer_functions(params)):
        return table
    years = _years(_saved(params, "ocean_temp"))
    forcing = table["forcing"] = dict[str, Any]()
    if (years % 1).any():
        forcing["interpolation"] = "sample"
    if years.max() < FIRST_CALENDAR_YEAR:
        first = np.floor(years.min()).item()
        table["run"] = {"start": first, "years": np.floor(years.max()).item() + 1 - first}
    if used - {_PLANKTON}:
        feeding, metabolism = (used >= set(pair.values()) for pair in (_FEEDING, _METABOLISM))
        acts_on = "both" if feeding and metabolism else "feeding" if feeding else "metabolism"
        forcing |= {"response": "thermal_range", "range_acts_on": acts_on, **_water(params, years)}
        for row, stored in zip(table["species"]["table"], params.rows, strict=True):
            row |= {end: stored[end] for end in _ENDS}
        _warn_if_stale(params, source)
    if _PLANKTON in used:
        w, saved = params.w_full, _saved(params, "n_pp_array")
        numbers = params.numbers("n_pp_array", years.size, w.size, within=saved)
        below = w < params.slot("resource_params").entry("w_pp_cutoff").first
        forcing["plankton"] = {"table": Spectra.stored(years, w[below], numbers[:, below])}
        table["resource"]["w_cut"] = w[below][-1].item() * params.half_cell
        start = {"resource": params.numbers("initial_n_pp", w.size)}
        table["arrays"]["start_resource"] = packed(w, start)
    return table


def _saved(params: Params, name: str) -> RValue:
    """mizer has kept these in two places."""
    other = params.slot("other_params")
    return (
        other.entry("other", name) if other.entry("other", name).array.size else other.entry(name)
    )


def _names(array: RValue, axis: int) -> list[Any]:
    axes = array.slot("dimnames").items
    return axes[axis].items if axis < len(axes) else []


def _years(temperatures: RValue) -> FloatArray:
    try:
        years = np.array([float(year) for year in _names(temperatures, 0)])
    except (TypeError, ValueError):
        years = np.zeros(0)
    if np.unique(years).size != len(temperatures.array):
        raise ValueError("the rows of its ocean_temp are not named by distinct times in years")
    return years


def _water(params: Params, years: FloatArray) -> dict[str, Any]:
    """Its realms, or one temperature if every fish feels just that."""
    migration, species = _saved(params, "vertical_migration"), params.names
    count = len(migration.array)
    shares = params.numbers(
        "vertical_migration", count, len(species), params.w.size, within=migration
    )
    exposure = params.numbers("exposure", count, len(species), within=_saved(params, "exposure"))
    temperature = params.numbers(
        "ocean_temp", years.size, count, within=_saved(params, "ocean_temp")
    )
    series = [
        dict(zip(map(repr, years.tolist()), own.tolist(), strict=True)) for own in temperature.T
    ]
    whole = np.allclose((shares * exposure[..., None]).sum(axis=0), 1, 1e-12, 0)
    if whole and (temperature == temperature[:, :1]).all():
        return {"temperature": series[0]}
    names = [label(name) for name in _names(migration, 0)]
    if len(set(names)) < count:
        names = [f"realm {number}" for number in range(1, count + 1)]
    return {
        "realms": {
            name: {
                "temperature": series[realm],
                "share": {
                    own: _by_weight(params, row)
                    for own, row in zip(species, shares[realm], strict=True)
                },
                "exposure": dict(zip(species, exposure[realm].tolist(), strict=True)),
            }
            for realm, name in enumerate(names)
        }
    }


def _by_weight(params: Params, shares: FloatArray) -> float | dict[str, float]:
    changes = np.flatnonzero(np.diff(shares)) + 1
    steps = {repr(params.w[cell].item()): shares[cell].item() for cell in changes}
    return {"0": shares[0].item()} | steps if steps else shares[0].item()


def _warn_if_stale(params: Params, source: str) -> None:
    """therMizer scales its curves once, and does not follow later changes to a range."""
    low, high, scale = (
        np.array([row.get(column, np.nan) for row in params.rows], dtype=float)
        for column in (*_ENDS, "encounterpred_scale")
    )
    if (stale := abs(scale / thermal.highest_hump(low, high) - 1) > 1e-4).any():
        warn(
            f"{source}: the thermal range of {', '.join(np.array(params.names)[stale])} changed "
            "after therMizer scaled its curves. They are scaled afresh here, so results differ."
        )
