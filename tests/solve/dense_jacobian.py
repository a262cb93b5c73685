"""The whole Jacobian by central differences of the differential equations: slow, and plain."""

import numpy as np

from traitcomm._solve.steady.residual import time_derivatives
from traitcomm._solve.stepping import snapshot


def dense_eigenvalues(equilibrium):
    """Those of the occupied cells, rightmost first, with one of each conjugate pair."""
    community = equilibrium.community
    engine = community.engine
    numbers, resource = engine["numbers"], engine["resource"]
    community.respond(equilibrium.environment)
    state = np.append(numbers, resource)
    occupied = np.flatnonzero(state)

    def relative_change(cell, factor):
        changed = state.copy()
        changed[cell] *= factor
        numbers.ravel()[:], resource[:] = np.split(changed, [numbers.size])
        snapshot(engine, ())
        return np.append(*time_derivatives(community.engine))[occupied] / state[occupied]

    columns = [relative_change(k, 1 + 1e-5) - relative_change(k, 1 - 1e-5) for k in occupied]
    values = np.linalg.eigvals(np.array(columns) / 2e-5)
    values = values[values.imag >= 0]
    return values[np.argsort(-values.real)]
