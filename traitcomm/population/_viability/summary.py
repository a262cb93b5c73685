"""The tables that sum up a viability result, and its values for JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table, cell_text

_MAX_CLASSES_SHOWN = 30
# What each figure is called, and what is said if it does not exist.
_GROWTH = {
    "lambda": ("Growth factor λ, a year", "too large"),
    "lambda_female": ("  if every female is mated", "too large"),
    "r0": ("Daughters per female, R0", "unbounded"),
    "generation_time": ("Generation time (years)", "nothing is born"),
    "elasticity_first_year_survival": ("Elasticity to first-year survival", "undefined"),
    "breeding_female_share": ("Females among breeders", "no breeders"),
    "best_female_share": ("Best female share at birth", "none below 1"),
}
_FATE = {
    "extinction_probability": ("Extinction probability", "-"),
    "quasi_extinction_probability": ("Quasi-extinction probability", "-"),
    "median_extinction_time": ("Median time to extinction (years)", "not reached"),
    "mean_extinction_time": ("Mean, of those extinct (years)", "none extinct"),
    "mean_population": ("Mean population", "-"),
    "effective_size": ("Effective size Ne", "no breeders"),
    "heterozygosity": ("Heterozygosity left", "-"),
    "fitness": ("Relative fitness", "-"),
}
_BY_POINT = {
    "lambda": "λ",
    "best_female_share": "Best female share",
    "extinction_probability": "Extinction",
    "quasi_extinction_probability": "Quasi-extinction",
    "median_extinction_time": "Median time (years)",
}
_BY_CLASS = {
    "age": "Age",
    "survival": "Survival",
    "fecundity": "Fecundity",
    "stable_age_distribution": "Stable share",
    "reproductive_value": "Repr. value",
    "elasticity_survival": "Elast. survival",
    "elasticity_fecundity": "Elast. fecundity",
}


def swept_dimensions(result: xr.Dataset) -> list[str]:
    return [str(dim) for dim in result["lambda"].dims]


def cases_of(result: xr.Dataset) -> Iterator[tuple[list[str], xr.Dataset]]:
    """Each point of a sweep with its swept values as text; without a sweep, the result itself."""
    dims = swept_dimensions(result)
    for index in np.ndindex(result["lambda"].shape):
        case = result.isel(dict(zip(dims, index, strict=True)))
        values = (case[dim].item() for dim in dims)
        if "time" in case.dims:
            case = case.isel(time=case.extinction_probability.notnull())
        yield [f"{v:.6g}" if isinstance(v, float) else str(v) for v in values], case


def summary_values(result: xr.Dataset) -> dict[str, Any]:
    """Values at the last year. In a sweep, each is a nested list along the keys in `sweep`."""
    swept = swept_dimensions(result)
    finals = [_at_the_end(case) for _, case in cases_of(result)]
    shape = [result.sizes[dim] for dim in swept]
    found: dict[str, Any] = {"title": result.attrs["title"]}
    if swept:
        found["sweep"] = {result[dim].attrs["long_name"]: result[dim] for dim in swept}
    for name, first in finals[0].items():
        found[name] = np.reshape([final[name] for final in finals], (*shape, *first.shape))
    return found


def summary_tables(result: xr.Dataset) -> list[Table]:
    """Growth, fate and age classes of one case; of a sweep, a row for each point."""
    points = [(labels, _at_the_end(case)) for labels, case in cases_of(result)]
    final = points[0][1]
    years = ", ".join(dict.fromkeys(cell_text(point.get("years")) for _, point in points))
    fate = f"Fate after {years} years, with 95% limits"
    if swept := swept_dimensions(result):
        names = [name for name in _BY_POINT if name in final]
        keys = [result[dim].attrs["long_name"] for dim in swept]
        rows = [(*labels, *(_cell(point, name) for name in names)) for labels, point in points]
        caption = fate if "years" in final else "Growth when rare"
        return [(caption, [*keys, *map(_BY_POINT.__getitem__, names)], rows)]
    tables: list[Table] = []
    for caption, figures in (("Growth when rare", _GROWTH), (fate, _FATE)):
        lines = [(text, _cell(final, n)) for n, (text, _) in figures.items() if n in final]
        if lines:
            tables.append((caption, ("Figure", "Value"), lines))
    classes = list(zip(*(final[name] for name in _BY_CLASS), strict=True))
    caption = "Females by age class"
    if len(classes) > _MAX_CLASSES_SHOWN:
        caption += f" (the first {_MAX_CLASSES_SHOWN} of {len(classes):,})"
    return [*tables, (caption, list(_BY_CLASS.values()), classes[:_MAX_CLASSES_SHOWN])]


def _at_the_end(case: xr.Dataset) -> dict[str, Any]:
    """Values that are one number or one a class; of a series, the last."""
    final = {}
    if "time" in case.dims:
        # A point of a sweep that is not simulated has no times of its own.
        case = (case if case.time.size else case.reindex(time=[np.nan])).isel(time=-1)
        final["years"] = case.time.values
    kept = {str(n): v.values for n, v in case.data_vars.items() if v.dims in ((), ("age_class",))}
    return {"lambda": kept["lambda"]} | final | kept


def _cell(final: dict[str, Any], name: str) -> str:
    if not np.isfinite(final[name]):
        return (_GROWTH | _FATE)[name][1]
    if f"{name}_low" not in final:
        return cell_text(final[name])
    low, high = final[f"{name}_low"], final[f"{name}_high"]
    # Enough digits that a limit just below 1 does not read as certainty.
    digits = max(3, 2 - int(np.log10(max(high - low, 1e-9) / high)))
    return f"{final[name]:.{digits}g} [{low:.{digits}g}, {high:.{digits}g}]"
