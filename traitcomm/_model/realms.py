"""Depth realms: how much of each one's temperature the fish of each group and size feel."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._files.names import known_name
from traitcomm._model.grid import Grid
from traitcomm._model.model import Model
from traitcomm._scenario.keys import join_key
from traitcomm._scenario.schema import Scenario

_ROUNDING = 1e-6


@dataclass(frozen=True)
class ByRealm:
    """A factor (row, guild, cell), kept as the two small arrays whose product it is."""

    factors: FloatArray  # (row, guild, realm)
    presence: FloatArray  # (guild, realm, cell)

    def __getitem__(self, rows: Any) -> FloatArray:
        return np.einsum("...gr,grc->...gc", self.factors[rows], self.presence)


def mixed(factors: FloatArray, presence: FloatArray) -> FloatArray | ByRealm:
    """The factor that fish feel, from that in each realm: (row, realm, guild or 1)."""
    if presence.shape[2] == 1:
        return (factors * presence[:, :, 0].T).sum(axis=1)[..., None]
    whole = np.broadcast_to(factors.swapaxes(1, 2), (len(factors), *presence.shape[:2]))
    return ByRealm(np.ascontiguousarray(whole), presence)


def presence_in_realms(scenario: Scenario, model: Model) -> FloatArray:
    """Share times exposure: (group or 1, realm, cell or 1)."""
    realms = scenario.forcing.realms or {}
    if not any(realm.share or realm.exposure for realm in realms.values()):
        return np.full((1, len(realms) or 1, 1), 1 / (len(realms) or 1))
    names = list(model.groups.names or map(str, range(model.groups.w_inf.size)))
    shares = np.full((len(names), len(realms), model.grid.size), np.nan)
    exposure = np.ones((len(names), len(realms), 1))
    for index, (name, realm) in enumerate(realms.items()):
        for key, target, given in (
            ("share", shares, realm.share),
            ("exposure", exposure, realm.exposure),
        ):
            where = f"{scenario.name}: {join_key(('forcing', 'realms', name, key))}"
            for group, value in zip(_rows(given, names, where), given.values(), strict=True):
                target[group, index] = _by_cell(value, model.grid)
    left, unsaid = 1 - np.nansum(shares, axis=1), np.isnan(shares).sum(axis=1)
    for group, cell in np.argwhere((left < -_ROUNDING) | ((left > _ROUNDING) & (unsaid == 0)))[:1]:
        raise InputError(
            f"{scenario.name}: forcing.realms: the shares of {model.groups.label(group)} at "
            f"{model.grid.w[cell]:.3g} g sum to {1 - left[group, cell]:.7g}, not 1."
        )
    rest = left.clip(min=0) / np.maximum(unsaid, 1)
    presence = exposure * np.where(np.isnan(shares), rest[:, None], shares)
    return presence[..., :1] if (presence == presence[..., :1]).all() else presence


def _rows(given: dict[str, Any], names: list[str], where: str) -> list[int]:
    try:
        rows = [names.index(known_name(name, names, "group")) for name in given]
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if len(set(rows)) < len(rows):
        raise InputError(f"{where}: names a group twice, in different spellings.")
    return rows


def _by_cell(value: float | dict[float, float], grid: Grid) -> float | FloatArray:
    """A value by weight holds from there up, and the first also below."""
    if not isinstance(value, dict):
        return value
    weights, values = np.array(list(value.items())).T
    below = grid.share_below(weights[1:, None])
    return values[0] + np.diff(values) @ (1 - below if grid.centred else below < _ROUNDING)
