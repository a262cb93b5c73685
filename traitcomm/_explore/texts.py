"""The page's words and tables, as HTML in which users' text is escaped."""

import numpy as np

from traitcomm._display import cell_text, percent
from traitcomm._explore.drawings import GREY, INK, RESCALED, THEORY, sheldon, spectra
from traitcomm._explore.state import State
from traitcomm._report.page import element, tables
from traitcomm._results.reopen import group_labels
from traitcomm._scenario.overrides import listed
from traitcomm._studies.caveats import grid_note
from traitcomm._studies.sheldon_summary import verdict
from traitcomm._studies.summary import AMOUNTS, remarks, summary_tables

_MOST_IN_KEY = 28
_TOTALS = AMOUNTS | {"catch_rate": "Yield"}


def headline(state: State, baseline: State) -> str:
    """Totals against the baseline's, and the Sheldon exponent."""
    parts = []
    for name, label in _TOTALS.items():
        now, then = (float(x.result[name].values.sum()) for x in (state, baseline))
        change = percent(round(now / then - 1, 6), "+") if then and state is not baseline else ""
        parts.append(f"{label} {element('b', cell_text(now))} {element('i', change)}")
    if not isinstance(state.sheldon, str):
        exponent = float(state.sheldon[0][1].exponent)
        if np.isfinite(exponent):
            parts.append(f"Sheldon exponent {element('b', f'{exponent:+.3f}')}")
    return "".join(f'<span class="total">{part}</span>' for part in parts)


def status(state: State, baseline: State, error: str = "") -> str:
    """A failure, stability, lost groups and warnings."""
    result = state.result
    lines = [("error", f"{error} The last good state is shown.")] * bool(error)
    if state.caveats is None:
        lines.append(("quiet", "Checking stability…"))
    elif state.caveats:
        lines += [("caveat", caveat) for caveat in state.caveats]
    else:
        lines.append(("quiet", remarks(result)[-1]))
    if lost := np.array(group_labels(result))[result.excluded.values].tolist():
        lines.append(("caveat", f"LOST: {listed(lost, 12)}."))
    if baseline is not state:
        lines += [("caveat", f"Baseline: {caveat}") for caveat in baseline.caveats or ()]
    lines += [("caveat", x) for x in state.warnings if x not in state.start.warnings]
    if count := len(state.start.warnings):
        lines.append(("caveat", f"Warnings on the input, below: {count}."))
    return " ".join(element("span", text, style) for style, text in lines)


def key(state: State) -> str:
    entries = state.groups[:: 1 + (len(state.groups) - 1) // _MOST_IN_KEY]
    marks = [
        f'<span><span style="color:{colour}">■</span> {element("span", name)}</span>'
        for colour, name in [*entries, (INK, "All fish"), (GREY, "Resource")]
    ]
    others = ["╌ ○ Baseline"] + ["◇ Observed"] * bool(state.observed or state.start.surveys)
    if state.start.surveys:
        surveyed = (x.name for draw in (spectra, sheldon) for x in draw(state, None).observations)
        names = dict.fromkeys(x.removesuffix(RESCALED) for x in surveyed if x.endswith(RESCALED))
        if names:
            note = f"({listed([*names], 4)}: rescaled to follow the model, so compare only shapes)"
            others[-1] += f" {element('span', note)}"
    if not isinstance(state.sheldon, str) and "theory_biomass_density" in state.sheldon[0][1]:
        others.append(f'<span style="color:{THEORY}">―</span> Theory')
    return f'<div class="key">{"".join(marks + [f"<span>{x}</span>" for x in others])}</div>'


def numbers(state: State, baseline: State) -> str:
    """The tables of `steady`, under whatever else there is to say."""
    changed = [f"{key} = {value:g}" for key, value in baseline.changes.items()]
    notes = [f"Baseline: {listed(changed, 8) or 'the scenario as it was opened'}."]
    if not isinstance(state.sheldon, str):
        notes.append(f"Sheldon check: {verdict(state.sheldon[0][1])}")
    notes += [grid_note(state.result), *(f"Warning: {x}" for x in state.start.warnings)]
    lines = [element("p", note) for note in notes if note]
    return "".join([*lines, *tables(summary_tables(state.result, modes=False))])
