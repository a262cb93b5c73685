"""Users' components, under a given gain and loss: dB/dt = gain - loss B."""

import math

from traitcomm._solve.compiled.jit import Stage, Vector
from traitcomm._solve.compiled.lanes import NEGLIGIBLE


@Stage
def renew_components(
    before: Vector, component_gain: Vector, component_loss: Vector, dt: Vector,
    components: Vector, parts: int,
) -> None:  # fmt: skip
    """The exact solution over one step."""
    for j in range(parts):
        decay = component_loss[j] * dt[0]
        mean_decay = -math.expm1(-decay) / decay if decay != 0 else 1.0
        renewed = before[j] * math.exp(-decay) + component_gain[j] * dt[0] * mean_decay
        components[j] = 0.0 if renewed < NEGLIGIBLE else renewed


@Stage
def settle_components(
    before: Vector, component_gain: Vector, component_loss: Vector, per_dt: Vector,
    settled: Vector, parts: int,
) -> None:  # fmt: skip
    """An implicit step; at `per_dt` = 0, the steady state. With no turnover, nothing moves."""
    kept = per_dt[0] + NEGLIGIBLE
    for j in range(parts):
        settled[j] = (kept * before[j] + component_gain[j]) / (kept + component_loss[j])
