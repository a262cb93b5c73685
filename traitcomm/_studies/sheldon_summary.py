"""A Sheldon check as tables, as a verdict and as JSON."""

import math
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import weight_label
from traitcomm._studies.sheldon import case_checks, quantity

_NEAR = 2.0  # a factor between bins and theory
_BENT = 1.5  # a factor between the middle and the ends
_ROWS = {
    "exponent": ("Fitted exponent", "+.3f"),
    "exponent_error": ("Its standard error", ".3f"),
    "theory_exponent": ("Theory", "+.3f"),
    "theory_fitted_exponent": ("Theory, as the survey sees it", "+.3f"),
    "r_squared": ("R²", ".2f"),
    "misfit": ("Furthest bin from the fit, as a factor", ".3g"),
    "spread": ("Spread, largest over smallest", ".3g"),
    "empty_bins": ("Empty bins", ".0f"),
}


def summary_tables(check: xr.Dataset) -> list[Table]:
    """Of one community, the amount in each bin and then the figures; of several, the figures."""
    cases, by = case_checks(check), check.attrs.get("by", "biomass")
    labels = {name: label for name, (label, _) in _ROWS.items() if name in check}
    if "theory_exponent" in check:
        labels["theory_exponent"] += f", {check.theory_exponent.long_name}"
    if "w_min" not in check.attrs:
        labels.pop("theory_fitted_exponent", None)
    seen = f", fish from {check.attrs['w_min']:g} g" if "w_min" in check.attrs else ""
    caption = f"{by.capitalize()} against W∞"
    if "case" in check.dims:
        rows = [
            (name, str(case.state.values), *(_figure(case, row) for row in labels))
            for name, case in cases.items()
        ]
        short = {"exponent": "Exponent", "exponent_error": "Error", "misfit": "Misfit"}
        short |= {"spread": "Spread", "theory_fitted_exponent": "Theory, as seen"}
        header = [short.get(name, label) for name, label in labels.items()]
        return [(caption + seen, ("Case", "State", *header), rows)]
    figures = [(label, _figure(check, name)) for name, label in labels.items()]
    return [_bin_table(check, seen), (caption, ("Quantity", "Value"), figures)]


def remarks(check: xr.Dataset) -> list[str]:
    if "misfit" not in check:
        return []
    cases = case_checks(check)
    return [
        f"{name if len(cases) > 1 else 'Verdict'}: {verdict(one)}" for name, one in cases.items()
    ]


def summary_values(check: xr.Dataset) -> dict[str, Any]:
    """The figures, and the lists by bin, whose centres are `w_inf`; all by case, if several."""
    by_bin = {
        "w_inf" if name == "bin" else str(name): values
        for name, values in check.variables.items()
        if set(values.dims) <= {"case", "bin"}
    }
    verdicts = list(map(verdict, case_checks(check).values())) if "misfit" in check else [None]
    return {
        "title": check.attrs["title"],
        "w_min": check.attrs.get("w_min"),
        "verdict": verdicts if "case" in check.dims else verdicts[0],
        **by_bin,
    }


def verdict(case: xr.Dataset) -> str:
    """Whether one community or survey bears out the conjecture, in words."""
    fitted, empty = case.fitted.values, int(case.empty_bins)
    count = int(fitted.sum()) + empty
    if empty:
        are = "is" if empty == 1 else "are"
        rest = " The exponent describes only the others." if count - empty > 1 else ""
        return f"the conjecture fails, since {empty} of {count} bins of W∞ {are} empty.{rest}"
    if count < 3:
        return f"{count} bins are too few to tell, since any two lie on a power law."
    name, shape = quantity(case), _shape(case)
    if f"theory_{name}" in case:
        expected, target = case[f"theory_{name}"].values, "the theory's shape"
    elif name == "biomass_density":
        expected, target = np.ones(fitted.size), "equal biomass"
    else:
        return f"numbers have no theory to be held to here. {shape}"
    factor = math.exp(np.ptp(np.log(case[name].values[fitted] / expected[fitted])) / 2)
    bent = abs(math.log(float(case.curvature))) > math.log(_BENT)
    outcome = "fails" if factor > _NEAR else "holds roughly" if bent or factor > _BENT else "holds"
    return (
        f"the conjecture {outcome}: bins lie up to a factor of {factor:.3g} from {target}. {shape}"
    )


def _shape(case: xr.Dataset) -> str:
    curvature, misfit = float(case.curvature), float(case.misfit)
    caution = "so the exponent says little"
    if curvature < 1 / _BENT:
        return f"They form a U, its middle {1 / curvature:.2g} times below its ends, {caution}."
    if curvature > _BENT:
        return f"They form a hump, its middle {curvature:.2g} times above its ends, {caution}."
    if misfit > _NEAR:
        return f"They lie up to a factor of {misfit:.3g} from the fitted line, {caution}."
    exponent = f"{float(case.exponent):+.3f} ± {float(case.exponent_error):.3f}"
    return f"A power law of exponent {exponent} describes them, to a factor of {misfit:.3g}."


def is_power_law(case: xr.Dataset) -> bool:
    """Whether the fitted line is a fair picture of the bins."""
    if "misfit" not in case:
        return True
    curvature = float(case.curvature)
    bent = curvature < 1 / _BENT or curvature > _BENT
    return not (case.empty_bins or bent or case.misfit > _NEAR)


def _figure(case: xr.Dataset, name: str) -> str | None:
    value = float(case.get(name, math.nan))
    return None if math.isnan(value) else "∞" if math.isinf(value) else f"{value:{_ROWS[name][1]}}"


def _bin_table(check: xr.Dataset, seen: str) -> Table:
    name = quantity(check)
    empty = check["empty"].values if "empty" in check else np.zeros(check.bin.size, bool)
    columns: dict[str, Any] = {
        "W∞": list(map(weight_label, check.bin.values)),
        "Model": [
            "empty" if gone else value
            for gone, value in zip(empty, check[name].values, strict=True)
        ],
    }
    if f"theory_{name}" in check:
        columns["Theory"] = check[f"theory_{name}"].values
    if not check.fitted.values.all():
        columns["In the fit"] = ["yes" if fitted else "no" for fitted in check.fitted.values]
    caption = f"{heading(check[name])} at {check.attrs['state']}{seen}"
    return caption, list(columns), list(zip(*columns.values(), strict=True))
