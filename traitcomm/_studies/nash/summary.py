"""A Nash point, with words for what does not exist."""

import math

import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import group_heading, group_labels

PEAK, NO_PEAK, NO_YIELD, UNSETTLED = "peak", "no peak", "no yield", "not found"


def summary_tables(result: xr.Dataset) -> list[Table]:
    def or_else(name: str, words: list[str]) -> list[object]:
        values = result[name].values
        return [word if math.isnan(x) else x for x, word in zip(values, words, strict=True)]

    none = ["no peak"] * result.sizes["gear"]
    by_gear = {
        "Gear": result.gear.values,
        "Given effort": result.given_effort.values,
        "Nash effort": or_else("effort", result.status.values.tolist()),
        heading(result.gear_yield, "Yield"): result.gear_yield.values,
        "Fmsy, others as given": or_else("fmsy", none),
        "Fmsy, others idle": or_else("sole_fmsy", none),
    }
    shares = [None if math.isnan(x) else f"{x:.0%}" for x in result.ssb_share.values]
    place = "the Nash point" if result.found else "the point where the search ended"
    return [
        (f"Gears at {place}", list(by_gear), list(zip(*by_gear.values(), strict=True))),
        (
            "Groups there",
            (group_heading(result), heading(result.ssb, "SSB"), "Share of unfished"),
            list(zip(group_labels(result), result.ssb.values, shares, strict=True)),
        ),
    ]


def caveats(result: xr.Dataset) -> list[str]:
    """What stands between this result and a plain Nash point."""
    lines = []
    if (result.status == UNSETTLED).any():
        keenest = result.isel(gear=int(result.gain.fillna(0).values.argmax()))
        lines.append(
            "No Nash point was found, and there may be none: wherever the search ended, a gear "
            f"could gain by changing its effort (at last {keenest.gear.values}, by "
            f"{float(keenest.gain):.2%})."
        )
    for gear, status, most in zip(
        result.gear.values, result.status.values, result.max_effort.values, strict=True
    ):
        if status == NO_PEAK:
            lines.append(
                f"The yield of {gear} has no peak up to an effort of {most:.3g}, so no Nash point "
                "was found. The other gears' efforts are their best with it held there."
            )
        elif status == NO_YIELD:
            lines.append(f"{gear} lands nothing at any effort, so it has no best one.")
    if result.eigenvalue_real > 0:
        lines.append("The steady state at these efforts is unstable: a run would not rest in it.")
    return lines


def remarks(result: xr.Dataset) -> list[str]:
    return ["No gear gains by changing its own effort."] if result.found else []
