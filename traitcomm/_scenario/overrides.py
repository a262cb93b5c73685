"""What was set on top of a scenario's files, so that headings can say what was run."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

# These say how a community is computed or studied. A title still fits after a change to them.
_OF_THE_METHOD = {"title", "grid", "run", "sweep", "calibration", "fit"}
_OF_AN_EVALUATION = {"management.replicates", "management.draws"}
_MOST_LISTED, _LONGEST_VALUE = 4, 40


class Overrides(NamedTuple):
    of: str = ""  # the file or bundled scenario that they were laid over
    values: tuple[tuple[str, str], ...] = ()  # keys, with their values as text
    outdated: bool = False  # the title is that of a file which a later one changed

    def after_layer(
        self, name: str, layer: Mapping[str, Any], earlier: Iterable[str]
    ) -> "Overrides":
        """With a file of these sections laid over the `earlier` ones."""
        outdated = self.outdated or (_has_title(earlier) and _outdates_title(_touched(layer)))
        return Overrides(_stem(name), self.values, outdated and not _has_title(layer))

    def updated(self, name: str, given: Mapping[str, Any] | None) -> "Overrides":
        values = dict(self.values) | {key: _text(value) for key, value in (given or {}).items()}
        swept = {key: value for key, value in (given or {}).items() if _section(key) == "sweep"}
        outdated = (self.outdated or _outdates_title(_touched(swept))) and not _has_title(values)
        return Overrides(self.of or _stem(name), tuple(values.items()), outdated)

    def title(self, own: str) -> str:
        """The scenario's own title, unless that may no longer be true."""
        name = "" if self.of in ("scenario", "result") else self.of
        if not self._replace_title():
            return name if self.outdated else own
        start = f"Changed from {name} by" if name else "With"
        return f"{start} {listed(self._assignments(of_community=True))}"

    def beside_title(self, shown: bool = True) -> list[str]:
        """The assignments that `title` does not give; all of them if it is not shown."""
        changes = [] if shown and self._replace_title() else self._assignments(of_community=True)
        return changes + self._assignments(of_community=False)

    def attributes(self) -> dict[str, str]:
        stored = self._asdict() | {"values": dict(self.values)}
        return {"overrides": json.dumps(stored)} if self.values or self.outdated else {}

    @classmethod
    def of_result(cls, result: Any) -> "Overrides":
        try:
            stored = json.loads(result.attrs["overrides"])
            return cls(str(stored["of"]), tuple(stored["values"].items()), stored["outdated"])
        except (KeyError, TypeError, ValueError, AttributeError):
            return cls()

    def _replace_title(self) -> bool:
        return _outdates_title(_section(key) for key, _ in self.values)

    def _assignments(self, of_community: bool) -> list[str]:
        return [
            f"{key} = {text}"
            for key, text in self.values
            if (section := _section(key)) not in ("title", "sweep")
            and (section not in _OF_THE_METHOD) == of_community
        ]


def _outdates_title(sections: Iterable[str]) -> bool:
    """Whether a layer with these sections changes the community, and has no title for it."""
    folded = {section.casefold() for section in sections}
    return "title" not in folded and not folded <= _OF_THE_METHOD


def listed(items: list[str], most: int = _MOST_LISTED) -> str:
    """Items with commas between them, cut short where there are many."""
    if len(items) <= most:
        return ", ".join(items)
    return f"{', '.join(items[: most - 1])} and {len(items) - most + 1} more"


def _touched(layer: Mapping[str, Any]) -> list[str]:
    """The sections that a layer sets or sweeps."""
    sections = [_section(key) for key in layer]
    for key, value in layer.items():
        if _section(key) == "sweep":
            inner = [key.partition(".")[2], *(value if isinstance(value, Mapping) else ())]
            sections += [_section(name) for name in map(str, inner) if "." in name]
    return sections


def _has_title(sections: Iterable[str]) -> bool:
    return "title" in map(str.casefold, sections)


def _stem(name: str) -> str:
    return PurePath(name).name.removesuffix(".toml")


def _section(key: str) -> str:
    if key.casefold() in _OF_AN_EVALUATION:
        return "run"
    return key.partition(".")[0].strip(' "').casefold()


def _text(value: Any) -> str:
    if value is None:
        return "default"
    if hasattr(value, "data_vars"):
        return "an earlier result"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        return text if len(text) <= _LONGEST_VALUE else PurePath(text).name[:_LONGEST_VALUE]
    text = (
        str(value) if isinstance(value, int | list | tuple) or not hasattr(value, "__len__") else ""
    )
    return text if 0 < len(text) <= _LONGEST_VALUE else "a table"
