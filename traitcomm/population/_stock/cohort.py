"""A cohort followed from the egg to W∞, on a quadrature that suits any effort and growth rate.

Age, natural hazard and exposure to the gear are integrated once, at Gauss-Legendre nodes. Survival
is then exp(-hazard - F exposure), so that a new effort costs one exponential a node.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.special import exprel

from traitcomm._arrays import FloatArray, Floats, IntArray
from traitcomm._biology.selectivity import SHAPES
from traitcomm.population._stock.life_history import LifeHistory

# SciPy's elementwise solvers drop the stocks that have converged, and pass the rows that are left.
Rows = IntArray | slice
ALL_ROWS = slice(None)

# exp(-this) counts as nothing. Two such factors do not underflow, which would be slow.
_NEGLIGIBLE_LOG = 350.0
_ORDER = 6
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
# Takes values at the nodes to integrals from the start of the panel up to each node.
_PARTIAL_INTEGRALS = legendre.legval(
    _NODES, legendre.legint(np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1)), lbnd=-1)
)
# Within this distance of W, in ln w, rates are constant and the integrals have a closed form.
_LAST_STRETCH = 1e-9
# Time per weight may rise as 1/distance towards W, so each panel there is half of the one before.
_NEAR_W_INF = -np.geomspace(2 * _LAST_STRETCH, 2, 31)
_ABOUT_A_SWITCH = np.array([0.7, 1.5, 2.5, 3.5, 5, 6.5, 8, 10.5, 14, 22])
_PAST_AN_EDGE = np.geomspace(1e-8, 1, 20)
_PAST_THE_EGG = np.geomspace(1e-5, 1, 10)


@dataclass(frozen=True)
class Track:
    """What has added up by the time that a fish weighs `w`. Arrays are (stock, point)."""

    w: FloatArray
    age: FloatArray
    hazard: FloatArray
    exposure: FloatArray

    def survival(self, effort: FloatArray) -> FloatArray:
        return np.exp(-self.hazard - effort * self.exposure)


class Cohort:
    """Integrals over the life of one recruit. `at` holds the track at the weights asked for."""

    def __init__(self, life: LifeHistory, weights: FloatArray | None = None) -> None:
        self.life, self.recruits_per_ssb = life, life.recruits_per_ssb[:, 0]
        asked = np.empty((len(life.w_inf), 0)) if weights is None else np.log(weights / life.w_inf)
        edges, places = _panel_edges(life, asked)
        half_width = np.diff(edges)[..., None] / 2
        x = edges[:, :-1, None] + half_width * (_NODES + 1)
        w = life.w_inf * np.exp(x.reshape(len(x), -1))
        years = half_width * (w / life.growth(w)).reshape(x.shape)
        rates = (np.ones_like(w), life.natural_mortality(w), life.selectivity(w))
        at_nodes, at_edges = zip(
            *(_accumulate(years * rate.reshape(x.shape)) for rate in rates), strict=True
        )
        w_edges = life.w_inf * np.exp(edges)
        self.at = Track(*(np.take_along_axis(v, places, 1) for v in (w_edges, *at_edges)))
        # The last column stands for the whole of the last stretch.
        pairs = zip((w, *at_nodes), (w_edges, *at_edges), strict=True)
        self.track = Track(*(np.hstack([nodes, ends[:, -1:]]) for nodes, ends in pairs))
        w, last = self.track.w, w_edges[:, -1:]
        self._last_years = _years_in_last_stretch(life)
        self._last_rates = life.natural_mortality(last), life.selectivity(last)
        spans = np.hstack([(years * _WEIGHTS).reshape(len(w), -1), self._last_years])
        selected = np.hstack([rates[2], self._last_rates[1]])
        self._weights = np.stack([life.maturity(w), selected], axis=1) * (spans * w)[:, None]
        self._work = np.empty_like(w)

    @cached_property
    def _terms(self) -> FloatArray:
        """(stock, SSB or catchable, point): what each point adds when there is no fishing."""
        terms = self._weights * np.exp(-self.track.hazard)[:, None]
        return np.where(terms > np.exp(-_NEGLIGIBLE_LOG), terms, 0)

    @cached_property
    def _log_ssb(self) -> FloatArray:
        with np.errstate(divide="ignore"):
            return np.log(self._weights[:, 0]) - self.track.hazard

    def per_recruit(
        self, effort: FloatArray, rows: Rows = ALL_ROWS
    ) -> tuple[FloatArray, FloatArray]:
        """SSB, ∫ maturity w P dt in g year, and yield, ∫ F selectivity w P dt in g."""
        if len(effort) == len(self._work):
            rows = ALL_ROWS  # A slice copies nothing.
        work = np.multiply(
            self.track.exposure[rows], -effort[:, None], out=self._work[: len(effort)]
        )
        work[:, -1] += self._log_share_of_last_stretch(effort, rows, 0.0)
        np.exp(np.maximum(work, -_NEGLIGIBLE_LOG, out=work), out=work)
        ssb, catchable = np.einsum("skp,sp->ks", self._terms[rows], work)
        return ssb, effort * catchable

    def log_discounted_ssb(self, effort: FloatArray, r: FloatArray, rows: Rows) -> FloatArray:
        """ln of SSB per recruit with `r` added to mortality, which may take it out of any range."""
        exponent = self._log_ssb[rows] - effort[:, None] * self.track.exposure[rows]
        exponent -= r[:, None] * self.track.age[rows]
        exponent[:, -1] += self._log_share_of_last_stretch(effort, rows, r)
        top = exponent.max(axis=1, keepdims=True)
        return top[:, 0] + np.log(np.exp(np.maximum(exponent - top, -_NEGLIGIBLE_LOG)).sum(axis=1))

    def _log_share_of_last_stretch(self, effort: FloatArray, rows: Rows, r: Floats) -> FloatArray:
        """ln((1 - exp(-decay)) / decay), in a form that also holds for a large negative decay."""
        natural, selected = (rate[rows, 0] for rate in self._last_rates)
        decay = (natural + effort * selected + r) * self._last_years[rows, 0]
        return np.log(exprel(-np.abs(decay))) + np.maximum(-decay, 0)


def _panel_edges(life: LifeHistory, asked: FloatArray) -> tuple[FloatArray, IntArray]:
    """Edges in ln(w/W), dense wherever something changes fast, and the places of those asked."""
    start = np.minimum(np.log(life.w_egg / life.w_inf), -_LAST_STRETCH)
    both_sides = np.concatenate([-_ABOUT_A_SWITCH, [0], _ABOUT_A_SWITCH])
    span = SHAPES[life.gear.selectivity].span(life.gear)
    about_gear = both_sides * span if span else np.append(0, _PAST_AN_EDGE)
    parts = (
        asked,
        start * np.linspace(0, 1, 21),
        start + _PAST_THE_EGG,
        np.log(life.eta_m) + both_sides[::2] / life.u,
        np.log(life.gear_size / life.w_inf) + about_gear,
        np.zeros_like(start) + _NEAR_W_INF,
    )
    edges = np.clip(np.hstack(parts), start, -_LAST_STRETCH)
    order = np.argsort(edges, axis=1)
    return np.take_along_axis(edges, order, 1), np.argsort(order, axis=1)[:, : asked.shape[1]]


def _accumulate(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Running integrals at the nodes and at the edges, from values on (stock, panel, node)."""
    at_edges = np.pad(np.cumsum(values @ _WEIGHTS, axis=1), ((0, 0), (1, 0)))
    within = np.clip(values @ _PARTIAL_INTEGRALS, 0, None)
    return (at_edges[:, :-1, None] + within).reshape(len(values), -1), at_edges


def _years_in_last_stretch(life: LifeHistory) -> FloatArray:
    """Growth falls linearly over the stretch; if it falls to 0, fish stay until they die."""
    share_left = np.maximum(1 - life.braking(life.w_inf), 1e-300)
    fall = (1 - share_left) * (1 - life.n) * _LAST_STRETCH
    logarithmic_mean = share_left * exprel(np.log1p(fall / share_left))
    return _LAST_STRETCH / (life.pace * logarithmic_mean)
