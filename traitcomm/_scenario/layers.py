"""Input as layers: the files that a TOML file extends, the file itself, then overrides."""

import copy
import difflib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from traitcomm._errors import InputError, warn
from traitcomm._files.text import is_netcdf
from traitcomm._limits import MAX_NESTING
from traitcomm._scenario.draws import all_draws
from traitcomm._scenario.keys import KeyPath, existing_key, is_section, join_key, split_key
from traitcomm._scenario.overrides import Overrides
from traitcomm._scenario.sweep_layers import flattened, merged_sweep, undrawn, without_key
from traitcomm._scenario.toml_files import read_chain

# Two ways to say one thing. A later layer that takes one way drops the other.
_ALTERNATIVES = (
    ({"w_inf"}, {"groups", "w_inf_min", "w_inf_max"}),
    ({"r_max"}, {"k_rmax"}),
    ({"size"}, {"relative_size"}),
    ({"cells"}, {"expansion"}),
    ({"table"}, {"selectivity", "size", "relative_size", "steepness", "width"}),
    ({"effort"}, {"quota"}),
    ({"tolerance"}, {"cells", "expansion"}),
    ({"temperature"}, {"realms"}),
)


def resolve_path(value: str | os.PathLike[str]) -> Path:
    """A path as its author meant it: relative to the file that names it, if any."""
    return getattr(value, "folder", Path()) / value


def located(table: Any) -> Any:
    """A DataFrame as it is, and a table's path as its author meant it."""
    return table if hasattr(table, "iloc") else resolve_path(table)


class Passed(dict[str, Any]):
    """Extensions by name. As the override of `extensions` it brings code, which no file can."""


class Setting(NamedTuple):
    layer: int  # from 1; what was there before the first counts as one
    before: Any  # the value that it replaced, if any
    origin: str


@dataclass
class Layers:
    """Merged input, with the file or option that each key came from."""

    name: str
    data: dict[str, Any] = field(default_factory=dict)
    overrides: Overrides = field(default_factory=Overrides)
    code: Mapping[str, Any] = field(default_factory=dict)  # the extensions at hand
    passed: Passed = field(default_factory=Passed)  # those of them that are new
    at_arrays: dict[str, Any] | None = None  # the data as the last file with [arrays] left it
    settings: dict[KeyPath, Setting] = field(default_factory=dict)  # each value that a layer set
    _origins: dict[KeyPath, str] = field(default_factory=dict)
    _layer: int = 0

    def origin(self, path: KeyPath) -> str:
        folded = tuple(part.casefold() for part in path)
        for length in range(len(folded), 0, -1):
            if folded[:length] in self._origins:
                return self._origins[folded[:length]]
        return self.name

    def add(self, layer: Mapping[str, Any], origin: str) -> None:
        """Merge a nested table over what is there."""
        self.overrides = self.overrides.after_layer(self.name, layer, self.data)
        self._begin_layer()
        sweep = existing_key(layer, "sweep")
        self._merge(self.data, {key: layer[key] for key in layer if key != sweep}, (), origin)
        if sweep in layer:
            self._add_sweep(layer[sweep], origin)
        if existing_key(layer, "arrays") in layer:
            self.at_arrays = copy.deepcopy(self.data)

    def override(self, overrides: Mapping[str, Any] | None) -> None:
        """Set dotted keys. A number picks an entry of a list, and None restores the default."""
        origin = f"{self.name} (override)"
        self._begin_layer()
        if overrides and isinstance(new := overrides.get("extensions"), Passed):
            self.code, self.passed = {**self.code, **new}, new
            self._set(("extensions",), {name: {} for name in new}, origin)
            self.overrides = self.overrides.updated(self.name, {"extensions": " + ".join(new)})
            overrides = {key: value for key, value in overrides.items() if key != "extensions"}
        for key, value in (overrides or {}).items():
            path = split_key(key)
            if len(path) > MAX_NESTING:
                raise InputError(f"{origin}: {key:.60}: has too many parts.")
            self._set(path, plain(value), origin)
            self._stop_drawing(path)
        self.overrides = self.overrides.updated(self.name, overrides)

    def _begin_layer(self) -> None:
        self._layer = max(self._layer, bool(self.data)) + 1

    def _set(self, path: KeyPath, value: Any, origin: str) -> None:
        if path[0].casefold() == "sweep":
            for part in reversed(path[1:]):
                value = {part: value}
            self._add_sweep(value, origin)
            return
        holder: Any = self.data
        for depth, part in enumerate(path, start=1):
            if isinstance(holder, list) and part in map(str, range(len(holder))):
                slot: Any = int(part)
            elif isinstance(holder, dict):
                slot = existing_key(holder, part)
            else:
                raise InputError(
                    f"{origin}: {join_key(path)}: {join_key(path[: depth - 1])} has no "
                    f'entry "{part}".'
                )
            if depth < len(path):
                if isinstance(holder, dict) and holder.get(slot) is None:
                    if depth == 2 and path[0].casefold() == "gears":
                        _warn_if_misspelt(part, holder, origin)
                    holder[slot] = {}
                    self._note(path[:depth], origin)
                holder = holder[slot]
            elif isinstance(holder, list):
                self.settings[path] = Setting(self._layer, holder[slot], origin)
                holder[slot] = value
                self._note(path, origin)
                self._stop_sweeping(path)
            else:
                self._merge(holder, {slot: value}, path[:-1], origin)

    def _merge(
        self, base: dict[str, Any], layer: Mapping[str, Any], path: KeyPath, origin: str
    ) -> None:
        earlier = dict(base)
        for superseded in _superseded({k.casefold() for k, v in layer.items() if v is not None}):
            dropped = existing_key(earlier, superseded)
            setting = self.settings.get((*path, dropped))
            if base.pop(dropped, None) is not None and setting and setting.layer == self._layer:
                later = join_key((*path, next(iter(layer))))
                warn(f"{join_key((*path, dropped))}: has no effect, since {later} is set after it.")
        for given, value in layer.items():
            key = existing_key(earlier, given)
            here = (*path, given)
            if value is None:
                base.pop(key, None)
            elif is_section(value):
                if not is_section(base.get(key)):
                    base[key] = {}
                    self._note(here, origin)
                self._merge(base[key], value, here, origin)
            else:
                self.settings[here] = Setting(self._layer, earlier.get(key), origin)
                base[key] = value
                self._note(here, origin)
                self._stop_sweeping(here)

    def _add_sweep(self, sweep: Any, origin: str) -> None:
        key = existing_key(self.data, "sweep")
        earlier = self.data.pop(key, None)
        if isinstance(sweep, dict):
            where = f"{origin}: sweep"
            self.data[key] = merged_sweep(
                earlier if isinstance(earlier, dict) else {}, sweep, where
            )
            for given in flattened(sweep, where):
                self._note(("sweep", given), origin)
        elif sweep is not None:
            self.data[key] = sweep
            self._note(("sweep",), origin)

    def _stop_sweeping(self, path: KeyPath) -> None:
        """A value given later than a sweep over its key wins, as a later value always does."""
        key = existing_key(self.data, "sweep")
        if isinstance(self.data.get(key), dict):
            self.data[key] = without_key(self.data[key], path)

    def _stop_drawing(self, path: KeyPath) -> None:
        """An override also wins over the draws of an evaluation."""
        section = self.data.get(existing_key(self.data, "management"))
        if isinstance(section, dict) and path[0].casefold() != "management":
            key = existing_key(section, "draws")
            if section.get(key) is not None:
                section[key] = undrawn(section[key], path, all_draws)

    def _note(self, path: KeyPath, origin: str) -> None:
        self._origins[tuple(part.casefold() for part in path)] = origin


def read_layers(source: str | os.PathLike[str]) -> Layers:
    """Read a TOML file or bundled scenario, and all that it extends."""
    chain = read_chain(os.fspath(source))
    layers = Layers(chain[0][0])
    for name, table in reversed(chain):
        layers.add(table, name)
        if is_netcdf(Path(name)):
            layers.settings.clear()  # A result holds every key, and most were set by no one.
    return layers


def plain(value: Any, depth: int = 0) -> Any:
    """A copy of `value` with sections, NumPy values, tuples and keys as TOML gives them."""
    if depth > MAX_NESTING:
        raise InputError("A scenario's tables or lists are nested too deeply.")
    # A result, given as `run.initial`, is a Mapping too.
    if isinstance(value, Mapping) and not hasattr(value, "data_vars"):
        return {str(key): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, depth + 1) for item in value]
    if hasattr(value, "model_dump"):
        # pydantic's own copy of a section may hold keys that are none of its fields.
        strays = {key: item for key, item in value if key not in type(value).model_fields}
        return plain(value.model_dump(exclude_none=True, warnings=False) | strays, depth + 1)
    return value.tolist() if type(value).__module__ == "numpy" else value


def _warn_if_misspelt(gear: str, known: Iterable[str], origin: str) -> None:
    """Any name makes a new gear, so a slip would fish twice without a word."""
    if close := difflib.get_close_matches(gear, list(known), n=1, cutoff=0.75):
        warn(f'{origin}: adds a gear "{gear}" beside "{close[0]}". Is that meant?')


def _superseded(keys: set[str]) -> set[str]:
    pairs = (*_ALTERNATIVES, *(pair[::-1] for pair in _ALTERNATIVES))
    return {key for taken, other in pairs if keys & taken for key in other}
