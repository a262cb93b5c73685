"""One trial of a fit: its steady state, its misses, and their slopes."""

import functools
from contextlib import suppress
from typing import Self

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import NumericalError
from traitcomm._model.model import Recruitment
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.derivative import Derivative
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.steady.newton import find_environment
from traitcomm._solve.stepping import snapshot
from traitcomm._studies.calibration.problem import Problem
from traitcomm._studies.calibration.targets import modelled

HOPELESS = 1000.0  # a shortage of eggs that no refinement of the fit will make up
_NOTHING = 1e-30  # of an observation
_DIFFERENCE_STEP = 1e-6
_RECORDED = ("abundance", "effort", "growth", "egg_production", "recruitment")
_SLOPE_TOLERANCE = 1e-5


def log_misses(problem: Problem, values: FloatArray) -> FloatArray:
    return np.log(np.maximum(values / problem.observed, _NOTHING))


class Point:
    def __init__(
        self, problem: Problem, x: FloatArray, community: Community, environment: FloatArray
    ) -> None:
        self.problem, self.x, self.community, self.environment = problem, x, community, environment
        self.response = community.respond(environment)
        self.record = snapshot(community.engine, _RECORDED)
        values = modelled(problem.targets, community.model, self.record)
        values *= np.exp(problem.parts(x).kappa * problem.amounts)
        self.misses = log_misses(problem, values)
        problem.tick()

    @classmethod
    def settled(cls, problem: Problem, x: FloatArray) -> Self:
        """From the model's own start; NumericalError if there is no steady state to be found."""
        found = solve_steady(
            problem.model_at(x), problem.schedule, progress=lambda *_: problem.tick()
        )
        return cls(problem, x, found.community, found.environment)

    def moved_to(self, x: FloatArray, afresh: bool = False) -> "Point | None":
        """From this one, unless `afresh`; None if no steady state is found."""
        if afresh:
            with suppress(NumericalError):
                return Point.settled(self.problem, x)
            return None
        community, guess = self._community_at(x), self.environment.copy()
        groups, recruits = community.model.groups, guess[community.recruits]
        held = groups.recruitment == Recruitment.CONSTANT
        recruits[held] = groups.recruitment_scale[held]
        root = find_environment(community, guess, lambda *_: self.problem.tick())
        return root and Point(self.problem, x, community, root.environment)

    @property
    def cost(self) -> float:
        return float(self.problem.weights @ self.misses**2)

    @property
    def absent(self) -> BoolArray:
        return self.environment[self.community.recruits] == 0

    @functools.cached_property
    def erepro_needed(self) -> FloatArray:
        """For each species, the efficiency at which its eggs would just equal its recruits."""
        problem = self.problem
        erepro = np.where(problem.at_most, 1.0, problem.erepro)
        with np.errstate(all="ignore"):
            return erepro / np.nan_to_num(
                self.record["egg_production"][0] / self.record["recruitment"][0]
            )

    @property
    def shortage(self) -> FloatArray:
        """Recruits over the most eggs allowed, for the species whose recruits are being fitted."""
        problem, model = self.problem, self.problem.model
        allowed = 1.0 if "erepro" in problem.settings.fit else problem.erepro
        asked = problem.held & (model.groups.recruitment != Recruitment.CONSTANT)
        return np.where(asked, self.erepro_needed / allowed, 0.0)

    def slopes(self) -> FloatArray:
        """d misses / d unknowns, by the implicit-function theorem: one linear solve for each."""
        problem, derivative = self.problem, Derivative(self.community, self.environment)
        columns = []
        for index in np.flatnonzero(problem.free):
            x, community, push = self.x.copy(), self.community, np.zeros(self.community.size)
            x[index] += _DIFFERENCE_STEP
            if index < problem.count and problem.held[index]:
                push[community.recruits.start + index] = 1.0
            elif index < problem.size - 1:
                community = self._community_at(x)
                push = (community.respond(self.environment) - self.response) / _DIFFERENCE_STEP
            shift = derivative.shift(push, _SLOPE_TOLERANCE)[0]
            environment = self.environment + _DIFFERENCE_STEP * shift
            columns.append(Point(problem, x, community, environment).misses - self.misses)
        return np.nan_to_num(np.transpose(columns) / _DIFFERENCE_STEP)

    def _community_at(self, x: FloatArray) -> Community:
        return Community(self.problem.model_at(x), self.problem.schedule)
