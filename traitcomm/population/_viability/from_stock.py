"""Life cycles in age classes, derived from growth, mortality and egg output by size."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field
from scipy.special import exprel

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._scenario.strict import Strict
from traitcomm.population._stock.arguments import checked
from traitcomm.population._stock.cohort import Cohort
from traitcomm.population._stock.life_history import LifeHistory
from traitcomm.population._stock.schema import Stock
from traitcomm.population._viability.life_cycle import (
    MAX_CLASSES,
    ClassYears,
    LifeCycle,
    Probability,
)

# Ages that add less than this share to lifetime reproduction are left out.
_NEGLIGIBLE = 1e-9
_SUBSTEPS = 20_000
# A class that is harder to reach than exp(-this) would need a fecundity too large to hold.
_MAX_HAZARD_A_CLASS = 40.0


class Classes(Strict):
    """How a life is cut into age classes."""

    class_years: ClassYears = Field(1.0, description="length of a class and of a step (year)")
    classes: int | None = Field(None, ge=1, le=MAX_CLASSES, description="older ones are pooled")
    female_share: Probability = Field(0.5, description="σ, at birth")


class StockCycle(Stock, Classes):
    """A life cycle from a size-based stock."""

    def derive(self) -> LifeCycle:
        life = LifeHistory.of([self])
        track = Cohort(life, np.geomspace(life.w_egg[0, 0], life.w_inf[0, 0], 1000)).track
        w, age = np.hstack([life.w_egg, track.w]), np.append(0, track.age)
        hazard = np.append(0, track.hazard + life.effort * track.exposure)
        if self.growth == "von_bertalanffy":
            # Such fish never reach W∞, so they live on until they die.
            loss = life.natural_mortality(w) + life.effort * life.selectivity(w)
            w, age = np.hstack([w, w[:, -1:]]), np.append(age, age[-1] + 50 / loss[0, -1])
            hazard = np.append(hazard, hazard[-1] + 50)
        mature = life.maturity(w)
        eggs = (life.recruits_per_ssb / life.eps_r * mature * w)[0]
        laid = np.append(0, np.cumsum(np.diff(age) * (eggs[1:] + eggs[:-1]) / 2))
        return Schedule(age, hazard, laid, mature[0], life.eps_r[0, 0]).in_classes(self)


@dataclass(frozen=True)
class Schedule:
    """By age: the hazard so far, the eggs so far of a fish that lives, and the share mature."""

    age: FloatArray
    hazard: FloatArray
    eggs: FloatArray
    maturity: FloatArray
    egg_survival: float

    def in_classes(self, cut: Classes) -> LifeCycle:
        """Each census gathers the spawning within half a class of it, so that R0 is kept."""
        step = cut.class_years
        last_age = self._last_age_that_counts()
        count = int(min(last_age / step + 0.5, self.age[-1] / step))
        hardest = np.interp(step, self.age, self.hazard)
        if count < 1 or hardest > _MAX_HAZARD_A_CLASS:
            raise InputError(
                f"class_years: next to no fish lives to the first census at {step:g} years; "
                f"use classes of about {last_age / 50:.1g} years."
            )
        if count > (MAX_CLASSES if cut.classes is None else 200 * MAX_CLASSES):
            raise InputError(
                f"class_years: {step:g} cuts a life of {last_age:.3g} years into {count:,} "
                f"classes, and the limit is {MAX_CLASSES:,}. Use longer classes."
            )
        census = step * np.arange(1, count + 1)
        hazard = np.interp(census, self.age, self.hazard)
        starts = np.append(0, census[1:] - step / 2)
        ages, spawned = self._spawning(np.append(np.linspace(0, last_age, _SUBSTEPS), starts))
        by_class = np.bincount(np.searchsorted(starts, ages[:-1], "right") - 1, spawned, count)
        alive = np.exp(-hazard)
        # A class that nobody reaches hands its spawning to the one before.
        count = int(np.cumprod(np.diff(hazard, prepend=0) <= _MAX_HAZARD_A_CLASS).sum())
        kept = min(cut.classes or count, count)
        pooled = alive[kept - 1 : count].sum()
        survival = np.append(np.exp(-np.diff(hazard[:kept])), 1 - alive[kept - 1] / pooled)
        eggs = np.append(
            by_class[: kept - 1] / alive[: kept - 1], by_class[kept - 1 :].sum() / pooled
        )
        breeding = np.interp(census[:kept], self.age, self.maturity) >= 0.5
        breeding[-1] = True
        return LifeCycle(
            first_year_survival=float(self.egg_survival * alive[0]),
            female_share=cut.female_share,
            survival=tuple(survival.tolist()),
            # Size-based models count eggs per adult of either sex, at an even sex ratio.
            fecundity=tuple((2 * eggs).tolist()),
            breeding=tuple(breeding.astype(float).tolist()),
            class_years=step,
        )

    def _spawning(self, extra_ages: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Ages, and the eggs per newborn that are laid between each and the next."""
        ages = np.union1d(self.age, extra_ages)
        hazard, eggs = (np.interp(ages, self.age, v) for v in (self.hazard, self.eggs))
        return ages, np.diff(eggs) * np.exp(-hazard[:-1]) * exprel(-np.diff(hazard))

    def _last_age_that_counts(self) -> float:
        ages, spawned = self._spawning(np.linspace(0, self.age[-1], _SUBSTEPS))
        to_come = np.cumsum(spawned[::-1])[::-1]
        counting = (to_come > _NEGLIGIBLE * to_come[0]) & (to_come > 1e-250)
        if not counting.any():
            raise InputError("no fish lives to spawn, so there is no life cycle.")
        return float(ages[np.count_nonzero(counting)])


def life_cycle_of_stock(
    w_inf: float | None = None, kind: str = "teleost", **keys: Any
) -> LifeCycle:
    """The life cycle of a size-based stock at low density.

    `keys` are those of `stock`, and `class_years`, `classes` and `female_share`.

    Examples:
        >>> cycle = tc.population.life_cycle_of_stock(20_000, "elasmobranch")
        >>> print(f"{tc.viability({'life_cycle': cycle})['lambda']:.2f}")
        1.10
    """
    return checked(StockCycle, {"w_inf": w_inf, "kind": kind, **keys}, "stock").derive()
