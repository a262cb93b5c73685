"""One stock on its own: demography, reference points, offspring size and viability."""

from traitcomm._biology.theory import physiological_mortality
from traitcomm.population._stock.assessment import compare_kinds, growth_curves
from traitcomm.population._stock.field import (
    growth_coefficient_from_k,
    length_at_age,
    length_from_weight,
    physiological_mortality_from_m,
    weight_from_length,
)
from traitcomm.population._stock.offspring import FIRST_PHASE_END, offspring_size
from traitcomm.population._stock.stock import stock
from traitcomm.population._stock.table import stock_table
from traitcomm.population._viability.analysis import ViabilitySource, load_viability, viability
from traitcomm.population._viability.from_community import life_cycle_of_group
from traitcomm.population._viability.from_stock import life_cycle_of_stock
from traitcomm.population._viability.life_cycle import LifeCycle
from traitcomm.population._viability.schema import Viability

__all__ = [
    "FIRST_PHASE_END",
    "LifeCycle",
    "Viability",
    "ViabilitySource",
    "compare_kinds",
    "growth_coefficient_from_k",
    "growth_curves",
    "length_at_age",
    "length_from_weight",
    "life_cycle_of_group",
    "life_cycle_of_stock",
    "load_viability",
    "offspring_size",
    "physiological_mortality",
    "physiological_mortality_from_m",
    "stock",
    "stock_table",
    "viability",
    "weight_from_length",
]
