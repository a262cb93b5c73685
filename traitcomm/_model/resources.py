"""Several resources on one grid, for either builder."""

from collections.abc import Mapping

import numpy as np

from traitcomm._errors import InputError
from traitcomm._model.grid import Grid
from traitcomm._model.model import ResourceDynamics, ResourceSpectrum
from traitcomm._scenario.resources import NamedResource


def named_resources(
    resources: Mapping[str, NamedResource], grid: Grid, where: str
) -> ResourceSpectrum:
    """Both ends of a size range are included."""
    capacity, w = [], grid.w
    for name, own in resources.items():
        if grid.centred:
            inside = grid.share_below(own.w_max) - grid.share_below(own.w_min or grid.edges[0])
        else:
            inside = ((own.w_min or 0) <= w) & (w <= own.w_max)
        if not inside.any():
            raise InputError(
                f"{where}: resources.{name}: no cell lies between its w_min and w_max. The grid "
                f"has {grid.size} cells from {w[0]:.3g} to {w[-1]:.3g} g."
            )
        capacity.append(own.kappa * w**-own.exponent * inside)
    return ResourceSpectrum(
        grid,
        np.array(capacity),
        np.array([own.rate * w ** (own.n - 1) for own in resources.values()]),
        tuple(ResourceDynamics[own.dynamics.upper()] for own in resources.values()),
        tuple(resources),
    )
