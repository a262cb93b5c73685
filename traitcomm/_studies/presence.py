"""Which groups of a community are still there."""

import xarray as xr

from traitcomm._arrays import BoolArray

_RARE_SHARE = 1e-4
_BARELY_REPLACING = 1.01


def excluded_groups(state: xr.Dataset) -> BoolArray:
    """The groups that one state has lost.

    A steady state knows them. In a run biomass only tends to zero, so a group counts as lost
    when it is very rare and has no eggs to spare; a rare group with eggs to spare is only small.
    """
    if "excluded" in state:
        return state.excluded.values.astype(bool)
    biomass = state.biomass.values
    return (biomass <= _RARE_SHARE * biomass.max()) & ~(state.r0.values > _BARELY_REPLACING)
