"""The evolution of offspring size (Andersen 2019, chapter 8), by adaptive dynamics."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root
from scipy.special import exprel

from traitcomm._arrays import FloatArray, Floats
from traitcomm._errors import InputError
from traitcomm._scenario.strict import Strict, validate
from traitcomm.population._labels import labelled
from traitcomm.population._stock.arguments import stocks_from
from traitcomm.population._stock.assessment import stock_provenance
from traitcomm.population._stock.schema import TELEOST_EGG, Stock, Weight
from traitcomm.population._stock.variables import OFFSPRING_LABELS

# This puts the thresholds between the two strategies where the book reports them.
FIRST_PHASE_END = 0.36
MAX_OFFSPRING_STOCKS = 1_000
_PLOTTED_SIZES = 121
_SCANNED_SIZES = 400
_STEP = 1e-5
_RECONSTRUCTED = "The density-free first phase is a reconstruction of Andersen's (2019) Box 8.1."


class _Options(Strict):
    first_phase: Weight | None
    smallest_egg: Weight


@dataclass(frozen=True)
class _Contest:
    """Competition among the offspring of one stock. It starts at the weight `first_phase`."""

    w_inf: float
    a: float
    n: float
    efficiency: float
    first_phase: float

    def log_r0_density_free(self, egg: Floats) -> FloatArray:
        """R0 = (ε/a) z^(a-1), with z = w0/W (eq. 8.4)."""
        return np.log(self.efficiency / self.a) + (self.a - 1) * np.log(egg / self.w_inf)

    def log_r0(self, resident: FloatArray, invader: FloatArray, d: FloatArray) -> FloatArray:
        """Equation 8.6, with the invader's size taken when the resident starts to compete."""
        power = 1 - self.n
        head_start = np.maximum(self.first_phase, resident) ** power - resident**power
        way_to_go = np.log(self.w_inf) - np.log(head_start + invader**power) / power
        return self.log_r0_density_free(invader) - self.a * way_to_go * (exprel(d * way_to_go) - 1)

    def density_dependence(self, resident: FloatArray) -> FloatArray:
        """The d > 0 at which the resident's R0 is 1; NaN if it dies out even at d = 0."""
        way_to_go = np.log(self.w_inf / np.maximum(self.first_phase, resident))
        with np.errstate(divide="ignore", invalid="ignore"):
            bracket = (np.zeros_like(resident), 100 / way_to_go)
            found = find_root(lambda d, egg: self.log_r0(egg, egg, d), bracket, args=(resident,))
        return np.where(found.success & (way_to_go > 0), found.x, np.nan)

    def gradient(self, resident: FloatArray) -> FloatArray:
        d = self.density_dependence(resident)
        up, down = (self.log_r0(resident, resident * np.exp(s), d) for s in (_STEP, -_STEP))
        return (up - down) / (2 * _STEP)

    def largest_viable_size(self) -> float:
        if self.a >= 1:
            return np.nan
        return self.w_inf * min(self.efficiency / self.a, 1) ** (1 / (1 - self.a))

    def proportional_size(self) -> float:
        """a^(1/d) W, with d = (1 - a + ln a) / ln(ε/a)."""
        if not self.efficiency < self.a < 1:
            return np.nan
        d = (1 - self.a + np.log(self.a)) / np.log(self.efficiency / self.a)
        return self.a ** (1 / d) * self.w_inf


def offspring_size(
    w_inf: ArrayLike | None = None,
    kind: str = "teleost",
    *,
    first_phase: float | None = None,
    smallest_egg: float = TELEOST_EGG,
    **keys: Any,
) -> xr.Dataset:
    """Invasion fitness of offspring sizes, and the strategies that are stable and unstable.

    With `first_phase`, offspring grow free of competition up to that weight in g (see
    `FIRST_PHASE_END`). `keys` are those of `stock`. A strategy that does not exist is NaN.

    Examples:
        >>> print(f"{tc.population.offspring_size(1000, 'elasmobranch').stable_size.max():.1f} g")
        3.8 g
    """
    given = {"first_phase": first_phase, "smallest_egg": smallest_egg}
    options = validate(_Options, given, lambda _: "offspring size")
    stocks = stocks_from({"w_inf": w_inf, "kind": kind, "w_egg": smallest_egg, **keys})
    if len(stocks.members) > MAX_OFFSPRING_STOCKS:
        raise InputError(f"offspring size: takes at most {MAX_OFFSPRING_STOCKS:,} stocks at once.")
    contests = [
        _Contest(t["w_inf"], t["a"], t["n"], t["eps_r"] * t["eps_egg"], options.first_phase or 0.0)
        for t in (member.traits() for member in stocks.members)
    ]
    smallest = min(contest.w_inf for contest in contests)
    if smallest <= max(options.first_phase or 0.0, smallest_egg):
        raise InputError(
            f"offspring size: w_inf: {smallest:g} g must be above first_phase and smallest_egg."
        )
    result = xr.concat([_strategies(contest, smallest_egg) for contest in contests], "stock")
    result.attrs = stock_provenance("offspring", stocks)
    if first_phase is not None:
        result.attrs["comment"] = _RECONSTRUCTED
    result.attrs["scenario"] = json.dumps(json.loads(result.attrs["scenario"]) | given)
    return labelled(stocks.arrange(result), OFFSPRING_LABELS)


def size_by_efficiency(one: xr.Dataset, eps_r: FloatArray) -> tuple[FloatArray, float]:
    """The proportional strategy of one stock at each εR where it exists, and the stock's own εR."""
    given = json.loads(one.attrs["scenario"])
    every = (Stock.model_validate(member).traits() for member in given["stocks"])
    own = next(traits for traits in every if traits["w_inf"] == one.w_inf.item())
    contests = (_Contest(own["w_inf"], own["a"], own["n"], e * own["eps_egg"], 0.0) for e in eps_r)
    sizes = np.array([contest.proportional_size() for contest in contests])
    least = max(given["first_phase"] or 0.0, given["smallest_egg"])
    return np.where(sizes > least, sizes, np.nan), own["eps_r"]


def _strategies(contest: _Contest, smallest_egg: float) -> xr.Dataset:
    top = np.fmin(contest.largest_viable_size(), contest.w_inf)
    scan = np.geomspace(smallest_egg, max(top, 2 * smallest_egg), _SCANNED_SIZES)
    # The gradient has a corner where the first phase ends, and a root may lie close on each side.
    scan = np.union1d(scan, np.clip(contest.first_phase, scan[0], scan[-1]))
    gradient = contest.gradient(scan)

    def crossing(places: Any) -> float:
        if not places.size:
            return np.nan
        return float(find_root(contest.gradient, (scan[places[0]], scan[places[0] + 1])).x)

    falls = np.flatnonzero((gradient[:-1] > 0) & (gradient[1:] <= 0))
    rises = np.flatnonzero((gradient[:-1] <= 0) & (gradient[1:] > 0))
    sizes = np.geomspace(scan[0], scan[-1], _PLOTTED_SIZES)
    d = contest.density_dependence(sizes)
    fitness = contest.log_r0(sizes[:, None], sizes, d[:, None])
    stable, smallest_is_stable = crossing(falls[::-1]), bool(gradient[0] < 0)
    is_stuck = smallest_is_stable or not np.isnan(stable)
    return xr.Dataset(
        {
            "stable_size": stable,
            "unstable_size": crossing(rises),
            "smallest_is_stable": smallest_is_stable,
            "remarks": "" if is_stuck else "No offspring size is both viable and stable.",
            "proportional_size": contest.proportional_size(),
            "largest_viable_size": contest.largest_viable_size(),
            "resident_size": ("resident", sizes),
            "invader_size": ("invader", sizes),
            "r0_density_free": ("resident", np.exp(contest.log_r0_density_free(sizes))),
            "density_dependence": ("resident", d),
            "selection_gradient": ("resident", contest.gradient(sizes)),
            "invasion_fitness": (("resident", "invader"), fitness),
        }
    )
