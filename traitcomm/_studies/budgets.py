"""`rates`, and the budgets that sum it up: where food goes and what fish die of."""

from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.rates import rates_dataset
from traitcomm._results.reopen import group_heading, group_labels, result_of
from traitcomm._scenario.loading import ScenarioSource
from traitcomm._studies.caveats import carried

_USES = {"growth": "Growth", "reproduction": "Reproduction", "assimilation_loss": "Not assimilated"}
_CAUSES = ("predation", "background", "starvation", "fishing")
_ROUNDING = 1e-9


def rates(source: ScenarioSource, time: float | None = None) -> xr.Dataset:
    """Every rate at `time` (default: the end) of a run, or in a steady state.

    They run from encounter, through energy and each cause of death, to recruitment.

    Examples:
        >>> rates = tc.rates(tc.steady_state("food-web"))
        >>> print(f"{rates.feeding_level.sel(group='Cod').interp(w=1000):.2f}")
        0.59
    """
    result = result_of(source)
    return rates_dataset(result, time).assign_attrs(carried(result, time))


def energy_flows(rates: xr.Dataset) -> xr.DataArray:
    """The food that goes to each use, in g m-3 year-1, on (part, group, w)."""
    flows = {label: rates[name] for name, label in _USES.items()}
    # What is left, since starving fish do not pay for all of their metabolism.
    flows["Metabolism"] = (rates.consumption - sum(flows.values())).clip(min=0)
    return _stacked(flows) * rates.abundance * rates.dw


def death_flows(rates: xr.Dataset) -> xr.DataArray:
    """The biomass lost to each cause, in g m-3 year-1, on (part, group, w)."""
    flows = {cause.capitalize(): rates[f"{cause}_mortality"] for cause in _CAUSES}
    rest = rates.mortality - sum(flows.values())
    if (rest > _ROUNDING * rates.mortality).any():
        flows["Other"] = rest.clip(min=0)
    return _stacked(flows) * rates.abundance * rates.w * rates.dw


def shares(flows: xr.DataArray) -> xr.DataArray:
    whole = flows.sum("part")
    return flows / whole.where(whole > 0)


def summary_tables(rates: xr.Dataset) -> list[Table]:
    state = rates.attrs["state"]
    return [
        _table(rates, f"Where the food goes at {state}", "Eats", energy_flows(rates)),
        _table(rates, "What they die of, by biomass", "Dies", death_flows(rates)),
    ]


def summary_values(rates: xr.Dataset) -> dict[str, Any]:
    """What is given by group, and both budgets in g m-3 year-1."""
    values: dict[str, Any] = {
        str(name): each for name, each in rates.variables.items() if each.dims == ("group",)
    }
    for name, flows in (("food", energy_flows(rates)), ("deaths", death_flows(rates))):
        parts = (part.lower().replace(" ", "_") for part in flows.part.values)
        values[name] = dict(zip(parts, flows.sum("w").values, strict=True))
    return {"title": rates.attrs["title"], **values}


def _stacked(flows: dict[str, xr.DataArray]) -> xr.DataArray:
    return xr.Dataset(flows).to_dataarray("part").transpose("part", "group", "w")


def _table(rates: xr.Dataset, caption: str, verb: str, flows: xr.DataArray) -> Table:
    by_group = flows.sum("w")
    rows = [
        (label, whole, *(None if np.isnan(share) else f"{share:.1%}" for share in row))
        for label, whole, row in zip(
            group_labels(rates), by_group.sum("part").values, shares(by_group).values.T, strict=True
        )
    ]
    return (
        caption,
        (group_heading(rates), heading(rates.catch_rate, verb), *flows.part.values),
        rows,
    )
