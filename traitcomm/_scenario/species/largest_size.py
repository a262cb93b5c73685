"""Whether `w_max` cuts a species off while it is still growing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from traitcomm._biology.growth import switch
from traitcomm._errors import warn

_NOTICEABLE = 0.01
_STEPS = 400


def warn_if_cut_off(name: str, values: Mapping[str, Any]) -> None:
    if values["w_max"] < values["w_repro_max"] and (share := _share_lost(values)) > _NOTICEABLE:
        warn(
            f"{name}: w_max = {values['w_max']:g} g cuts off fish that grow on towards "
            f"{values['w_repro_max']:g} g. With no fishing or predation they would be about "
            f"{share:.0%} of its adult biomass. Raise w_max to keep them.",
            topic=f"w_max of {name}",
        )


def _share_lost(own: Mapping[str, Any]) -> float:
    """Of a cohort that feeds at f0 from w_mat on, and meets background mortality alone."""
    edges = np.geomspace(own["w_mat"], own["w_repro_max"], _STEPS + 1)
    w = np.sqrt(edges[1:] * edges[:-1])
    with np.errstate(all="ignore"):
        mature = switch(w / own["w_mat"], np.log(3) / np.log(own["w_mat"] / own["w_mat25"]))
        spawned = mature * (w / own["w_repro_max"]) ** (own["m"] - own["n"])
        intake = own["alpha"] * own["f0"] * min(own["h"], 1e6) * w ** own["n"]
        energy = intake - own["ks"] * w ** own["p"] - own["k"] * w
        years = np.diff(edges) / np.maximum(energy * (1 - spawned), 1e-30)
        mortality = np.maximum(own["z0"] + own["z_ext"] * w ** own["d"], 1e-3)
        alive = np.exp(-np.concatenate(([0], np.cumsum(mortality * years))))
        # Those that die in each step, and last those that reach full size, by the time they live.
        biomass = np.append(-np.diff(alive) * w / mortality, alive[-1] * w[-1] / mortality[-1])
        return float(biomass[np.append(w > own["w_max"], True)].sum() / biomass.sum())
