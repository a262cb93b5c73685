"""The standard figure of a run or steady state: the book's figure 11.4, and the way there."""

from functools import partial

import xarray as xr
from matplotlib.figure import Figure

from traitcomm._results.reopen import state_at, state_label
from traitcomm._studies.summary import AMOUNTS
from traitcomm.plots._figures import Panel, compose, keyless
from traitcomm.plots._management import effort
from traitcomm.plots._state import feeding_level, mortality, r0, spectra
from traitcomm.plots._steady import cycle, eigenvalues, elasticities
from traitcomm.plots._style import titled
from traitcomm.plots._through_time import biomass, catch_rate, changing_drivers, driver, indicator


def figure(result: xr.Dataset) -> Figure:
    drawn = keyless(spectra, feeding_level, mortality, r0)
    if result.sizes.get("time", 0) > 1:
        course = keyless(biomass, catch_rate) if result.catch_rate.any() else keyless(biomass)
        names = changing_drivers(result)
        drivers: list[Panel] = [partial(driver, name=name) for name in names]
        if "yearly_effort" in result:
            # What a rule set each year, which the saved times may not show.
            drivers = [effort, *drivers[names.count("effort") :]]
        if drivers:
            # Of a forced run, the course matters more than the last state.
            course += drivers
            course += [indicator] * (len(course) % 2)
        drawn = course + drawn if drivers else drawn + course
    for name in AMOUNTS if "key" in result.dims else ():
        if result[f"{name}_elasticity"].notnull().any():
            drawn.append(partial(elasticities, output=name))
    if "long_run" in result:
        drawn += keyless(cycle)
    if "stable" in result and len(drawn) % 2:
        drawn.append(eigenvalues)
    state = state_label(state_at(result)) if result.get("stable", True) else "unstable equilibrium"
    return compose(result, titled(result, state), drawn, key=True)
