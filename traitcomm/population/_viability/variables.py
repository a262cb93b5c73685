"""The units and long names of the results on age structure and viability."""

from traitcomm.population._labels import Labels

_RATES = {
    "matrix": "the entries of the matrix",
    "survival": "survival",
    "fecundity": "fecundity",
    "first_year_survival": "first-year survival",
    "female_share": "the female share at birth",
}
_RISKS = {
    "extinction_probability": "probability of extinction",
    "quasi_extinction_probability": "probability of having fallen to the threshold",
}
_ONE_NUMBER = {
    "age_class": "age class",
    "to_class": "age class one step later",
    "share_at_birth": "female share at birth",
    "quantile": "quantile across replicates",
    "lambda": "growth factor per year at low density",
    "lambda_female": "growth factor per year if every female finds a mate",
    "lambda_best": "growth factor per year at the best female share",
    "lambda_curve": "growth factor per year against the female share at birth",
    "r0": "lifetime daughters per newborn female",
    "survival": "survival of females to the next class",
    "fecundity": "young per mated female",
    "first_year_survival": "survival of females from birth to class 1",
    "stable_age_distribution": "stable share of females in each class",
    "reproductive_value": "reproductive value relative to class 1",
    "matrix": "projection matrix of females",
    "breeding_female_share": "share of females among breeders",
    "mated_share": "share of breeding females that find a mate",
    "best_female_share": "female share at birth that gives the fastest growth",
    "mean_population": "mean number alive, counting extinct replicates as 0",
    "population": "number alive",
    "effective_size": "harmonic mean of Ne over the replicates that breed",
    "heterozygosity": "neutral heterozygosity relative to the start, in surviving replicates",
    "fitness": "mean fitness relative to the start, in surviving replicates",
    "share_at_ceiling": "share of replicates that were held at the largest countable size",
    "status": "ok, or what to beware of",
    **_RISKS,
    **{f"{name}_low": f"lower 95% limit of the {text}" for name, text in _RISKS.items()},
    **{f"{name}_high": f"upper 95% limit of the {text}" for name, text in _RISKS.items()},
    **{
        f"{measure}_{name}": f"{measure} of growth per step to {text}"
        for measure in ("sensitivity", "elasticity")
        for name, text in _RATES.items()
    },
}
VIABILITY_LABELS: Labels = {name: ("1", text) for name, text in _ONE_NUMBER.items()} | {
    "time": ("year", "time"),
    "age": ("year", "age at the census"),
    "generation_time": ("year", "mean age of mothers at the stable age distribution"),
    "mean_extinction_time": ("year", "mean time to extinction of the replicates that died out"),
    "median_extinction_time": ("year", "time by which half of the replicates have died out"),
}
