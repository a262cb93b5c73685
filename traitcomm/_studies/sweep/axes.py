"""The dimensions that a [sweep] spans, in any kind of input, and the keys set at each point."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from pydantic import BaseModel

from traitcomm._errors import InputError
from traitcomm._files.names import loose
from traitcomm._results.variables import described
from traitcomm._scenario.key_meaning import meaning
from traitcomm._scenario.keys import split_key
from traitcomm._scenario.sweep import SweepSection
from traitcomm._scenario.sweep_values import Range

MAX_AXES = 16
REPLICATE_KEY = "noise.replicate"
# The unit interval's ends would be infinite under an uncut normal distribution.
_EDGE = 1e-12


@dataclass(frozen=True)
class Axis:
    name: str
    coordinates: dict[str, xr.Variable]
    settings: Sequence[dict[str, Any]]  # for each position


@dataclass(frozen=True)
class Design:
    """Members are numbered through all combinations, with the last axis the fastest."""

    axes: list[Axis]
    drawn: Collection[str] = ()  # the keys that a fit's draws set

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.settings) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def coordinates(self) -> dict[str, xr.Variable]:
        return {name: one for axis in self.axes for name, one in axis.coordinates.items()}

    def settings(self, member: int) -> dict[str, Any]:
        """The keys that one member changes. A case comes first, as it may add what is swept.

        A case that sets a drawn key has the last word on it.
        """
        places = zip(self.axes, np.unravel_index(member, self.shape), strict=True)
        pairs = [pair for axis, at in places for pair in axis.settings[int(at)].items()]
        first = [pair for pair in reversed(pairs) if pair[0] in self.drawn]
        return dict(first + [pair for pair in pairs if pair[0] not in self.drawn])


def plan_design(
    where: str, section: SweepSection, base: Any, taken: Collection[str], most_members: int
) -> Design:
    """`base` is the input that is varied, and `taken` the names that no swept key may have."""
    _check_size(where, section, most_members)
    swept, draws = set(map(loose, section.swept)), section.draws or (dict[str, float](),)
    drawn = {key: [row[key] for row in draws] for key in draws[0] if loose(key) not in swept}
    names = short_names([*section.swept, *drawn], taken)

    def along(dim: str, columns: dict[str, Any]) -> Axis:
        labels = {names[key]: key_coordinate(base, key, dim, one) for key, one in columns.items()}
        rows = zip(*columns.values(), strict=True)
        return Axis(dim, labels, [dict(zip(columns, row, strict=True)) for row in rows])

    axes = []
    if section.cases:
        cases = described("case", np.array(list(section.cases), dtype=str), "case", "1")
        axes.append(Axis("case", {"case": cases}, list(section.cases.values())))
    for key, given in section.grid.items():
        axes.append(along(names[key], {key: given.values() if isinstance(given, Range) else given}))
    if section.distributions or drawn:
        sampled = _draw_samples(section) if section.distributions else {}
        axes.append(sample := along("sample", sampled | drawn))
        for key in drawn:
            sample.coordinates[names[key]].attrs["distribution"] = "posterior"
        for key, law in section.distributions.items():
            sample.coordinates[names[key]].attrs["distribution"] = law.distribution
        points = described("sample", np.arange(len(sample.settings)), "point of the sample", "1")
        points.attrs |= {"points_per_block": section.samples} if section.indices else {}
        sample.coordinates["sample"] = points
    if section.replicates:
        names[REPLICATE_KEY], first = "replicate", base.noise.replicate
        axes.append(along("replicate", {REPLICATE_KEY: range(first, first + section.replicates)}))
    return Design(axes, drawn.keys())


def _check_size(where: str, section: SweepSection, most: int) -> None:
    """Counted before any value is made, so that a huge design costs nothing."""
    blocks = len(section.distributions) + 2 if section.indices else 1
    sizes = {"cases": len(section.cases)}
    sizes |= {key: v.size if isinstance(v, Range) else len(v) for key, v in section.grid.items()}
    sizes["sample points"] = (section.samples or len(section.draws or ())) * blocks
    sizes["replicates"] = section.replicates or 0
    sizes = {name: size for name, size in sizes.items() if size}
    if math.prod(sizes.values()) > most:
        factors = " × ".join(f"{size:,} ({name})" for name, size in sizes.items())
        raise InputError(
            f"{where}: {factors} makes {math.prod(sizes.values()):,} members, over the limit of "
            f"{most:,}. Use fewer values, keys or replicates, or draw a sample from "
            "distributions in place of a full grid."
        )
    if len(sizes) > MAX_AXES:
        raise InputError(
            f"{where}: has {len(sizes)} dimensions, over the limit of {MAX_AXES}. Set keys with "
            "one value outside [sweep], or draw a sample from distributions."
        )


def _draw_samples(section: SweepSection) -> dict[str, list[float]]:
    """Each sampled key's value at each point.

    For indices the points come in blocks: two samples A and B, then for each key A with that
    key's values taken from B.
    """
    from scipy.stats import qmc  # slow to load, and grids do not need it

    count, random = len(section.distributions), np.random.default_rng(section.seed)
    if section.indices:
        a, b = np.hsplit(qmc.Sobol(2 * count, rng=random).random(section.samples), 2)
        unit = np.concatenate([a, b, *(np.where(taken, b, a) for taken in np.eye(count))])
    else:
        engine = qmc.Sobol if section.draws_sobol else qmc.LatinHypercube
        unit = engine(count, rng=random).random(section.samples)
    return {
        key: given.quantiles(np.clip(shares, _EDGE, 1 - _EDGE)).tolist()
        for (key, given), shares in zip(section.distributions.items(), unit.T, strict=True)
    }


def short_names(keys: Sequence[str], taken: Collection[str]) -> dict[str, str]:
    """Each key's last part, with as many parts before it as make it unlike any other name."""
    parts = {key: [re.sub(r"\W+", "_", part) for part in split_key(key)] for key in keys}
    lengths = dict.fromkeys(keys, 1)
    while True:
        names = {key: "_".join(parts[key][-lengths[key] :]) for key in keys}
        uses = Counter((*names.values(), *set(taken)))
        unfit = [key for key, name in names.items() if uses[name] > 1 or not name[:1].isalpha()]
        can_grow = [key for key in unfit if lengths[key] < len(parts[key])]
        if not can_grow:
            return names | {key: f"key{keys.index(key)}_{names[key]}" for key in unfit}
        for key in can_grow:
            lengths[key] += 1


def key_coordinate(scenario: BaseModel, key: str, dim: str, values: Sequence[Any]) -> xr.Variable:
    description, units = meaning(scenario, key)
    coordinate = described(dim, _labels(values), key, units)
    if description:
        coordinate.attrs["description"] = description
    return coordinate


def settings_text(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {_text(value):.60}" for key, value in settings.items())


def _labels(values: Sequence[Any]) -> Any:
    """Numbers as they are; anything else as text, and a file by its name if that is enough."""
    if all(type(value) in (int, float) for value in values):
        return np.array(values, dtype=float if max(map(abs, values)) >= 2**63 else None)
    texts = [_text(value) for value in values]
    names = [Path(text).name if Path(text).is_absolute() else text for text in texts]
    return np.array(names if len(set(names)) == len(names) else texts, dtype=str)


def _text(value: Any) -> str:
    if value is None:
        return "default"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
