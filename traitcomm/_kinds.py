"""The kinds of result, each tied to its summary, its figure and its report.

Modules are named rather than imported, so that the command line starts without them.
"""

import importlib
from dataclasses import dataclass
from typing import Any

from traitcomm._display import Table
from traitcomm._errors import InputError


@dataclass(frozen=True)
class Kind:
    """One row of `KINDS`.

    The `summary` module has `summary_tables(result)`. It may have `summary_title`, `remarks`
    (sentences that follow the tables), `caveats` (such sentences that the figure must carry too)
    and `summary_values` (for JSON). The `figure` module, in `plots`, has `figure(result)`. With
    `help`, the function `tc.KIND(result, time)` becomes the command `traitcomm KIND`, and
    `check_source` may refuse its scenario before it is run.
    """

    name: str
    summary: str | None
    figure: str
    help: str | None = None

    def _call(self, function: str, result: Any, default: Any, **options: Any) -> Any:
        module = self.summary and importlib.import_module(f"traitcomm.{self.summary}")
        found = getattr(module, function, None) if module else None
        return found(result, **options) if found else default

    def check_source(self, source: Any) -> None:
        self._call("check_source", source, None)

    def title(self, result: Any) -> str:
        return self._call("summary_title", result, str(result.attrs.get("title", "")))

    def conditions(self, result: Any) -> str:
        """What was run, to go under the title."""
        return _caveats().conditions(result)

    def caveats(self, result: Any) -> list[str]:
        """Why the result may mislead. Summaries, figures and reports all show these."""
        return _caveats().caveats(result)

    def own_caveats(self, result: Any) -> list[str]:
        return self._call("caveats", result, [])

    def tables(self, result: Any, **options: Any) -> list[Table]:
        return self._call("summary_tables", result, [], **options)

    def remarks(self, result: Any) -> list[str]:
        """All that follows the tables: caveats, the kind's own remarks, and the grid's error."""
        own, grid = self._call("remarks", result, []), _caveats().grid_note(result)
        return [*self.caveats(result), *own, *filter(None, [grid])]

    def values(self, result: Any) -> Any:
        """By default, all that is not resolved by size."""
        plain = {
            name: values
            for name, values in result.variables.items()
            if not {"w", "w_resource"} & set(values.dims)
        }
        values = self._call("summary_values", result, {"title": self.title(result), **plain})
        if not isinstance(values, dict):
            return values
        accuracy = {name: value for name, value in result.attrs.items() if name[:5] == "grid_"}
        notes = {"conditions": self.conditions(result), "caveats": self.caveats(result)}
        return values | accuracy | {name: note for name, note in notes.items() if note}


def _caveats() -> Any:
    return importlib.import_module("traitcomm._studies.caveats")


KINDS = {
    "run": Kind("Run", "_studies.summary", "_community"),
    "steady": Kind("Steady state", "_studies.summary", "_community"),
    "sweep": Kind("Sweep", "_studies.sweep.summary", "_sweep"),
    "comparison": Kind("Comparison", "_studies.comparison_summary", "_comparison"),
    "sheldon": Kind("Sheldon check", "_studies.sheldon_summary", "_sheldon"),
    "threshold": Kind("Threshold of coexistence", "_studies.threshold_summary", "_threshold"),
    "diet": Kind(
        "Diet",
        "_studies.diet",
        "_diet",
        "Tell who eats whom, and each group's trophic level.",
    ),
    "rates": Kind(
        "Rates",
        "_studies.budgets",
        "_rates",
        "Tell where each group's food goes, and what it dies of.",
    ),
    "fishmip": Kind(
        "FishMIP's weight bins",
        "_studies.fishmip",
        "_fishmip",
        "Give biomass and catch in FishMIP's six bins of body weight.",
    ),
    "msy": Kind("Yield curve", "_studies.msy.summary", "_msy"),
    "nash": Kind("Nash point", "_studies.nash.summary", "_nash"),
    "evaluation": Kind("Strategy evaluation", "_studies.evaluation.summary", "_management"),
    "convergence": Kind("Numerical error", "_studies.convergence.summary", "_convergence"),
    "calibration": Kind("Calibration", "_studies.calibration.summary", "_calibration"),
    "fit": Kind("Fit", "_studies.fit.summary", "_fit"),
    "stock": Kind("Stock analysis", "population._stock.summary", "_stock"),
    "growth": Kind("Growth curves", None, "_stock"),
    "offspring": Kind("Evolution of offspring size", "population._stock.summary", "_offspring"),
    "viability": Kind("Viability analysis", "population._viability.summary", "_viability"),
}


def kind_of(result: Any) -> Kind:
    kind = result.attrs.get("kind")
    if kind not in KINDS:
        raise InputError(f"There is no standard figure for a result of kind {kind!r}.")
    return KINDS[kind]
