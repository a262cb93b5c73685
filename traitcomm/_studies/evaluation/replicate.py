"""One replicate: a set of parameters and random years, which every rule meets in turn."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import naming
from traitcomm._model.build import build_model
from traitcomm._model.harvest import Harvest, plan_harvest
from traitcomm._model.model import Model
from traitcomm._results.control import Rule, python_harvest
from traitcomm._results.dataset import Fields
from traitcomm._results.start import started_engine
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.engine import Engine
from traitcomm._solve.stepping import Progress, integrate
from traitcomm._solve.unfished import unfished_ssb
from traitcomm._studies.indicators import LARGE_FISH, indicators_between
from traitcomm._studies.tasks.outcome import Output

# By name. None stands for the scenario's rule of that name.
Rules = Mapping[str, Rule | None]


def harvests(scenario: Scenario, model: Model, rules: Rules) -> list[Harvest]:
    return [
        python_harvest(scenario, model, rule) if rule else plan_harvest(scenario, model, name)
        for name, rule in rules.items()
    ]


def run_replicate(
    scenario: Scenario,
    rules: Rules,
    unfished: FloatArray | None,
    sizes: tuple[float, float],
    progress: Progress | None = None,
) -> Output:
    """The scenario saves yearly. `sizes` are those of the indicators."""
    model = build_model(scenario)
    started, plans = started_engine(scenario, model), harvests(scenario, model, rules)
    if unfished is None:
        unfished = unfished_ssb(model, started.schedule, plans[0])
    runs, first = [], plans[0].first_year
    for name, plan in zip(rules, plans, strict=True):
        harvest = plan._replace(unfished_ssb=unfished)
        engine = Engine(model, started.schedule._replace(harvest=harvest))
        engine.state = started.state
        with naming(f"rule {name}"):
            record = integrate(engine, plan.timeline, progress, ("abundance", "catch"))
        controller = engine["controller"]
        landed = record.get("landings", record["catch"])[1:] / plan.spans[:, None]
        missed = controller.missed.any(axis=1)
        runs.append((record["abundance"], landed, controller.effort, missed))
    abundance, landings, effort, quota_missed = map(np.array, zip(*runs, strict=True))
    spawning = model.groups.maturity * model.grid.w * model.grid.dw
    arrays: Fields = {
        "ssb": (("rule", "time", "group"), np.einsum("rtij,ij->rti", abundance, spawning)),
        "landings": (("rule", "year", "group"), landings),
        "yearly_effort": (("rule", "year", "gear"), effort),
        "quota_missed": (("rule", "year"), quota_missed),
        "unfished_ssb": (("group",), unfished),
    }
    states = xr.Dataset(
        {"abundance": (("rule", "time", "group", "w"), abundance[:, first + 1 :])},
        {"w": model.grid.w, "dw": ("w", model.grid.dw), "w_inf": ("group", model.groups.w_inf)},
        {"scheme": scenario.grid.scheme},
    )
    for indicator, values in indicators_between(states, *sizes, LARGE_FISH).items():
        arrays[str(indicator)] = (("rule",), values.values.mean(axis=1))
    return Output(arrays, {})
