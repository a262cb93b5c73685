"""Linear equations in the derivative of a community's response."""

from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._solve.compiled.lanes import aligned_zeros
from traitcomm._solve.compiled.response import solve_by_gcr
from traitcomm._solve.steady.community import Community


class Terms(NamedTuple):
    """The operator A v = own·v - weight·G'(at)(unit·v), with G the response, and A's equation."""

    at: FloatArray
    response: FloatArray
    unit: FloatArray
    own: FloatArray
    weight: FloatArray
    remainder: FloatArray
    solution: FloatArray


class LinearSystem:
    """A maps each of `directions` to its row of `images`, which are orthonormal. They are kept, so
    later right-hand sides need few new ones."""

    def __init__(self, community: Community, krylov_size: int, per_dt: float = 0.0) -> None:
        self.community, self.per_dt = community, per_dt
        size, rows = community.size, aligned_zeros(len(Terms._fields), community.size)
        self.terms = Terms(*rows)
        self._directions, self._images = aligned_zeros(2, min(krylov_size, size), size)
        self._known, self._goal = np.zeros(1, dtype=np.int64), np.zeros(1)
        solving = solve_by_gcr(
            respond=community.responding, terms=rows, size=size, directions=self._directions,
            images=self._images, known=self._known, krylov_size=len(self._images), goal=self._goal,
        )  # fmt: skip
        self._solving = community.engine.program([solving])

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
        terms.at[:], terms.response[:], self._known[0] = environment, response, 0
        terms.unit[fields] = environment[fields] + self.community.slight
        terms.own[fields] = 1.0
        terms.weight[fields] = 1 / (response[fields] + self.community.slight)
        terms.unit[recruits] = recruit_unit
        terms.own[recruits] = recruit_own
        terms.weight[recruits] = recruit_weight

    def solve(self, target: FloatArray, tolerance: float) -> tuple[FloatArray, bool]:
        """The solution in units of `terms.unit`, and whether it met the relative tolerance."""
        terms = self.terms
        terms.remainder[:], terms.solution[:] = target, 0.0
        self._goal[0] = tolerance * np.sqrt(target @ target)
        self.community.set_step(self.per_dt)
        self.community.engine.run(self._solving)
        return terms.solution.copy(), np.sqrt(terms.remainder @ terms.remainder) <= self._goal[0]

    def projection(self) -> FloatArray:
        """The operator within the directions known so far, which hold its smallest eigenvalues."""
        directions, images = self._directions[: self._known[0]], self._images[: self._known[0]]
        try:
            return np.linalg.solve(directions @ directions.T, directions @ images.T)
        except np.linalg.LinAlgError:
            return np.ones((1, 1))


class Derivative(LinearSystem):
    """How an equilibrium moves, by the implicit-function theorem: the environment x solves
    G(x, p) = x, so a change in p moves it by (I - ∂G/∂x)^-1 ∂G/∂p.

    Present groups go on replacing themselves, and absent ones stay absent.
    """

    def __init__(self, community: Community, environment: FloatArray, per_dt: float = 0.0) -> None:
        super().__init__(community, 600 if per_dt else 400, per_dt)
        self.response = community.respond(environment, per_dt)
        recruits = environment[community.recruits]
        present = (recruits > 0) * 1.0
        self.linearise(environment, self.response, recruits, 1 - present, present)

    def shift(self, push: FloatArray, tolerance: float) -> tuple[FloatArray, bool]:
        """How the environment moves when the response changes by `push`, and if that was found."""
        # Old directions carry rounding error, which only the many loose solves of a step can bear.
        if not self.per_dt or self._known[0] > len(self._images) - 100:
            self._known[0] = 0
        solution, met = self.solve(self.terms.weight * push, tolerance)
        return solution * self.terms.unit, met
