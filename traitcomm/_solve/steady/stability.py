"""Leading eigenvalues of the continuous-time system at an equilibrium.

An implicit step of length 1/σ, linearised, is σ (σ - J)^-1 for the Jacobian J. Arnoldi's method on
it gives J's own eigenvalues λ = σ (1 - 1/θ), whatever σ is, so no time step enters the answer.
SciPy's ARPACK needs the step to be linear to rounding, which a finite difference is not.
"""

import numpy as np
from numpy.typing import NDArray

from traitcomm._arrays import FloatArray
from traitcomm._errors import NumericalError
from traitcomm._solve.steady.derivative import Derivative
from traitcomm._solve.steady.equilibrium import Equilibrium
from traitcomm._solve.stepping import Progress, snapshot

ComplexArray = NDArray[np.complex128]

_STATE = ("numbers", "resource", "components")
_SHIFT = 1.0  # 1/year
_DISTURBANCE = 1e-6
_TRACE = 1e-5  # of a component's slight amount; with less it has run out
_BASIS_SIZES = (45, 65, 90, 130, 190, 280, 400)
_CONVERGED, _ROUGH = 1e-6, 1e-3  # 1/year


class StabilityUnknown(NumericalError):
    """The equilibrium was found, but not its leading eigenvalue."""


def leading_eigenvalues(
    equilibrium: Equilibrium,
    count: int,
    progress: Progress | None = None,
    precision: float = _CONVERGED,
) -> ComplexArray:
    """Up to `count` eigenvalues (1/year), rightmost first, with one of each conjugate pair."""
    # An absent group touches nothing else, so its invasion rate is an eigenvalue by itself.
    invasion = invasion_rates(equilibrium)[equilibrium.excluded]
    returning = _modes_of_absent_parts(equilibrium)
    step = _ImplicitStep(equilibrium, precision)
    values = np.concatenate((_arnoldi(step, count, progress), invasion, returning))
    return values[np.argsort(-values.real)][:count].astype(complex)


def growth_rate(equilibrium: Equilibrium) -> float:
    """That of the leading mode, to a few digits and with a sure sign. NaN if it is not found."""
    try:
        for precision in (_ROUGH, _CONVERGED):
            values = leading_eigenvalues(equilibrium, 1, precision=precision)
            if abs(rate := float(values.real.max(initial=-np.inf))) > 10 * _ROUGH:
                break
    except StabilityUnknown:
        return np.nan
    return rate


def invasion_rates(equilibrium: Equilibrium) -> FloatArray:
    """Each group's growth rate when rare: the added mortality at which it just replaces itself."""
    community, engine = equilibrium.community, equilibrium.community.engine
    if not equilibrium.excluded.any():
        return np.zeros(equilibrium.excluded.size)
    community.respond(equilibrium.environment)
    cells = np.arange(engine["mortality"].shape[1])
    lives = (cells >= engine["entry"][:, None]) & (cells < engine["reach"][:, None])
    # No group can decline faster than its slowest cell empties.
    low = -np.where(lives, engine["mortality"] + engine["leaving"], np.inf).min(axis=1)
    high = np.zeros(low.size)
    for _ in range(30):
        middle = (low + high) / 2 * equilibrium.excluded
        # An absent group has no earlier fish, so for it 1/dt is just an added mortality.
        grows = community.respond(equilibrium.environment, middle)[community.recruits] > 1
        low, high = np.where(grows, middle, low), np.where(grows, high, middle)
    return (low + high) / 2 * equilibrium.excluded


def _traces(equilibrium: Equilibrium) -> dict[int, float]:
    """The parts of components that have run out, each with an amount that is next to none."""
    community = equilibrium.community
    parts = slice(community.fields.stop - community.engine["parts"], community.fields.stop)
    traces = _TRACE * community.slight[parts]
    return {int(at): traces[at] for at in np.flatnonzero(equilibrium.environment[parts] < traces)}


def _modes_of_absent_parts(equilibrium: Equilibrium) -> ComplexArray:
    """They have no gain to lose, so nothing else moves them, and their modes are their own."""
    community, engine = equilibrium.community, equilibrium.community.engine
    if not (traces := _traces(equilibrium)):
        return np.empty(0, dtype=complex)
    community.respond(equilibrium.environment)
    absent = list(traces)

    def change_at(amounts: FloatArray) -> FloatArray:
        engine["components"][absent] = amounts
        snapshot(engine, ())
        return engine["component_gain"][absent] - engine["component_loss"][absent] * amounts

    sizes = np.array(list(traces.values()))
    unmoved = change_at(0 * sizes)
    slopes = np.array([change_at(trace) - unmoved for trace in np.diag(sizes)]) / sizes[:, None]
    values = np.linalg.eigvals(slopes).astype(complex)
    return values[values.imag >= 0]


class _ImplicitStep:
    """The linearised step, on relative changes of the occupied cells and the resource."""

    def __init__(self, equilibrium: Equilibrium, precision: float) -> None:
        self.precision = precision
        self.community, self.environment = equilibrium.community, equilibrium.environment
        self.engine = self.community.engine
        self.community.respond(self.environment)
        state = self._whole()
        state[state.size - self.engine["components"].size :][list(_traces(equilibrium))] = 0.0
        self.occupied = np.flatnonzero(np.abs(state) > 1e-100)
        self.state = state[self.occupied]
        self._earlier = np.zeros_like(state)
        self._start_from(self.state)
        self.derivative = Derivative(self.community, self.environment, _SHIFT)
        self.unmoved = self._present()

    def __call__(self, change: FloatArray) -> FloatArray:
        disturbed = self.state * (1 + _DISTURBANCE * change)
        self._start_from(disturbed)
        moved = self.community.respond(self.environment, _SHIFT) - self.derivative.response
        self._start_from(self.state)
        shift, _ = self.derivative.shift(moved, self.precision / 10)
        self._start_from(disturbed)
        self.community.respond(self.environment + shift, _SHIFT)
        return (self._present() - self.unmoved) / (_DISTURBANCE * self.state)

    def _start_from(self, state: FloatArray) -> None:
        self._earlier[self.occupied] = state
        start = 0
        for name in _STATE:
            earlier = self.engine[f"earlier_{name}"].ravel()
            earlier[:] = self._earlier[start : start + earlier.size]
            start += earlier.size

    def _whole(self) -> FloatArray:
        return np.concatenate([self.engine[name].ravel() for name in _STATE])

    def _present(self) -> FloatArray:
        return self._whole()[self.occupied]


def _arnoldi(step: _ImplicitStep, count: int, progress: Progress | None) -> ComplexArray:
    size = step.state.size
    if size == 0:
        return np.empty(0, dtype=complex)
    most = min(_BASIS_SIZES[-1], size)
    basis, hessenberg = np.empty((most + 1, size)), np.zeros((most + 1, most))
    # One step smooths the start, which a fixed seed makes repeatable.
    basis[0] = step((1 + np.random.default_rng(0).standard_normal(size)) / size**0.5)
    if not basis[0].any():
        return np.empty(0, dtype=complex)
    basis[0] /= np.linalg.norm(basis[0])
    for k in range(1, most + 1):
        if progress:
            progress(k, most)
        image = step(basis[k - 1])
        for _ in range(2):
            overlaps = basis[:k] @ image
            image -= overlaps @ basis[:k]
            hessenberg[:k, k - 1] += overlaps
        length = hessenberg[k, k - 1] = np.sqrt(image @ image)
        exhausted = k == most or not length > 1e-8
        if exhausted or k in _BASIS_SIZES:
            values = _converged_from_the_right(hessenberg[: k + 1, :k], step.precision)
            if values.size >= count or (exhausted and values.size):
                return values
        if exhausted:
            break
        basis[k] = image / length
    raise StabilityUnknown("the leading eigenvalue did not converge, so stability is not known.")


def _converged_from_the_right(hessenberg: FloatArray, precision: float) -> ComplexArray:
    """The Ritz values from the rightmost on, as far as they have converged."""
    if not np.isfinite(hessenberg).all():
        return np.empty(0, dtype=complex)
    theta, vectors = np.linalg.eig(hessenberg[:-1])
    # Near θ = 0 lie the fastest decays, which noise could move to either side.
    kept = (theta.imag >= 0) & (np.abs(theta) > 0.02)
    theta, last_row = theta[kept], vectors[-1, kept]
    values = _SHIFT * (1 - 1 / theta).astype(complex)
    errors = _SHIFT * hessenberg[-1, -1] * np.abs(last_row) / np.abs(theta) ** 2
    order = np.argsort(-values.real)
    return values[order][np.logical_and.accumulate(errors[order] < precision)]
