"""What a steady state adds to the summary of a state: stability, cycle and elasticities."""

import math
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table
from traitcomm._results.reopen import group_heading, group_labels
from traitcomm._studies import summary
from traitcomm._studies.presence import SHARE_OF_LARGEST


def summary_tables(result: xr.Dataset, modes: bool = True) -> list[Table]:
    tables = summary.summary_tables(result)
    if modes and "stable" in result:
        tables.append(_mode_table(result))
    if "long_run" in result:
        tables.append(_cycle_table(result))
    for name, label in summary.AMOUNTS.items():
        values = result.get(f"{name}_elasticity")
        if values is not None and values.notnull().any():
            rows = list(zip(group_labels(result), *np.round(values.values, 9), strict=True))
            header = (group_heading(result), *map(str, result.key.values))
            tables.append((f"{label}: % change for +1% in each key", header, rows))
    return tables


def summary_values(result: xr.Dataset) -> dict[str, Any]:
    values = summary.summary_values(result)
    if "stable" in result:
        values |= {name: result[name] for name in ("eigenvalue_real", "eigenvalue_imag")}
    for name in summary.AMOUNTS if "key" in result.dims else ():
        by_key = zip(result.key.values, result[f"{name}_elasticity"].values, strict=True)
        values[f"{name}_elasticity"] = dict(by_key)
    return values


def verdict(result: xr.Dataset) -> str:
    """Whether the community rests at this equilibrium, in words."""
    solved = f"Solved to a residual of {float(result.residual):.1e} a year."
    if "stable" not in result:
        return solved
    period = float(result.period)
    swing = "" if math.isnan(period) else f", swinging with a period of {period:.3g} years"
    if result.stable:
        years = float(result.return_time)
        return f"{solved}\nStable: a disturbance shrinks by e in {years:.3g} years{swing}."
    unstable = f"{solved}\nUNSTABLE: a disturbance grows{swing}."
    match str(result.long_run.values) if "long_run" in result else None:
        case "periodic":
            return f"{unstable} A run cycles every {float(result.cycle_period):.4g} years."
        case "irregular":
            return f"{unstable} A run neither settles nor repeats itself."
        case "settles":
            return (
                f"{unstable}\nA run does settle: either run.dt damps the swing, or it ends at "
                "another equilibrium, which run.initial set to that run will give."
            )
    outcome = "moves away" if math.isnan(period) else "cycles"
    return f"{unstable} The community {outcome}; --stability measures how."


def _mode_table(result: xr.Dataset) -> Table:
    rows = [
        (
            f"{real:.4g}" + (f" ± {imag:.4g}i" if imag else ""),
            -1 / real if real < 0 else None,
            2 * math.pi / imag if imag else None,
        )
        for real, imag in zip(
            result.eigenvalue_real.values, result.eigenvalue_imag.values, strict=True
        )
    ]
    caption = f"Leading eigenvalues: the equilibrium is {'stable' if result.stable else 'unstable'}"
    return caption, ("Eigenvalue (year-1)", "Return time (year)", "Period (year)"), rows


def _cycle_table(result: xr.Dataset) -> Table:
    period, span = float(result.cycle_period), float(result.cycle_time[-1])
    over = f"the last {span:.0f}" if math.isnan(period) else f"a cycle of {period:.4g}"
    columns = (result[name].values for name in ("biomass", "cycle_mean", "cycle_min", "cycle_max"))
    peaks = result.cycle_max.values
    fates = np.where(peaks < SHARE_OF_LARGEST * peaks.max(), "all but gone", "")
    return (
        f"Biomass (g m-3) in a long run, over {over} years",
        (group_heading(result), "Equilibrium", "Mean", "Least", "Greatest", "Status"),
        list(zip(group_labels(result), *columns, fates, strict=True)),
    )
