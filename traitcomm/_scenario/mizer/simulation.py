"""The run that a MizerSim holds: its first state, its times and its efforts."""

from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._files.r_data import RValue
from traitcomm._scenario.mizer.params import label, model_of

REPLAY = "@run"


def at_its_start(saved: RValue) -> RValue:
    """A simulation's model, with the first saved state as its initial one."""
    if model_of(saved) is saved:
        raise ValueError(f"{REPLAY} needs a MizerSim, but this is a model alone")
    slots = dict(model_of(saved).attributes)
    for name in ("n", "n_pp"):
        first = saved.slot(name).array[0]
        slots[f"initial_{name}"] = RValue(first.ravel("F"), {"dim": RValue(np.array(first.shape))})
    # A list of times by components, of which mizerMR's resources are one.
    others = saved.slot("n_other")
    if others.items:
        firsts = others.items[:: len(saved.slot("n").array)]
        slots["initial_n_other"] = RValue(firsts, {"names": others.slot("dimnames").items[1]})
    return RValue(None, slots)


def with_its_run(table: dict[str, Any], saved: RValue) -> dict[str, Any]:
    times, efforts = _history(saved)
    if len(times) < 2:
        raise ValueError("its run has only one saved time")
    settings = saved.slot("sim_params")
    if (method := settings.entry("method").first) not in (None, "euler"):
        raise ValueError(f'its run was made with mizer\'s method "{method}", which traitcomm lacks')
    table["species"]["effort"] = {
        gear: dict(zip(map(repr, times), own.tolist(), strict=True))
        for gear, own in efforts.items()
    } or None
    table["run"] = {
        "start": times[0],
        "years": round(times[-1] - times[0], 9),
        "save_every": round(np.diff(times).min().item(), 9),
        "dt": settings.entry("dt").first,
    }
    return table


def other_efforts(table: dict[str, Any], saved: RValue) -> bool:
    """Whether this is a simulation that was not run at its model's own effort."""
    own = table["species"]["effort"] or {}
    return any((used != own.get(gear)).any() for gear, used in _history(saved)[1].items())


def _history(saved: RValue) -> tuple[list[float], dict[str, FloatArray]]:
    effort = saved.slot("effort")
    if not (axes := effort.slot("dimnames").items):
        return [], {}
    by_gear = zip(map(label, axes[1].items), effort.array.T.astype(float), strict=False)
    return [float(time) for time in axes[0].items], dict(by_gear)
