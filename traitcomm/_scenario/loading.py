"""From a file, a bundled name, a result or a dictionary to a checked Scenario."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from traitcomm._errors import InputError, warning_once
from traitcomm._files.text import is_netcdf
from traitcomm._scenario.extensions.passing import Extensions, with_code
from traitcomm._scenario.layers import Layers, plain, read_layers
from traitcomm._scenario.overrides import Overrides
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.traits import TraitScenario

# A Dataset is a Mapping too.
ScenarioSource: TypeAlias = Scenario | str | os.PathLike[str] | Mapping[Any, Any]


def load_scenario(
    source: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    *,
    extensions: Extensions = (),
) -> Scenario:
    """Read and check a scenario.

    `source` is a TOML file, a bundled name, a result (a Dataset or its file), a nested dictionary
    or a Scenario. `overrides` maps dotted keys to values, as in `{"community.k_rmax": 0.5}`.
    `extensions` are modifiers and components, or Python files that declare some.

    Examples:
        >>> scenario = tc.load_scenario("fished", {"gears.trawl.effort": 0.6})
        >>> scenario.value("gears.trawl.effort")
        0.6
    """
    overrides = with_code(overrides, extensions)
    if isinstance(source, Scenario):
        return source.with_values(overrides) if overrides else source
    # A result's warnings were given when it was made.
    is_result = hasattr(source, "data_vars")
    warned: set[str] = set()
    with warning_once(None if is_result and not overrides else warned):
        layers = layers_of(source)
        layers.override(overrides)
        return _schema_of(layers)._for_a_user(layers, warned)


def _schema_of(layers: Layers) -> type[Scenario]:
    if is_life_cycle(layers):
        raise InputError(f"{layers.name}: describes a life cycle; use it with `viability`.")
    if "species" in map(str.casefold, layers.data):
        # Imported late: a trait scenario needs none of the table readers.
        from traitcomm._scenario.species import SpeciesScenario

        return SpeciesScenario
    return TraitScenario


def is_life_cycle(layers: Layers) -> bool:
    """Whether this is the input of `viability` rather than a community."""
    sections = {key.casefold(): value for key, value in layers.data.items()}
    from_group = isinstance(sections.get("community"), dict) and "result" in sections["community"]
    return from_group or bool({"life_cycle", "stock", "simulation", "mating"} & set(sections))


def layers_of(source: str | os.PathLike[str] | Mapping[Any, Any]) -> Layers:
    """The unchecked input that a source holds."""
    if isinstance(source, str | os.PathLike):
        if not is_netcdf(Path(source)):
            return read_layers(source)
        from traitcomm._files.netcdf import open_result

        source = open_result(source)
    if hasattr(source, "data_vars"):
        return _layers_of_result(source)
    if not isinstance(source, Mapping):
        raise InputError(f"A scenario cannot be made from {type(source).__name__} {source!r:.60}.")
    table = plain(source)
    layers = read_layers(table.pop("extends")) if "extends" in table else Layers("scenario")
    layers.add(table, "scenario")
    return layers


def _layers_of_result(result: Any) -> Layers:
    name = result.encoding.get("source", "result")
    try:
        data = json.loads(result.attrs["scenario"])
    except (KeyError, TypeError, ValueError):
        data = None
    if not isinstance(data, dict) or not data:
        raise InputError(f"{name}: holds no scenario that could be run again.")
    code = getattr(result.attrs["scenario"], "code", {})
    return Layers(name, data, Overrides.of_result(result), code)
