"""The converged answer, and the settings that come near enough to it."""

import math

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._studies.convergence.trials import ORDER, Outcome, Setting, Trials, worst

_COARSEST_REFERENCE = 0.05, 0.1  # cell width in ln w, and time step
_MARGIN = 0.85  # of the tolerance, since errors follow their order only roughly
_MAX_TRIES = 4
# Divisions of a decimal time step that leave it a short decimal.
_ROUND_DIVISIONS = sorted(unit * 10**power for power in range(6) for unit in (1, 2, 4, 5))


def reference(trials: Trials, tolerance: float) -> tuple[Outcome, float]:
    """The limit of fine cells and steps, and a bound on its own relative error.

    It is extrapolated from two second-order results. What the extrapolation changed is the error
    of the finer one, and so more than remains.
    """
    width, step = _COARSEST_REFERENCE
    coarse = Setting(
        "second_order",
        2.0 ** max(math.ceil(math.log2(trials.model.grid.log_step / width)), 0),
        2 ** max(math.ceil(math.log2(trials.scenario.run.dt / step)), 0),
    )
    while coarse.cells > 1 and not trials.affordable(_doubled(coarse)):
        coarse = coarse._replace(cells=coarse.cells / 2)
    earlier = math.inf
    while True:
        fine = _doubled(coarse)
        limit = trials[fine].beyond(trials[coarse], order=2)
        doubt = worst(trials[fine].error_against(limit))
        enough = doubt < min(tolerance, worst(trials[trials.own].error_against(limit))) / 3
        if enough or doubt > earlier / 1.5 or not trials.affordable(_doubled(fine)):
            return limit, doubt
        coarse, earlier = fine, doubt


def without_step_error(trials: Trials, setting: Setting) -> Outcome:
    """The limit of short time steps, on the same cells."""
    if trials.steady:
        return trials[setting]
    halved = trials[setting._replace(steps=2 * setting.steps)]
    return halved.beyond(trials[setting], ORDER[setting.scheme])


def sufficient(
    trials: Trials, truth: Outcome, scheme: str, tolerance: float
) -> tuple[Setting, float] | None:
    """A setting that was run and found within the tolerance, with its error; None if too costly."""
    setting, order = Setting(scheme), ORDER[scheme]
    for _ in range(_MAX_TRIES):
        if (error := worst(trials[setting].error_against(truth))) <= tolerance:
            return setting, error
        in_time = without_step_error(trials, setting)
        from_steps = worst(trials[setting].error_against(in_time))
        allowed = _MARGIN * tolerance
        # Halving the cells costs about as much as halving the step, so neither takes it all.
        step_budget = min(from_steps, allowed / 2)
        steps = setting.steps * (from_steps / step_budget if from_steps else 1) ** (1 / order)
        excess = worst(in_time.error_against(truth)) / (allowed - step_budget)
        setting = Setting(
            scheme,
            _rounded_cells(trials, setting.cells * max(excess, 1) ** (1 / order)),
            next((count for count in _ROUND_DIVISIONS if count >= steps), _ROUND_DIVISIONS[-1]),
        )
        if not trials.affordable(setting):
            break
    return None


def group_series(trials: Trials) -> tuple[list[int], FloatArray]:
    """Counts of groups, each spaced half as wide as the last, and the error of their totals.

    It is empty where the groups are not slices of a continuum of W∞.
    """
    community = getattr(trials.scenario, "community", None)
    if community is None or community.w_inf or community.r_max or trials.scenario.run.initial:
        return [], np.empty((0, 3))
    counts = [(community.groups - 1) * 2**level + 1 for level in range(5)]
    settings = [trials.own, *(trials.own._replace(groups=count) for count in counts[1:])]
    settings = [setting for setting in settings if trials.affordable(setting)]
    if len(settings) < 3:
        return [], np.empty((0, 3))
    totals = np.array([trials[setting].values.sum(axis=1) for setting in settings])
    # The end groups reach half a spacing past the range, so totals converge at first order.
    limit = 2 * totals[-1] - totals[-2]
    return counts[: len(totals)], totals / np.where(limit > 0, limit, np.nan) - 1


def _doubled(setting: Setting) -> Setting:
    return setting._replace(cells=2 * setting.cells, steps=2 * setting.steps)


def _rounded_cells(trials: Trials, cells: float) -> float:
    """At least so many, such that grid.expansion has two digits."""
    if cells == 1:
        return cells
    log_step = trials.model.grid.log_step
    expansion = math.expm1(log_step / cells)
    unit = 10.0 ** (math.floor(math.log10(expansion)) - 1)
    return log_step / math.log1p(math.floor(expansion / unit + 1e-9) * unit)
