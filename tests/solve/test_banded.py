"""Kernels check no bounds, so their plans are checked here, on grids and kernels of any shape."""

import numpy as np
import pytest
from webs import invented_web

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._solve.convolutions import plan_convolutions


def follow(convolution, buffer):
    """What `convolve` does, but failing where it would leave its arrays or its targets."""
    blocks, weights, start, stop = convolution
    buffer[start:stop] = 0
    for count, output, first, at, apart, shift, step in blocks:
        rows = at + step * np.arange(count)[:, None] + np.arange(8)
        assert rows.min() >= 0 and first >= 0
        for part in range(4 if shift else 1):
            to = output + part * apart
            assert start <= to <= stop - 8
            buffer[to : to + 8] += buffer[first + part * shift + np.arange(count)] @ weights[rows]


def any_model(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    if seed % 4 == 0:
        keys = {"grid.cells": int(between(12, 300)), "species.S1.sigma": between(0.5, 5)}
        return build_model(invented_web(3, seed).with_values(keys))
    keys = {
        "community.w_inf_max": between(5, 1e9),
        "physiology.beta": between(1.1, 1e8),
        "physiology.sigma": between(0.1, 9),
        "resource.w_cut": between(1e-3, 1e12),
        "grid.expansion": between(0.04, 1),
    }
    return build_model(tc.load_scenario("unfished", keys))


@pytest.mark.filterwarnings("ignore::traitcomm.InputWarning")
@pytest.mark.parametrize("seed", range(40))
def test_plans_stay_in_bounds_and_equal_the_dense_products(seed):
    model, random = any_model(seed), np.random.default_rng(seed)
    stages, cells = plan_convolutions(model), model.grid.size
    fish_kernel, resource_kernel = model.dense_kernels()
    fish = slice(stages.fish_offset, stages.fish_offset + cells)
    resource = slice(0, model.resource.grid.size)
    for guild, (on_fish, on_resource) in enumerate(zip(fish_kernel, resource_kernel, strict=True)):
        meals = random.random(cells), random.random(resource.stop)
        occupied = model.groups.last_cell[model.groups.guild == guild].max() + 1
        pressure = random.random(cells) * (np.arange(cells) < occupied)
        stages.prey[guild, fish] += meals[0]
        stages.prey[guild, resource] += meals[1]
        stages.pressure[guild, :cells] = pressure
        follow(stages.to_food, stages.buffer)
        follow(stages.to_risk, stages.buffer)
        for found, wanted in (
            (stages.food[guild, :cells], on_fish @ meals[0] + on_resource @ meals[1]),
            (stages.risk[guild, fish], pressure @ on_fish),
            (stages.risk[guild, resource], pressure @ on_resource),
        ):
            np.testing.assert_allclose(found, wanted, rtol=1e-10, atol=1e-10)
