"""What each panel shows of a state, as plain lines and points."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_hex

from traitcomm._arrays import FloatArray
from traitcomm._explore.state import AGES, State
from traitcomm._results.reopen import has_species
from traitcomm._studies.diet import shares_by_size

INK, GREY, THEORY = "#111111", "#999999", "#D55E00"
RESCALED = " (rescaled)"


class Line(NamedTuple):
    x: FloatArray
    y: FloatArray
    colour: str
    name: str
    width: float = 1.4


class Point(NamedTuple):
    x: float
    y: float
    colour: str
    name: str
    marker: str = "circle"


@dataclass
class Drawing:
    """Of a baseline, only `lines` and `points` are shown."""

    lines: list[Line] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    guides: list[Line] = field(default_factory=list)
    observations: list[Point] = field(default_factory=list)
    areas: list[Line] = field(default_factory=list)  # outlines
    note: str = ""


def spectra(state: State, _: str | None) -> Drawing:
    result = state.result
    w, w_resource = result.w.values, result.w_resource.values
    rows = result.abundance.values * w**2
    lines = [Line(w, row, *group, 1.0) for row, group in zip(rows, state.groups, strict=True)]
    seen = w_resource >= w[0]
    resource = (result.resource.values * w_resource**2)[seen]
    lines += [
        Line(w_resource[seen], resource, GREY, "Resource", 2),
        Line(w, rows.sum(axis=0), INK, "All fish", 2),
    ]
    if isinstance(found := state.surveyed, str):
        return Drawing(lines, note=found)
    columns = ("observed_w", "observed_spectrum", "observed_survey", "observed_scale")
    surveyed = zip(*(found[name].values for name in columns if found), strict=True)
    points = [_surveyed(x, y, str(name), scale) for x, y, name, scale in surveyed]
    return Drawing(lines, observations=points)


def _surveyed(x: float, y: float, name: str, scale: float) -> Point:
    return Point(x, y, INK, name + RESCALED * bool(scale != 1), "diamond")


def _by_group(variable: str, quantity: str) -> Callable[[State, str | None], Drawing]:
    def draw(state: State, _: str | None) -> Drawing:
        result, groups = state.result, state.groups
        values, named = result[variable].values, has_species(result)
        x = np.arange(values.size, dtype=float) if named else result.w_inf.values
        drawing = Drawing(
            [] if named else [Line(x, values, GREY, "", 1)],
            [Point(at, y, *group) for at, y, group in zip(x, values, groups, strict=True)],
            note="" if values.any() else "Zero throughout",
        )
        for target, same_part in state.observed:
            if target.quantity == quantity:
                colour, name = groups[at := target.species]
                if target.gear is not None:
                    name += f", {result.gear.values[target.gear]}"
                drawing.observations += [
                    Point(at + 0.25, same_part, colour, f"{name}: model, as observed", "dash"),
                    Point(at + 0.25, target.observed, INK, f"{name}: observed", "diamond"),
                ]
        return drawing

    return draw


biomass, catch_rate = _by_group("biomass", "biomass"), _by_group("catch_rate", "yield")


def sheldon(state: State, _: str | None) -> Drawing:
    if isinstance(state.sheldon, str):
        return Drawing(note=state.sheldon)
    (_, model), *surveys = state.sheldon
    x, density = model.bin.values, model.biomass_density.values
    drawing = Drawing(
        [Line(x, model.fit.values, INK, f"Fit, exponent {float(model.exponent):+.3f}")],
        [Point(at, y, INK, "Bin") for at, y in zip(x, density, strict=True)],
    )
    drawing.note = "" if model.fitted.sum() > 1 else "Too few bins have fish for an exponent"
    if "theory_biomass_density" in model:
        drawing.guides = [Line(x, model.theory_biomass_density.values, THEORY, "Theory", 1)]
    for name, survey in surveys:
        places = zip(survey.bin.values, survey.biomass_density.values, strict=True)
        drawing.observations += [_surveyed(at, y, name, survey.attrs["scale"]) for at, y in places]
    return drawing


def growth(state: State, _: str | None) -> Drawing:
    curves = zip(state.weights.values, state.groups, state.result.excluded.values, strict=True)
    lines = [Line(AGES, row, *group) for row, group, is_lost in curves if not is_lost]
    return Drawing(lines, note="" if lines else "No group is left")


def diet(state: State, species: str | None) -> Drawing:
    if isinstance(state.diet, str):
        return Drawing(note=state.diet)
    w, bases, shares = shares_by_size(state.diet, species)
    if not w.size:
        is_left = state.result.biomass.sel(group=species or slice(None)).values.any()
        return Drawing(note="Nothing is eaten" if is_left else "None are left")
    greys = [to_hex(f"{grey:.2f}") for grey in np.linspace(0.87, 0.55, len(bases))]
    prey = [*zip(greys, bases, strict=True), *state.groups]
    tops, around = shares.cumsum(axis=0), np.append(w, w[::-1])
    return Drawing(
        [Line(w, tops[len(bases) - 1], INK, "Share that is not fish")],
        areas=[
            Line(around, np.append(top, (top - share)[::-1]), *one)
            for top, share, one in zip(tops, shares, prey, strict=True)
        ],
    )
