"""The analytic community (Andersen 2019, eqs. 11.1–11.11) that goes with a trait result."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import exprel

from traitcomm._arrays import FloatArray
from traitcomm._biology import theory
from traitcomm._results.reopen import has_species
from traitcomm._scenario.loading import load_scenario
from traitcomm._scenario.traits import Physiology, TraitScenario


@dataclass(frozen=True)
class AnalyticCommunity:
    """Fish that feed at f0 and continue the resource's spectrum. Nothing in it is fitted."""

    body: Physiology
    kappa: float

    @property
    def a(self) -> float:
        body = self.body
        return theory.physiological_mortality(
            body.n, body.q, body.beta, body.sigma, body.eps_a, body.f0, body.fc
        )

    @property
    def sheldon_exponent(self) -> float:
        return self.body.n - self.body.q

    @property
    def number_exponent(self) -> float:
        """Of numbers per unit of ln W, counted from a fixed weight far below W."""
        return 2 * self.body.n - self.body.q - 2 + self.a

    @property
    def has_groups(self) -> bool:
        """Whether mortality is low enough for groups of finite abundance to sum to the whole."""
        return 2 + self.body.q - 2 * self.body.n - self.a > 0

    def community_spectrum(self, w: FloatArray) -> FloatArray:
        """Nc = κ w^(n-2-q)."""
        return self.kappa * w ** (self.sheldon_exponent - 2)

    def spectrum(self, w: FloatArray, w_inf: FloatArray) -> FloatArray:
        """N(w, W) per unit of W, as (group, cell), from each group's offspring up."""
        body, limit = self.body, w_inf[:, None]
        whole = theory.trait_spectrum(w, limit, self.kappa, body.n, body.q, self.a)
        return whole * (w >= self.egg_weight(limit))

    def biomass_density(self, w_inf: FloatArray, w_min: float, power: int = 1) -> FloatArray:
        """Per unit of ln W from `w_min` up: W ∫ N(w, W) w^power dw. Power 0 gives numbers."""
        body = self.body
        span = np.log(w_inf / np.clip(w_min, self.egg_weight(w_inf), w_inf))
        at_top = theory.trait_spectrum(w_inf, w_inf, self.kappa, body.n, body.q, self.a)
        return at_top * w_inf ** (2 + power) * span * exprel(-(1 + power - body.n - self.a) * span)

    def predation(self, w: FloatArray) -> FloatArray:
        """μp = a A w^(n-1)."""
        return self.a * self.body.growth_coefficient * w ** (self.body.n - 1)

    def egg_weight(self, w_inf: FloatArray) -> FloatArray:
        return np.maximum(self.body.w_egg, self.body.egg_ratio * w_inf)


def analytic_community(result: xr.Dataset) -> AnalyticCommunity | None:
    """None for species, which the theory does not describe."""
    if has_species(result):
        return None
    scenario = load_scenario(result)
    assert isinstance(scenario, TraitScenario)
    return AnalyticCommunity(scenario.physiology, scenario.resource.kappa)
