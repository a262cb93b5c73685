"""A food web's tables by size, put on its grids and scaled by the keys that have changed."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._biology.species import COLUMNS_OF, SHARES, by_weight
from traitcomm._errors import InputError, warn
from traitcomm._files.names import find_name
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._model.grid import Grid
from traitcomm._model.model import Formula, Kernel
from traitcomm._model.species_shapes import kernel_of, selection
from traitcomm._scenario.size_tables import Packed, interpolated, unpacked
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.arrays import Arrays, Basis, prey_weights
from traitcomm._scenario.species.columns import UNLIMITED

Values = Mapping[str, Any]
_COVERED = 2.0  # a table may end within this factor of a species' sizes


class Tables:
    """Each method gives the formula's own values wherever the scenario has no table."""

    def __init__(self, scenario: SpeciesScenario, grid: Grid, resource_grid: Grid) -> None:
        self.arrays = scenario.arrays or _no_arrays()
        self.basis = self.arrays.basis or Basis()
        self.name, self.web = scenario.name, scenario.web
        self.grid, self.resource_grid = grid, resource_grid
        self.fourier = bool(scenario.mizer and scenario.mizer.fourier)

    def rate(self, key: str, traits: Values, w: FloatArray) -> FloatArray:
        """By species and weight."""
        rows = by_weight(key, traits, w)
        for name, (points, values) in self._columns(getattr(self.arrays, key)).items():
            index, now = list(self.web.species).index(name), self.web.species[name]
            self._check_covered(key, name, points[~np.isnan(values)])
            then = {x: np.inf if y == UNLIMITED else y for x, y in self.basis.species[name].items()}
            given = interpolated(points, values, w)
            if any(then[column] != now[column] for column in COLUMNS_OF[key]):
                given = _scaled(given, by_weight(key, then, w), rows[index])
            rows[index] = np.minimum(given, 1) if key in SHARES else given
        return rows

    def selectivity(self, gear: str) -> FloatArray:
        """By species and cell, catchability included."""
        species, caught = self.web.species, self.web.gears[gear]
        tables = self._columns(_entry(self.arrays.selectivity, gear, self.web.gears))
        rows = np.zeros((len(species), self.grid.size))
        for row, name in zip(rows, species, strict=True):
            if name not in caught:
                continue
            row[:] = selection(caught[name], species[name], self.grid)
            then = self.basis.gears[gear][name] if name in tables else {}
            if then.get("sel_func") == caught[name]["sel_func"]:
                given = interpolated(*tables[name], self.grid.w)
                before, after = (
                    selection({**shape, "catchability": 1}, species[name], self.grid)
                    for shape in (then, caught[name])
                )
                scaled = np.minimum(_scaled(given, before, after), max(given.max(), 1))
                row[:] = caught[name]["catchability"] * scaled
        return rows

    def kernels(self) -> tuple[Kernel, ...]:
        by_ratio, found = self._columns(self.arrays.kernel), []
        for name, values in self.web.species.items():
            full = _entry(self.arrays.full_kernel, name, self.web.species)
            kind = self.basis.species.get(name, {}).get("pred_kernel_type")
            if kind != values["pred_kernel_type"] or not (full or name in by_ratio):
                found.append(kernel_of(values, self.grid))
            elif full:
                found.append(self._full_kernel(full))
            else:
                found.append(Kernel(functools.partial(_by_ratio, *by_ratio[name])))
        span = self.resource_grid.size * self.resource_grid.log_step
        return tuple(_wrapped(kernel, span) if self.fourier else kernel for kernel in found)

    def resource(self, key: str, name: str, resources: Mapping[str, Values]) -> FloatArray | None:
        """One resource's table, times the change in its power law. None if it has no table."""
        columns = self._columns(getattr(self.arrays, key), resources)
        if name not in columns:
            return None
        (points, values), w = columns[name], self.resource_grid.w
        now, then = resources[name], self.basis.resources[name]
        if key == "resource_rate":
            return (
                interpolated(points, values, w)
                * now["rate"]
                / then["rate"]
                * w ** (now["n"] - then["n"])
            )
        # Biomass per log weight is nearly flat, so that is what holds for a cell past each end.
        known, margin = points[~np.isnan(values)], np.exp(self.grid.log_step) * (1 - 1e-6)
        given = interpolated(points, values * points**2, w) / w**2
        given *= (known[0] / margin < w) & (w < known[-1] * margin)
        given *= now["kappa"] / then["kappa"] * w ** (then["lambda"] - now["lambda"])
        formula = now["kappa"] * w ** -now["lambda"]
        for end, sign in (("w_min", 1), ("w_max", -1)):
            if now[end] != then[end]:
                was, stays = (sign * w >= sign * values[end] for values in (then, now))
                given = np.where(was | (given != 0), given, formula) * stays
        return given

    def largest_at_start(self) -> FloatArray:
        columns, least = self._columns(self.arrays.start_abundance), self.grid.w[0]
        sizes = {name: w[values > 0].max(initial=least) for name, (w, values) in columns.items()}
        return np.array([sizes.get(name, own["w_max"]) for name, own in self.web.species.items()])

    def start(self, usual: FloatArray, lives: BoolArray) -> FloatArray:
        """Each species keeps the biomass that it has in its table, on any grid."""
        grid = self.grid
        for name, (points, values) in self._columns(self.arrays.start_abundance).items():
            index, known = list(self.web.species).index(name), ~np.isnan(values)
            row = interpolated(points, values, grid.w, outside=0)
            # On its own grid, fish past the last cell are kept: mizer counts them at first.
            same = points.shape == grid.w.shape and np.allclose(points, grid.w, 1e-9, 0)
            row *= np.logical_or.accumulate(lives[index]) if same else lives[index]
            if row.any() and known.sum() > 1:
                w, density = points[known], values[known]
                widths = np.append(np.diff(w), w[-1] * (w[-1] / w[-2] - 1))
                row *= density @ (w * widths) / (row @ (grid.w * grid.dw))
            usual[index] = row
        return usual

    def _columns(
        self, stored: Packed | None, names: Any = None
    ) -> dict[str, tuple[FloatArray, FloatArray]]:
        if stored is None:
            return {}
        table = unpacked(stored)
        return {name: (table.w, x) for name, x in table.matched(names or self.web.species).items()}

    def _full_kernel(self, stored: Packed) -> Kernel:
        w, prey = self.grid.w, self.resource_grid.w
        if 8 * 4 * len(self.arrays.full_kernel) * w.size * prey.size > MAX_OUTPUT_BYTES / 2:
            raise InputError(f"{self.name}: arrays.full_kernel: is too large on {w.size:,} cells.")
        table = unpacked(stored)
        rows, weights = np.nan_to_num(list(table.columns.values())).T, prey_weights(table.columns)
        # Between two rows, preference is taken at the same ratio of weights, along its ridge.
        place = np.interp(np.log(w), np.log(table.w), np.arange(table.w.size)).round(7)
        full = np.zeros((w.size, prey.size))
        for cell, (low, share) in enumerate(zip(place.astype(int), place % 1, strict=True)):
            for row, part in ((low, 1 - share), (low + 1, share))[: 1 + (share > 0)]:
                at = prey * table.w[row] / w[cell]
                full[cell] += part * interpolated(weights, rows[row], at, outside=0)
        return Kernel(functools.partial(_by_ratio, w[-1] / prey[::-1], full[-1, ::-1]), table=full)

    def _check_covered(self, key: str, name: str, points: FloatArray) -> None:
        own = self.web.species[name]
        largest = min(own["w_max"], self.grid.w[-1])
        if points[0] > own["w_min"] * _COVERED or points[-1] < largest / _COVERED:
            warn(
                f"{self.name}: arrays.{key}: covers {points[0]:g} to {points[-1]:g} g, but {name} "
                f"lives from {own['w_min']:g} to {largest:g} g. The end values hold beyond."
            )


@functools.cache
def _no_arrays() -> Arrays:
    return Arrays(basis=Basis())


def _entry(tables: Mapping[str, Packed], name: str, names: Any) -> Packed | None:
    return next((table for key, table in tables.items() if find_name(key, names) == name), None)


def _wrapped(kernel: Kernel, span: float) -> Kernel:
    return replace(kernel, preference=Formula(_circular, (kernel.preference, span)))


def _circular(preference: Callable[..., FloatArray], span: float, x: FloatArray) -> FloatArray:
    """In a circular sum, prey larger than the predator count as if a whole grid smaller."""
    return preference(np.where(x < -1e-9, x + span, x))


def _by_ratio(ratios: FloatArray, values: FloatArray, x: FloatArray) -> FloatArray:
    with np.errstate(all="ignore"):
        return interpolated(ratios, values, np.exp(x), outside=0)


def _scaled(given: FloatArray, before: FloatArray, after: FloatArray) -> FloatArray:
    """By the change in the formula. Where that was 0 or infinite, its new value joins in."""
    factor = np.where(before == after, 1.0, after / before)
    joined = np.where(before == 0, np.maximum(given, after), np.minimum(given, after))
    return np.where(
        (before > 0) & (before < np.inf), np.where(given != 0, given * factor, 0), joined
    )
