"""The stages of a harvest rule, which run between years (see `_solve/control.py`)."""

import math

from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector, kernel
from traitcomm._solve.compiled.lanes import WIDTH, filled, load, total
from traitcomm._solve.compiled.programs import run
from traitcomm._solve.compiled.stepper import STEP, STEPS, STOP

# The rows of `rule`, each by gear
IS_QUOTA, TRIGGER, LIMIT, MAX_CHANGE, MAX_EFFORT = range(5)
# The rows of `search`: a quota's latest try, and d ln(landings) / d ln(effort)
EFFORT, LANDED, STOCK, ELASTICITY = range(4)

_CLOSE_ENOUGH = 8e-4  # of a quota
_SECANT_TRIES, _MOST_TRIES = 12, 300
_GREATEST_JUMP = 8.0


@Stage
def each_year(
    deciding: Ints, advancing: Ints, judging: Ints, rewinding: Ints,
    counts: Ints, steps_per_year: int, year: Ints, tries: Ints,
) -> None:  # fmt: skip
    """Advance by whole years to STOP or past it. A year is run again while `tries` is above 0."""
    stop = counts[STOP]
    while counts[STEP] < stop:
        first = counts[STEP]
        year[0], end = first // steps_per_year, first + steps_per_year
        counts[STOP] = end if end < counts[STEPS] else counts[STEPS] + 1
        run(deciding)
        while True:
            run(advancing)
            if counts[STEP] < counts[STOP]:
                return
            run(judging)
            if not tries[0]:
                break
            run(rewinding)
            counts[STEP] = first


@kernel
def _biomass(share: Vector, numbers: Vector, w: Vector, cells: int) -> float:
    summed = filled(0.0)
    for j in range(0, cells, WIDTH):
        summed = summed + load(share, j) * load(w, j) * load(numbers, j)
    return total(summed)


@Stage
def assess(
    maturity: Matrix, numbers: Matrix, w: Vector, reach: Ints, groups: int,
    ssb: Matrix, error: Matrix, observed: Matrix, year: Ints, lag: int,
) -> None:  # fmt: skip
    now = year[0]
    for group in range(groups):
        ssb[now][group] = _biomass(maturity[group], numbers[group], w, reach[group])
        observed[now][group] = ssb[max(now - lag, 0)][group] * error[now][group]


@Stage
def advise(
    level: Matrix, rule: Matrix, group: Ints, observed: Matrix, done: Matrix, landed: Matrix,
    error: Matrix, advice: Matrix, aim: Matrix, ruled_effort: Vector, gears: int, year: Ints,
) -> None:  # fmt: skip
    """`done` holds the schedule's efforts at first, and `aim` is the advice with its error."""
    now, before = year[0], max(year[0] - 1, 0)
    for gear in range(gears):
        advised, trigger, limit = level[now][gear], rule[TRIGGER][gear], rule[LIMIT][gear]
        if math.isnan(advised):
            continue
        if trigger > 0 and observed[now][group[gear]] < trigger:
            above = observed[now][group[gear]] - limit
            advised *= above / (trigger - limit) if above > 0 else 0.0
        last = advice[before][gear]
        if math.isnan(last):
            last = landed[before][gear] if rule[IS_QUOTA][gear] else done[before][gear]
        # No share of nothing would ever open a closed fishery.
        if last > 0:
            change = last * rule[MAX_CHANGE][gear]
            advised = min(max(advised, last - change), last + change)
        advice[now][gear], aim[now][gear] = advised, advised * error[now][gear]
        if not rule[IS_QUOTA][gear]:
            ruled_effort[gear] = done[now][gear] = aim[now][gear]


@kernel
def _next_effort(effort: float, wanted: float, elasticity: float, most: float) -> float:
    """The effort that multiplies the landings by `wanted`."""
    jump = wanted ** (1 / elasticity)
    return min(effort * min(max(jump, 1 / _GREATEST_JUMP), _GREATEST_JUMP), most)


@Stage
def guess_efforts(
    aim: Matrix, rule: Matrix, group: Ints, search: Matrix, ruled_effort: Vector, gears: int,
    year: Ints, landed_selectivity: Matrix, numbers: Matrix, w: Vector, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """For each quota, from last year's effort and the change in the stock that it draws on."""
    for gear in range(gears):
        quota, most = aim[year[0]][gear], rule[MAX_EFFORT][gear]
        if not rule[IS_QUOTA][gear] or math.isnan(quota):
            continue
        stock = 0.0
        for own in range(groups):
            if group[gear] < 0 or group[gear] == own:
                share = landed_selectivity[gear * groups + own]
                stock += _biomass(share, numbers[own], w, reach[own])
        expected = search[LANDED][gear] * stock / search[STOCK][gear]
        if quota == 0:
            effort = 0.0
        elif 0 < expected < math.inf:
            elasticity = search[ELASTICITY][gear]
            effort = _next_effort(search[EFFORT][gear], quota / expected, elasticity, most)
        else:
            effort = min(quota / stock, most)
        ruled_effort[gear], search[STOCK][gear] = effort, stock


@Stage
def judge_quotas(
    aim: Matrix, rule: Matrix, group: Ints, search: Matrix, ruled_effort: Vector, gears: int,
    year: Ints, gear_landings: Vector, groups: int, spans: Vector, done: Matrix, landed: Matrix,
    tries: Ints,
) -> None:  # fmt: skip
    """Note what was landed. Where a quota was missed, take a secant step on the logarithms."""
    now, again = year[0], False
    for gear in range(gears):
        if not rule[IS_QUOTA][gear]:
            continue
        rate = 0.0
        for own in range(groups):
            if group[gear] < 0 or group[gear] == own:
                rate += gear_landings[gear * groups + own] / spans[now]
        landed[now][gear] = rate
        quota, effort, most = aim[now][gear], ruled_effort[gear], rule[MAX_EFFORT][gear]
        if math.isnan(quota):
            continue
        moved = math.log(effort / search[EFFORT][gear])
        if tries[0] >= _SECANT_TRIES:
            # Gears that share a stock can mislead each other's secants. This is slow but sure.
            search[ELASTICITY][gear] = 1.0
        elif tries[0] and abs(moved) > _CLOSE_ENOUGH / 2 and rate > 0:
            slope = math.log(rate / search[LANDED][gear]) / moved
            search[ELASTICITY][gear] = min(max(slope, 0.2), 1.0)
        done[now][gear] = search[EFFORT][gear] = effort
        search[LANDED][gear] = rate
        missed = abs(rate - quota) > _CLOSE_ENOUGH * quota
        if missed and (rate > quota or effort < most) and tries[0] < _MOST_TRIES:
            ruled_effort[gear] = _next_effort(effort, quota / rate, search[ELASTICITY][gear], most)
            again = True
    tries[0] = tries[0] + 1 if again else 0
