"""Arguments that name several communities, or one sweep of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from traitcomm._cli.sources import Source

ObservedOption = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="A table of survey data to lay over; may be repeated."),
]


def read_cases(
    names: Sequence[str], overrides: Sequence[dict[str, Any]], steady: bool
) -> dict[str, Source]:
    """Each community by a short name. `overrides` has an entry for each of `names`."""
    from traitcomm._studies.cases import as_case, distinct, is_sweep, own_name, sweep_members

    cases: list[tuple[str, Source]] = []
    for name, own in zip(names, overrides, strict=True):
        source = Source.read(name, own, steady)
        if is_sweep(source.found, alone=len(names) == 1):
            members, solved = sweep_members(source.found)
            cases += [(label, Source(one, steady or solved)) for label, one in members.items()]
        else:
            cases.append((own_name(name), Source(as_case(source.found), source.steady)))
    labels = distinct([label for label, _ in cases])
    return {label: source for label, (_, source) in zip(labels, cases, strict=True)}
