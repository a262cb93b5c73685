"""What users say about one stock: its size, its kind, its physiology and its fishery."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from traitcomm._errors import warn
from traitcomm._scenario.gears import Selection
from traitcomm._scenario.obstacles import SHAPE_OF_KEY, shape_obstacle
from traitcomm._scenario.strict import BadKey, Share, Strict
from traitcomm._scenario.traits import Physiology
from traitcomm.population._stock.field import (
    CONDITION,
    growth_coefficient_from_k,
    physiological_mortality_from_m,
    weight_from_length,
)

Kind = Literal["teleost", "elasmobranch"]
GrowthForm = Literal["biphasic", "von_bertalanffy", "juvenile"]
Weight = Annotated[float, Field(ge=1e-12, le=1e12)]
Magnitude = Annotated[float, Field(ge=1e-9, le=1e9)]

_SHARED, _TRAWL = Physiology(), Selection()
TELEOST_EGG = _SHARED.w_egg
ELASMOBRANCH_EGG_RATIO = 0.0044
RECRUITMENT_EFFICIENCY = {"teleost": _SHARED.eps_r, "elasmobranch": 0.3}


class StockPhysiology(Strict):
    """The traits of one stock. Those left out come from its kind, or from K and M."""

    growth_coefficient: Magnitude = Field(
        _SHARED.growth_coefficient, description="A of growth A w^n (g^(1-n)/year)"
    )
    a: float = Field(0.42, ge=0.01, le=20, description="physiological mortality")
    n: float = Field(_SHARED.n, gt=0, le=0.99, description="exponent of intake")
    eta_m: float = Field(_SHARED.eta_m, gt=0, lt=1, description="maturation size relative to W∞")
    u: Magnitude = Field(_SHARED.u, description="steepness of maturation")
    eps_egg: Share = Field(_SHARED.eps_egg, description="reproductive efficiency")
    eps_r: Share | None = Field(None, description="recruitment efficiency")
    w_egg: Weight | None = Field(None, description="offspring weight (g)")
    egg_ratio: float | None = Field(None, ge=1e-15, lt=1, description="offspring weight / W∞")
    eps_a: Share = Field(_SHARED.eps_a, description="assimilation efficiency")
    f0: Share = Field(_SHARED.f0, description="feeding level")
    fc: float = Field(_SHARED.fc, ge=0, lt=1, description="critical feeding level")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fc >= self.f0:
            raise BadKey("fc", f"must be below f0 = {self.f0:g}, or fish could not grow")
        return self


class StockGear(Selection):
    """A gear's selectivity, within the ranges that the quadrature can follow."""

    size: Weight | None = Field(None, description="weight at which the gear selects (g)")
    relative_size: Magnitude | None = Field(None, description="the same, relative to W∞")
    steepness: Magnitude = Field(_TRAWL.steepness, description="of a sigmoid")
    width: Magnitude = Field(_TRAWL.width, description="of a gillnet, in ln w")


class Stock(Strict):
    """One stock, known by its asymptotic weight or length."""

    w_inf: Weight | None = Field(None, description="asymptotic weight (g)")
    l_inf: Magnitude | None = Field(None, description="asymptotic length (cm)")
    k: Magnitude | None = Field(None, description="von Bertalanffy's K (1/year)")
    m: Magnitude | None = Field(None, description="adult natural mortality (1/year)")
    c: Magnitude | None = Field(None, description="c in w = c l³ (g/cm³)")
    kind: Kind = "teleost"
    growth: GrowthForm = "biphasic"
    effort: float = Field(0.0, ge=0, le=1e6, description="F at full selection (1/year)")
    gear: StockGear = StockGear()
    physiology: StockPhysiology = StockPhysiology()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.w_inf is None and self.l_inf is None:
            raise BadKey("w_inf", "is required, unless l_inf is given")
        if None not in (self.w_inf, self.l_inf, self.c):
            raise BadKey("c", "follows from w_inf and l_inf; give only two of the three")
        for field, trait in (("k", "growth_coefficient"), ("m", "a")):
            default = StockPhysiology.model_fields[trait].default
            if getattr(self, field) is not None and getattr(self.physiology, trait) != default:
                raise BadKey(field, f"sets physiology.{trait}; give only one of the two")
        traits = self.traits()
        if not 0.01 <= traits["a"] <= 20:
            raise BadKey("m", f"gives a = {traits['a']:.3g}, which must be from 0.01 to 20")
        if not traits["w_egg"] < traits["w_inf"] <= 1e12:
            raise BadKey(
                "w_inf" if self.w_inf else "l_inf",
                f"the asymptotic weight, {traits['w_inf']:g} g, must be above the offspring's "
                f"{traits['w_egg']:g} g and at most 1e12 g",
            )
        self._warn_of_idle_keys(traits)
        return self

    def _warn_of_idle_keys(self, traits: dict[str, float]) -> None:
        for key in SHAPE_OF_KEY:
            reason = shape_obstacle(self.gear, key)
            if reason and getattr(self.gear, key) != getattr(_TRAWL, key):
                warn(f"gear.{key}: has no effect, since {reason}.")
        if self.physiology.w_egg and self.physiology.egg_ratio:
            pair = ("egg_ratio", "w_egg")
            idle, used = pair if traits["w_egg"] == self.physiology.w_egg else pair[::-1]
            warn(f"{idle}: has no effect where {used} gives the larger offspring.")

    def traits(self) -> dict[str, float]:
        """Every number that the model needs, with presets and field data worked in."""
        given = self.physiology
        c = self.c or CONDITION
        w_inf = self.w_inf or float(weight_from_length(self.l_inf or 0.0, c))
        traits: dict[str, Any] = {name: value for name, value in given if name != "egg_ratio"}
        traits |= {
            "w_inf": w_inf,
            "c": w_inf / self.l_inf**3 if self.l_inf else c,
            "w_egg": self._offspring_weight(w_inf),
            "eps_r": given.eps_r or RECRUITMENT_EFFICIENCY[self.kind],
            "effort": self.effort,
            "gear_size": self.gear.weight(w_inf),
        }
        if self.k is not None or self.m is not None:
            per_k = growth_coefficient_from_k(1.0, w_inf, given.n, given.eta_m)
            k = self.k or given.growth_coefficient / per_k
            traits["growth_coefficient"] = k * per_k
            if self.m is not None:
                traits["a"] = physiological_mortality_from_m(self.m, k, given.eta_m)
        return traits

    def _offspring_weight(self, w_inf: float) -> float:
        w_egg, ratio = self.physiology.w_egg, self.physiology.egg_ratio
        if w_egg is None and ratio is None:
            return TELEOST_EGG if self.kind == "teleost" else ELASMOBRANCH_EGG_RATIO * w_inf
        return max(w_egg or 0.0, (ratio or 0.0) * w_inf)


def dotted(key: str) -> str:
    """The full key of a trait that is named without its section, as `a` for `physiology.a`."""
    return f"physiology.{key}" if key.casefold() in StockPhysiology.model_fields else key
