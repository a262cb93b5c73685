"""What becomes of the fish that a gear selects."""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.selectivity import knife_edge

BALANCES = ("none", "production", "productivity")


def fates(
    w: FloatArray, cell_width: float, min_landing_weight: float, share: float, survival: float
) -> tuple[FloatArray, FloatArray]:
    """The share of caught fish that die, and the share of those that are landed.

    All under `min_landing_weight` are discarded, and `share` of the rest.
    """
    legal = (
        knife_edge(w / min_landing_weight, cell_width) if min_landing_weight else np.ones_like(w)
    )
    landed = legal * (1 - share)
    dying = landed + (1 - landed) * (1 - survival)
    return dying, landed / np.where(dying > 0, dying, 1.0)
