"""Weight and length at age under the three forms of growth."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from traitcomm._arrays import FloatArray
from traitcomm.population._labels import labelled
from traitcomm.population._stock.arguments import axis, stocks_from
from traitcomm.population._stock.assessment import in_batches, stock_provenance
from traitcomm.population._stock.closed_forms import approximate_age_at_maturation
from traitcomm.population._stock.cohort import Cohort
from traitcomm.population._stock.field import length_from_weight
from traitcomm.population._stock.life_history import LifeHistory
from traitcomm.population._stock.schema import GrowthForm
from traitcomm.population._stock.variables import STOCK_LABELS

_FORMS = get_args(GrowthForm)


def growth_curves(
    w_inf: ArrayLike | None = None, ages: ArrayLike | None = None, **keys: Any
) -> xr.Dataset:
    """`weight` and `length` on `form` and `age` (years). `keys` are those of `stock`."""
    stocks = stocks_from({"w_inf": w_inf, **keys})
    life = LifeHistory.of(stocks.members)
    if ages is None:
        ages = np.linspace(0, 6 * approximate_age_at_maturation(life).max(), 121)
    age = axis("ages", ages, stocks)

    def curves(batch: LifeHistory) -> dict[str, FloatArray]:
        by_form = [_weight_at(replace(batch, growth_form=form), age) for form in _FORMS]
        weight = np.stack(by_form, axis=1)
        return {"weight": weight, "length": length_from_weight(weight, batch.c[..., None])}

    result = xr.Dataset(
        {name: (("stock", "form", "age"), v) for name, v in in_batches(stocks, curves).items()},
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
