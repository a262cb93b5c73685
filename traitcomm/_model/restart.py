"""An earlier state, moved onto a model's own groups and grids."""

import math

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, warn
from traitcomm._files.names import find_name
from traitcomm._model.grid import Grid
from traitcomm._model.model import Model, State
from traitcomm._scenario.initial import InitialState


def restarted_state(initial: InitialState, model: Model, where: str) -> State:
    """Each group keeps its biomass. One that is new to the community starts as usual."""
    rows, grid = _matching_rows(initial, model, where), model.grid
    w, dw = np.array(initial.w), np.array(initial.dw)
    edges = Grid(w, dw, math.log(w[1] / w[0]), initial.second_order).edges
    abundance = model.start.abundance.copy()
    for group, row in rows.items():
        own, earlier = abundance[group], np.array(initial.abundance[row])
        cells = slice(model.entry_cell[group], model.groups.last_cell[group] + 1)
        own[:] = 0.0
        if _same(w, grid.w) and np.count_nonzero(earlier[cells]) == np.count_nonzero(earlier):
            own[cells] = earlier[cells]
        else:
            biomass = _rebinned(earlier * w * dw, edges, grid.edges[cells.start : cells.stop + 1])
            own[cells] = biomass / (grid.w * grid.dw)[cells]
    return State(abundance, _resources(initial, model, where), _components(initial, model, where))


def _components(initial: InitialState, model: Model, where: str) -> FloatArray:
    """One that the earlier result lacks keeps its own start."""
    amounts, given = model.start.components.copy(), initial.components or {}
    if dropped := ", ".join(sorted(given.keys() - {one.name for one in model.components})):
        warn(f"{where}: {initial.source} has {dropped}, which this scenario leaves out.")
    for component in model.components:
        own = amounts[component.place]
        earlier = given.get(component.name, own)
        if len(earlier) != own.size:
            raise InputError(
                f"{where}: {component.name} has {len(earlier)} parts in {initial.source}, but "
                f"{own.size} here."
            )
        own[:] = earlier
    return amounts


def _matching_rows(initial: InitialState, model: Model, where: str) -> dict[int, int]:
    """For each group that the earlier state has, its row there."""
    w_inf = model.groups.w_inf
    names, earlier = (
        given or tuple(f"W∞ = {weight:.9g} g" for weight in weights)
        for given, weights in ((model.groups.names, w_inf), (initial.names, initial.w_inf))
    )
    found = {group: find_name(name, earlier) for group, name in enumerate(names)}
    rows = {group: earlier.index(name) for group, name in found.items() if name}
    if model.groups.names is None and len(rows) < min(len(names), len(earlier)):
        raise InputError(
            f"{where}: {initial.source} has {len(initial.w_inf)} groups from "
            f"{min(initial.w_inf):g} to {max(initial.w_inf):g} g, but this scenario has "
            f"{w_inf.size} from {w_inf[0]:g} to {w_inf[-1]:g} g. Groups may be added or dropped, "
            "but the rest must keep their W∞."
        )
    new = ", ".join(name for group, name in enumerate(names) if group not in rows)
    if not rows:
        raise InputError(f"{where}: {initial.source} has no species {new}.")
    dropped = ", ".join(name for row, name in enumerate(earlier) if row not in rows.values())
    changes = [f"lacks {new}, for which the usual start is taken"] if new else []
    changes += [f"has {dropped}, which this scenario leaves out"] if dropped else []
    if changes:
        warn(f"{where}: {initial.source} {'; it '.join(changes)}.")
    return rows


def _resources(initial: InitialState, model: Model, where: str) -> FloatArray:
    """Several are matched by name. One that is new starts as usual."""
    resource, w = model.resource, np.array(initial.w_resource)
    if not resource.names:
        return _moved(w, np.array(initial.resource), resource.grid.w, resource.capacity)
    earlier, rows = initial.each_resource or {}, model.start.resource.copy()
    for index, name in enumerate(resource.names):
        if name in earlier:
            rows[index] = _moved(
                w, np.array(earlier[name]), resource.grid.w, resource.capacity[index]
            )
        else:
            warn(f"{where}: {initial.source} has no resource {name}, so that starts as usual.")
    return rows


def _moved(
    w: FloatArray, density: FloatArray, target: FloatArray, capacity: FloatArray
) -> FloatArray:
    if _same(w, target):
        return density
    # Biomass per log weight is nearly flat, so it interpolates well.
    moved = np.interp(np.log(target), np.log(w), density * w**2) / target**2
    return np.where(capacity > 0, moved, 0.0)


def _rebinned(biomass: FloatArray, edges: FloatArray, new_edges: FloatArray) -> FloatArray:
    """Biomass in new cells, of which the outermost take all that lies beyond them."""
    # Summed from the top, so that the few largest fish are not rounded off.
    larger = np.append(np.cumsum(biomass[::-1])[::-1], 0.0)
    within = np.interp(np.log(new_edges[1:-1]), np.log(edges), larger)
    return np.maximum(-np.diff(np.concatenate((larger[:1], within, [0.0]))), 0.0)


def _same(one: FloatArray, other: FloatArray) -> bool:
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-9, atol=0)
