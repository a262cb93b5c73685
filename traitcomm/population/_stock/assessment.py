"""One stock or many: demography, growth, yield curves and reference points as Datasets."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from traitcomm._arrays import FloatArray
from traitcomm._biology.theory import von_bertalanffy_factor
from traitcomm._errors import InputError
from traitcomm._files.netcdf import provenance
from traitcomm._solve.progress import Progress, parts
from traitcomm.population._labels import labelled
from traitcomm.population._stock.arguments import Stocks, axis, stocks_from
from traitcomm.population._stock.cohort import Cohort
from traitcomm.population._stock.field import length_from_weight
from traitcomm.population._stock.life_history import LifeHistory
from traitcomm.population._stock.reference_points import equilibrium, growth_rate, key_figures, r0
from traitcomm.population._stock.schema import GrowthForm, Kind
from traitcomm.population._stock.variables import STOCK_LABELS

# Weights a batch, beyond those of the quadrature. Small batches stay in the processor's cache.
_BATCH_POINTS = 25_000
_WEIGHTS = 100
_EFFORTS = 100
_FEW_STOCKS = 12
_FORMS = get_args(GrowthForm)


def compare_kinds(w_inf: ArrayLike | None = None, **keys: Any) -> xr.Dataset:
    """Teleosts beside elasmobranchs, on `kind` and `w_inf` (by default from 1 g to 1 tonne).

    Examples:
        >>> tc.population.compare_kinds([100, 100_000]).r0.sel(kind="elasmobranch").values.round(1)
        array([2.6, 2.6])
    """
    if "kind" in keys:
        raise InputError("stock: kind: cannot be chosen, since both kinds are compared.")
    if w_inf is None and keys.get("l_inf") is None:
        w_inf = np.geomspace(1, 1e6, 25)
    kinds = get_args(Kind)
    groups = [stocks_from({"w_inf": w_inf, **keys, "kind": kind}).members for kind in kinds]
    stocks = Stocks([member for group in groups for member in group])
    both = assess(stocks)
    efficient = _in_batches(stocks, _if_efficient)
    both.update({f"{name}_efficient": ("w_inf", values) for name, values in efficient.items()})
    count = len(groups[0])
    halves = (both.isel(w_inf=slice(start, start + count)) for start in (0, count))
    result = xr.concat([half.drop_vars("kind") for half in halves], "kind")
    return labelled(result.assign_coords(kind=list(kinds)), STOCK_LABELS)


def _if_efficient(life: LifeHistory) -> dict[str, FloatArray]:
    cohort = Cohort(replace(life, eps_r=np.ones_like(life.eps_r)), life.eta_m * life.w_inf)
    unfished = np.zeros(len(life.w_inf))
    return {"r0": r0(cohort, unfished), "growth_rate": growth_rate(cohort, unfished)}


def assess(
    stocks: Stocks,
    efforts: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    points, curves, spectra = parts(progress, 5, 4, 1)
    life = LifeHistory.of(stocks.members)
    f = None if efforts is None else axis("efforts", efforts, stocks)
    w = (
        _default_weights(life)
        if weights is None
        else axis("weights", weights, stocks, allow_zero=False)
    )
    figures = _in_batches(stocks, key_figures, progress=points)
    shown = _default_efforts(life, figures) if f is None else f
    by_effort = _in_batches(stocks, lambda batch: _effort_curves(batch, shown), progress=curves)
    by_size = _in_batches(stocks, lambda batch: _size_curves(batch, w), len(w), spectra)
    result = xr.Dataset(
        {name: ("stock", values) for name, values in figures.items()}
        | {name: (("stock", "f"), values) for name, values in by_effort.items()}
        | {name: (("stock", "w"), values) for name, values in by_size.items()},
        coords={"f": shown, "w": w},
        attrs=stock_provenance("stock", stocks),
    )
    return labelled(stocks.arrange(result), STOCK_LABELS)


def stock_provenance(kind: str, stocks: Stocks) -> dict[str, Any]:
    members = [member.model_dump(exclude_none=True) for member in stocks.members]
    return provenance(kind, "", json.dumps({"stocks": members, "names": stocks.names}))


def _in_batches(
    stocks: Stocks,
    compute: Callable[[LifeHistory], dict[str, Any]],
    points: int = 0,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Apply `compute` to stocks that can share arrays, and put its rows back in their order."""
    alike = defaultdict(list)
    for row, member in enumerate(stocks.members):
        gear = member.gear
        alike[member.growth, gear.selectivity, gear.steepness, gear.width].append(row)
    size = max(1, _BATCH_POINTS // (100 + points))
    batches = [rows[at : at + size] for rows in alike.values() for at in range(0, len(rows), size)]
    found = []
    for rows in batches:
        found.append(compute(LifeHistory.of([stocks.members[row] for row in rows])))
        if progress:
            progress(len(found), len(batches))
    order = np.argsort(np.concatenate(batches))
    return {name: np.concatenate([part[name] for part in found])[order] for name in found[0]}


def _default_weights(life: LifeHistory) -> FloatArray:
    """Even in ln w, with more points near W∞ if there are few stocks, as growth slows there."""
    is_few = len(life.w_inf) <= _FEW_STOCKS
    w = np.geomspace(life.w_egg.min(), life.w_inf.max(), _WEIGHTS * (1 + is_few) + 1)[:-1]
    if is_few:
        near = life.w_inf * (1 - np.geomspace(0.005, 0.5, 20))
        w = np.union1d(w, np.append(near[near > life.w_egg], life.w_egg))
    return w


def _default_efforts(life: LifeHistory, figures: dict[str, Any]) -> FloatArray:
    """From 0 to a little past the last collapse, unless that takes an absurd effort."""
    pace = life.pace[:, 0]
    reach = 1.1 * np.where(figures["r0"] > 1, np.fmin(figures["f_crash"], 10 * pace), pace)
    if len(reach) > _FEW_STOCKS:
        return np.linspace(0, reach.max(), _EFFORTS // 2 + 1)
    # Each of a few stocks gets points of its own, as a shark's curve is far shorter than a cod's.
    return np.unique(np.linspace(0, reach, _EFFORTS + 1))


def _effort_curves(life: LifeHistory, efforts: FloatArray) -> dict[str, FloatArray]:
    cohort = Cohort(life)
    states = [equilibrium(cohort, np.full(len(life.w_inf), effort)) for effort in efforts]
    return {f"{name}_curve": np.array([state[name] for state in states]).T for name in states[0]}


def _size_curves(life: LifeHistory, weights: FloatArray) -> dict[str, FloatArray]:
    """NaN at the weights that a stock does not have: below its offspring, and from W∞ on."""
    w = np.where((weights >= life.w_egg) & (weights < life.w_inf), weights, np.nan)
    track = Cohort(life, np.nan_to_num(w, nan=1.0)).at
    survival = track.survival(life.effort)
    growth, intake = life.growth(w), life.maximum_intake(w)
    reproduction = life.pace * life.maturity(w) * w
    juvenile = (life.w_egg / w) ** life.a / life.available_energy(w)  # if growth never slowed
    curves = {
        "spectrum": survival / growth,
        "spectrum_unfished": track.survival(0 * life.effort) / growth,
        "spectrum_juvenile": juvenile,
        "spectrum_von_bertalanffy": juvenile
        * von_bertalanffy_factor(w, life.w_inf, life.n, life.a),
        "survival": survival,
        "cohort_biomass": survival * w,
        "age": track.age,
        "maturity": life.maturity(w),
        "selectivity": life.selectivity(w),
        # Consumption and its four uses. They balance under biphasic growth.
        "consumption": life.f0 * intake,
        "assimilation_loss": (1 - life.eps_a) * life.f0 * intake,
        "metabolism": life.eps_a * life.fc * intake,
        "reproduction": reproduction,
        "growth": growth,
        "egg_mass": life.eps_egg * reproduction,
    }
    return {name: np.where(np.isnan(w), np.nan, curve) for name, curve in curves.items()}


def growth_curves(
    w_inf: ArrayLike | None = None, ages: ArrayLike | None = None, **keys: Any
) -> xr.Dataset:
    """`weight` and `length` on `form` and `age` (years). `keys` are those of `stock`.

    Examples:
        >>> tc.population.growth_curves(20_000, [5]).weight.sel(form="biphasic").values.round(-1)
        array([2220.])
    """
    stocks = stocks_from({"w_inf": w_inf, **keys})
    life = LifeHistory.of(stocks.members)
    if ages is None:
        ages = np.linspace(0, 6 * life.approximate_age_at_maturation.max(), 121)
    age = axis("ages", ages, stocks)

    def curves(batch: LifeHistory) -> dict[str, FloatArray]:
        by_form = [_weight_at(replace(batch, growth_form=form), age) for form in _FORMS]
        weight = np.stack(by_form, axis=1)
        return {"weight": weight, "length": length_from_weight(weight, batch.c[..., None])}

    result = xr.Dataset(
        {name: (("stock", "form", "age"), v) for name, v in _in_batches(stocks, curves).items()},
        coords={"form": list(_FORMS), "age": age},
        attrs=stock_provenance("growth", stocks),
    )
    return labelled(stocks.arrange(result), STOCK_LABELS)


def _weight_at(life: LifeHistory, ages: FloatArray) -> FloatArray:
    """Invert age at weight. w^(1-n) is interpolated, since it starts as a straight line."""
    track = Cohort(life).track
    all_w, all_ages = np.hstack([life.w_egg, track.w]), np.pad(track.age, ((0, 0), (1, 0)))
    power = 1 - life.n
    heights = all_w**power
    slopes = power * heights * life.growth(all_w) / all_w
    curves = []
    for age, height, slope in zip(all_ages, heights, slopes, strict=True):
        knots, kept = np.unique(age, return_index=True)
        spline = CubicHermiteSpline(knots, height[kept], slope[kept])
        curves.append(spline(np.minimum(ages, knots[-1])))
    return np.minimum(np.array(curves) ** (1 / power), life.w_inf)
