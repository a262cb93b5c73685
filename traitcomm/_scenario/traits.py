"""The scenario of a trait-based community (Andersen 2019, chapter 11)."""

import itertools
import math
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from traitcomm._errors import warn
from traitcomm._limits import MAX_GROUPS
from traitcomm._scenario.gears import Gear
from traitcomm._scenario.interaction import Interaction
from traitcomm._scenario.keys import KeyPath, existing_key
from traitcomm._scenario.obstacles import trait_obstacle
from traitcomm._scenario.resources import Resources, access_to, warn_of_replaced
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sections import Expansion, GridSection
from traitcomm._scenario.series import YearlyValue, is_table, parse_series
from traitcomm._scenario.strict import BadKey, NonNegative, Positive, Share, Strict, blaming

_SPACING_DEFAULTS = {"groups": 9, "w_inf_min": 4.0, "w_inf_max": 1e5}
_DEFAULT_K_RMAX = 0.25
_SURE = (
    "groups", "w_inf", "w_inf_min", "w_inf_max", "k_rmax", "r_max", "mu0", "n", "q", "f0", "fc",
    "growth_coefficient", "eps_a", "eps_r", "eta_m", "w_egg", "beta", "sigma", "gamma", "rate",
)  # fmt: skip


class Community(Strict):
    groups: int | None = Field(
        None, ge=1, le=MAX_GROUPS, description="Number of groups, even in log W∞. Default: 9"
    )
    w_inf_min: Positive | None = Field(None, description="Smallest W∞ (g). Default: 4")
    w_inf_max: Positive | None = Field(None, description="Largest W∞ (g). Default: 100000")
    w_inf: tuple[Positive, ...] | None = Field(
        None, min_length=1, max_length=MAX_GROUPS, description="Each group's W∞ (g), rising"
    )
    k_rmax: Positive | None = Field(None, description="Scale of maximum recruitment. Default: 0.25")
    r_max: tuple[Positive, ...] | None = Field(
        None, description="Each group's maximum recruitment (1/m³/year), in place of `k_rmax`"
    )
    mu0: NonNegative = Field(1.2, description="μ0 of background mortality μ0 W∞^(n−1)")
    metabolic_mortality: NonNegative = Field(0.0, description="μm of added mortality μm w^(n−1)")
    conventions: Literal["figures", "table"] = Field(
        "figures", description="Follow the book's figures, or its Table C.1"
    )
    pace: tuple[Positive, ...] | None = Field(
        None, description="Each group's factor on intake, clearance and metabolism. Default: 1"
    )
    interaction: Interaction | None = Field(
        None, description="Weights on prey groups, a row for each predator; or a seed. Default: 1"
    )
    switching: float = Field(0.0, ge=0, le=100, description="Strength of switching to common prey")
    temp_min: tuple[float, ...] | None = Field(
        None, description="Each group's lowest temperature (°C), for thermal ranges"
    )
    temp_max: tuple[float, ...] | None = Field(None, description="Each group's highest (°C)")

    @model_validator(mode="before")
    @classmethod
    def _fill_defaults(cls, data: Any) -> Any:
        """Defaults apply only to the way of saying it that the user did not replace."""
        if not isinstance(data, dict):
            return data
        given = {str(key).casefold() for key in data}
        defaults = {} if "w_inf" in given else dict(_SPACING_DEFAULTS)
        if "r_max" not in given:
            defaults["k_rmax"] = _DEFAULT_K_RMAX
        return {key: value for key, value in defaults.items() if key not in given} | data

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = len(self.w_inf) if self.w_inf else self.groups
        if self.w_inf:
            if self.w_inf_min or self.w_inf_max or self.groups not in (None, count):
                raise BadKey("w_inf", "give this list, or groups, w_inf_min and w_inf_max")
            if any(low >= high for low, high in itertools.pairwise(self.w_inf)):
                raise BadKey("w_inf", "must rise from each group to the next")
        elif not (count and self.w_inf_min and self.w_inf_max):
            raise BadKey("w_inf", "give this list, or groups, w_inf_min and w_inf_max")
        elif count > 1 and self.w_inf_min >= self.w_inf_max:
            raise BadKey("w_inf_min", f"must be below w_inf_max = {self.w_inf_max:g}")
        if (self.r_max is None) == (self.k_rmax is None):
            raise BadKey("r_max", "give either r_max or k_rmax")
        if self.r_max is None and count == 1:
            raise BadKey("r_max", "is required for a single group, which has no width in W∞")
        lists: dict[str, Any] = {"r_max": self.r_max, "pace": self.pace}
        lists |= {"temp_min": self.temp_min, "temp_max": self.temp_max}
        if isinstance(rows := self.interaction, tuple):
            lists |= {"interaction": rows} | {f"interaction.{i}": x for i, x in enumerate(rows)}
        for key, values in lists.items():
            if values is not None and len(values) != count:
                entries = "rows" if key == "interaction" else "values"
                raise BadKey(key, f"has {len(values)} {entries} for {count} groups")
        return self


class Physiology(Strict):
    n: float = Field(0.75, gt=0, lt=1, description="Exponent of maximum intake")
    q: float = Field(0.8, gt=0, le=2, description="Exponent of clearance rate")
    growth_coefficient: Positive = Field(5.35, description="A of growth A w^n (g^(1−n)/year)")
    eps_a: Share = Field(0.6, description="Assimilation efficiency")
    f0: float = Field(0.6, gt=0, lt=1, description="Expected feeding level")
    fc: float = Field(0.2, ge=0, lt=1, description="Feeding level that just pays for metabolism")
    eta_m: Share = Field(0.28, description="Weight at maturation as a share of W∞")
    u: Positive = Field(5.0, description="Steepness of maturation")
    eps_egg: Share = Field(0.22, description="Reproductive efficiency")
    eps_r: Share = Field(0.03, description="Recruitment efficiency")
    w_egg: float = Field(0.001, ge=1e-15, description="Weight of an egg and a recruit (g)")
    egg_ratio: float = Field(
        0.0, ge=0, lt=1, description="Offspring weigh this share of W∞, if that exceeds `w_egg`"
    )
    beta: float = Field(408.0, gt=1, le=1e12, description="Preferred predator:prey weight ratio")
    sigma: float = Field(1.3, gt=0, le=10, description="Width of the preference, in ln w")
    gamma: Positive | None = Field(
        None, description="γ of clearance rate γ w^q (m³/g^q/year). Default: derived from f0"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.f0 <= self.fc:
            raise BadKey("f0", f"{self.f0:g} must exceed fc = {self.fc:g}, or no fish can grow")
        return self


class Resource(Strict):
    kappa: Positive = Field(0.005, description="κ of the capacity κ w^(n−q−2) (g^(1+q−n)/m³)")
    rate: Positive = Field(4.0, description="Regrowth rate, the same at all sizes (1/year)")
    w_cut: Positive | None = Field(
        None, description="Largest resource (g). Default: half the smallest W∞"
    )


class TraitGrid(GridSection):
    expansion: Expansion = Field(0.1, description="Each cell is 1 + this times the last")


class TraitScenario(Scenario):
    grid: TraitGrid = Field(default_factory=TraitGrid)
    community: Community = Field(default_factory=Community)
    physiology: Physiology = Field(default_factory=Physiology)
    resource: Resource = Field(default_factory=Resource)
    resources: Resources | None = None
    gears: dict[str, Gear] = Field(default_factory=dict, max_length=MAX_GROUPS)

    @property
    def efforts(self) -> dict[str, YearlyValue]:
        return {name: gear.effort for name, gear in self.gears.items()}

    @property
    def _size(self) -> str:
        return f"{self._group_count} groups"

    @property
    def _group_count(self) -> int:
        return self.community.groups or len(self.community.w_inf or ())

    def _obstacle(self, path: KeyPath) -> str | None:
        return trait_obstacle(self, path) or super()._obstacle(path)

    def _surely_acts(self, path: KeyPath) -> bool:
        return (len(path) > 1 and path[1] in _SURE) or super()._surely_acts(path)

    @field_validator("gears", mode="before")
    @classmethod
    def _read_effort_files(cls, gears: Any) -> Any:
        """Done here, since only the gear's name tells which column of a file is meant."""
        if not isinstance(gears, dict):
            return gears
        return {name: _with_effort_read(name, gear) for name, gear in gears.items()}

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        community, physiology = self.community, self.physiology
        key = "w_inf" if community.w_inf else "w_inf_min"
        smallest = community.w_inf[0] if community.w_inf else community.w_inf_min or 0.0
        if smallest <= physiology.w_egg:
            raise BadKey(
                f"community.{key}",
                f"W∞ = {smallest:g} g must exceed the egg, "
                f"physiology.w_egg = {physiology.w_egg:g} g",
            )
        if self.resources:
            access_to(self.resources, self._group_count)
            warn_of_replaced(self.resource, ("rate", "w_cut"))
        smallest_prey = physiology.w_egg / physiology.beta**2
        if self.resource.w_cut is not None and self.resource.w_cut <= smallest_prey:
            raise BadKey(
                "resource.w_cut", f"must exceed the smallest resource, {smallest_prey:.3g} g"
            )
        if math.log1p(self.grid.expansion) > 2 * physiology.sigma:
            warn(
                f"grid.expansion = {self.grid.expansion:g} is too coarse to resolve a prey "
                f"preference of width physiology.sigma = {physiology.sigma:g}."
            )
        return self


def _with_effort_read(name: str, gear: Any) -> Any:
    if not isinstance(gear, dict) or not is_table(gear.get(key := existing_key(gear, "effort"))):
        return gear
    with blaming(name, key):
        return gear | {key: parse_series(gear[key], column=name)}
