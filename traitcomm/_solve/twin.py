"""The model in plain NumPy, written to be read. Tests hold the compiled kernels to it."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dtbsv

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Model, Recruitment, ResourceDynamics, State
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.compiled.layout import Record
from traitcomm._solve.engine import empty_record


@dataclass(frozen=True)
class TwinRates:
    feeding_level: FloatArray  # (guild, cell)
    energy: FloatArray  # g/year
    starvation: FloatArray
    predation: FloatArray
    resource_predation: FloatArray
    fishing: FloatArray  # (group, cell)
    mortality: FloatArray  # from all causes
    eggs: FloatArray  # (group)
    recruits: FloatArray
    capacity: FloatArray


class Twin:
    """The upwind scheme, with dense kernels."""

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.model, self.schedule = model, schedule
        self.fish_kernel, self.resource_kernel = model.dense_kernels()
        groups = model.groups
        self.membership = (groups.guild == np.arange(len(model.guilds.kernels))[:, None]) * 1.0
        self.entries = (np.arange(groups.w_inf.size), model.entry_cell)

    def rates(self, state: State, row: int) -> TwinRates:
        model, guilds, groups = self.model, self.model.guilds, self.model.groups
        w, dw, resource_grid = model.grid.w, model.grid.dw, model.resource.grid
        intake, clearing, metabolic, deadly, capacity = self.schedule.factors[row]
        numbers = self.membership @ state.abundance * dw

        fish_prey = guilds.diet @ numbers * w
        resource_prey = np.outer(
            guilds.resource_diet, state.resource * resource_grid.w * resource_grid.dw
        )
        food = self.fish_kernel @ fish_prey[..., None]
        food += self.resource_kernel @ resource_prey[..., None]
        clearance, max_intake = clearing * guilds.clearance, intake * guilds.max_intake
        encounter = clearance * food[..., 0]
        feeding_level = encounter / (encounter + max_intake)

        pressure = (max_intake / (encounter + max_intake) * clearance * numbers)[:, None]
        predation = guilds.diet.T @ (pressure @ self.fish_kernel)[:, 0]
        resource_predation = guilds.resource_diet @ (pressure @ self.resource_kernel)[:, 0]

        net = guilds.assimilation[:, None] * feeding_level * max_intake
        net -= metabolic * guilds.metabolism
        energy = np.maximum(net, 0)
        starvation = guilds.starves * (energy - net) / w

        fishing = np.einsum("k,kij->ij", self.schedule.effort[row], model.selectivity)
        mortality = (predation + starvation)[groups.guild] + fishing
        mortality += deadly * groups.background_mortality
        spawned = (groups.allocation * energy[groups.guild] * state.abundance) @ dw
        eggs = groups.eggs_per_gram * spawned
        recruits = self.schedule.recruitment[row] * self._recruits(eggs)
        return TwinRates(
            feeding_level, energy, starvation, predation, resource_predation,
            fishing, mortality, eggs, recruits, capacity * model.resource.capacity,
        )  # fmt: skip

    def step(self, state: State, rates: TwinRates, dt: float) -> tuple[State, FloatArray]:
        """The next state, and the catch on the way there."""
        grid, groups = self.model.grid, self.model.groups
        leaving = (1 - groups.allocation) * rates.energy[groups.guild] * (dt / grid.dw)
        # All groups make one lower bidiagonal system, in numbers per cell.
        bands = np.empty((*leaving.shape, 2))
        bands[..., 0] = 1 + leaving + dt * rates.mortality
        bands[..., 1] = -leaving
        bands[self.entries[0], groups.last_cell, 1] = bands[:, -1, 1] = 0
        numbers = state.abundance * grid.dw
        numbers[self.entries] += dt * rates.recruits
        numbers = dtbsv(1, bands.reshape(-1, 2).T, numbers.ravel(), lower=1).reshape(numbers.shape)
        catch = dt * (rates.fishing * numbers) @ grid.w
        return State(numbers / grid.dw, self.renewed(state.resource, rates, dt)), catch

    def renewed(self, resource: FloatArray, rates: TwinRates, dt: float) -> FloatArray:
        regrowth, eaten = self.model.resource.rate, rates.resource_predation
        match self.model.resource.dynamics:
            case ResourceDynamics.SEMICHEMOSTAT:
                level = regrowth * rates.capacity / (regrowth + eaten)
                return level + (resource - level) * np.exp(-(regrowth + eaten) * dt)
            case ResourceDynamics.LOGISTIC:
                net, stocked = regrowth - eaten, rates.capacity > 0
                crowding = regrowth * resource / np.where(stocked, rates.capacity, 1)
                return (
                    stocked * resource / (np.exp(-net * dt) - crowding * np.expm1(-net * dt) / net)
                )
            case ResourceDynamics.CONSTANT:
                return rates.capacity

    def run(self, timeline: Timeline) -> Record:
        record, state = empty_record(self.model, timeline.saves), self.model.start
        caught, save = np.zeros(len(state.abundance)), 0
        for step, row in enumerate(self.schedule.rows_at(np.arange(timeline.steps + 1))):
            rates = self.rates(state, row)
            if step % timeline.steps_per_save == 0 or step == timeline.steps:
                saved = (
                    state.abundance, state.resource, rates.eggs, rates.recruits, caught,
                    rates.feeding_level, rates.energy / self.model.grid.w, rates.starvation,
                    rates.predation, rates.resource_predation,
                )  # fmt: skip
                for series, values in zip(record, saved, strict=True):
                    series[save] = values
                caught, save = np.zeros_like(caught), save + 1
            if step < timeline.steps:
                state, catch = self.step(state, rates, timeline.dt)
                caught += catch
        return record

    def _recruits(self, eggs: FloatArray) -> FloatArray:
        groups = self.model.groups
        crowding = eggs / groups.recruitment_scale
        recruits = eggs / (1 + crowding**groups.recruitment_exponent)
        recruits = np.where(
            groups.recruitment == Recruitment.RICKER, eggs * np.exp(-crowding), recruits
        )
        return np.where(
            groups.recruitment == Recruitment.CONSTANT, groups.recruitment_scale, recruits
        )
