"""Running a fit: check it, search, sample, and put the result together."""

import json
from typing import Any

import xarray as xr

from traitcomm._errors import InputError, naming, warn
from traitcomm._files.atomic import PathLike
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import attributes
from traitcomm._results.variables import described
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.fit import result, sampler, search
from traitcomm._studies.fit.problem import Problem
from traitcomm._studies.fit.repeatable import one_blas_thread
from traitcomm._studies.fit.summary import caveats
from traitcomm._studies.fit.work import Work
from traitcomm._studies.tasks.runner import open_runner


@one_blas_thread()
def fit(
    scenario: ScenarioSource,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    restart: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> xr.Dataset:
    """Fit the keys in a scenario's [fit] to yearly observations, and draw from their posterior.

    `options`, such as `draws=0` or `errors="equal"`, are laid over that table. The other arguments
    are those of `sweep`; `progress(done, total)` counts runs of the model, and its total is an
    estimate. `load_scenario(result)` is the best-fitting scenario, and `sweep(result)` runs draws.

    Examples:
        >>> fit = tc.fit("fitted-web", draws=0, starts=1)
        >>> print(f"{tc.load_scenario(fit).value('species.Cod.R_max'):.0e}")
        5e+08
    """
    scenario = load_scenario(scenario, {f"fit.{key}": value for key, value in options.items()})
    problem = Problem(scenario)
    if scenario.grid.tolerance:
        warn(f"{scenario.name}: grid.tolerance: is met for the values that the fit starts from.")
        problem = Problem(scenario := within_tolerance(scenario, steady=False)[0])
    section = problem.section
    _check_size(problem, scenario.name)
    inputs = json.loads(scenario.to_json()) | {"title": ""}
    with (
        open_runner("fit", inputs, workers, scheduler, client, checkpoint, restart) as runner,
        naming(scenario.name),
    ):
        work = Work(runner, progress)
        work.expected = search.expected_trials(problem)
        work.expected += sampler.expected_trials(problem) if section.draws else 0
        optima = search.search(problem, work)
        chains = sampler.sample(problem, optima, work) if section.draws else None
    variables = result.best_variables(problem, optima)
    variables |= result.posterior_variables(problem, chains) if chains else {}
    variables |= {
        "trials": described((), work.trials, "runs of the model", "1"),
        "failed_trials": described((), work.failed, "runs that failed, and were rejected", "1"),
    }
    best = scenario._changed(problem.replaced | problem.settings(optima[0].x))
    attrs = attributes("fit", scenario) | {"scenario": best.to_json(), "errors": section.errors}
    if scenario.run.initial is None and not scenario.run.spin_up:
        attrs["years_before_data"] = problem.history.years[0] - scenario._timeline.start
    attrs["failure"] = work.first_failure
    found = xr.Dataset(variables, result.coordinates(problem, scenario), attrs)
    for caveat in caveats(found):
        warn(f"{scenario.name}: {caveat}")
    if progress:
        progress(work.trials, work.trials)
    return found


def _check_size(problem: Problem, name: str) -> None:
    section = problem.section
    needed = (
        8 * section.chains * section.draws * (section.max_thinning + 1) * problem.history.used.size
    )
    if needed > MAX_OUTPUT_BYTES:
        raise InputError(
            f"{name}: fit.draws: the chains could take {needed / 1e9:.3g} GB, over the limit of "
            f"{MAX_OUTPUT_BYTES / 1e9:g} GB. Lower fit.draws, fit.chains or fit.max_thinning."
        )
