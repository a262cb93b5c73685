"""Several resources on one grid, for either builder."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from traitcomm._errors import InputError
from traitcomm._model.grid import Grid
from traitcomm._model.guilds import with_own_guilds
from traitcomm._model.model import Model, ResourceDynamics, ResourceSpectrum, State
from traitcomm._scenario.resources import NamedResource, access_to


def named_resources(
    resources: Mapping[str, NamedResource], grid: Grid, where: str
) -> ResourceSpectrum:
    """Both ends of a size range are included."""
    capacity, w = [], grid.w
    for name, own in resources.items():
        if grid.centred:
            inside = grid.share_below(own.w_max) - grid.share_below(own.w_min or grid.edges[0])
        else:
            inside = 1.0 * ((own.w_min or 0) <= w) * (w <= own.w_max)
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


def with_resources(model: Model, resources: Mapping[str, NamedResource], where: str) -> Model:
    """In place of the built-in resource. Groups that differ in access need their own guilds."""
    access = np.transpose(access_to(resources, model.groups.w_inf.size))
    if (access != access[0]).any():
        model = with_own_guilds(model)
    resource = named_resources(resources, model.resource.grid, where)
    return replace(
        model,
        resource=resource,
        guilds=replace(model.guilds, resource_diet=access[: len(model.guilds.kernels)]),
        start=State(model.start.abundance, resource.capacity),
    )
