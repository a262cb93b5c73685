"""Which steps of a run are saved, and the times that label them."""

import math

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._scenario.timeline import Timeline


def saved_steps_and_times(timeline: Timeline) -> tuple[IntArray, FloatArray]:
    steps = np.minimum(np.arange(timeline.saves) * timeline.steps_per_save, timeline.steps)
    # Rounded, so that `sel(time=0.3)` finds three steps of 0.1.
    digits = 7 - math.floor(math.log10(timeline.dt))
    return steps, np.round(timeline.start + steps * timeline.dt, digits)
