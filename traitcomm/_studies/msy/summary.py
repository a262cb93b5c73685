"""A yield curve's reference points, with words for those that do not exist."""

import math

import numpy as np
import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import group_heading, group_labels
from traitcomm._scenario.overrides import listed
from traitcomm._studies.bands import band_caption, band_text
from traitcomm._studies.msy.search import PRECISION

_MOST_ROWS = 10
_NO_SWING = 1e-4  # relative, between the mean yield and the steady one


def summary_tables(curve: xr.Dataset) -> list[Table]:
    return [_overall(curve), *_bands(curve), _by_group(curve), *_mean_yields(curve)]


def remarks(curve: xr.Dataset) -> list[str]:
    said = []
    if curve.group_fmsy.notnull().sum() > 1:
        said.append(
            "A group's peak is under an effort that others share, so it is not that group's Fmsy: "
            "--group gives that."
        )
    if "eigenvalue_interpolated" in curve and (count := int(curve.eigenvalue_interpolated.sum())):
        said.append(
            f"At {count} of {curve.sizes['effort']} efforts, stability is inferred from stable "
            "efforts on either side, so read only the sign of eigenvalue_real there."
        )
    return said


def caveats(curve: xr.Dataset) -> list[str]:
    if not (unstable := curve.eigenvalue_real.values > 0).any():
        return []
    notes = [
        f"UNSTABLE at efforts {_spans(curve.effort.values, unstable)}: the community does not rest "
        "at the steady yield there, so go by the mean yield."
    ]
    if "mean_yield" in curve:
        same = abs(curve.mean_yield - curve.total_yield) < _NO_SWING * curve.total_yield
        if (damped := unstable & same.values).any():
            notes.append(
                f"At efforts {_spans(curve.effort.values, damped)} that mean is only the steady "
                "yield again: run.dt may damp the cycle, so try a tenth of it."
            )
    return notes


def _overall(curve: xr.Dataset) -> Table:
    rows: list[tuple[str, object]] = []
    if curve.fmsy.notnull():
        present = int((curve.unfished_ssb > 0).sum())
        rows += [
            (heading(curve.fmsy, "Fmsy"), float(curve.fmsy)),
            (heading(curve.msy, "MSY"), float(curve.msy)),
            ("Groups under 20% of unfished SSB", f"{curve.depleted_at_fmsy:.0f} of {present}"),
        ]
        if "cycle_msy" in curve and curve.cycle_msy.notnull():
            rows.append((heading(curve.cycle_msy), float(curve.cycle_msy)))
    elif (curve.total_yield > 0).any():
        rows.append(("Fmsy", f"none up to {float(curve.effort[-1]):g}: yield is still rising"))
    else:
        rows.append(("Fmsy", "none: there is nothing to catch"))
    for label, where in (
        ("Equilibrium unstable at efforts", curve.eigenvalue_real > 0),
        ("No equilibrium found at efforts", curve.total_yield.isnull()),
    ):
        if where.any():
            rows.append((label, _spans(curve.effort.values, where.values)))
    varied = "factor on" if curve.effort.attrs["units"] == "1" else "effort of"
    return f"Steady yield against the {varied} {curve.attrs['target']}", ("Quantity", "Value"), rows


def _bands(curve: xr.Dataset) -> list[Table]:
    if "fmsy_band" not in curve:
        return []
    named = (("Fmsy", curve.fmsy_band), ("MSY", curve.msy_band))
    rows = [(heading(band, name), band_text(band)) for name, band in named]
    beyond = "; - is beyond the curve" * bool(curve.fmsy_band.isnull().any())
    return [(f"The peak {band_caption(curve)}{beyond}", ("Quantity", "Value"), rows)]


def _by_group(curve: xr.Dataset) -> Table:
    rows, reach = [], f"over {float(curve.effort[-1]):g}"
    for index, label in enumerate(group_labels(curve)):
        own = curve.isel(group=index)
        absent = bool((own.excluded | own.biomass.isnull()).all())
        no_peak = "absent" if absent else reach if (own.group_yield > 0).any() else "not caught"
        share = float(own.ssb_share_at_fmsy)
        rows.append(
            (
                label,
                _number_or(own.group_fmsy, no_peak),
                float(own.group_msy),
                _collapsing_at(curve, float(own.group_fmsy)),
                _number_or(own.collapse_effort, "absent" if absent else reach),
                None if math.isnan(share) else f"{share:.0%}",
            )
        )
    header = (
        group_heading(curve), "Yield peaks at", heading(curve.msy, "Peak yield"),
        "Peak is at the collapse of", "Collapses at", "SSB left at Fmsy",
    )  # fmt: skip
    return "By group", header, rows


def _collapsing_at(curve: xr.Dataset, effort: float) -> str:
    """A group's yield often peaks just where its predator or rival goes."""
    close = np.abs(curve.collapse_effort.values - effort) < 10 * PRECISION * effort
    return listed(
        [label for label, is_close in zip(group_labels(curve), close, strict=True) if is_close]
    )


def _mean_yields(curve: xr.Dataset) -> list[Table]:
    if "mean_yield" not in curve:
        return []
    known = np.flatnonzero(~(curve.eigenvalue_real < 0) & curve.mean_yield.notnull())
    shown = curve.isel(effort=known[:: 1 + known.size // _MOST_ROWS])
    rows = list(
        zip(shown.effort.values, shown.total_yield.values, shown.mean_yield.values, strict=True)
    )
    header = ("Effort", heading(curve.msy, "Steady yield"), heading(curve.msy, "Mean yield"))
    return [("Where the community does not settle", header, rows)] if rows else []


def _number_or(value: xr.DataArray, words: str) -> float | str:
    return words if value.isnull() else float(value)


def _spans(efforts: np.ndarray, chosen: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return ", ".join(
        f"{efforts[first]:g}" + (f" to {efforts[stop - 1]:g}" if stop - first > 1 else "")
        for first, stop in edges
    )
