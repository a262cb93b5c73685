"""An evaluation's scores, rule by rule."""

import math
from typing import Any

import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import group_heading, group_labels
from traitcomm._studies.indicators import DESCRIPTIONS


def summary_tables(result: xr.Dataset) -> list[Table]:
    rules = result.rule.values.tolist()
    columns = {
        "Rule": rules,
        heading(result.mean_yield, "Yield"): result.mean_yield.values,
        "Standard error": result.yield_error.values,
        "Yearly change": _percents(result.yield_variability),
        "Mean risk": _percents(result.risk.mean("group")),
    }
    if result.missed_share.any():
        columns["Quota missed"] = _percents(result.missed_share)
    span = f"{result.attrs['first_year']:g} to {float(result.time[-1]):g}"
    risks = [_percents(result.risk.sel(rule=rule)) for rule in rules]
    indicators = [
        (heading(result[name], label), *result[name].values)
        for name, (label, _) in DESCRIPTIONS.items()
    ]
    return [
        (
            f"Years {span}, in {result.sizes['replicate']:,} replicates",
            list(columns),
            list(zip(*columns.values(), strict=True)),
        ),
        (
            "Risk that SSB ever falls under 20% of unfished",
            (group_heading(result), *rules),
            list(zip(group_labels(result), *risks, strict=True)),
        ),
        (
            f"Mean indicators of fish from {result.attrs['w_min']:g} g",
            ("Indicator", *rules),
            indicators,
        ),
    ]


def missed_quotas(result: xr.Dataset) -> list[str]:
    shares = zip(result.rule.values, result.missed_share.values, strict=True)
    return [f"Under the rule {x}, a quota was missed in {y:.1%} of years." for x, y in shares if y]


def caveats(result: xr.Dataset) -> list[str]:
    failed = result.attrs.get("failed_replicates")
    return missed_quotas(result) + [f"Replicates that failed and are left out: {failed}."] * bool(
        failed
    )


def summary_values(result: xr.Dataset) -> dict[str, Any]:
    scores = result.drop_dims(["replicate", "time", "year", "gear"]).variables
    return {
        "title": result.attrs.get("title", ""),
        "replicates": result.sizes["replicate"],
        **{str(name): values for name, values in scores.items()},
    }


def _percents(shares: xr.DataArray) -> list[str | None]:
    return [None if math.isnan(share) else f"{share:.1%}" for share in shares.values]
