"""Gears as players, each of which wants the greatest steady landings of its own."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import NumericalError
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._results.dataset import totals
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.equilibrium import Equilibrium, settle

# As the greatest fishing mortality, 1/year
GREATEST_MORTALITY, _FIRST_MORTALITY = 16.0, 0.25
_SCAN = 2.0 ** np.arange(-10, 0.1, 0.5)  # of the greatest effort
_FAINTEST = 1e-7  # likewise
GAIN_TOLERANCE = 1e-4  # of a gear's yield
_FLAT = 1e-7
# In ln effort
_PROBE, _PRECISION, _GREATEST_STEP = 2e-3, 1e-5, 0.5
_SWEEPS, _ROUNDS = 150, 6


class Play(NamedTuple):
    effort: FloatArray
    yields: FloatArray  # (gear); NaN where no steady state was found
    equilibrium: Equilibrium | None


class Game:
    def __init__(self, model: Model, schedule: Schedule, max_effort: float | None) -> None:
        # One engine serves every play.
        self.model, self.community = (
            model,
            Community(model, schedule._replace(effort=np.ones_like(schedule.effort))),
        )
        self.lands: BoolArray = (model.landed_selectivity * model.lives).sum(axis=(1, 2)) > 0
        deadliest = (model.selectivity * model.lives).max(axis=(1, 2))
        self._unit = 1 / np.where(self.lands, deadliest, np.inf)
        self.most: FloatArray = np.where(
            self.lands, max_effort or GREATEST_MORTALITY * self._unit, 0
        )

    def play(self, effort: FloatArray, near: Play | None = None) -> Play:
        self.community.reset(effort)
        try:
            found = settle(
                self.community, near.equilibrium.environment if near and near.equilibrium else None
            )
        except NumericalError:
            return Play(effort, np.full(effort.size, math.nan), None)
        sums = totals(self.model, found.record)
        landed = sums.get("gear_landings_rate", sums["gear_catch_rate"])[1][0]
        return Play(effort, landed.sum(axis=1), found)

    def changed(self, play: Play, gear: int, effort: float) -> Play:
        efforts = play.effort.copy()
        efforts[gear] = effort
        return self.play(efforts, play)

    def best_reply(self, play: Play, gear: int) -> Play:
        """Over all efforts. It is the greatest if yield has no peak, and 0 if there is no yield."""

        def own(tried: Play) -> float:
            return float(np.nan_to_num(tried.yields[gear]))

        most, scan = self.most[gear], [play]
        for share in _SCAN if self.lands[gear] else ():
            scan.append(self.changed(scan[-1], gear, share * most))
        scan = scan[1:] or scan
        while own(scan[0]) >= max(map(own, scan)) and scan[0].effort[gear] > _FAINTEST * most:
            scan.insert(0, self.changed(scan[0], gear, scan[0].effort[gear] / 2))
        best = int(np.argmax(list(map(own, scan))))
        if own(scan[best]) == 0:
            return self.changed(play, gear, 0.0)
        if own(scan[-1]) >= (1 - _FLAT) * own(scan[best]):
            return scan[-1]

        def loss(log_effort: float) -> float:
            scan.append(self.changed(scan[best], gear, math.exp(log_effort)))
            return -own(scan[-1])

        bounds = [math.log(scan[index].effort[gear]) for index in (max(best - 1, 0), best + 1)]
        minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 10 * _PRECISION})
        return max(scan, key=own)

    def search(self) -> tuple[Play, FloatArray]:
        """The last point reached, and the share of its yield that each gear could gain there."""
        play = self.play(np.minimum(_FIRST_MORTALITY * self._unit, self.most / 2))
        for round_ in range(_ROUNDS):
            # Found afresh, it is the state that `steady_state` gives for these efforts.
            play = self.play(self._climb(play).effort)
            replies = [self.best_reply(play, gear) for gear in range(self.most.size)]
            best = np.array([reply.yields[gear] for gear, reply in enumerate(replies)])
            gains = np.maximum(best - play.yields, 0) / np.where(best > 0, best, 1.0)
            if gains.max() <= GAIN_TOLERANCE or round_ == _ROUNDS - 1:
                break
            play = replies[int(np.nan_to_num(gains).argmax())]
        return play, gains

    def _climb(self, play: Play) -> Play:
        """Gears take turns at a Newton step on their own yield. A turn about halves their reach."""
        reach, last = np.full(self.most.size, _GREATEST_STEP), np.zeros(self.most.size)
        for _ in range(_SWEEPS):
            for gear in np.flatnonzero(self.lands):
                effort, step = play.effort[gear], self._uphill(play, int(gear))
                reach[gear] *= 0.5 if np.sign(step) * last[gear] < 0 else 1.2
                reach[gear] = min(reach[gear], _GREATEST_STEP)
                step = float(np.clip(step, -reach[gear], reach[gear]))
                moved = min(effort * math.exp(step), self.most[gear])
                last[gear] = 0.0 if moved == effort or moved < _FAINTEST * self.most[gear] else step
                if last[gear]:
                    play = self.changed(play, int(gear), moved)
            if np.abs(last).max() < _PRECISION:
                break
        return play

    def _uphill(self, play: Play, gear: int) -> float:
        here = play.yields[gear]
        if not here > 0:
            return -math.inf
        less, more = (
            self.changed(play, gear, play.effort[gear] * math.exp(probe)).yields[gear]
            for probe in (-_PROBE, _PROBE)
        )
        slope, bend = (more - less) / (2 * _PROBE), (more + less - 2 * here) / _PROBE**2
        if math.isnan(slope):
            return -math.inf
        return float(-slope / bend) if bend < 0 else math.copysign(math.inf, slope)
