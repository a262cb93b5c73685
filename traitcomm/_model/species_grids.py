"""The grids of a food web. The fish grid is the top of the resource grid."""

import math

import numpy as np

from traitcomm._errors import InputError, warn
from traitcomm._limits import MAX_GROUP_CELLS
from traitcomm._model.grid import Grid, cells_to_reach, check_grid_size
from traitcomm._scenario.species import SpeciesScenario

_SLACK = 1e-9
_TOLERATED = 1.01


def species_grids(scenario: SpeciesScenario) -> tuple[Grid, Grid]:
    """The fish grid and the resource grid."""
    species, expansion = scenario.web.species.values(), scenario.grid.expansion
    smallest = min(values["w_min"] for values in species)
    largest = max(values["w_max"] for values in species)
    smallest, largest = _ends(scenario, smallest, largest)
    if expansion is None:
        assert scenario.grid.cells
        cells = scenario.grid.cells
        decades = math.log10(largest / smallest) / (cells - 1)
    else:
        cells = cells_to_reach(smallest, largest, math.log1p(expansion))
        decades = math.log10(1 + expansion)
    below = math.floor(math.log10(smallest / scenario.resource.w_min) / decades + 1e-10) + 1
    where = f"{scenario.name}: grid.{'cells' if expansion is None else 'expansion'}"
    check_grid_size(where, cells, below + cells, len(species) * max(len(scenario.efforts), 1))
    if len(species) * (below + cells) > MAX_GROUP_CELLS:
        raise InputError(f"{where}: species × resource cells exceed {MAX_GROUP_CELLS:,}.")

    step = decades * math.log(10)
    if scenario.grid.scheme == "second_order":
        whole = Grid.from_edge(smallest * math.exp(-below * step), step, below + cells, True)
    else:
        # In powers of ten, so that sizes on a grid point fall to the same side as in mizer.
        first = math.log10(smallest)
        w = np.array([10 ** (first + cell * decades) for cell in range(-below, cells)])
        whole = Grid(w, (10**decades - 1) * w, step, False)
    return Grid(whole.w[below:], whole.dw[below:], step, whole.centred), whole


def _ends(scenario: SpeciesScenario, egg: float, largest: float) -> tuple[float, float]:
    low, high = scenario.grid.w_min or egg, scenario.grid.w_max or largest
    if not scenario.resource.w_min < low <= egg * (1 + _SLACK) < high:
        raise InputError(
            f"{scenario.name}: grid.w_min: the grid, from {low:g} to {high:g} g, must lie above "
            f"resource.w_min and hold the smallest egg, {egg:g} g."
        )
    if scenario._grows_past_w_max:
        largest = max(largest, *(own["w_repro_max"] for own in scenario.web.species.values()))
    if largest > high * _TOLERATED:
        warn(
            f"{scenario.name}: grid.w_max: fish may grow to {largest:g} g, but are lost where the "
            f"grid ends, at {high:g} g."
        )
    return low, high
