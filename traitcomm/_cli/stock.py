"""`traitcomm stock`: one stock or a table of them."""

from pathlib import Path
from typing import Annotated, Any

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.printing import progress_bar
from traitcomm._errors import InputError


def _numbers(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def stock(
    job: Job,
    table: Annotated[
        Path | None, typer.Argument(metavar="[TABLE]", help="Stocks in rows, as CSV or xlsx.")
    ] = None,
    w_inf: Annotated[
        list[float] | None, _numbers("--w-inf", "G", "Asymptotic weight in g; may be repeated.")
    ] = None,
    l_inf: Annotated[float | None, _numbers("--l-inf", "CM", "Asymptotic length in cm.")] = None,
    k: Annotated[float | None, _numbers("--k", "RATE", "Von Bertalanffy's K, a year.")] = None,
    m: Annotated[float | None, _numbers("--m", "RATE", "Natural mortality, a year.")] = None,
    kind: Annotated[str | None, typer.Option(help="teleost (the default) or elasmobranch.")] = None,
    effort: Annotated[
        float | None, _numbers("--effort", "RATE", "Also give the state at this effort.")
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Set teleosts beside elasmobranchs, across W∞.")
    ] = False,
    offspring: Annotated[
        bool, typer.Option("--offspring", help="Find the stable offspring sizes instead.")
    ] = False,
    first_phase: Annotated[
        float | None,
        _numbers("--first-phase", "G", "With --offspring: no competition below this weight."),
    ] = None,
    observed: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Points to lay over the figure.")
    ] = None,
) -> None:
    """Demography and reference points of one stock, or of a table of stocks.

    --set takes traits (a=0.3, eps_r=0.1) and the gear (gear.selectivity=gillnet, gear.size=500).
    """
    weights = w_inf[0] if w_inf and len(w_inf) == 1 else w_inf or None
    given = {"w_inf": weights, "l_inf": l_inf, "k": k, "m": m, "kind": kind, "effort": effort}
    given["first_phase"] = first_phase
    keys: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    keys |= {key.casefold(): value for key, value in job.overrides.items()}
    _check_choices(table, keys, compare, offspring)
    if observed is not None and job.outputs.figure is None:
        raise InputError("stock: --observed goes with --plot.")

    from traitcomm.population._stock.points import read_points, with_points

    points = None if observed is None else read_points(observed)
    if table is not None:
        with progress_bar("Assessing stocks") as progress:
            result = tc.population.stock_table(table, progress=progress, **keys)
    elif compare:
        result = tc.population.compare_kinds(**keys)
    else:
        result = tc.population.offspring_size(**keys) if offspring else tc.stock(**keys)
    job.finish(result if points is None else with_points(result, points))


def _check_choices(
    table: Path | None, keys: dict[str, Any], compare: bool, offspring: bool
) -> None:
    if (table is not None) + compare + offspring > 1:
        raise InputError("stock: give only one of a table, --compare and --offspring.")
    if table is None and not compare and not {"w_inf", "l_inf"} & set(keys):
        raise InputError("stock: give --w-inf, or --l-inf (with --k and --m if known), or a table.")
    if "progress" in keys:
        raise InputError("stock: progress: unknown key.")
    if "first_phase" in keys and not offspring:
        raise InputError("stock: --first-phase goes with --offspring.")
