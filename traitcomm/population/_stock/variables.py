"""The units and long names of a stock's results. Recruitment is a rate, in recruits a year."""

from traitcomm.population._labels import Labels

_STATE = {
    "recruitment": ("1", "recruitment relative to its maximum"),
    "ssb": ("g year", "spawning stock biomass per maximum recruitment"),
    "yield": ("g", "yield per maximum recruitment"),
    "yield_per_recruit": ("g", "yield per recruit"),
}
_EFFORTS = {
    "msy": "at Fmsy",
    "max": "at Fmax",
    "lim": "at Flim",
    "crash": "at Fcrash",
    "unfished": "without fishing",
    "fished": "at the given effort",
    "curve": "against effort",
}
STOCK_LABELS: Labels = {
    "stock": ("1", "name of the stock"),
    "kind": ("1", "teleost or elasmobranch"),
    "form": ("1", "form of growth"),
    "w_inf": ("g", "asymptotic weight"),
    "l_inf": ("cm", "asymptotic length"),
    "w": ("g", "body weight"),
    "f": ("year-1", "fishing mortality at full selection"),
    "w_egg": ("g", "offspring weight"),
    "growth_coefficient": ("year-1", "growth coefficient A: juvenile growth at 1 g, per g"),
    "a": ("1", "physiological mortality"),
    "effort": ("year-1", "given fishing mortality at full selection"),
    "age_at_maturation": ("year", "age at the maturation weight"),
    "age_at_maturation_approximate": ("year", "age at maturation under juvenile growth"),
    "ssb_per_recruit": ("g year", "unfished spawning stock biomass per recruit"),
    "r0": ("1", "unfished lifetime recruits per recruit"),
    "r0_fished": ("1", "lifetime recruits per recruit at the given effort"),
    "growth_rate": ("year-1", "unfished population growth rate"),
    "growth_rate_fished": ("year-1", "population growth rate at the given effort"),
    "growth_rate_approximate": ("year-1", "approximate unfished population growth rate"),
    "r0_efficient": ("1", "unfished lifetime recruits per recruit if εR were 1"),
    "growth_rate_efficient": ("year-1", "unfished population growth rate if εR were 1"),
    "f_msy": ("year-1", "fishing mortality of maximum sustainable yield"),
    "f_max": ("year-1", "fishing mortality of maximum yield per recruit"),
    "f_lim": ("year-1", "fishing mortality that halves recruitment from its maximum"),
    "f_crash": ("year-1", "fishing mortality at which the stock collapses"),
    "remarks": ("1", "what does not exist for this stock, and why"),
    "age": ("year", "age"),
    "weight": ("g", "weight at age"),
    "length": ("cm", "length at age"),
    "maturity": ("1", "share mature"),
    "selectivity": ("1", "selectivity of the gear"),
    "survival": ("1", "survival from the egg at the given effort"),
    "cohort_biomass": ("g", "biomass of a cohort per recruit at the given effort"),
    "spectrum": ("year g-1", "number spectrum per recruit at the given effort"),
    "spectrum_unfished": ("year g-1", "unfished number spectrum per recruit"),
    "spectrum_juvenile": ("year g-1", "analytic spectrum per recruit, juvenile growth"),
    "spectrum_von_bertalanffy": ("year g-1", "analytic spectrum per recruit, von Bertalanffy"),
    "consumption": ("g year-1", "consumption"),
    "assimilation_loss": ("g year-1", "food that is not assimilated"),
    "metabolism": ("g year-1", "standard metabolism and activity"),
    "reproduction": ("g year-1", "energy spent on reproduction"),
    "growth": ("g year-1", "growth"),
    "egg_mass": ("g year-1", "mass of eggs"),
} | {
    f"{name}_{effort}": (units, f"{long_name} {where}")
    for name, (units, long_name) in _STATE.items()
    for effort, where in _EFFORTS.items()
}
OFFSPRING_LABELS: Labels = {name: STOCK_LABELS[name] for name in ("w_inf", "kind", "remarks")} | {
    "stable_size": ("g", "stable offspring weight above the smallest"),
    "unstable_size": ("g", "offspring weight that evolution moves away from"),
    "smallest_is_stable": ("1", "whether the smallest egg is a stable strategy"),
    "proportional_size": ("g", "closed-form stable offspring weight, a^(1/d) W"),
    "largest_viable_size": ("g", "offspring weight above which R0 < 1 even at low density"),
    "resident_size": ("g", "offspring weight of the resident"),
    "invader_size": ("g", "offspring weight of the invader"),
    "r0_density_free": ("1", "lifetime recruits per recruit without density dependence"),
    "density_dependence": ("1", "exponent d at which the resident just replaces itself"),
    "selection_gradient": ("1", "change of ln R0 with the ln of the invader's offspring weight"),
    "invasion_fitness": ("1", "ln R0 of a rare invader"),
}
