"""A MizerParams object: how it is found in a file, and its slots, checked."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.species import last_cell_reached
from traitcomm._errors import InputError, suggest
from traitcomm._files.names import find_name, tidy
from traitcomm._files.r_data import RValue, read_r_file
from traitcomm._limits import MAX_CELLS, MAX_GROUP_CELLS, MAX_GROUPS

_OLD_SLOTS = {
    "plankton_dynamics": "resource_dynamics",
    "plankton_params": "resource_params",
    "other_pred_mort": "other_mort",
}
_EVEN = 1e-6
_ROUNDING = 1e-14  # of the largest value


class Params:
    """Its methods raise ValueError for a slot that mizer itself could not run."""

    def __init__(self, saved: RValue) -> None:
        old = {new: saved.slot(name) for name, new in _OLD_SLOTS.items()}
        self.slot = RValue(None, old | saved.attributes).slot
        if not self.slot("rates_funcs").items:
            raise ValueError(
                "is from before mizer 2.0. Open it in mizer, call validParams() and save it again"
            )
        self.w, self.w_full = self.slot("w").array, self.slot("w_full").array
        self.rows = rows_of(self.slot("species_params"))
        self.names = [label(row.get("species", "")) for row in self.rows]
        sizes = len(self.names), self.w_full.size
        if sizes[0] > MAX_GROUPS or sizes[1] > MAX_CELLS or math.prod(sizes) > MAX_GROUP_CELLS:
            raise ValueError("has more species or cells than the limits allow")
        steps = np.diff(np.log(self.w_full))
        if not (
            1 < self.w.size < self.w_full.size
            and np.allclose(self.w, self.w_full[-self.w.size :], _EVEN, 0)
            and steps[-1] > 0
            and np.allclose(steps, steps[-1], _EVEN, 0)
        ):
            raise ValueError("its weights are not evenly spaced in ln w, as mizer's own are")
        self.half_cell = math.exp(steps[-1] / 2)
        # mizer 3 works these cells out afresh, whatever w_min_idx says.
        eggs = [row.get("w_min", self.w[0]) for row in self.rows]
        self.entry = np.maximum(np.searchsorted(self.w, eggs, side="right") - 1, 0)
        largest = [row.get("w_max", row.get("w_inf", math.inf)) for row in self.rows]
        last = np.minimum(np.searchsorted(self.w, largest, side="right"), self.w.size - 1)
        cells, shape = np.arange(self.w.size), (len(self.names), self.w.size)
        filled = np.maximum(last, (cells * (self.numbers("initial_n", *shape) > 0)).max(axis=1))
        reached = last_cell_reached(self.numbers("psi", *shape), filled)
        self.overgrows = bool((reached > last).any())
        spreading = "ext_diffusion" if self.slot("ext_diffusion").array.size else "diffusion"
        if not any(self.slot(x).array.any() for x in (spreading, "use_predation_diffusion")):
            last = reached
        self.lives = (self.entry[:, None] <= cells) & (cells <= last[:, None])

    @property
    def version(self) -> tuple[int, ...]:
        """Empty before mizer 2.3, which began to record it."""
        parts = self.slot("mizer_version").first
        return tuple(map(int, parts.items)) if isinstance(parts, RValue) else ()

    def numbers(self, name: str, *shape: int, within: RValue | None = None) -> FloatArray:
        values = (within or self.slot(name)).array
        if values.size != math.prod(shape) or values.shape[: len(shape)] != shape:
            raise ValueError(f"its {name} is missing, or does not fit its species and sizes")
        return values.reshape(shape).astype(float)

    def by_species(self, name: str) -> FloatArray:
        """Sizes that a species never has may hold anything; what is no rate there is blank."""
        values = self.numbers(name, len(self.names), self.w.size)
        values[
            (values < 0) & (values > -_ROUNDING * np.max(values[np.isfinite(values)], initial=0))
        ] = 0
        size = np.abs(values) if name == "mu_b" else values
        require_not_negative(name, size[self.lives])
        return np.where((size >= 0) & (self.lives | (size < np.inf)), values, np.nan)

    def function(self, slot: str) -> dict[str, str]:
        """The names of the R functions in a list of them."""
        return {key: function_name(value) for key, value in self.slot(slot).named.items()}


def function_name(value: Any) -> str:
    name = value.first if isinstance(value, RValue) else value
    return name.removeprefix("mizer::") if isinstance(name, str) else "an unnamed function"


def require_not_negative(name: str, values: FloatArray) -> FloatArray:
    if not (values >= 0).all():
        raise ValueError(f"its {name} has missing or negative values")
    return values


def label(name: Any) -> str:
    return tidy(name) if isinstance(name, str) else f"{name:.15g}"


def rows_of(frame: RValue) -> list[dict[str, Any]]:
    """A data frame's rows without their NAs. An entry of a list column is a list."""
    columns = {name: x.items for name, x in frame.named.items() if isinstance(x, RValue)}
    count = len(columns.get("species") or columns.get("resource") or ())
    rows: list[dict[str, Any]] = [{} for _ in range(min(count, MAX_GROUP_CELLS // 100))]
    for name, values in columns.items():
        for row, value in zip(rows, values, strict=False):
            if isinstance(value, RValue):
                value = value.first if len(value.items) < 2 else value.items
            if value is not None and value == value:
                row[name] = value
    return rows


def model_of(saved: RValue) -> RValue:
    """A simulation's model, or else the object itself."""
    return saved.attributes.get("params", saved)


def find_saved(path: Path, wanted: str | None) -> tuple[str, RValue]:
    """The one model or simulation in a file, or the one of that name; with its name."""
    objects = read_r_file(path)
    models = {}
    for name, value in objects.items():
        listed = value.items if isinstance(value.data, list) else []
        inner = value.named or {str(place): item for place, item in enumerate(listed, 1)}
        members = {f"{name}${key}".lstrip("$"): member for key, member in inner.items()}
        for key, member in ({name: value} | members).items():
            if isinstance(member, RValue):
                model = model_of(member)
                if "species_params" in model.attributes and "w_full" in model.attributes:
                    models[key] = member
    if not models:
        held = (f"{name} ({x.slot('class').first or 'no class'})" for name, x in objects.items())
        raise InputError(
            f"{path}: holds no MizerParams or MizerSim, only: {', '.join(held).strip():.200}."
        )
    if wanted is not None:
        if (found := find_name(wanted, models)) is None:
            hint = "Its one model has no name." if "" in models else suggest(wanted, models)
            raise InputError(f'{path}: holds no model "{wanted}". {hint}')
        return found, models[found]
    if len(models) > 1:
        raise InputError(
            f"{path}: holds several models: {', '.join(models):.500}. Name one, as in "
            f'"{path.name}#{next(iter(models))}".'
        )
    return next(iter(models.items()))
