"""Lay a Model out for the compiled kernels."""

import numpy as np

from traitcomm._arrays import FloatArray, empty_together
from traitcomm._model.model import Model, State
from traitcomm._solve.compiled.layout import (
    Constants,
    Engine,
    Rates,
    Record,
    Work,
    aligned_zeros,
    padded,
)
from traitcomm._solve.convolutions import Stages, plan_convolutions


def build_engine(model: Model) -> Engine:
    """An engine at the model's starting state. It belongs to one thread."""
    stages = plan_convolutions(model)
    constants = _constants(model, stages.fish_offset)
    rates = _rates(constants)
    engine = Engine(
        constants, stages.to_food, stages.to_risk, rates, _work(constants, rates, stages)
    )
    set_state(engine, model, model.start)
    return engine


def set_state(engine: Engine, model: Model, state: State) -> None:
    # A failed try of the steady-state solver may have left anything in the padding.
    engine.work.numbers[:] = 0.0
    engine.work.numbers[:, : model.grid.size] = state.abundance * model.grid.dw
    engine.work.resource[: state.resource.size] = state.resource


def get_state(engine: Engine, model: Model) -> State:
    return State(
        engine.work.numbers[:, : model.grid.size] / model.grid.dw,
        engine.work.resource[: model.resource.grid.size].copy(),
    )


def empty_record(model: Model, saves: int) -> Record:
    return Record(*empty_together([(saves, *shape) for shape in record_shapes(model)]))


def record_shapes(model: Model) -> list[tuple[int, ...]]:
    """The shape of each field of a Record, for one save."""
    groups, cells = model.groups.maturity.shape
    by_guild, by_resource = model.guilds.clearance.shape, (model.resource.grid.size,)
    return [(groups, cells), by_resource, *[(groups,)] * 3, *[by_guild] * 4, by_resource]


def _rows(values: FloatArray, fill: float = 0.0) -> FloatArray:
    """A padded, aligned copy. `fill` keeps the padding from being divided by."""
    cells = values.shape[-1]
    rows = aligned_zeros(*values.shape[:-1], padded(cells))
    rows[..., :cells] = values
    if fill:
        rows[..., cells:] = fill
    return rows


def _constants(model: Model, fish_offset: int) -> Constants:
    grid, groups, guilds, resource = model.grid, model.groups, model.guilds, model.resource
    lives = np.arange(grid.size) <= groups.last_cell[:, None]
    stocked = np.flatnonzero(resource.capacity + model.start.resource)
    return Constants(
        second_order=model.second_order,
        starves=guilds.starves,
        resource_dynamics=int(resource.dynamics),
        cells=grid.size,
        resource_cells=int(stocked[-1]) + 1 if stocked.size else 0,
        fish_offset=fish_offset,
        w=_rows(grid.w),
        per_w=_rows(1 / grid.w),
        guild=groups.guild.astype(np.int64),
        entry=model.entry_cell,
        last=groups.last_cell.astype(np.int64),
        entry_share=model.entry_share,
        pace=_rows((1 - groups.exit_allocation) * (grid.w / grid.dw) * lives),
        fecundity=_rows(groups.eggs_per_gram[:, None] * groups.allocation * grid.w),
        background_mortality=_rows(groups.background_mortality),
        selectivity=_rows(model.selectivity),
        recruitment=groups.recruitment.astype(np.int64),
        recruitment_scale=groups.recruitment_scale.astype(float),
        recruitment_exponent=groups.recruitment_exponent.astype(float),
        clearance=_rows(guilds.clearance),
        max_intake=_rows(guilds.max_intake, fill=1.0),
        metabolism=_rows(guilds.metabolism),
        assimilation=guilds.assimilation.astype(float),
        diet=guilds.diet.astype(float, order="C"),
        exposure=guilds.diet.T.astype(float, order="C"),
        resource_diet=guilds.resource_diet.astype(float),
        resource_mass=_rows(resource.grid.w * resource.grid.dw),
        capacity=_rows(resource.capacity),
        regrowth=_rows(resource.rate, fill=1.0),
    )


def _rates(constants: Constants) -> Rates:
    by_guild, resource_cells = constants.clearance.size, constants.capacity.size
    flat = aligned_zeros(3 * by_guild + resource_cells + constants.guild.size)
    energy, starvation, predation = flat[: 3 * by_guild].reshape(3, *constants.clearance.shape)
    rest = flat[3 * by_guild :]
    return Rates(flat, energy, starvation, predation, rest[:resource_cells], rest[resource_cells:])


def _work(constants: Constants, rates: Rates, stages: Stages) -> Work:
    numbers, fishing, mortality, flux, earlier_numbers = aligned_zeros(5, *constants.pace.shape)
    guild_numbers, edible_numbers, feeding_level = aligned_zeros(3, *constants.clearance.shape)
    resource, earlier_resource = aligned_zeros(2, constants.capacity.size)
    eggs, catch, recruit_factors = np.zeros((3, constants.guild.size))
    early_rates, late_rates = np.zeros((2, rates.flat.size))
    return Work(
        numbers=numbers,
        resource=resource,
        eggs=eggs,
        catch=catch,
        guild_numbers=guild_numbers,
        edible_numbers=edible_numbers,
        feeding_level=feeding_level,
        stages=stages.buffer,
        prey=stages.prey,
        food=stages.food,
        pressure=stages.pressure,
        risk=stages.risk,
        factors=np.ones(5),
        recruit_factors=recruit_factors,
        fishing=fishing,
        mortality=mortality,
        flux=flux,
        earlier_numbers=earlier_numbers,
        earlier_resource=earlier_resource,
        early_rates=early_rates,
        late_rates=late_rates,
    )
