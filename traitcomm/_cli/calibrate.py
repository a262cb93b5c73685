"""`traitcomm calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job, Outputs, announce
from traitcomm._cli.options import (
    JsonOption,
    PlotOption,
    ScenarioArgument,
    SetOption,
    output_option,
)
from traitcomm._cli.printing import progress_bar
from traitcomm._cli.sources import named_after
from traitcomm._display import printable
from traitcomm._files.atomic import check_writable, write_text


def calibrate(
    source: ScenarioArgument,
    observations: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A table of observations. Default: the scenario's own."),
    ] = None,
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="Beside R_max, any of kappa,erepro,h,catchability."),
    ] = None,
    output: Annotated[
        Path | None,
        output_option(
            "The fitted scenario (.toml), the result (.nc) or the targets (.csv). "
            "Default: NAME-calibrated.toml, with a figure beside it."
        ),
    ] = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Fit a food web to observed biomass, yield and age at maturity."""
    import tomli_w

    if output is None:
        output = named_after(source, "-calibrated.toml")
        plot = plot or output.with_suffix(".png")
    as_scenario = output.suffix.lower() == ".toml"
    job = Job(None, None, assignments, as_json)
    job.outputs = Outputs(None if as_scenario else output, plot, kind="calibration")
    if as_scenario:
        check_writable(output)
    if observations is not None:
        job.overrides["calibration.observations"] = observations
    if fit:
        job.overrides["calibration.fit"] = ",".join(fit)
    scenario = job.scenario(source)

    from traitcomm._studies.calibration.summary import remarks

    with progress_bar("Calibrating") as progress:
        result = tc.calibrate(scenario, progress=progress)
    if as_scenario:
        comments = "".join(f"# {printable(line)}\n" for line in remarks(result))
        write_text(output, comments + tomli_w.dumps(tc.load_scenario(result).to_dict()))
        announce(output)
    job.finish(result)
