"""The columns of species and gear tables, under mizer's names, with their rules and defaults."""

import inspect
import math
import re
from typing import Any, NamedTuple

from traitcomm._biology import kernels, selectivity
from traitcomm._biology.harvesting import BALANCES
from traitcomm._errors import suggest
from traitcomm._files.cells import is_missing
from traitcomm._files.names import loose, tidy

Value = float | str
# JSON has no infinity, so a scenario holds this in its place.
UNLIMITED = 1e300
BLANK = "NA"  # As a change, it takes a table's value away.

# The columns that each shape needs are its formula's arguments.
KERNELS, SELECTIVITIES = (
    {name: tuple(inspect.signature(formula).parameters)[1:] for name, formula in shapes.items()}
    for shapes in (kernels.SHAPES, selectivity.SPECIES_SHAPES)
)
STOCK_RECRUITMENT = {
    "beverton_holt": ("R_max",),
    "ricker": ("ricker_b",),
    "shepherd": ("sheperd_b", "sheperd_c"),
    "constant": ("constant_reproduction",),
    "none": (),
}
_MIZER_CHOICES = {
    "bevertonholtrdd": "beverton_holt",
    "rickerrdd": "ricker",
    "sheperdrdd": "shepherd",
    "constantrdd": "constant",
    "nordd": "none",
}
_RULES = {
    "above 0": lambda x: x > 0,
    "0 or more": lambda x: x >= 0,
    "above 0 and below 1": lambda x: 0 < x < 1,
    "from 0 to below 1": lambda x: 0 <= x < 1,
    "from 0 to 1": lambda x: 0 <= x <= 1,
    "a number": lambda x: True,
}
_POSITIVE, _NOT_NEGATIVE, _INSIDE_UNIT, _BELOW_ONE, _SHARE, _ANY = _RULES


class Column(NamedTuple):
    long_name: str
    units: str = "1"
    rule: str | None = _POSITIVE  # None for text
    default: Value | None = None
    choices: tuple[str, ...] = ()
    unlimited: bool = False  # it may be infinite
    each: str | None = None  # the rule for each of several numbers, which are kept as text

    def checked(self, value: Any) -> Value:
        """The value as it is stored. Raises ValueError with the cause."""
        if self.each:
            return self._several(value)
        if self.rule is None:
            return self._text(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"must be a number, not {value!r:.60}")
        if value >= UNLIMITED and (self.unlimited or self.default == math.inf):
            return UNLIMITED
        if not abs(value) < UNLIMITED:
            raise ValueError("must be a finite number")
        if not _RULES[self.rule](value):
            raise ValueError(f"must be {self.rule}, not {value:g}")
        return float(value)

    def _several(self, value: Any) -> str:
        if isinstance(value, str):
            # A comma between digits is a decimal mark, unless there is a point.
            text = re.sub(r"^c?[(\[]|[)\]]$", "", value.strip())
            text = text if "." in text else re.sub(r"(?<=\d),(?=\d)", ".", text)
            try:
                value = [float(word) for word in re.split(r"[\s,;|]+", text.strip())]
            except ValueError:
                raise ValueError(f'must be numbers such as "0.3 0.7", not {value!r:.60}') from None
        one = Column(self.long_name, rule=self.each)
        return " ".join(
            repr(one.checked(x)) for x in (value if isinstance(value, list | tuple) else [value])
        )

    def _text(self, value: Any) -> str:
        if not isinstance(value, str) or is_missing(tidy(value)):
            raise ValueError(f"must be a name in quotes, not {value!r:.60}")
        if not self.choices or value in self.choices:
            return tidy(value)
        spellings = _MIZER_CHOICES | {loose(choice): choice for choice in self.choices}
        if spellings.get(loose(value)) not in self.choices:
            raise ValueError(f'"{value[:60]}" is not supported. {suggest(value, self.choices)}')
        return spellings[loose(value)]


SIZES = {
    "inf": "asymptotic {}",
    "mat": "{} at which half are mature",
    "mat25": "{} at which a quarter are mature",
    "min": "{} of an egg",
    "max": "largest {} kept",
    "repro_max": "{} at which all energy goes to reproduction",
}
BIOLOGY = {
    **{f"w_{size}": Column(name.format("weight"), "g") for size, name in SIZES.items()},
    **{f"l_{size}": Column(name.format("length"), "cm") for size, name in SIZES.items()},
    "a": Column("a of weight = a length^b", "g/cm^b", default=0.01),
    "b": Column("b of weight = a length^b", default=3.0),
    "k_vb": Column("von Bertalanffy growth rate", "1/year"),
    "t0": Column("von Bertalanffy age at length 0", "year", _ANY, 0.0),
    "age_mat": Column("age at maturity", "year"),
    "n": Column("exponent of maximum intake", "1", _INSIDE_UNIT, 2 / 3),
    "p": Column("exponent of metabolism", "1", _ANY, 0.7),
    "q": Column("exponent of clearance rate", "1", _ANY),
    "m": Column("exponent of reproductive investment", default=1.0),
    "h": Column("coefficient of maximum intake", "g^(1-n)/year", unlimited=True),
    "ks": Column("coefficient of standard metabolism", "g^(1-p)/year", _NOT_NEGATIVE),
    "k": Column("coefficient of activity", "1/year", _NOT_NEGATIVE, 0.0),
    "gamma": Column("clearance coefficient", "m3/g^q/year"),
    "alpha": Column("assimilation efficiency", "1", _SHARE, 0.6),
    "f0": Column("expected feeding level", "1", _INSIDE_UNIT, 0.6),
    "fc": Column("critical feeding level", "1", _BELOW_ONE, 0.2),
    "interaction_resource": Column("access to the resource", "1", _NOT_NEGATIVE, 1.0),
    "pred_kernel_type": Column("shape of prey preference", "1", None, "lognormal", (*KERNELS,)),
    "beta": Column("preferred predator:prey weight ratio", default=30.0),
    "sigma": Column("width of prey preference", default=2.0),
    "ppmr_min": Column("least predator:prey weight ratio", "1", _NOT_NEGATIVE),
    "ppmr_max": Column("greatest predator:prey weight ratio"),
    "kernel_exp": Column("exponent of prey preference", "1", _ANY),
    "kernel_l_l": Column("ln ratio at which preference rises", "1", _ANY),
    "kernel_u_l": Column("steepness of that rise", "1", _ANY),
    "kernel_l_r": Column("ln ratio at which preference falls", "1", _ANY),
    "kernel_u_r": Column("steepness of that fall", "1", _ANY),
    "kernel_p": Column("shares of a mixture's parts", rule=None, each=_NOT_NEGATIVE),
    "kernel_mean": Column("their mean ln ratios", rule=None, each=_ANY),
    "kernel_sd": Column("their widths", rule=None, each=_POSITIVE),
    "E_ext": Column("coefficient of external food", "g^(1-n)/year", _NOT_NEGATIVE, 0.0),
    "D_ext": Column("coefficient of diffusion in size", "g^(1-n)/year", _NOT_NEGATIVE, 0.0),
    "predation_diffusion": Column("1 adds the diffusion that meals cause", "1", _NOT_NEGATIVE, 0.0),
    "starv_coef": Column("coefficient of starvation mortality", "1", _NOT_NEGATIVE, 0.0),
    "z0pre": Column("factor of the default z0", "g^-z0exp/year", _NOT_NEGATIVE, 0.6),
    "z0exp": Column("exponent of the default z0", "1", _ANY),
    "z0": Column("background mortality", "1/year", _NOT_NEGATIVE),
    "z_ext": Column("coefficient of added mortality", "g^-d/year", _NOT_NEGATIVE, 0.0),
    "d": Column("exponent of added mortality", "1", _ANY),
    "temp_min": Column("lowest temperature of the thermal range", "degC", _ANY),
    "temp_max": Column("highest temperature of the thermal range", "degC", _ANY),
    "erepro": Column("reproductive efficiency", default=1.0),
    "stock_recruitment": Column(
        "stock-recruitment relation", "1", None, "beverton_holt", (*STOCK_RECRUITMENT,)
    ),
    "R_max": Column("maximum recruitment", "1/m3/year", default=math.inf),
    "ricker_b": Column("crowding of eggs, Ricker", "m3 year", _NOT_NEGATIVE),
    "sheperd_b": Column("crowding of eggs, Shepherd", "m3 year", _NOT_NEGATIVE),
    "sheperd_c": Column("exponent of crowding, Shepherd"),
    "constant_reproduction": Column("fixed recruitment", "1/m3/year"),
}
# Of a gear, whatever its shape.
HANDLING = {
    "min_landing_weight": Column("weight under which fish are discarded", "g", _NOT_NEGATIVE),
    "min_landing_length": Column("length under which fish are discarded", "cm", _NOT_NEGATIVE),
    "discard_share": Column("share of the rest that is discarded", "1", _SHARE, 0.0),
    "discard_survival": Column("share of discards that survive", "1", _SHARE, 0.0),
    "balance": Column("what fishing is in proportion to", "1", None, "none", BALANCES),
}
FISHING = {
    "sel_func": Column("shape of selection", "1", None, "knife_edge", (*SELECTIVITIES,)),
    "catchability": Column("catchability", "1", _NOT_NEGATIVE, 1.0),
    "knife_edge_size": Column("smallest weight caught", "g", _NOT_NEGATIVE),
    "knife_edge_length": Column("smallest length caught", "cm", _NOT_NEGATIVE),
    "sigmoidal_weight": Column("weight at which half are caught", "g"),
    "sigmoidal_sigma": Column("steepness of selection by weight", "1", _ANY),
    "l25": Column("length at which a quarter are caught", "cm"),
    "l50": Column("length at which half are caught", "cm"),
    "l50_right": Column("length at which selection has fallen to a half", "cm"),
    "l25_right": Column("length at which selection has fallen to a quarter", "cm"),
    **HANDLING,
}
OBSERVED = {
    "biomass_observed": Column("observed biomass", "g", _NOT_NEGATIVE),
    "biomass_cutoff": Column("smallest weight in the observed biomass", "g", _NOT_NEGATIVE),
    "yield_observed": Column("observed yield", "g/year", _NOT_NEGATIVE),
}
_NAME = Column("name", rule=None)
INTERACTION = Column("interaction", rule=_NOT_NEGATIVE)
SPECIES_VALUES = {**BIOLOGY, **OBSERVED, "gear": _NAME, **FISHING}
SPECIES_TABLE = {"species": _NAME, **SPECIES_VALUES}
GEAR_TABLE = {
    "species": _NAME,
    "gear": _NAME,
    **FISHING,
    "yield_observed": OBSERVED["yield_observed"],
}
OBSERVATION_TABLE = {"species": _NAME, **OBSERVED, "age_mat": BIOLOGY["age_mat"]}

# By their loose spelling.
OTHER_NAMES = {
    "interactionp": "interaction_resource",
    "constantrecruitment": "constant_reproduction",
    "catchobserved": "yield_observed",
    "shepherdb": "sheperd_b",
    "shepherdc": "sheperd_c",
    "rdd": "stock_recruitment",
}
# They change nothing in mizer's dynamics.
WITHOUT_EFFECT = {"wminidx", "isbackground", "linecolour", "linetype", "legendname"}
