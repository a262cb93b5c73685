"""The Nash point of a scenario's gears, beside each one's Fmsy."""

import math

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError, warn
from traitcomm._model.build import build_model
from traitcomm._model.schedule import steady_schedule
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import attributes, coordinates, totals
from traitcomm._results.variables import described, standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._solve.steady.stability import growth_rate
from traitcomm._solve.stepping import Progress
from traitcomm._studies.nash.game import GAIN_TOLERANCE, Game, Play
from traitcomm._studies.nash.summary import NO_PEAK, NO_YIELD, PEAK, UNSETTLED, caveats

_RATE = "g m-3 year-1"
_FACTORS = np.round(np.arange(0, 2.05, 0.1), 1)


def nash(
    scenario: ScenarioSource, *, max_effort: float | None = None, progress: Progress | None = None
) -> xr.Dataset:
    """The efforts at which no gear gains steady landings by changing its own.

    `effort` lies along `gear`, beside `fmsy`, which is each gear's best while the others keep the
    scenario's efforts. Efforts are sought up to `max_effort` (default: a fishing mortality of 16).
    Where a yield has no peak, or no such point is found, `effort` is NaN and a warning says why.

    Examples:
        >>> print(f"{tc.nash('fished').effort.sel(gear='trawl'):.1f} a year")
        2.6 a year
    """
    scenario = load_scenario(scenario)
    if max_effort is not None and not 0 < max_effort < 1e100:
        raise InputError(f"max_effort: must be a number above 0, not {max_effort:g}.")
    unruled, accuracy = within_tolerance(scenario._changed({"management": None}), steady=True)
    model = build_model(unruled)
    if not model.gears:
        raise InputError(f"{scenario.name}: has no gears. Add one, as in [gears.trawl].")
    schedule = steady_schedule(unruled, model)
    game, gears = Game(model, schedule, max_effort), range(len(model.gears))
    present, unfished = game.play(schedule.effort[0]), game.play(0 * schedule.effort[0])
    report = progress or (lambda done, total: None)
    point, gains = game.search()
    if point.equilibrium is None or unfished.equilibrium is None:
        raise NumericalError(f"{scenario.name}: no steady state was found to compare efforts in.")
    game.community.reset(point.effort)
    rate, alone, sole, about = growth_rate(point.equilibrium), [], [], []
    for gear in gears:
        report(len(gears) + gear, 2 * len(gears))
        alone.append(game.best_reply(present, gear))
        sole.append(game.best_reply(unfished, gear))
        about.append(
            [game.changed(point, gear, x).yields[gear] for x in _FACTORS * point.effort[gear]]
        )

    status = _status(game, point.effort, point.yields)
    if not (settled := bool(gains.max() <= GAIN_TOLERANCE)):
        status[:] = UNSETTLED
    sums, bare = (totals(model, x.record) for x in (point.equilibrium, unfished.equilibrium))
    ssb, unfished_ssb = sums["ssb"][1][0], bare["ssb"][1][0]
    share = ssb / np.where(unfished_ssb > 0, unfished_ssb, math.nan)
    effort = np.where(status == PEAK, point.effort, math.nan)
    fmsy, msy = _peaks(game, alone)
    found = {
        "effort": described("gear", effort, "effort at the Nash point", "year-1"),
        "gear_yield": described("gear", point.yields, "landings at the point reached", _RATE),
        "status": described("gear", status, "whether the gear is at a peak of its yield", "1"),
        "reached_effort": described("gear", point.effort, "effort at the point reached", "year-1"),
        "gain": described("gear", gains, "share of its best yield that the gear forgoes", "1"),
        "fmsy": described("gear", fmsy, "best effort, with the others as given", "year-1"),
        "msy": described("gear", msy, "greatest landings, with the others as given", _RATE),
        "sole_fmsy": described(
            "gear", _peaks(game, sole)[0], "best effort, with the others idle", "year-1"
        ),
        "given_effort": described("gear", present.effort, "effort in the scenario", "year-1"),
        "max_effort": described("gear", game.most, "greatest effort tried", "year-1"),
        "yield_curve": described(("gear", "factor"), about, "landings if it alone changes", _RATE),
        "ssb": standard("ssb", "group", ssb),
        "ssb_share": described("group", share, "SSB over unfished SSB", "1"),
        "found": described((), settled and NO_PEAK not in status, "a Nash point was found", "1"),
        "eigenvalue_real": described((), rate, "growth rate of the leading mode", "year-1"),
    }
    labels = {name: coordinates(model)[name] for name in ("gear", "group", "w_inf")}
    labels["factor"] = described("factor", _FACTORS, "factor on the gear's own effort", "1")
    result = xr.Dataset(found, labels, attributes("nash", scenario) | accuracy)
    for line in caveats(result):
        warn(f"{scenario.name}: {line}")
    return result


def _status(game: Game, effort: FloatArray, yields: FloatArray) -> np.ndarray:
    choices = [~(yields > 0), effort >= game.most * (1 - 1e-12)]
    return np.select(choices, [NO_YIELD, NO_PEAK], PEAK).astype("U20")


def _peaks(game: Game, replies: list[Play]) -> FloatArray:
    """Each gear's effort and yield in its own reply; NaN where that is no peak."""
    own = np.array([(play.effort[gear], play.yields[gear]) for gear, play in enumerate(replies)]).T
    return np.where(_status(game, *own) == PEAK, own, math.nan)
