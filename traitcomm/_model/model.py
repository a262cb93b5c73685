"""The Model: everything that a solver needs, as frozen arrays. Weights in g, time in years."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray, IntArray
from traitcomm._model.grid import Grid


class Recruitment(IntEnum):
    """Recruits R from eggs E, with x = E / scale."""

    SHEPHERD = 0  # E / (1 + x^exponent): Beverton–Holt at exponent 1, and none at infinite scale
    RICKER = 1  # E exp(-x)
    CONSTANT = 2  # scale


class ResourceDynamics(IntEnum):
    SEMICHEMOSTAT = 0  # dN/dt = r (K - N) - μ N
    LOGISTIC = 1  # dN/dt = r N (1 - N/K) - μ N; N = K where r = 0, as in mizer
    CONSTANT = 2  # N = K


class _Frozen:
    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


@dataclass(frozen=True)
class Formula:
    """A `functools.partial` that equals any other of the same values, so that work is shared."""

    function: Callable[..., FloatArray]
    values: tuple[Hashable, ...]

    def __call__(self, x: FloatArray) -> FloatArray:
        return self.function(*self.values, x)


@dataclass(frozen=True)
class Kernel:
    """A guild's preference for prey, as a function of ln(predator weight / prey weight)."""

    preference: Callable[[FloatArray], FloatArray]
    # The mean and width of a preference that is an uncut Gaussian, which can be factored.
    gaussian: tuple[float, float] | None = None
    # In place of `preference`: (predator cell, resource cell), where the two grids coincide.
    table: FloatArray | None = None


@dataclass(frozen=True)
class Guilds(_Frozen):
    """Groups that feed alike and are eaten alike. Arrays are (guild) or (guild, cell)."""

    kernels: tuple[Kernel, ...]
    clearance: FloatArray  # m³/year
    max_intake: FloatArray  # g/year
    metabolism: FloatArray  # g/year
    assimilation: FloatArray
    diet: FloatArray  # (predator guild, prey guild)
    resource_diet: FloatArray  # (guild), or (guild, resource) where there are several
    starvation: FloatArray  # mortality for a deficit of one body weight a year


@dataclass(frozen=True)
class Groups(_Frozen):
    """Arrays are (group) or (group, cell)."""

    names: tuple[str, ...] | None  # None where groups are known by W∞ alone
    w_inf: FloatArray
    guild: IntArray
    egg_weight: FloatArray  # recruits enter the cell that holds it
    last_cell: IntArray  # fish that grow past it are lost
    maturity: FloatArray
    allocation: FloatArray  # share of net energy spent on reproduction
    exit_allocation: FloatArray  # the same, at Grid.exits
    eggs_per_gram: FloatArray  # of that energy, efficiencies included
    background_mortality: FloatArray  # 1/year
    recruitment: IntArray  # a Recruitment
    recruitment_scale: FloatArray  # 1/m³/year
    recruitment_exponent: FloatArray

    def label(self, group: int) -> str:
        return self.names[group] if self.names else f"the {self.w_inf[group]:.4g} g group"


@dataclass(frozen=True)
class ResourceSpectrum(_Frozen):
    grid: Grid  # of the fish grid's ratio; its top cells may be the fish grid itself
    capacity: FloatArray  # 1/m³/g
    rate: FloatArray  # 1/year
    dynamics: ResourceDynamics | tuple[ResourceDynamics, ...]
    # Of several resources. The arrays here and in a State then have a row for each.
    names: tuple[str, ...] = ()

    @property
    def kinds(self) -> tuple[ResourceDynamics, ...]:
        return self.dynamics if isinstance(self.dynamics, tuple) else (self.dynamics,)

    prompt: bool = False  # it takes a new capacity at once, not at the end of the step
    signed: bool = False  # its capacity and density may be negative


@dataclass(frozen=True)
class State(_Frozen):
    """Densities, in 1/m³/g."""

    abundance: FloatArray  # (group, cell)
    resource: FloatArray
    components: FloatArray = field(default_factory=lambda: np.zeros(0))  # all parts, end to end


@dataclass(frozen=True)
class Component:
    """A user's own part of the state."""

    name: str
    shape: tuple[int, ...]  # () for a single amount
    place: slice  # in State.components


@dataclass(frozen=True)
class Derived:
    """A value worked out from the scenario: one number, or one for each group."""

    value: float | FloatArray
    long_name: str
    units: str
    key: str | None = None  # the scenario key that would set it, if there is one


@dataclass(frozen=True)
class Attachment:
    """Further stages or Python functions, to follow one link of the chain of rates."""

    link: str
    calls: Callable[[Any], list[Any]]  # made for each Engine


class InvalidModel(ValueError):
    """An array of a Model has the wrong shape, or a value out of range."""

    def __init__(self, name: str, fault: str) -> None:
        super().__init__(f"{name} {fault}")
        self.name = name


@dataclass(frozen=True)
class Model(_Frozen):
    """It is checked when it is made, since compiled stages check no bounds."""

    grid: Grid
    guilds: Guilds
    groups: Groups
    resource: ResourceSpectrum
    gears: tuple[str, ...]  # in the order of Scenario.efforts
    selectivity: FloatArray  # (gear, group, cell): fishing mortality for a unit of effort
    start: State
    derived: dict[str, Derived]
    # Optional arrays (guild, cell), which stages take by name. `external_food` is in g/year and
    # `external_diffusion` in g²/year. `predation_diffusion`, a factor, comes only beside that.
    # `lethality` multiplies the predation by a guild on prey of each cell's size.
    terms: dict[str, FloatArray] = field(default_factory=dict)
    attachments: tuple[Attachment, ...] = ()
    # (gear, group, cell): of the fish that are killed. None where no gear discards.
    landed_share: FloatArray | None = None
    balance: tuple[str, ...] = ()  # what each gear's fishing follows; empty if none is balanced
    extensions: tuple[str, ...] = ()  # the names of the user's, which are among the attachments
    components: tuple[Component, ...] = ()
    switching: float = 0.0  # its strength; each group then needs a guild of its own
    realms: tuple[str, ...] = ()  # each has its own temperature in a schedule

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, values, shape, most in self._expectations():
            if values.shape != shape:
                raise InvalidModel(name, f"has the shape {values.shape}, not {shape}")
            if values.size and not (values.min() >= 0 and values.max() <= most):
                raise InvalidModel(name, f"is not within 0 and {most:g}")
        for table in (kernel.table for kernel in self.guilds.kernels if kernel.table is not None):
            if self.shared_cell is None or table.shape != (self.grid.size, self.resource.grid.size):
                raise InvalidModel("a full kernel", "does not fit the grids")
        if self.second_order and self.diffuses:
            raise InvalidModel("diffusion", "needs the upwind scheme")
        if (self.entry_cell > self.groups.last_cell).any():
            raise InvalidModel("the egg weight", "is past the last cell")
        if np.unique(self.groups.guild).size < len(self.guilds.kernels):
            raise InvalidModel("a guild", "has no group")

    def _expectations(self) -> Iterator[tuple[str, Any, tuple[int, ...], float]]:
        """Each array's name in a message, its shape and its greatest value."""
        guilds, groups, resource = self.guilds, self.groups, self.resource
        k, n, cells, finite = len(guilds.kernels), groups.w_inf.size, self.grid.size, 1e300
        several = (len(resource.names),) if resource.names else ()
        spectra = (*several, resource.grid.size)
        yield "the weight grid", np.array([self.grid.w, self.grid.dw]), (2, cells), finite
        yield "the clearance rate", guilds.clearance, (k, cells), finite
        yield "the maximum intake", guilds.max_intake, (k, cells), np.inf
        yield "the metabolism", guilds.metabolism, (k, cells), finite
        yield "the assimilation", guilds.assimilation, (k,), finite
        yield "the interaction", guilds.diet, (k, k), finite
        yield "the interaction with the resource", guilds.resource_diet, (k, *several), finite
        yield "the starvation coefficient", guilds.starvation, (k,), finite
        yield "the guild", groups.guild, (n,), k - 1
        yield "the egg weight", groups.egg_weight, (n,), finite
        yield "the last cell", groups.last_cell, (n,), cells - 1
        yield "the maturity", groups.maturity, (n, cells), 1
        yield "the allocation to reproduction", groups.allocation, (n, cells), 1
        yield "the allocation at cell edges", groups.exit_allocation, (n, cells), 1
        yield "the reproductive efficiency", groups.eggs_per_gram, (n,), finite
        # It is negative where a model makes up for too much predation, as in mizer.
        yield "the background mortality", np.abs(groups.background_mortality), (n, cells), finite
        yield "the recruitment relation", groups.recruitment, (n,), max(Recruitment)
        yield "the maximum recruitment", groups.recruitment_scale, (n,), np.inf
        yield "the recruitment exponent", groups.recruitment_exponent, (n,), finite
        # In mizer's scale-free model the resource tops the fish up to a power law, or takes away.
        size = np.abs if resource.signed else np.asarray
        yield "the resource capacity", size(resource.capacity), spectra, finite
        yield "the resource's regrowth", resource.rate, spectra, finite
        yield "the selectivity", self.selectivity, (len(self.gears), n, cells), finite
        if self.landed_share is not None:
            yield "the landed share", self.landed_share, self.selectivity.shape, 1
        if self.balance:
            yield "the balance", np.zeros(len(self.balance)), (len(self.gears),), 0
        yield "the starting abundance", self.start.abundance, (n, cells), finite
        yield "the starting resource", size(self.start.resource), spectra, finite
        for name, values in self.terms.items():
            yield f"the {name.replace('_', ' ')}", values, (k, cells), finite

    @property
    def second_order(self) -> bool:
        return self.grid.centred

    @property
    def diffuses(self) -> bool:
        return "external_diffusion" in self.terms

    @property
    def lives(self) -> BoolArray:
        """(group, cell): up to each group's last cell."""
        return np.arange(self.grid.size) <= self.groups.last_cell[:, None]

    @property
    def landed_selectivity(self) -> FloatArray:
        return self.selectivity * (1.0 if self.landed_share is None else self.landed_share)

    @property
    def start_reach(self) -> IntArray:
        """The cells that each group fills at first. A saved state may go past the last cell."""
        empty = np.argmax(self.start.abundance[:, ::-1] > 0, axis=1)
        filled = (self.grid.size - empty) * self.start.abundance.any(axis=1)
        return np.maximum(filled, self.groups.last_cell + 1).astype(np.int64)

    @property
    def entry_cell(self) -> IntArray:
        return self.grid.cell_holding(self.groups.egg_weight)

    @property
    def entry_share(self) -> FloatArray:
        """The share of its entry cell that a recruit has still to grow through."""
        if not self.second_order:
            return np.ones(self.groups.w_inf.size)
        return np.clip(self.entry_cell + 1 - self.grid.position(self.groups.egg_weight), 1e-9, 1)

    @property
    def shared_cell(self) -> int | None:
        """The resource cell at which the fish grid starts, if the two coincide from there on."""
        cell = self.resource.grid.size - self.grid.size
        coincide = cell >= 0 and abs(self.resource.grid.w[cell] / self.grid.w[0] - 1) < 1e-11
        return cell if coincide else None

    def dense_kernels(self) -> tuple[FloatArray, FloatArray]:
        """Preferences (guild, predator cell, prey cell): for fish, and for the resource."""
        step, cells = self.grid.log_step, np.arange(self.grid.size)[:, None]
        shared = self.shared_cell
        lead = np.log(self.grid.w[0] / self.resource.grid.w[0]) / step if shared is None else shared
        ratios = (cells - cells.T, cells + lead - np.arange(self.resource.grid.size))
        fish, resource = (
            np.array([kernel.preference(step * ratio) for kernel in self.guilds.kernels])
            for ratio in ratios
        )
        for guild, kernel in enumerate(self.guilds.kernels):
            if kernel.table is not None:
                fish[guild], resource[guild] = kernel.table[:, shared:], kernel.table
        return fish, resource
