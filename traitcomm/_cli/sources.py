"""Arguments that may name a result or a scenario."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import traitcomm as tc
from traitcomm._cli.printing import progress_bar
from traitcomm._errors import InputError, warn
from traitcomm._files.text import is_netcdf

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Source:
    """A result, or a checked scenario that has still to be run or solved."""

    found: xr.Dataset | tc.Scenario
    steady: bool

    @classmethod
    def read(cls, name: str, overrides: dict[str, Any], steady: bool) -> Source:
        """With overrides, a result is computed again the way that it was at first."""
        if not is_netcdf(Path(name)):
            return cls(tc.load_scenario(name, overrides), steady)
        result = tc.open_result(name)
        if "extensions" in overrides:
            from traitcomm._scenario.extensions.recording import with_code_alone

            result, overrides = with_code_alone(result, overrides)
        was_steady = result.attrs["kind"] == "steady"
        if overrides or (steady and not was_steady):
            return cls(tc.load_scenario(result, overrides), steady or was_steady)
        return cls(result, was_steady)

    @property
    def scenario(self) -> tc.Scenario | None:
        return self.found if isinstance(self.found, tc.Scenario) else None

    def result(self, label: str = "Running") -> xr.Dataset:
        from traitcomm._results.reopen import result_of

        if self.scenario is not None:
            warn_of_unused_sweep(self.scenario)
        with progress_bar(label) as progress:
            if self.scenario is not None and self.steady:
                return tc.steady_state(self.scenario, progress=progress)
            return result_of(self.found, progress=progress)


def check_time(time: float | None, *sources: Source) -> None:
    if time is not None and all(source.steady for source in sources):
        raise InputError("--time: is for runs; a steady state has no time.")


def any_result(
    name: str, overrides: dict[str, Any], time: float | None, steady: bool
) -> xr.Dataset:
    """What `plot` and `report` show: a result of any kind, and of a run the part up to `time`."""
    source = Source.read(name, overrides, steady)
    check_time(time, source)

    from traitcomm._results.reopen import check_state, state_at

    if time is not None:
        check_state(source.found, time)
        result = source.result()
        return result.sel(time=slice(None, float(state_at(result, time).time)))
    if source.scenario is not None and source.scenario.sweep and not steady:
        with progress_bar("Sweeping") as progress:
            return tc.sweep(source.scenario, progress=progress)
    return source.result()


def warn_of_unused_sweep(scenario: tc.Scenario) -> None:
    if scenario.sweep:
        message = f"{scenario.name}: [sweep] is left aside here; `traitcomm sweep` runs it."
        warn(message)


def named_after(source: str, suffix: str) -> Path:
    """The default output: the source's name with another suffix, in the current folder."""
    return Path(f"{Path(source).stem}{suffix}")
