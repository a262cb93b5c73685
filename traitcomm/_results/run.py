"""Running a scenario through time."""

import xarray as xr

from traitcomm._errors import InputError, naming
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._model.schedule import noise_used
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.components import variable
from traitcomm._results.control import Rule, python_harvest, with_advice_recorded, yearly_variables
from traitcomm._results.dataset import assembled, attributes, coordinates, fields
from traitcomm._results.saves import saved_steps_and_times
from traitcomm._results.start import started_engine
from traitcomm._results.variables import standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.control import Controller
from traitcomm._solve.stepping import Progress, Record, integrate

_SPECTRA_IN_A_RESULT = 6


def simulate(
    scenario: ScenarioSource,
    *,
    initial: xr.Dataset | None = None,
    control: Rule | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Run a scenario through time.

    `scenario` is anything that `load_scenario` takes. `initial` is an earlier result, whose last
    state replaces the usual start. `progress(done, total)` is called as the run goes on.

    `control(year, state)` is called at the start of each year, and returns efforts by gear name.
    `state` is a Dataset of `biomass`, `ssb` and `abundance`, with last year's `effort` and
    `landings`. A gear that it leaves out keeps the effort that it was last given.

    Examples:
        >>> result = tc.simulate("fished")
        >>> print(f"{result.biomass.sel(time=200).sum():.4f} g/m³")
        0.0221 g/m³
    """
    scenario = load_scenario(scenario, None if initial is None else {"run.initial": initial})
    if control is not None and scenario.grid.tolerance:
        raise InputError(
            f"{scenario.name}: grid.tolerance: cannot repeat a Python rule on finer grids. Set "
            "grid.tolerance on the result's own scenario, which holds the efforts that were used."
        )
    scenario, accuracy = within_tolerance(scenario, steady=False, progress=progress)
    model = build_model(scenario)
    check_output_size(scenario, model)
    harvest = None if control is None else python_harvest(scenario, model, control)
    with naming(scenario.name):
        engine = started_engine(scenario, model, harvest)
        record = integrate(engine, scenario._timeline, progress)
    if harvest:
        scenario = with_advice_recorded(scenario, engine["controller"])
    result = run_dataset(scenario, model, record, engine.values.get("controller"))
    result.attrs |= accuracy
    return result


def run_dataset(
    scenario: Scenario, model: Model, record: Record, controller: Controller | None = None
) -> xr.Dataset:
    times, found = saved_steps_and_times(scenario._timeline)[1], fields(model, record)
    own = attributes("run", scenario)
    if scenario.noise.sigma:
        own["noise_origin"] = scenario._timeline.start - noise_used(scenario)
    if controller and (missed := "\n".join(controller.missed_quotas())):
        own["caveats"] = missed
    return assembled(
        {
            name: variable(scenario, name, ("time", *dims), values)
            for name, (dims, values) in found.items()
        }
        | (yearly_variables(controller) if controller else {}),
        {"time": standard("time", "time", times), **coordinates(model)},
        own,
    )


def output_bytes(scenario: Scenario, model: Model) -> int:
    spectra = _SPECTRA_IN_A_RESULT * model.groups.maturity.size + 2 * model.resource.grid.size
    return 8 * scenario._timeline.saves * spectra


def check_output_size(scenario: Scenario, model: Model) -> None:
    saves, size = scenario._timeline.saves, output_bytes(scenario, model)
    if size > MAX_OUTPUT_BYTES:
        raise InputError(
            f"{scenario.name}: run.save_every: {saves:,} saved states would take "
            f"{size / 1e9:.3g} GB, over the limit of {MAX_OUTPUT_BYTES / 1e9:g} GB. "
            "Save less often, or use fewer cells or groups."
        )
