"""A scenario's extensions, as attachments to its Model."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import warn
from traitcomm._model.guilds import with_own_guilds
from traitcomm._model.handling import fates_by_gear
from traitcomm._model.model import Attachment, Component, Model
from traitcomm._scenario.extensions.declaring import START, Function, parameters_of
from traitcomm._scenario.initial import InitialState
from traitcomm._scenario.schema import Scenario

# Modifying these can set apart the groups of one guild.
_BY_GUILD = {
    "clearance", "max_intake", "metabolism", "vulnerability", "encounter", "energy",
    "predation_mortality",
}  # fmt: skip


def with_extensions(model: Model, scenario: Scenario) -> Model:
    table, code = scenario.extensions or {}, scenario._code
    if table.keys() - code.keys():
        # Such a Model still gives grids and derived values, but no rates.
        def refuse(_: Any) -> list[Any]:
            scenario._require_code()
            return []

        return replace(model, attachments=(*model.attachments, Attachment("prey", refuse)))
    modifying, feeding, components, amounts = [], [], [], list[float]()
    initial = scenario.run.initial
    restarted = (isinstance(initial, InitialState) and initial.components) or {}
    for name, values in table.items():
        extension = code[name]
        function = _bound(extension.function, 2, values)
        if extension.rate:
            modifying.append(_attachment(extension.rate, "modify", name, function))
        else:
            start = np.array(values[START], dtype=float)
            components.append(
                Component(name, start.shape, slice(len(amounts), len(amounts) + start.size))
            )
            amounts += start.ravel().tolist()
            if name in restarted and values[START] != extension.defaults[START]:
                warn(
                    f"{scenario.name}: extensions.{name}.start: has no effect, since run.initial "
                    "gives that amount."
                )
            modifying.append(_attachment("components", "budget", name, function))
        if extension.clearance:
            feeding.append(
                _attachment("encounter", "feed", name, _bound(extension.clearance, 1, values))
            )
        if extension.rate == "selectivity" and not model.gears:
            warn(f"{scenario.name}: the extension {name} has no effect, since there is no gear.")
    if model.landed_share is not None and any(one.link == "selectivity" for one in modifying):
        # Users modify what a gear catches. The discards that survive go back afterwards.
        dying = fates_by_gear(model, scenario)[0]
        modifying = [_rescaled(1 / np.where(dying > 0, dying, 1.0)), *modifying, _rescaled(dying)]
    # Components are encountered last, so that fish gain just what a component loses.
    attachments = (*modifying, *feeding)
    if any(attachment.link in _BY_GUILD for attachment in attachments):
        model = with_own_guilds(model)
    return replace(
        model,
        attachments=(*model.attachments, *attachments),
        extensions=tuple(table),
        components=tuple(components),
        start=replace(model.start, components=np.array(amounts)),
    )


def _attachment(link: str, role: str, name: str, function: Function) -> Attachment:
    return Attachment(link, lambda engine: [getattr(engine.extender, role)(name, link, function)])


def _rescaled(factor: FloatArray) -> Attachment:
    return Attachment("selectivity", lambda engine: [engine.extender.scale("selectivity", factor)])


def _bound(function: Function, leading: int, values: dict[str, Any]) -> Function:
    own = parameters_of(function, leading)
    given = {key: _argument(values[key], own[key]) for key in own if key in values}
    return functools.partial(function, **given)


def _argument(value: Any, default: Any) -> Any:
    if isinstance(value, list):
        if all(isinstance(item, str) for item in value):
            return tuple(value)
        try:
            array = np.array(value)
        except ValueError:  # rows of unequal length
            return tuple(_argument(row, None) for row in value)
        array.flags.writeable = False
        return array
    return int(value) if type(default) is int and value == int(value) else value
