"""Planning the replicates of an evaluation, running them and putting them together."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError, NumericalError, naming, warn
from traitcomm._files.atomic import PathLike
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._model.build import build_model
from traitcomm._model.harvest import Harvest, plan_harvest
from traitcomm._model.model import Model
from traitcomm._model.schedule import run_schedule
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.control import Rule
from traitcomm._results.dataset import attributes, coordinates
from traitcomm._results.run import check_output_size
from traitcomm._results.variables import described, standard
from traitcomm._scenario.draws import own_draws
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.management import NO_RULE, Management
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress
from traitcomm._solve.unfished import unfished_ssb
from traitcomm._studies.evaluation.replicate import Rules, harvests, run_replicate
from traitcomm._studies.evaluation.scores import RATE, scores
from traitcomm._studies.evaluation.summary import missed_quotas
from traitcomm._studies.tasks.outcome import INVALID, OK, Outcome, Task, cause_of
from traitcomm._studies.tasks.runner import open_runner


def evaluate(
    scenario: ScenarioSource,
    rules: Mapping[str, Rule | Mapping[str, Any]] | None = None,
    *,
    replicates: int | None = None,
    draws: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    restart: bool = False,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Run each harvest rule through the same random years, and score its yield and risk.

    `rules` replace the scenario's: by name, each a table as in [management.rules.NAME] or a
    function as for `simulate(control=)`. `draws` is a fit, whose posterior draws the replicates
    take in turn; a fit in place of the scenario gives its own. The other arguments are those of
    `sweep`.

    Examples:
        >>> rules = {"light": {"Trawl": {"effort": 0.1}}, "heavy": {"Trawl": {"effort": 1.5}}}
        >>> tc.evaluate("managed", rules, replicates=3).risk.sel(group="Cod").values
        array([0., 1.])
    """
    scenario, named = _with_arguments(scenario, rules, replicates, draws)
    scenario, accuracy = within_tolerance(scenario, steady=False)
    section = scenario.management or Management()
    model = build_model(scenario)
    blank = plan_harvest(scenario, model, None)
    yearly = {"management.draws": None, "management.rule": NO_RULE, "run.save_every": 1.0}
    base = scenario._changed(yearly | {"sweep": None})
    harvests(base, model, named)  # A faulty rule is refused before anything is run.
    count = _count(scenario, section)
    check_output_size(base, model)
    if 8 * count * len(named) * len(blank.level) * model.groups.w_inf.size > MAX_OUTPUT_BYTES / 6:
        raise InputError(f"{scenario.name}: management.replicates: too many to hold their years.")
    rows = section.draws or ({},)
    base._changed(rows[0])
    with naming(scenario.name):
        unfished = None if section.draws else unfished_ssb(model, run_schedule(base, model), blank)
    largest = float(model.groups.w_inf.max())
    sizes = min(1.0, largest / 100), largest / 2

    def task(number: int) -> Task:
        changes = rows[number % len(rows)] | {"noise.replicate": base.noise.replicate + number}
        return functools.partial(run_replicate, base._changed(changes), named, unfished, sizes)

    if any(named.values()):
        if checkpoint is not None:
            raise InputError("checkpoint: cannot tell whether a Python rule has changed.")
        if (workers, scheduler, client) == (None, None, None):
            workers = 1  # A function may keep a memory, which threads would share.
    inputs = scenario.to_dict() | {"title": "", "the order of the rules": list(named)}
    with open_runner("evaluate", inputs, workers, scheduler, client, checkpoint, restart) as runner:
        runner.run(range(count), task, lambda done: progress and progress(done, count))
        outcomes = sorted(runner.checkpoint.outcomes(), key=lambda outcome: outcome.number)
    result = _assembled(scenario, model, named, blank, _successful(outcomes, scenario.name))
    result.attrs["failed_replicates"] = count - result.sizes["replicate"]
    for line in missed_quotas(result):
        warn(f"{scenario.name}: {line}")
    return result.assign_attrs(accuracy, w_min=sizes[0], w_max=sizes[1])


def evaluation_keys(source: ScenarioSource, replicates: int | None, draws: Any) -> dict[str, Any]:
    """The overrides that these arguments stand for."""
    draws = next(iter(own_draws(source).values()), None) if draws is None else draws
    given = {"management.replicates": replicates, "management.draws": draws}
    return {key: value for key, value in given.items() if value is not None}


def _with_arguments(
    source: ScenarioSource, rules: Mapping[str, Any] | None, replicates: int | None, draws: Any
) -> tuple[Scenario, Rules]:
    if not isinstance(rules, Mapping | None):
        raise InputError('rules: must be a dictionary, as in {"low": {"trawl": {"effort": 0.2}}}.')
    scenario = load_scenario(source, evaluation_keys(source, replicates, draws))
    named: dict[str, Rule | None]
    if rules is None:
        named = dict.fromkeys(scenario.management.rules if scenario.management else ())
    else:
        named = {str(name): rule if callable(rule) else None for name, rule in rules.items()}
        tables = {name: rule for name, rule in rules.items() if not callable(rule)}
        scenario = scenario.with_values({"management.rules": None, "management.rule": None})
        scenario = scenario.with_values({"management.rules": tables})
    if not named:
        raise InputError(
            f"{scenario.name}: has no rules to evaluate. Add a table [management.rules.NAME.GEAR]."
        )
    return scenario, named


def _count(scenario: Scenario, section: Management) -> int:
    random = scenario.noise.sigma or section.observation_error or section.implementation_error
    distinct = section.replicates if random else min(section.replicates, len(section.draws or "1"))
    if distinct == 1 < section.replicates:
        warn(
            f"{scenario.name}: nothing is random, so one replicate is run and each risk is 0 or 1. "
            "Set noise.sigma, an error of management, or management.draws."
        )
    return distinct


def _successful(outcomes: list[Outcome], name: str) -> list[Outcome]:
    if not (failed := [outcome for outcome in outcomes if outcome.status != OK]):
        return outcomes
    cause = cause_of(failed[0].reason, name)
    if len(failed) == len(outcomes):
        error = InputError if failed[0].status == INVALID else NumericalError
        raise error(f"{name}: every replicate failed: {cause}")
    warn(
        f"{name}: {len(failed):,} of {len(outcomes):,} replicates failed, and are left out for "
        f"every rule. The first was {failed[0].number}: {cause}"
    )
    return [outcome for outcome in outcomes if outcome.status == OK]


def _assembled(
    scenario: Scenario, model: Model, rules: Rules, plan: Harvest, outcomes: list[Outcome]
) -> xr.Dataset:
    outputs = [outcome.output().arrays for outcome in outcomes]
    runs = {name: np.array([output[name][1] for output in outputs]) for name in outputs[0]}
    dims = {name: ("replicate", *own) for name, (own, _) in outputs[0].items()}
    series = {
        "ssb": standard("ssb", dims["ssb"], runs["ssb"]),
        "landings": described(dims["landings"], runs["landings"], "landings in the year", RATE),
        "yearly_effort": standard("yearly_effort", dims["yearly_effort"], runs["yearly_effort"]),
        "unfished_ssb": described(
            dims["unfished_ssb"], runs["unfished_ssb"], "SSB without any fishing", "g m-3"
        ),
    }
    numbers = [scenario.noise.replicate + outcome.number for outcome in outcomes]
    times = np.append(plan.years, plan.timeline.start + plan.timeline.years)
    labels = {
        "rule": described("rule", np.array(list(rules), dtype=str), "harvest rule", "1"),
        "replicate": described("replicate", numbers, "noise.replicate", "1"),
        "time": standard("time", "time", times),
        "year": standard("year", "year", plan.years),
        **{name: coordinates(model)[name] for name in ("group", "w_inf", "gear")},
    }
    attrs = attributes("evaluation", scenario) | {"first_year": plan.years[plan.first_year]}
    return xr.Dataset(scores(runs, plan.first_year) | series, labels, attrs)
