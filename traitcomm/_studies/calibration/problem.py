"""What a fit may change, and the model that a set of changes gives.

The unknown of a species is its recruitment R, held constant, and not R_max: biomass follows R
smoothly, no species can drop out on the way, and no starting value is needed. R_max follows at
the end from the eggs that the fitted state lays. Where eggs run short, no R_max gives that R, so
the problem is *released*: the unknown becomes R_max itself.
"""

import copy
import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import InputError
from traitcomm._model.build import build_model
from traitcomm._model.model import Model, Recruitment
from traitcomm._model.schedule import steady_schedule
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.calibration import Calibration
from traitcomm._studies.calibration.targets import fishing_on, targets_of

GROWTH_RANGE = 30.0  # h stays within this factor of its start
KAPPA_RANGE = 1000.0
MOST_FISHING = 5.0  # 1/year
NO_CEILING = 100.0  # R_max over the wanted recruitment, for a species that is short of eggs
_AT_LIMIT = 1e-6


class Parts(NamedTuple):
    """Views of a vector with an entry for each unknown: its logarithm, its bound or a flag.

    All unknowns but the recruits are factors on the start.
    """

    recruits: NDArray[Any]  # (species)
    growth: NDArray[Any]  # (species): on h, gamma, ks and k together
    catchability: NDArray[Any]  # (target): on the gears that take a yield
    # On κ, 1/γ and all recruitment. That scales every amount alike, so it needs no new model.
    kappa: NDArray[Any]  # (1)


class Problem:
    """`tick` is called after each piece of work."""

    def __init__(
        self, scenario: SpeciesScenario, settings: Calibration, tick: Callable[[], None]
    ) -> None:
        self.scenario, self.settings, self.model = scenario, settings, build_model(scenario)
        if self.model.extensions:
            raise InputError(
                f"{scenario.name}: calibrate cannot use extensions, since it rescales the model "
                "and its recruitment by itself. Calibrate without them, or use fit."
            )
        self.count = len(scenario.web.species)
        if self.model.balance:
            raise InputError(f"{scenario.name}: a balanced gear cannot be calibrated; use `fit`.")
        self.schedule = steady_schedule(scenario, self.model)
        self.targets = targets_of(scenario, settings, self.model, self.schedule)
        self.observed = np.array([target.observed for target in self.targets])
        self.amounts = np.array([target.is_amount for target in self.targets])
        self.weights = np.array([target.weight for target in self.targets])
        self.owners = np.array([target.species for target in self.targets])
        self.tick, self.is_released = tick, False
        self.scales = "kappa" in settings.fit and bool(self.amounts.any())  # κ may change
        self.erepro = np.asarray(self.model.derived["erepro"].value)
        self.scaled_gears = self._gears_by_target()
        self.size = 2 * self.count + len(self.targets) + 1
        self.free: BoolArray = np.zeros(self.size, dtype=bool)
        self.lower, self.upper = np.full(self.size, -np.inf), np.full(self.size, np.inf)
        self._choose_unknowns()
        self.fitted: BoolArray = self.free[: self.count].copy()

    def copy(self) -> "Problem":
        """One whose weights, unknowns and bounds can change apart from this one's."""
        other = copy.copy(self)
        for name in ("weights", "free", "lower", "upper"):
            setattr(other, name, getattr(self, name).copy())
        return other

    @property
    def held(self) -> BoolArray:
        """The species whose recruitment is an unknown, whatever eggs they lay."""
        return self.free[: self.count] & (not self.is_released)

    @property
    def at_most(self) -> BoolArray:
        """The species that lay as many eggs as an erepro of 1 gives."""
        return self.fitted & ~self.held & ("erepro" in self.settings.fit)

    def parts(self, x: NDArray[Any]) -> Parts:
        return Parts(*np.split(x, [self.count, 2 * self.count, self.size - 1]))

    def at_limit(self, x: FloatArray) -> BoolArray:
        return self.free & (np.minimum(x - self.lower, self.upper - x) < _AT_LIMIT)

    def catchability_factors(self, x: FloatArray) -> FloatArray:
        """By gear and species."""
        logs = np.zeros(self.model.selectivity.shape[:2])
        np.add.at(logs.T, self.owners, self.scaled_gears * self.parts(x).catchability[:, None])
        return np.exp(logs)

    def model_at(self, x: FloatArray) -> Model:
        groups, guilds, logs = self.model.groups, self.model.guilds, self.parts(x)
        growth, held = np.exp(logs.growth)[:, None], self.held
        scale = np.exp(logs.recruits) * np.where(self.free[: self.count], 1.0, NO_CEILING)
        return dataclasses.replace(
            self.model,
            groups=dataclasses.replace(
                groups,
                recruitment=np.where(held, Recruitment.CONSTANT, groups.recruitment),
                recruitment_scale=np.where(self.fitted, scale, groups.recruitment_scale),
                eggs_per_gram=groups.eggs_per_gram / np.where(self.at_most, self.erepro, 1.0),
            ),
            guilds=dataclasses.replace(
                guilds,
                clearance=guilds.clearance * growth,
                max_intake=guilds.max_intake * growth,
                metabolism=guilds.metabolism * growth,
            ),
            selectivity=self.model.selectivity * self.catchability_factors(x)[..., None],
        )

    def _gears_by_target(self) -> BoolArray:
        """The gears whose catchability a yield settles: its own, or all that have none."""
        fishing: BoolArray = (self.model.selectivity.sum(axis=2).T > 0) & (
            self.schedule.effort[0] > 0
        )
        scaled = np.zeros((len(self.targets), len(self.model.gears)), dtype=bool)
        others = np.ones_like(fishing)
        for index, target in enumerate(self.targets):
            if target.gear is not None and target.weight:
                scaled[index, target.gear], others[target.species, target.gear] = True, False
        for index, target in enumerate(self.targets):
            if target.quantity == "yield" and target.gear is None and target.weight:
                scaled[index] = others[target.species] & (others & fishing)[target.species].any()
        return scaled

    def _choose_unknowns(self) -> None:
        """Each unknown has an observation that settles it."""
        free, lower, upper = map(self.parts, (self.free, self.lower, self.upper))
        fit, species = self.settings.fit, list(self.scenario.web.species.values())
        scaling = self.scaled_gears.sum(axis=1) > 0
        # The target that settles recruitment: the biomass, or else the largest yield.
        self.anchors: dict[int, int] = {}
        ranks = [
            (target.quantity != "biomass", not scaling[index], -target.observed, index)
            for index, target in enumerate(self.targets)
            if target.weight
        ]
        for *_, index in sorted(ranks):
            target = self.targets[index]
            has_r_max = species[target.species]["stock_recruitment"] != "none"
            if not target.is_amount:
                free.growth[target.species] = "h" in fit
            elif has_r_max and target.species not in self.anchors:
                free.recruits[target.species], self.anchors[target.species] = True, index
            elif "catchability" in fit and scaling[index]:
                peak = float(fishing_on(target, self.model, self.schedule.effort[0]).max())
                free.catchability[index] = True
                upper.catchability[index] = math.log(max(MOST_FISHING / peak, 2))
        lower.growth[:], upper.growth[:] = -math.log(GROWTH_RANGE), math.log(GROWTH_RANGE)
        free.kappa[:] = self.scales and len(ranks) > self.free.sum()
