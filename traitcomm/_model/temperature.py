"""What temperature does to rates: the same Q10 for all, or a thermal range for each group."""

from dataclasses import replace

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology import thermal
from traitcomm._errors import InputError, warn
from traitcomm._model.guilds import with_own_guilds
from traitcomm._model.model import Model
from traitcomm._model.realms import ByRealm, mixed, presence_in_realms
from traitcomm._model.rows import Rows, check_size
from traitcomm._scenario.schema import Scenario

_NARROWEST_RANGE = 1.0
_LISTED = 4


def with_temperature(model: Model, scenario: Scenario) -> Model:
    """With its realms, and a guild for each group if they feel temperature differently."""
    forcing, realms = scenario.forcing, scenario.forcing.realms or {}
    ranged = forcing.response == "thermal_range"
    if not ranged and {"temp_min", "temp_max"} & set(model.derived):
        warn('temp_min and temp_max have no effect without forcing.response = "thermal_range".')
    if ranged or any(realm.share or realm.exposure for realm in realms.values()):
        model = with_own_guilds(model)
    return replace(model, realms=tuple(realms)) if realms else model


def temperatures(scenario: Scenario, rows: Rows) -> FloatArray:
    """(row), or (row, realm) where there are realms."""
    forcing = scenario.forcing
    if forcing.realms:
        return np.column_stack([rows.forcing(each.temperature) for each in forcing.realms.values()])
    given = forcing.temperature
    return rows.forcing(forcing.reference_temperature if given is None else given)


def temperature_factors(
    scenario: Scenario, model: Model, rows: Rows, temperature: FloatArray
) -> dict[str, FloatArray | ByRealm]:
    """By the name of the rate that each multiplies. Those that change nothing are left out."""
    forcing, presence = scenario.forcing, presence_in_realms(scenario, model)
    if forcing.temperature is None and not forcing.realms:
        return {}
    in_realms = temperature.reshape(rows.size, -1, 1)
    check_size(in_realms.size, 4 * len(model.guilds.kernels))
    if forcing.response == "q10":
        q10 = {
            "max_intake": forcing.q10_intake,
            "clearance": forcing.q10_clearance,
            "metabolism": forcing.q10_metabolism,
            "background_mortality": forcing.q10_mortality,
        }
        warming = (in_realms - forcing.reference_temperature) / 10
        with np.errstate(over="ignore"):
            found = {
                name: mixed((own or forcing.q10) ** warming, presence) for name, own in q10.items()
            }
        return {name: f for name, f in found.items() if isinstance(f, ByRealm) or (f != 1).any()}
    low, high = thermal_ranges(scenario, model)
    _warn_if_outside(scenario, model, rows, in_realms, presence)
    found = {}
    if forcing.range_acts_on != "metabolism":
        found["clearance"] = mixed(thermal.feeding_factor(in_realms, low, high), presence)
        if "external_food" in model.terms:
            found["external_food"] = found["clearance"]
    if forcing.range_acts_on != "feeding":
        found["metabolism"] = mixed(thermal.metabolic_factor(in_realms, low, high), presence)
    return found


def thermal_ranges(scenario: Scenario, model: Model) -> tuple[FloatArray, FloatArray]:
    """The lowest and highest temperature of each group."""
    low, high = (
        np.broadcast_to(getattr(model.derived.get(end), "value", np.nan), model.groups.w_inf.shape)
        for end in ("temp_min", "temp_max")
    )
    for group in np.flatnonzero(
        ~((low > -50) & (high - low >= _NARROWEST_RANGE) & (high < 100))
    ).tolist():
        cause = (
            'forcing.response = "thermal_range" needs both'
            if np.isnan(high[group] - low[group])
            else f"{low[group]:g} to {high[group]:g} is no range in °C of a degree or more"
        )
        raise InputError(
            f"{scenario.name}: temp_min and temp_max of {model.groups.label(group)}: {cause}."
        )
    return low, high


def _warn_if_outside(
    scenario: Scenario, model: Model, rows: Rows, in_realms: FloatArray, presence: FloatArray
) -> None:
    low, high = thermal_ranges(scenario, model)
    if presence.shape[2] > 1:
        cells, last = np.arange(model.grid.size), model.groups.last_cell
        presence = (
            presence * ((cells >= model.entry_cell[:, None]) & (cells <= last[:, None]))[:, None]
        )
    there = presence.any(axis=2).T
    for side, outside in (
        ("above temp_max", in_realms > high),
        ("below temp_min", in_realms < low),
    ):
        outside &= there
        if not outside.any():
            continue
        groups = np.flatnonzero(outside.any(axis=(0, 1)))
        cases = []
        for group in groups[:_LISTED]:
            row, realm = np.argwhere(outside[..., group])[0]
            place = f' in "{model.realms[realm]}"' if model.realms else ""
            cases.append(f"{model.groups.label(group)}{place} (first at {rows.time(row):.6g})")
        more = f" and {groups.size - _LISTED} more" if groups.size > _LISTED else ""
        warn(
            f"forcing: the temperature is {side} for {', '.join(cases)}{more}. Out of its "
            "range a fish does not feed, but pays no metabolism either, so it does not starve."
        )
