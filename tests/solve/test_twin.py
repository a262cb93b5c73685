"""The compiled kernels give what the plain NumPy twin gives."""

import dataclasses

import numpy as np
import pytest
from references import scenario

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.schedule import run_schedule
from traitcomm._solve import stepping
from traitcomm._solve.chain import RATES, STATE
from traitcomm._solve.engine import Engine
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.twin import Twin

SCHEMES = ("upwind", "second_order")


def assert_twins(case, model=None, schedule=None):
    model, names = model or build_model(case), (*STATE, *RATES)
    schedule = schedule or run_schedule(case, model)
    compiled = stepping.integrate(Engine(model, schedule), case._timeline, names=names)
    plain = Twin(model, schedule).run(case._timeline, names)
    for name in names:
        found, wanted = compiled[name], plain[name]
        assert found.shape == wanted.shape, name
        if np.isinf(wanted).any():
            found, wanted = 1 / found, 1 / wanted
        if name in ("abundance", "resource"):
            grid = model.grid if name == "abundance" else model.resource.grid
            found, wanted = found * grid.w**2, wanted * grid.w**2
        largest = np.abs(wanted).max(axis=-1, keepdims=True, initial=0)
        assert (np.abs(found - wanted) <= 1e-8 * largest + 1e-100).all(), name


@pytest.mark.parametrize("seed", range(20))
def test_random_trait_communities(seed):
    random = np.random.default_rng(seed)
    between = lambda low, high: float(np.exp(random.uniform(np.log(low), np.log(high))))  # noqa: E731
    kind = str(random.choice(["sigmoid", "knife_edge", "gillnet"]))
    assert_twins(
        tc.load_scenario(
            {
                "community": {
                    "groups": int(random.integers(2, 20)),
                    "w_inf_max": between(100, 1e6),
                    "k_rmax": between(0.02, 4),
                    "metabolic_mortality": between(0.01, 1),
                },
                "physiology": {
                    "beta": between(10, 3000),
                    "sigma": between(0.3, 2.5),
                    "q": between(0.7, 0.9),
                    "egg_ratio": float(random.choice([0, 0.003])),
                },
                "grid": {"expansion": between(0.04, 0.6), "scheme": SCHEMES[seed % 4 == 3]},
                "gears": {
                    "one": {"selectivity": kind, "size": 50.0, "effort": {1: 0.8, 2.5: 0.1}},
                    "two": {"effort": between(0.01, 2), "w_inf_range": [20, 5000]},
                },
                "forcing": {"temperature": {0: 8, 3: 14}, "resource_capacity": {2: 0.5}},
                "noise": {"sigma": 0.5, "seed": seed},
                "run": {"years": 5, "dt": float(random.choice([0.05, 0.1, 0.5]))},
            }
        )
    )


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"grid.cells": 37},
        {"grid.cells": 260},
        {"grid.scheme": "second_order", "grid.cells": 60},
        {"resource.dynamics": "logistic"},
        {"resource.dynamics": "constant", "forcing.resource_capacity": {0: 1, 4: 2}},
        {"species.Hake.pred_kernel_type": "box", "species.Hake.ppmr_min": 5,
         "species.Hake.ppmr_max": 500},
        {"forcing.temperature": {0: 12, 5: 6}, "forcing.q10_metabolism": 3},
    ],
)  # fmt: skip
def test_food_webs(keys):
    case = scenario("five-species", {"run.years": 10})
    name = build_model(case).groups.names[-1]
    assert_twins(case.with_values({key.replace("Hake", name): x for key, x in keys.items()}))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_idle_cells_external_food_and_forcing_by_guild(scheme):
    case = scenario("five-species", {"run.years": 3, "grid.scheme": scheme, "grid.cells": 50})
    model, random = build_model(case), np.random.default_rng(1)
    guilds, shape = model.guilds, model.guilds.clearance.shape
    idle = np.arange(model.resource.grid.size) % 5 == 0
    model = dataclasses.replace(
        model,
        guilds=dataclasses.replace(
            guilds,
            clearance=guilds.clearance * (random.random(shape) > 0.2),
            max_intake=np.where(np.arange(5)[:, None] == 1, np.inf, guilds.max_intake),
        ),
        resource=dataclasses.replace(model.resource, rate=model.resource.rate * ~idle),
        terms={"external_food": guilds.max_intake * random.random(shape)},
    )
    factors = {
        "clearance": 0.5 + random.random((1, *shape)),
        "background_mortality": 0.5 + random.random((1, shape[0], 1)),
        "capacity": 0.5 + random.random((1, 1, idle.size)),
    }
    schedule = run_schedule(case, model)._replace(factors=factors)
    assert_twins(case, model, schedule)
    assert solve_steady(model, schedule).residual < 1e-10


def test_a_run_does_not_depend_on_where_it_pauses(monkeypatch):
    case = tc.load_scenario("fished", {"run.years": 5, "gears.trawl.effort": {1: 0.2, 3: 1}})
    whole, calls = tc.simulate(case), []
    monkeypatch.setattr(stepping, "_OPERATIONS_PER_STRETCH", 100_000)
    paused = tc.simulate(case, progress=lambda done, total: calls.append((done, total)))
    assert paused.equals(whole)
    assert len(calls) > 5 and calls == sorted(calls) and calls[-1] == (51, 51)


@pytest.mark.parametrize(("scheme", "switching"), [("upwind", 0.6), ("second_order", 1)])
def test_pace_interaction_and_switching(scheme, switching):
    keys = {"groups": 3, "pace": [1, 0.5, 2], "interaction": {"seed": 0}, "switching": switching}
    grid = {"expansion": 0.4, "scheme": scheme}
    assert_twins(tc.load_scenario("fished", {"community": keys, "grid": grid, "run.years": 2}))
