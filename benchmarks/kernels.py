"""Where the time of a step goes: each kernel by itself, on a settled community."""

import functools

from timing import best_times, show  # first, since it sets the number of threads

# isort: split
import numba
from webs import twelve_species

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.schedule import run_schedule
from traitcomm._solve.compiled.feeding import digest, gather_prey, share_out_predation
from traitcomm._solve.compiled.layout import Engine
from traitcomm._solve.compiled.products import convolve
from traitcomm._solve.compiled.rates import egg_production
from traitcomm._solve.compiled.resource import renew_resource
from traitcomm._solve.compiled.upwind import march_upwind
from traitcomm._solve.engine import build_engine
from traitcomm._solve.stepping import integrate

PARTS = (
    "convolutions",
    "mixing of prey and predators",
    "feeding and eggs",
    "transport",
    "resource",
)


@numba.njit(error_model="numpy", _nrt=False)
def repeat(engine: Engine, part: int) -> None:
    constants, to_food, to_risk, rates, work = engine
    for _ in range(2000):
        if part == 0:
            convolve(to_food, work.stages)
            convolve(to_risk, work.stages)
        elif part == 1:
            gather_prey(constants, work)
            share_out_predation(constants, rates, work)
        elif part == 2:
            digest(constants, rates, work)
            for group in range(len(work.eggs)):
                work.eggs[group] = egg_production(constants, rates, work, group)
        elif part == 3:
            march_upwind(constants, rates, work, 10.0)
        else:
            renew_resource(constants, rates, work, 0.1)


if __name__ == "__main__":
    for name, scenario in (("unfished", tc.load_scenario("unfished")), twelve_species()):
        model = build_model(scenario)
        engine, schedule = build_engine(model), run_schedule(scenario, model.groups.w_inf.size)
        integrate(model, schedule, scenario._timeline, engine=engine)
        jobs = [functools.partial(repeat, engine, part) for part in range(len(PARTS))]
        for part, time in zip(PARTS, best_times(jobs, 50), strict=True):
            show(f"{name}, 2,000 steps: {part}", 1e3 * time, "ms")
