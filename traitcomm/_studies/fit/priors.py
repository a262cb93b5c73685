"""The fitted keys, and three ways to give a point among them.

`values` are those of the keys. `x` runs from 0 to 1 across each prior, evenly in the logarithm
where the prior does. `z` is standard normal under the prior, so it has no bounds.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._scenario.keys import KeyPath, join_key, split_key
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sweep_values import Distribution

# Quantiles are tabulated at these, since SciPy takes longer over one than a small model runs.
_Z = np.linspace(-7, 7, 2801)
_NOT_OF_THE_MODEL = ("fit", "sweep", "calibration", "run", "grid", "noise", "title")


class Priors:
    def __init__(self, laws: dict[str, Distribution]) -> None:
        self.keys, self.laws = list(laws), list(laws.values())
        self.size = len(laws)
        self.is_log = np.array([law.distribution.startswith("log") for law in self.laws])
        table = self._even(np.array([law.quantiles(ndtr(_Z)) for law in self.laws]).T)
        self._low, self._span = table[0], table[-1] - table[0]
        self._x = np.ascontiguousarray(((table - self._low) / self._span).T)
        self.ends = np.array([[law.low, law.high] for law in self.laws], dtype=float).T

    def values(self, x: FloatArray) -> FloatArray:
        even = self._low + self._span * x
        values = np.exp(even, where=self.is_log, out=even)
        return np.fmin(np.fmax(values, self.ends[0]), self.ends[1])

    def x_of_values(self, values: FloatArray) -> FloatArray:
        return (self._even(values) - self._low) / self._span

    def x_of_z(self, z: FloatArray) -> FloatArray:
        return np.array([np.interp(*pair) for pair in zip(z.T, [_Z] * self.size, self._x)]).T  # noqa: B905

    def z_of_x(self, x: FloatArray) -> FloatArray:
        return np.array([np.interp(one, own, _Z) for one, own in zip(x, self._x, strict=True)])

    def misses(self, x: FloatArray) -> FloatArray:
        """Half the sum of their squares is minus the log density of `x`, but for a constant."""
        misses = np.zeros(self.size)
        for at, (law, even) in enumerate(zip(self.laws, self._low + self._span * x, strict=True)):
            given: Any = law
            if law.distribution == "normal":
                misses[at] = (even - given.mean) / given.sd
            elif law.distribution == "log_normal":
                misses[at] = (even - math.log(given.median)) / given.sd_log
            elif law.distribution == "triangular" and even != law.peak:
                end = given.low if even < given.peak else given.high
                height = max((even - end) / (given.peak - end), 1e-12) if end != law.peak else 1
                misses[at] = math.copysign(math.sqrt(-2 * math.log(height)), even - given.peak)
        return misses

    def _even(self, values: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.is_log, np.log(values), values)


def priors_of(scenario: Scenario, written: dict[str, Any]) -> Priors:
    """Each `*` is spelt out. A key that is named in full beats one with a `*`."""
    laws: dict[str, tuple[str, Any, int]] = {}
    for given, law in written.items():
        try:
            if (section := split_key(given)[0].casefold()) in _NOT_OF_THE_MODEL:
                raise InputError(f"only keys of the model can be fitted, not those of [{section}].")
            for path in _spelt_out(scenario, split_key(given)):
                key, stars = join_key(scenario._path(join_key(path))), given.count("*")
                if not isinstance(value := scenario.value(key), int | float | None):
                    hint = f' Fit its entries as "{given}.*".' if isinstance(value, list) else ""
                    raise InputError(f"is not one number.{hint}")
                if stars <= laws.get(key.casefold(), (key, law, stars))[2]:
                    laws[key.casefold()] = key, law, stars
        except InputError as error:
            cause = str(error).removeprefix(f"{scenario.name}: ").removeprefix(f"{given}: ")
            raise InputError(f'{scenario.name}: fit.parameters."{given}": {cause}') from None
    return Priors({key: law for key, law, _ in laws.values() if law})


def _spelt_out(scenario: Scenario, path: KeyPath) -> Iterator[KeyPath]:
    if "*" not in path:
        yield path
        return
    at = path.index("*")
    for name in _choices(scenario, path[:at]):
        yield from _spelt_out(scenario, (*path[:at], name, *path[at + 1 :]))


def _choices(scenario: Scenario, above: KeyPath) -> list[str]:
    web, section = getattr(scenario, "web", None), above[0].casefold() if above else ""
    if section == "gears" and len(above) == 1:
        names = list(scenario.efforts)
    elif web and section == "gears":
        names = list(web.gears.get(scenario._path(join_key((*above, "effort")))[1], ()))
    elif web and section == "species":
        names = list(web.species)
    else:
        value = scenario.value(join_key(above)) if above else None
        names = list(map(str, range(len(value)))) if isinstance(value, list) else []
    if not names:
        raise InputError("* stands for nothing here. It is for species, gears, or a given list.")
    return names
