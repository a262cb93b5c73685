"""Where the time of a step goes: each link of the chain by itself, on a settled community."""

import functools

from timing import best_times, show  # first, since it sets the number of threads

# isort: split
from webs import twelve_species

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.schedule import run_schedule
from traitcomm._solve import chain, schemes
from traitcomm._solve.engine import Engine
from traitcomm._solve.stepping import integrate

if __name__ == "__main__":
    for name, scenario in (("unfished", tc.load_scenario("unfished")), twelve_species()):
        model = build_model(scenario)
        engine = Engine(model, run_schedule(scenario, model))
        integrate(engine, scenario._timeline)
        parts = chain.rate_links(engine) | {"transport and resource": schemes.step(engine)}
        jobs = [functools.partial(engine.run, engine.program(200 * x)) for x in parts.values()]
        for part, time in zip(parts, best_times(jobs, 200), strict=True):
            show(f"{name}, 2,000 steps: {part}", 1e4 * time, "ms")
