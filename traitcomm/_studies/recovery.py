"""Change through time against a baseline, and how long recovery takes once fishing stops."""

import math
from functools import partial

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._results.reopen import state_at, state_label
from traitcomm._results.variables import described, standard
from traitcomm._scenario.loading import load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.presence import excluded_groups

RECOVERED_WITHIN = 0.1
# A swing may pass through the band just as the run ends, so a group must also stay there, for
# this share of the time that it took.
_STAYED = 0.2
_WIDEST_SAVES = 2.5  # years; small fish can crash and come back within five


def through_time(
    results: list[xr.Dataset], time: float | None, groups: list[object], within: float
) -> xr.Dataset:
    """Variables along `case` and `time`, if any but the baseline is a run. `groups` are matched."""
    runs = [_until(result, time) for result in results]
    if all(run.sizes.get("time", 0) < 2 for run in runs[1:]):
        return xr.Dataset()
    cases = [_case(run, runs[0], groups, within) for run in runs[1:]]
    own = _drivers(runs[0])
    if "time" in own.dims:
        times = np.concatenate([case.time.values for case in cases if "time" in case.dims])
        own = own.sel(time=slice(times.min(), times.max()))
    aligned = xr.align(own, *cases, join="outer")
    found = xr.concat(
        aligned, "case", data_vars="all", coords="minimal", join="outer", combine_attrs="override"
    )
    found["reference"] = found.reference.fillna("").astype(str)
    found.attrs = {"recovered_within": within}
    return found


def rough_recovery(course: xr.Dataset) -> str:
    """A sentence if recovery is timed from saves between which it could come and go."""
    widest = 0.0
    for place in range(course.sizes.get("case", 0) if "fishing_stops" in course else 0):
        case = course.isel(case=place)
        times = case.total_biomass_change_through_time.dropna("time").time.values
        after = np.diff(times)[times[1:] > float(case.fishing_stops)]
        widest = max(widest, after.max(initial=0.0))
    if widest <= _WIDEST_SAVES:
        return ""
    return (
        f"ROUGH RECOVERY TIMES: states are saved {widest:g} years apart, and what happens between "
        "them is not seen. Set run.save_every = 1."
    )


def is_forced(run: xr.Dataset) -> bool:
    """Whether effort or temperature changes in a run, or in any case of a comparison."""
    drivers = (run[name] for name in ("effort", "temperature") if name in run)
    return any(
        "time" in one.dims and one.size and bool((one.max("time") > one.min("time")).any())
        for one in drivers
    )


def recovery_time(times: FloatArray, change: FloatArray, within: float) -> float:
    """From the first of `times` until `change` stays in ±`within`; NaN if it is not yet seen to."""
    outside = np.flatnonzero(~(np.abs(change) <= within))
    if not outside.size:
        return 0.0
    if (last := outside[-1]) == times.size - 1:
        return math.nan
    edge = math.copysign(within, change[last])
    share = (edge - change[last]) / (change[last + 1] - change[last])
    back = times[last] + share * (times[last + 1] - times[last])
    return back - times[0] if times[-1] - back >= _STAYED * (back - times[0]) else math.nan


def _until(result: xr.Dataset, time: float | None) -> xr.Dataset:
    if "time" not in result.dims:
        return result
    return result.sortby("time").sel(time=slice(None, float(state_at(result, time).time)))


def _drivers(run: xr.Dataset) -> xr.Dataset:
    if "time" not in run.dims:
        return xr.Dataset()
    names = [name for name in ("effort", "temperature") if name in run and run[name].size]
    return run[names].reset_coords(drop=True).drop_attrs(deep=False)


def _case(run: xr.Dataset, baseline: xr.Dataset, groups: list[object], within: float) -> xr.Dataset:
    if run.sizes.get("time", 0) < 2:
        return xr.Dataset()
    scenario, last = load_scenario(run), state_at(baseline)
    reference, label = last.drop_vars("time", errors="ignore"), state_label(last)
    if _runs_alongside(baseline, scenario):
        names = [name for name in ("biomass", "effort") if name in baseline]
        reference, label = baseline[names].reindex(time=run.time), "the same year"
    found = _drivers(run).assign(reference=described((), label, "state of the baseline", "1"))
    stop = _fishing_stops(run, reference, scenario)
    found["fishing_stops"] = described((), stop, "time at which fishing stops", "year")
    pairs = {"total_": [one.biomass.sum("group", skipna=False) for one in (run, reference)]}
    if groups:
        present = reference.biomass.where(xr.DataArray(~excluded_groups(last), dims="group"))
        pairs[""] = [run.biomass.reindex(group=groups, fill_value=0), present.reindex(group=groups)]
    for prefix, (own, base) in pairs.items():
        change = (own / base.where(base > 0) - 1).transpose("time", ...)
        after = change.dropna("time", how="all").sel(time=slice(np.nan_to_num(stop), None))
        years = np.full(change.shape[1:], math.nan)
        if not math.isnan(stop) and after.time.size > 1:
            times = after.time.values
            years = np.apply_along_axis(
                partial(recovery_time, times, within=within), 0, after.values
            )
            years = np.where(years > 0, years + times[0] - stop, years)
        dims, what = tuple(map(str, change.dims)), prefix.replace("_", " ") + "biomass"
        found[f"{prefix}biomass_change_through_time"] = described(
            dims, change.values, f"relative change in {what}", "1"
        )
        found[f"{prefix}recovery_time"] = described(
            dims[1:], years, f"time from the end of fishing until {what} has recovered", "year"
        )
    return found.assign_coords(time=standard("time", "time", run.time.values))


def _runs_alongside(baseline: xr.Dataset, other: Scenario) -> bool:
    """Whether the baseline's own course is the yardstick, rather than the state that it reaches.

    Its first years are mostly the wake of an arbitrary start, which only a run that starts alike
    shares.
    """
    if baseline.sizes.get("time", 0) < 2:
        return False
    own = load_scenario(baseline)
    if is_forced(baseline) or own.noise.sigma or isinstance(own.forcing.resource_capacity, dict):
        return True
    starts = [(one.run.initial, one.run.spin_up, one._timeline.start) for one in (own, other)]
    return starts[0] == starts[1] and own._timeline.years >= other._timeline.years


def _fishing_stops(run: xr.Dataset, reference: xr.Dataset, scenario: Scenario) -> float:
    """From when effort is nil, or else the baseline's, for good. NaN if fishing never so ends."""
    if "effort" not in run:
        return math.nan
    own, base = xr.align(
        run.effort, reference.get("effort", run.effort * 0), join="outer", fill_value=0
    )
    times = run.time.values
    for same in ((own == 0).all("gear"), (own == base).all("gear")):
        if same.all() or not same.values[-1]:
            continue
        last = int(np.flatnonzero(~same.values)[-1])
        # Tables know the moment better than the saves do.
        tables = (table for table in scenario.efforts.values() if isinstance(table, dict))
        years = (year for table in tables for year in table)
        return max(
            (y for y in years if times[last] < y <= times[last + 1]), default=times[last + 1]
        )
    restarted = scenario.run.initial not in (None, "steady")
    return float(times[0]) if restarted and not own.any() else math.nan
