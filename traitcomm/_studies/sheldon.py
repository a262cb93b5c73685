"""The extended Sheldon conjecture: is biomass the same in each logarithmic bin of W∞?"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import InputError, each_warning_once
from traitcomm._files.netcdf import provenance
from traitcomm._limits import MAX_GROUPS
from traitcomm._model.build import build_model
from traitcomm._results.reopen import (
    check_state,
    grid_of,
    has_species,
    result_of,
    state_at,
    state_label,
)
from traitcomm._results.variables import described
from traitcomm._scenario.loading import ScenarioSource
from traitcomm._studies.analytic import analytic_community
from traitcomm._studies.cases import Community, carried_by_all, distinct, named_cases
from traitcomm._studies.caveats import carried
from traitcomm._studies.indicators import check_weights, power_law
from traitcomm._studies.presence import excluded_groups
from traitcomm._studies.sheldon_fit import FIGURES, Bins, fit_figures, own_bins, pooled_bins
from traitcomm._studies.surveys import COLUMNS, Survey, read_surveys, scale_to, size_spectra

# The variable, its long name, its units, and the power of w that it weighs fish by.
QUANTITIES = {
    "biomass": ("biomass_density", "biomass per unit of ln W∞", "g m-3", 1),
    "numbers": ("number_density", "number per unit of ln W∞", "m-3", 0),
}
_EVEN_CLASSES = 1.25  # widest over narrowest gap, of rows that are classes already


@each_warning_once()
def sheldon(
    source: ScenarioSource,
    *others: ScenarioSource,
    names: Sequence[str] | None = None,
    by: str = "biomass",
    observed: Any = None,
    w_min: float | None = None,
    time: float | None = None,
    bins: int | None = None,
) -> xr.Dataset:
    """Biomass, or `by="numbers"`, per unit of ln W∞, with a fitted power law and the theory.

    Each source is a run (taken at `time`, by default its last), a steady state, a scenario to run,
    or a sweep. `observed` is a survey's table, or a list or dictionary of them. Several
    communities, or one with a survey by W∞, lie along `case`.

    With `w_min` (g), only the fish that a survey would see are counted. Each trait group is a bin.
    Species are pooled in `bins` equal bins, by default the root of their number, and have no
    theory. The fit cannot take empty bins: they are counted, and make the spread infinite.

    Examples:
        >>> check = tc.sheldon("unfished")
        >>> print(f"exponent {check.exponent:+.2f}, spread {check.spread:.1f}")
        exponent +0.05, spread 5.8
    """
    cases, surveys = named_cases([source, *others], names), read_surveys(observed)
    check_sources(list(cases.values()), surveys, by, w_min, time, bins)
    results = {name: result_of(found) for name, found in cases.items()}
    return sheldon_of(results, surveys, by, w_min, time, bins)


def sheldon_of(
    results: dict[str, xr.Dataset],
    surveys: Sequence[Survey],
    by: str,
    w_min: float | None,
    time: float | None,
    bins: int | None,
) -> xr.Dataset:
    checks = [state_check(state_at(result, time), by, w_min, bins) for result in results.values()]
    first, points = checks[0], [survey for survey in surveys if survey.by_w_inf]
    if len(checks) > 1 or points:
        checks += [survey_check(survey, first, by, bins) for survey in points]
        found = _side_by_side(distinct([*results, *(survey.name for survey in points)]), checks)
        found.attrs |= carried_by_all(results, time)
    elif (left := int(first.fitted.sum())) >= 2:
        found = first.assign_attrs(carried(next(iter(results.values())), time))
    else:
        raise InputError(
            f"At {first.attrs['state']}, fish are left in {left} of {first.bin.size} bins of "
            "W∞, and an exponent needs two."
        )
    w = first.w.values
    found = found.assign(size_spectra(surveys, w, first.spectrum.values * w**2).variables)
    return found.assign_attrs({"by": by} | ({"w_min": float(w_min)} if w_min else {}))


def check_sources(
    sources: Sequence[Community],
    surveys: Sequence[Survey],
    by: str,
    w_min: float | None,
    time: float | None,
    bins: int | None,
) -> None:
    """Refuse, before any run, what can give no exponent."""
    if by not in QUANTITIES:
        raise InputError(f'by: must be "biomass" or "numbers", not {by!r:.60}.')
    check_weights(w_min=w_min)
    points = [survey for survey in surveys if survey.by_w_inf]
    for survey in points:
        if survey.columns.keys().isdisjoint(COLUMNS[by]):
            raise InputError(f"{survey.where}: to go by {by}, it needs a column of {by}.")
    pooling = bool(points)
    for source in sources:
        check_state(source, time)
        if isinstance(source, xr.Dataset):
            name = source.encoding.get("source", "the result")
            w_inf, species = source.w_inf.values, has_species(source)
        else:
            groups = build_model(source).groups
            name, w_inf, species = source.name, groups.w_inf, groups.names is not None
        pooling |= species
        if (count := np.unique(w_inf[w_inf > (w_min or 0)]).size) < 2:
            above = f" above w_min = {w_min:g} g" if w_min else ""
            raise InputError(
                f"{name}: an exponent needs two values of W∞{above}, and it has {count}."
            )
    if bins is not None and not pooling:
        raise InputError(f"{name}: bins: is for species; each trait group is a bin already.")
    if bins is not None and not 2 <= bins <= MAX_GROUPS:
        raise InputError(f"bins: must be from 2 to {MAX_GROUPS}, not {bins}.")


def quantity(check: xr.Dataset) -> str:
    """The name of the variable that was fitted."""
    return QUANTITIES[check.attrs.get("by", "biomass")][0]


def case_checks(check: xr.Dataset) -> dict[str, xr.Dataset]:
    """Each community or survey by itself, with its own bins and without what it lacks."""
    if "case" not in check.dims:
        return {"Model": check}
    cases = {}
    for place, name in enumerate(check.case.values):
        case = check.isel(case=place).dropna("bin", subset=[quantity(check)])
        lacking = [n for n in case if str(n).startswith("theory") and case[n].isnull().all()]
        cases[str(name)] = case.drop_vars(lacking)
    return cases


def state_check(state: xr.Dataset, by: str, w_min: float | None, count: int | None) -> xr.Dataset:
    w_inf, grid = state.w_inf.values, grid_of(state)
    bins = pooled_bins(w_inf, count) if has_species(state) else own_bins(w_inf)
    seen = 1 - grid.share_below(w_min) if w_min else 1.0
    abundance = state.abundance.transpose("group", "w").values
    amounts = abundance @ (seen * grid.w ** QUANTITIES[by][3] * grid.dw)
    visible = w_inf > (w_min or 0)
    fitted = bins.holding(~excluded_groups(state) & visible & (amounts > 0))
    empty = ~fitted & (bins.holding(visible) | (bins.centres > (w_min or 0)))
    found = _fitted(bins, bins.density(amounts), fitted, empty, by).assign(
        abundance=state.abundance.variable,
        spectrum=described("w", abundance.sum(axis=0), "number density of all fish", "m-3 g-1"),
    )
    found = found.assign_coords({n: state[n].variable for n in ("group", "w_inf", "w", "dw")})
    found.attrs = state.attrs | {"kind": "sheldon", "state": state_label(state)}
    return found.assign(_theory(found, by, w_min))


def survey_check(survey: Survey, model: xr.Dataset, by: str, count: int | None) -> xr.Dataset:
    column = next(name for name in COLUMNS[by] if name in survey.columns)
    known = ~np.isnan(survey.columns[column])
    w_inf, density = survey.size[known], survey.columns[column][known]
    if np.unique(w_inf).size < 2:
        raise InputError(f"{survey.where}: an exponent needs {column} at two values of W∞.")
    # Of all rows, so that a class left blank does not widen its neighbours.
    gaps = np.diff(np.log(survey.size))
    classes = count is None and gaps.max() < _EVEN_CLASSES * gaps.min()
    if classes or column.endswith("density"):
        bins = own_bins(w_inf)._replace(widths=own_bins(survey.size).widths[known])
    else:
        bins = pooled_bins(w_inf, count)
    if not column.endswith("density"):
        density = bins.density(density)
    scale = 1.0
    if column not in survey.absolute:
        level = np.where(model.fitted, model[QUANTITIES[by][0]], 0.0)
        scale = scale_to(model.bin.values, level, bins.centres, density, survey.where)
    found = _fitted(bins, density * scale, density > 0, density == 0, by)
    return found.assign_attrs(state="survey", scale=scale)


def _fitted(
    bins: Bins, density: FloatArray, fitted: BoolArray, empty: BoolArray, by: str
) -> xr.Dataset:
    name, long_name, units, _ = QUANTITIES[by]
    figures, line = fit_figures(bins.centres, density, fitted, empty)
    return xr.Dataset(
        {
            name: described("bin", density, long_name, units),
            "fit": described("bin", line, "fitted power law", units),
            "fitted": described("bin", fitted, "takes part in the fit", "1"),
            "empty": described("bin", empty, "has no fish that last", "1"),
            **{name: described((), value, FIGURES[name], "1") for name, value in figures.items()},
        },
        {
            "bin": described("bin", bins.centres, "asymptotic weight of the bin", "g"),
            "bin_width": described("bin", bins.widths, "width of the bin in ln W∞", "1"),
        },
    )


def _theory(found: xr.Dataset, by: str, w_min: float | None) -> dict[str, xr.Variable]:
    theory = analytic_community(found)
    if theory is None:
        return {}
    name, long_name, units, power = QUANTITIES[by]
    exponent, formula = (
        (theory.sheldon_exponent, "n − q") if power else (theory.number_exponent, "2n − q − 2 + a")
    )
    variables = {"theory_exponent": described((), exponent, formula, "1")}
    if not theory.has_groups:
        return variables
    w_inf, visible = found.w_inf.values, found.fitted.values | found["empty"].values
    density = theory.biomass_density(w_inf, w_min or 0.0, power)
    spectra = theory.spectrum(found.w.values, w_inf) * (w_inf * found.bin_width.values)[:, None]
    seen = power_law(w_inf[visible], density[visible])[0]
    return variables | {
        f"theory_{name}": described("bin", density, f"analytic {long_name}", units),
        "theory_fitted_exponent": described((), seen, "analytic exponent at these sizes", "1"),
        "theory_abundance": described(("group", "w"), spectra, "analytic N(w, W∞) ΔW∞", "m-3 g-1"),
    }


def _side_by_side(names: list[str], checks: list[xr.Dataset]) -> xr.Dataset:
    """Over the bins and cells of all, with NaN where a case has none."""
    parts = [
        check.drop_dims("group", errors="ignore")
        .drop_vars(["dw", "time"], errors="ignore")
        .reset_coords("bin_width")
        for check in checks
    ]
    cases = xr.DataArray(described("case", names, "community or survey", "1"), name="case")
    absent: dict[str, Any] = {"fitted": False, "empty": False}
    aligned = xr.align(*parts, join="outer", fill_value=absent)
    found = xr.concat(
        aligned, cases, data_vars="all", coords="minimal", join="outer", combine_attrs="override"
    )
    scales = [check.attrs.get("scale", 1.0) for check in checks]
    found["scale"] = described("case", scales, "factor from a survey's units to the model's", "1")
    states = described("case", [check.attrs["state"] for check in checks], "state", "1")
    scenarios = json.dumps([json.loads(check.attrs.get("scenario", "{}")) for check in checks])
    found.attrs = provenance("sheldon", "The extended Sheldon conjecture", scenarios)
    return found.assign_coords(state=states)
