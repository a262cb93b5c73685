"""Which groups of a community are still there."""

import xarray as xr

from traitcomm._arrays import BoolArray, FloatArray

SHARE_OF_LARGEST = 1e-4
_SHARE_OF_RESOURCE = 1e-7  # The yardstick where all fish have collapsed.
_BARELY_REPLACING = 1.01
# A group that is on its way out has lost its surplus of eggs, and falls faster than this a year.
FEW_SPARE_EGGS = 1.2
FALLING = 1e-6


def excluded_groups(state: xr.Dataset) -> BoolArray:
    """The groups that one state has lost. A steady state knows them."""
    if "excluded" in state:
        return state.excluded.values.astype(bool)
    resource = state.resource.values @ (state.w_resource.values * state.dw_resource.values)
    return dying_out(state.biomass.values, state.r0.values, resource)


def dying_out(biomass: FloatArray, r0: FloatArray, resource_biomass: float) -> BoolArray:
    """In a run biomass only tends to zero, so lost means very rare, and with no eggs to spare."""
    rare = max(SHARE_OF_LARGEST * float(biomass.max()), _SHARE_OF_RESOURCE * resource_biomass)
    return (biomass <= rare) & ~(r0 > _BARELY_REPLACING)
