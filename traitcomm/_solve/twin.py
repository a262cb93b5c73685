"""The model in plain NumPy, written to be read. Tests hold the compiled stages to it."""

import numpy as np
from scipy.linalg import solve_banded
from scipy.linalg.blas import dtbsv

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Model, Recruitment, ResourceDynamics, State
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.further_terms import with_resource_totals
from traitcomm._solve.stepping import IN_A_RESULT, Record

# By the names in `chain.RATES`. Those of a guild are given for each of its groups.
Rates = dict[str, FloatArray]

_STAGE = 1 - 0.5**0.5
_TINY = 1e-140


class Twin:
    """Both schemes, with dense kernels and no attachments."""

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.model, self.schedule = model, schedule
        self.fish_kernel, self.resource_kernel = model.dense_kernels()
        groups = model.groups
        self.membership = (groups.guild == np.arange(len(model.guilds.kernels))[:, None]) * 1.0
        self.entries = (np.arange(groups.w_inf.size), model.entry_cell)

    def run(self, timeline: Timeline, names: tuple[str, ...] = IN_A_RESULT) -> Record:
        state, saves, dt = self.model.start, [], timeline.dt
        caught = np.zeros((2, len(state.abundance)))
        for step, row in enumerate(self.schedule.rows_at(np.arange(timeline.steps + 1))):
            if self.model.resource.prompt:
                state = State(state.abundance, self.rates(state, row)["capacity"])
            rates = self.rates(state, row)
            if step % timeline.steps_per_save == 0 or step == timeline.steps:
                saves.append({**rates, **vars(state), "catch": caught[0], "landings": caught[1]})
                caught = np.zeros_like(caught)
            if step == timeline.steps:
                break
            if self.model.second_order:
                state, catch = self.second_order_step(state, rates, row, dt)
            else:
                state, catch = self.upwind_step(state, rates, dt)
            caught += catch
        record = {
            name: np.array([save[name] for save in saves]) for name in (*names, "temperature")
        }
        return with_resource_totals(self.model, record)

    def rates(self, state: State, row: int) -> Rates:
        model, guilds, groups = self.model, self.model.guilds, self.model.groups
        w, dw, resource_grid = model.grid.w, model.grid.dw, model.resource.grid
        factors = {name: factor[row] for name, factor in self.schedule.factors.items()}
        clearance = factors.get("clearance", 1) * guilds.clearance
        max_intake = factors.get("max_intake", 1) * guilds.max_intake
        metabolism = factors.get("metabolism", 1) * guilds.metabolism
        numbers = self.membership @ state.abundance * dw

        vulnerability = self._switched(state.abundance)
        fish_prey = guilds.diet @ (self.membership @ (vulnerability * state.abundance)) * dw * w
        resources = np.atleast_2d(state.resource) * resource_grid.w * resource_grid.dw
        resource_prey = guilds.resource_diet.reshape(-1, len(resources)) @ resources
        food = self.fish_kernel @ fish_prey[..., None]
        food += self.resource_kernel @ resource_prey[..., None]
        external = factors.get("external_food", 1) * model.terms.get("external_food", 0)
        encounter = clearance * food[..., 0] + external
        feeding_level = encounter / (encounter + max_intake + _TINY)
        hunger = 1 / (1 + encounter / (max_intake + _TINY))
        consumption = hunger * encounter
        net = guilds.assimilation[:, None] * consumption - metabolism
        pressure = (hunger * clearance * numbers)[:, None]
        meals = self.fish_kernel @ (fish_prey * w)[..., None]
        meals += self.resource_kernel @ (resource_prey * resource_grid.w)[..., None]
        by_meals = model.terms.get("predation_diffusion", 0) * hunger * clearance * meals[..., 0]
        lethality = np.ones((len(pressure), resource_grid.size + w.size))
        lethality[:, -w.size :] = model.terms.get("lethality", 1)
        fish_risk = (pressure @ self.fish_kernel)[:, 0] * lethality[:, -w.size :]
        resource_risk = (pressure @ self.resource_kernel)[:, 0] * lethality[
            :, -resource_grid.size :
        ]
        by_guild = {
            "diffusion": model.terms.get("external_diffusion", 0) + by_meals,
            "clearance": clearance,
            "encounter": encounter,
            "max_intake": max_intake,
            "feeding_level": feeding_level,
            "consumption": consumption,
            "assimilation_loss": (1 - guilds.assimilation[:, None]) * consumption,
            "metabolism": metabolism,
            "energy": np.maximum(net, 0),
            "starvation_mortality": guilds.starvation[:, None] * np.maximum(-net, 0) / w,
            "predation_mortality": guilds.diet.T @ fish_risk,
        }
        rates = {name: values[groups.guild] for name, values in by_guild.items()}
        rates["predation_mortality"] *= vulnerability

        effort, deadly = self.schedule.effort[row], factors.get("background_mortality", np.ones(1))
        deadly = deadly[groups.guild] if len(deadly) > 1 else deadly
        rates["background_mortality"] = deadly * groups.background_mortality
        rates["growth"] = (1 - groups.allocation) * rates["energy"]
        selectivity = model.selectivity.copy()
        for gear, balance in enumerate(model.balance):
            if balance != "none":
                weight = rates["growth"] * (
                    state.abundance * w if balance == "production" else 1 / w
                )
                selected = selectivity[gear] * state.abundance * w * dw
                selectivity[gear] *= weight / np.average(weight, weights=selected)
        rates["fishing_mortality"] = np.einsum("k,kij->ij", effort, selectivity)
        share = 1 if model.landed_share is None else model.landed_share
        landed = np.einsum("k,kij->ij", effort, selectivity * share)
        rates["taken"] = np.array([rates["fishing_mortality"], landed])
        rates["mortality"] = np.sum([x for name, x in rates.items() if "mortality" in name], axis=0)
        rates["reproduction"] = groups.allocation * rates["energy"]
        eggs = groups.eggs_per_gram * ((rates["reproduction"] * state.abundance) @ dw)
        return rates | {
            "vulnerability": vulnerability,
            "egg_production": eggs,
            "recruitment": np.ravel(factors.get("recruitment_factor", 1)) * self._recruits(eggs),
            "resource_mortality": guilds.resource_diet.T @ resource_risk,
            "capacity": np.ravel(factors.get("capacity", 1)) * model.resource.capacity,
            "effort": effort,
            "temperature": self.schedule.temperature[row],
        }

    def upwind_step(self, state: State, rates: Rates, dt: float) -> tuple[State, FloatArray]:
        """The next state, and the catch and landings on the way there."""
        grid, groups = self.model.grid, self.model.groups
        leaving = rates["growth"] * (dt / grid.dw)
        # All groups make one lower bidiagonal system, in numbers per cell.
        bands = np.empty((*leaving.shape, 2))
        bands[..., 0] = 1 + leaving + dt * rates["mortality"]
        bands[..., 1] = -leaving
        bands[self.entries[0], groups.last_cell, 1] = bands[:, -1, 1] = 0
        numbers: FloatArray = state.abundance * grid.dw
        numbers[self.entries] += dt * rates["recruitment"]
        if self.model.diffuses:
            numbers = self._diffused(numbers, bands, rates["diffusion"] * dt)
        else:
            numbers = dtbsv(1, bands.reshape(-1, 2).T, numbers.ravel(), lower=1)
            numbers = numbers.reshape(leaving.shape) * (
                np.arange(grid.size) <= groups.last_cell[:, None]
            )
        catch = dt * (rates["taken"] * numbers) @ grid.w
        return State(numbers / grid.dw, self.renewed(state.resource, rates, dt)), catch

    def _diffused(self, numbers: FloatArray, bands: FloatArray, spread: FloatArray) -> FloatArray:
        """The same system, with the flux -(D_(j+1) N_(j+1) - D_j N_j) / (2 dw_j) added."""
        dw, after = self.model.grid.dw, np.zeros_like(numbers)
        for i, ends in enumerate(
            zip(self.model.entry_cell, self.model.groups.last_cell, strict=True)
        ):
            own = slice(ends[0], ends[1] + 1)
            up = spread[i, own] / (2 * dw[own] ** 2)
            down = np.append(0, up[1:] * dw[own][1:] / dw[own][:-1])
            system = np.array([-down, bands[i, own, 0] + up + down, bands[i, own, 1] - up])
            after[i, own] = solve_banded((1, 1), system, numbers[i, own])
        return after

    def second_order_step(
        self, state: State, early: Rates, row: int, dt: float
    ) -> tuple[State, FloatArray]:
        """Two implicit stages, under rates interpolated to those after a first-order step."""
        grid = self.model.grid
        numbers: FloatArray = state.abundance * grid.dw
        guess = self._implicit(numbers, early, dt)[0] / grid.dw
        late = self.rates(State(guess, self.renewed(state.resource, early, dt)), row)

        def between(share: float) -> Rates:
            return {name: (1 - share) * early[name] + share * late[name] for name in early}

        middle, span = between(_STAGE), (1 - _STAGE) * dt
        staged, flux = self._implicit(numbers, middle, _STAGE * dt)
        # The first stage's losses go on for the rest of the step, as far as a cell can give.
        inflow: FloatArray = np.zeros(len(numbers))
        exposed = np.empty_like(staged)
        for j in range(grid.size):
            inflow = np.where(j == self.model.entry_cell, middle["recruitment"], inflow)
            taken = span * (flux[:, j] + middle["mortality"][:, j] * staged[:, j])
            available = numbers[:, j] + span * inflow
            share = np.minimum(1, available / (taken + 1e-300))
            numbers[:, j], exposed[:, j] = np.maximum(available - taken, 0), share * staged[:, j]
            inflow = share * flux[:, j]
        numbers = self._implicit(numbers, late, _STAGE * dt)[0]
        first, second = middle["taken"], late["taken"]
        catch = (first * span * exposed + second * _STAGE * dt * numbers) @ grid.w
        return State(numbers / grid.dw, self.renewed(state.resource, between(0.5), dt)), catch

    def renewed(self, resource: FloatArray, rates: Rates, dt: float) -> FloatArray:
        own = self.model.resource
        arrays = np.atleast_2d(resource, own.rate, rates["resource_mortality"], rates["capacity"])
        each = [
            self._renewed(kind, dt, *rows) for kind, *rows in zip(own.kinds, *arrays, strict=True)
        ]
        return np.reshape(each, resource.shape)

    def _renewed(self, kind: ResourceDynamics, dt: float, *rows: FloatArray) -> FloatArray:
        resource, regrowth, eaten, capacity = rows
        match kind:
            case ResourceDynamics.SEMICHEMOSTAT:
                level = regrowth * capacity / (regrowth + eaten + _TINY)
                return level + (resource - level) * np.exp(-(regrowth + eaten) * dt)
            case ResourceDynamics.LOGISTIC:
                net, stocked = regrowth - eaten + _TINY, capacity > 0
                crowding = regrowth * resource / np.where(stocked, capacity, 1)
                shrinkage = np.exp(-net * dt) - crowding * np.expm1(-net * dt) / net + 1e-300
                return np.where(regrowth == 0, capacity, stocked * resource / shrinkage)
            case ResourceDynamics.CONSTANT:
                return capacity

    def _implicit(self, before: FloatArray, rates: Rates, dt: float) -> tuple[FloatArray, ...]:
        """Numbers and outward fluxes after a backward Euler step of the second-order flux law."""
        model, grid, last = self.model, self.model.grid, self.model.groups.last_cell
        per_gram, rows = rates["energy"] / grid.w, self.entries[0]
        to_growth = (1 - model.groups.exit_allocation) / grid.log_step
        numbers, flux = np.zeros((2, *before.shape))
        for j in range(grid.size):
            place, dying = j - model.entry_cell, rates["mortality"][:, j] + _TINY
            supply = before[:, j] / dt + np.where(place == 0, rates["recruitment"], flux[:, j - 1])
            loss, below = 1 / dt + dying, numbers[:, j - 1]
            # supply = loss n + 2 c n² / (n + below), with c the mean rate at the upper edge
            c = to_growth[:, j] * (per_gram[:, j] + per_gram[rows, np.minimum(j + 1, last)]) / 2
            b = loss * below - supply
            root = np.sqrt(b * b + 4 * (loss + 2 * c) * supply * below)
            with np.errstate(all="ignore"):
                n = np.where(
                    b > 0, 2 * supply * below / (root + b), (root - b) / (2 * loss + 4 * c)
                )
            leaving = 2 * c * n / (n + below + _TINY)
            # In the first two cells, fish leave at c less what dies over half a cell.
            c = to_growth[:, j] * per_gram[:, j] / np.where(place == 0, model.entry_share, 1)
            leaving = np.where(place <= 1, c * c / (c + dying / 2), leaving)
            n = np.where(place <= 1, supply / (loss + leaving), n)
            numbers[:, j] = np.where((place >= 0) & (j <= last), n, 0)
            flux[:, j] = leaving * numbers[:, j] * (j <= last)
        return numbers, flux

    def _switched(self, abundance: FloatArray) -> FloatArray:
        strength, everyone = self.model.switching, abundance.sum(axis=0)
        if not strength:
            return np.ones_like(abundance)
        with np.errstate(invalid="ignore"):
            shares = np.where(everyone > 0, abundance / everyone, 1 / len(abundance))
        return shares**strength / (shares ** (1 + strength)).sum(axis=0)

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
