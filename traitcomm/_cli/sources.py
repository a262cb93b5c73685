"""Arguments that may name a result or a scenario."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from traitcomm._cli.options import overrides_from
from traitcomm._cli.printing import progress_bar

if TYPE_CHECKING:
    import xarray as xr

    from traitcomm._scenario.schema import Scenario


def finished(found: xr.Dataset | Scenario, label: str = "Running") -> xr.Dataset:
    """A result as it is, or the run of a scenario, with its progress shown."""
    from traitcomm._results.reopen import result_of

    with progress_bar(label) as progress:
        return result_of(found, progress=progress)


def any_result(source: str, assignments: list[str] | None, time: float | None) -> xr.Dataset:
    """What `plot` and `report` show: a result of any kind, and of a run the part up to `time`."""
    from traitcomm._results.reopen import check_state, result_or_scenario, state_at
    from traitcomm._scenario.schema import Scenario

    found = result_or_scenario(source, overrides_from(assignments))
    if time is not None:
        check_state(found, time)
    if isinstance(found, Scenario) and found.sweep and time is None:
        from traitcomm._studies.sweep import sweep

        with progress_bar("Sweeping") as progress:
            return sweep(found, progress=progress)
    result = finished(found)
    if time is None or "time" not in result.dims:
        return result
    return result.sel(time=slice(None, float(state_at(result, time).time)))


def named_after(source: str, suffix: str) -> Path:
    """The default output: the source's name with another suffix, in the current folder."""
    return Path(f"{Path(source).stem}{suffix}")
