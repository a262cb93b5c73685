"""Keys that do nothing in any member of a sweep."""

import numpy as np

from traitcomm._errors import InputError
from traitcomm._model.idle_keys import idle_keys, report
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.sweep.axes import Design

_MEMBERS_TRIED = 12


def warn_of_idle_members(given: Scenario, base: Scenario, design: Design) -> None:
    """Of swept keys, and of those that do nothing in the `given` scenario as it stands."""
    idle: dict[str, str] = {}
    acting: set[str] = set()
    spread = np.linspace(design.size - 1, 0, min(design.size, _MEMBERS_TRIED))
    for member in spread.round().astype(int).tolist():
        settings = design.settings(member)
        keys = [key for key in (*given._idle, *settings) if key not in acting]
        try:
            found = idle_keys(base._changed(settings), keys) if keys else {}
        except InputError:
            continue
        idle |= found
        acting.update(key for key in keys if key not in found)
    report({key: reason for key, reason in idle.items() if key not in acting})
