"""Whether a run from a scenario's start comes to the equilibrium that was found."""

import numpy as np

from traitcomm._arrays import BoolArray
from traitcomm._model.model import Model
from traitcomm._scenario.overrides import listed
from traitcomm._solve.engine import Engine
from traitcomm._solve.motion import affordable_years, followed, lasting_swing, settling_step
from traitcomm._solve.steady.equilibrium import Equilibrium

_STRETCH_YEARS, _MOST_STRETCHES = 100.0, 20
_ARRIVED = 0.05  # in ln biomass
_APPROACHING = 0.97  # of the distance a stretch before
_LOST = 1e-6  # of the equilibrium's biomass


def other_outcome(equilibrium: Equilibrium, dt: float) -> str:
    """What a run does instead, in words. Empty if it comes here, or is still on its way."""
    model, schedule = equilibrium.community.model, equilibrium.community.schedule
    steady = equilibrium.record["abundance"][0] @ (model.grid.w * model.grid.dw)
    engine, present = Engine(model, schedule), steady > 0
    stretches = min(int(affordable_years(engine, dt) / _STRETCH_YEARS), _MOST_STRETCHES)
    distances = [np.inf, np.inf]
    for _ in range(stretches if present.any() else 0):
        biomass, interval = followed(engine, dt, _STRETCH_YEARS)
        shares = np.maximum(biomass[len(biomass) // 2 :], 1e-300) / np.where(present, steady, 1)
        distances.append(float(np.abs(np.log(shares[:, present])).max()))
        if distances[-1] < _ARRIVED:
            return ""
        if len(distances) < 5 or distances[-1] < _APPROACHING * distances[-3]:
            continue
        lost = present & (shares.max(axis=0) < _LOST)
        swings = lasting_swing(biomass, interval, present & ~lost)
        if swings and not lost.any() and (step := settling_step(model, schedule, dt, present)):
            return (
                f"A run cycles about this equilibrium only because of its time step, run.dt = "
                f"{dt:g}. With run.dt = {step:.10g} the swing dies out."
            )
        does = [f"loses {_names(model, lost)}"] * bool(lost.any()) + ["cycles"] * bool(swings)
        return (
            "TWO OUTCOMES: a run from the scenario's start does not come to this equilibrium, but "
            f"{' and '.join(does) or 'goes to another'}. Which one holds depends on the start: "
            "see run.initial."
        )
    return ""


def _names(model: Model, chosen: BoolArray) -> str:
    names = model.groups.names or [f"the {weight:.3g} g group" for weight in model.groups.w_inf]
    return listed([name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen])
