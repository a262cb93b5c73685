"""Which variables and times of each member a sweep keeps."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._results.saves import saved_steps_and_times
from traitcomm._scenario.sweep import SweepSection, Times
from traitcomm._scenario.timeline import Timeline

# Of a steady state, and worked out only if they are kept.
STABILITY = ("stable", "return_time", "period")

_DEFAULT = ("biomass", "ssb", "catch_rate", "catch", "recruitment")
_ALWAYS_NAMED = (
    "time", "group", "gear", "w", "dw", "w_resource", "dw_resource", "w_inf", "cell",
    "resource_cell", "case", "sample", "parameter", "status", "reason", "excluded", "coexisting",
)  # fmt: skip
_SAME_TIME = 1e-6  # of a step


@dataclass(frozen=True)
class Kept:
    """The options of a sweep that a worker needs."""

    steady: bool
    names: tuple[str, ...]
    times: Times

    @classmethod
    def of(cls, section: SweepSection) -> Self:
        steady = section.mode == "steady"
        default = (name for name in _DEFAULT if not (steady and name == "catch"))
        names = (name.casefold() for name in section.keep or default)
        return cls(steady, tuple(dict.fromkeys(names)), section.times)

    def saves(self, timeline: Timeline) -> tuple[IntArray, IntArray, FloatArray]:
        """The saved states to keep: their numbers, steps and times."""
        steps, times = saved_steps_and_times(timeline)
        if isinstance(self.times, tuple):
            wanted, slack = np.array(self.times), _SAME_TIME * timeline.dt
            below, above = (np.searchsorted(wanted, times + shift) for shift in (-slack, slack))
            saves = np.flatnonzero(above > below)
        else:
            saves = np.arange(0 if self.times == "all" else times.size - 1, times.size)
        return saves, steps[saves], times[saves]


def reserved_names(section: SweepSection) -> set[str]:
    """Names in the result that a swept key cannot have."""
    return {*_ALWAYS_NAMED, *Kept.of(section).names, *(["replicate"] if section.replicates else [])}
