"""A harvest rule at work: it decides as each year starts, and repeats a year to meet a quota."""

from collections.abc import Iterator

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray, IntArray
from traitcomm._errors import InputError
from traitcomm._model.harvest import Harvest
from traitcomm._solve import chain
from traitcomm._solve.compiled import control, products
from traitcomm._solve.compiled.jit import Call
from traitcomm._solve.engine import Calls, Engine, padded_rows

QUOTA_TOLERANCE = 1e-3


class Controller:
    """Its arrays are (year, gear) or (year, group), and are filled as the run goes on."""

    def __init__(self, engine: Engine, harvest: Harvest) -> None:
        self.engine, self.harvest = engine, harvest
        schedule, (years, self._gears) = engine.schedule, harvest.level.shape
        self.effort = schedule.effort[schedule.rows_at(np.arange(years) * harvest.steps_per_year)]
        # `aim` is the advice with its error, and `landed` is what a quota counts.
        self.advice, self.aim, self.landed = np.full((3, years, self._gears), np.nan)
        self.ssb, self.observed_ssb = np.zeros((2, years, engine["groups"]))
        self._level, self._year = harvest.level.copy(), np.zeros(1, dtype=np.int64)

    @property
    def missed(self) -> BoolArray:
        """Where a quota was not met."""
        return np.abs(self.landed - self.aim) > QUOTA_TOLERANCE * self.aim

    def around(self, advance: Call, counts: IntArray) -> Call:
        """The time loop, under this rule."""
        engine, harvest, tries = self.engine, self.harvest, np.zeros(1, dtype=np.int64)
        scale = self._ssb_scale()
        columns = harvest.trigger * scale, harvest.limit * scale
        shared = {
            "rule": np.array([harvest.is_quota, *columns, harvest.max_change, harvest.max_effort]),
            "group": harvest.group.astype(np.int64),
            "aim": self.aim,
            "gears": self._gears,
            "year": self._year,
        }
        outcomes = {"done": self.effort, "landed": self.landed}
        deciding: Calls = [
            control.assess(
                maturity=padded_rows(engine.model.groups.maturity), ssb=self.ssb, lag=harvest.lag,
                error=harvest.observation_error, observed=self.observed_ssb, year=self._year,
            ),
            *([self._ask] if harvest.adviser else []),
            control.advise(
                level=self._level, observed=self.observed_ssb, advice=self.advice,
                error=harvest.implementation_error, **outcomes, **shared,
            ),
        ]  # fmt: skip
        judging: Calls = []
        rewinding: Calls = []
        if "gear_landings" in engine.values:
            deciding.append(_copy(np.zeros_like(engine["gear_landings"]), engine["gear_landings"]))
        if harvest.is_quota.any():
            shared["search"] = np.zeros((4, self._gears))
            shared["search"][control.ELASTICITY] = 1.0
            landed = padded_rows(engine.model.landed_selectivity.reshape(-1, engine["cells"]))
            deciding.append(control.guess_efforts(landed_selectivity=landed, **shared))
            judging.append(
                control.judge_quotas(spans=harvest.spans, tries=tries, **outcomes, **shared)
            )
            for name in {"numbers", "components", "gear_landings", *chain.STATE} - {"abundance"}:
                kept = np.empty_like(engine[name])
                deciding.append(_copy(engine[name], kept))
                rewinding.append(_copy(kept, engine[name]))
        return control.each_year(
            deciding=engine.program(deciding), advancing=engine.program([advance]),
            judging=engine.program(judging), rewinding=engine.program(rewinding),
            counts=counts, steps_per_year=harvest.steps_per_year, year=self._year, tries=tries,
        )  # fmt: skip

    def missed_quotas(self) -> Iterator[str]:
        """A sentence for each gear that missed one."""
        for gear in np.flatnonzero(self.missed.any(axis=0)):
            missed = self.missed[:, gear]
            share = (self.landed[missed, gear] / self.aim[missed, gear]).min()
            yield (
                f"The quota of {self.engine.model.gears[gear]} was not met in {missed.sum()} of "
                f"{np.isfinite(self.aim[:, gear]).sum()} years, first in "
                f"{self.harvest.years[missed][0]:g}; at worst {share:.1%} of it was landed. Effort "
                f"stops at max_effort = {self.harvest.max_effort[gear]:.3g}."
            )

    def _ask(self) -> None:
        engine, year = self.engine, int(self._year[0])
        assert self.harvest.adviser
        landings = engine["gear_landings"].reshape(self._gears, -1).sum(axis=0)
        effort = self.effort[max(year - 1, 0)].copy()
        self._level[year] = self.harvest.adviser(year, engine.state, effort, landings)

    def _ssb_scale(self) -> FloatArray:
        """What each gear's trigger and limit are shares of."""
        harvest, model = self.harvest, self.engine.model
        if not harvest.relative.any():
            return np.ones(self._gears)
        unfished = harvest.unfished_ssb
        if unfished is None:
            # Imported late: it steps through time itself.
            from traitcomm._solve.unfished import unfished_ssb

            unfished = unfished_ssb(model, self.engine.schedule, harvest)
        scale = np.where(harvest.relative, unfished[harvest.group], 1.0)
        for gear in np.flatnonzero(scale == 0):
            raise InputError(
                f"The group that the rule for {model.gears[gear]} watches dies out without "
                "fishing, so it has no unfished SSB. Give a biomass, with relative = false."
            )
        return scale


def _copy(source: FloatArray, target: FloatArray) -> Call:
    return products.copy_rows(
        source=source.reshape(-1), target=target.reshape(-1), rows=1, cells=source.size,
        place="save", stride=0,
    )  # fmt: skip
