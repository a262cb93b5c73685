"""The steady-state equations in terms of the environment (see compiled/response.py)."""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.compiled.layout import Record, aligned_zeros, padded
from traitcomm._solve.compiled.response import Linearised, respond, solve_linear
from traitcomm._solve.engine import build_engine
from traitcomm._solve.stepping import integrate

_NO_STEPS = Timeline(start=0.0, years=0.0, dt=1.0, steps=0, steps_per_save=1)
# Changes count relative to the value plus these, so that nothing hangs on a field that is nil.
_SLIGHT_FOOD = 0.01  # of what gives a feeding level of one half
_SLIGHT_MORTALITY = 0.01  # 1/year


class Community:
    """An engine under constant forcing, and the layout of its environment."""

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.model, self.schedule, self.engine = model, schedule, build_engine(model)
        self.record()  # applies the forcing
        half_fed = (model.guilds.max_intake / model.guilds.clearance).ravel()
        count = 2 * half_fed.size + self.engine.constants.resource_cells
        self.fields = slice(0, count)
        self.recruits = slice(count, count + model.groups.w_inf.size)
        self.size = padded(self.recruits.stop)
        self.slight = np.full(count, _SLIGHT_MORTALITY)
        self.slight[: half_fed.size] = _SLIGHT_FOOD * half_fed

    def record(self) -> Record:
        """The engine's present state with its rates, as a record of one save."""
        return integrate(self.model, self.schedule, _NO_STEPS, engine=self.engine)

    def environment(self) -> FloatArray:
        """The environment that the engine's rates, as last updated, amount to."""
        constants, _, _, rates, work = self.engine
        parts = (
            work.food[:, : constants.cells].ravel(),
            rates.predation[:, : constants.cells].ravel(),
            rates.resource_predation[: constants.resource_cells],
            rates.recruits,
        )
        environment = np.zeros(self.size)
        np.concatenate(parts, out=environment[: self.recruits.stop])
        return environment

    def respond(self, environment: FloatArray, inertia: float = 0.0) -> FloatArray:
        """The response. The engine is left in the state that the environment gives."""
        response = np.zeros(self.size)
        respond(self.engine, environment, inertia, response)
        return response


class LinearSystem:
    """Equations in the derivative of a community's response; see `Linearised`."""

    def __init__(self, community: Community, room: int, inertia: float = 0.0) -> None:
        self.community, self.inertia = community, inertia
        vectors = aligned_zeros(6, community.size)
        bases = aligned_zeros(2, min(room, community.size), community.size)
        self.terms = Linearised._make((*vectors, *bases, np.zeros(1, dtype=np.int64)))

    def linearise(
        self,
        environment: FloatArray,
        response: FloatArray,
        recruit_unit: FloatArray,
        recruit_own: FloatArray,
        recruit_weight: FloatArray,
    ) -> None:
        """Fields are solved for in relative changes; the caller sets the recruits' equations."""
        terms, fields, recruits = self.terms, self.community.fields, self.community.recruits
        terms.at[:], terms.response[:], terms.known[0] = environment, response, 0
        terms.unit[fields] = environment[fields] + self.community.slight
        terms.own[fields] = 1.0
        terms.weight[fields] = 1 / (response[fields] + self.community.slight)
        terms.unit[recruits] = recruit_unit
        terms.own[recruits] = recruit_own
        terms.weight[recruits] = recruit_weight

    def hold_replacement(self, environment: FloatArray, response: FloatArray) -> None:
        """Linearise at an equilibrium: present groups replace themselves, absent ones stay so."""
        recruits = environment[self.community.recruits]
        present = (recruits > 0) * 1.0
        self.linearise(environment, response, recruits, 1 - present, present)

    def solve(self, target: FloatArray, tolerance: float) -> tuple[FloatArray, bool]:
        """The solution in units of `terms.unit`, and whether it met the relative tolerance."""
        solution = np.zeros(self.community.size)
        met = solve_linear(
            self.community.engine, self.terms, self.inertia, target.copy(), tolerance, solution
        )
        return solution, met

    def projection(self) -> FloatArray:
        """The operator within the directions known so far, which hold its smallest eigenvalues."""
        known = self.terms.known[0]
        directions, images = self.terms.directions[:known], self.terms.images[:known]
        try:
            return np.linalg.solve(directions @ directions.T, directions @ images.T)
        except np.linalg.LinAlgError:
            return np.ones((1, 1))
