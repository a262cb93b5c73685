"""Least squares on the logarithms of the misses."""

import numpy as np
from scipy.optimize import least_squares

from traitcomm._arrays import FloatArray
from traitcomm._solve.stepping import Progress
from traitcomm._studies.calibration.point import HOPELESS, Point

_MAX_TRIALS = 60
_EXACT = 1e-10  # a miss


class _Finished(Exception):
    pass


class Descent:
    """One run of the trust-region method. Each steady state starts from the best so far."""

    def __init__(self, start: Point, progress: Progress | None) -> None:
        self.problem, self.origin, self.best = start.problem, start.x, start
        self.roots, self.progress, self.trials = np.sqrt(self.problem.weights), progress, 0

    def run(self, gain: float) -> tuple[Point, bool]:
        """The best point, and whether the relative gain of a step fell below `gain`."""
        problem, free = self.problem, self.problem.free
        if not free.any():
            return self.best, True
        try:
            outcome = least_squares(
                self._residuals,
                np.zeros(free.sum()),
                # Slopes are asked for only at the best point.
                lambda _: self.roots[:, None] * self.best.slopes(),
                ((problem.lower - self.origin)[free], (problem.upper - self.origin)[free]),
                ftol=gain,
                xtol=_EXACT,
                gtol=_EXACT,
                max_nfev=_MAX_TRIALS,
                method="dogbox",
            )
        except _Finished:
            return self.best, True
        return self.best, outcome.success

    def _residuals(self, step: FloatArray) -> FloatArray:
        self.trials += 1
        if self.progress:
            self.progress(self.trials, _MAX_TRIALS)
        x = self.origin.copy()
        x[self.problem.free] += step
        point = self.best.moved_to(x) if step.any() else self.best
        if point is None:
            return np.full(self.roots.size, np.inf)  # The method then tries a shorter step.
        self.best = min(self.best, point, key=lambda found: found.cost)
        residuals = self.roots * point.misses
        if np.abs(residuals).max() < _EXACT or self.best.shortage.max() > HOPELESS:
            raise _Finished
        return residuals
