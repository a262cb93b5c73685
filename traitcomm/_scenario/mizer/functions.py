"""The R functions that a saved model names: those that are built in here, and those that lack."""

from traitcomm._scenario.mizer.params import Params, function_name
from traitcomm._scenario.mizer.resources import DYNAMICS, resource_rows
from traitcomm._scenario.mizer.thermizer import thermizer_functions

RECRUITMENT = {
    "BevertonHoltRDD": "beverton_holt",
    "RickerRDD": "ricker",
    "SheperdRDD": "shepherd",
    "constantRDD": "constant",
    "noRDD": "none",
}
STARVATION = "getStarvMort"
_OF_MIZER_MR = {"Encounter": "mizerMREncounter", "ResourceMort": "mizerMRResourceMort"}
_PACKAGES = ("MizerParams", "mizerMR", "mizerStarvation", "mizerExperimental", "therMizer")


def lacking_functions(params: Params) -> dict[str, str]:
    """Each with its roles in the model."""
    roles = []
    for rate, name in params.function("rates_funcs").items():
        if name not in (RECRUITMENT if rate == "RDD" else (f"mizer{rate}", _OF_MIZER_MR.get(rate))):
            roles.append((name, f"the rate {rate}"))
    resources = {"the resource": function_name(params.slot("resource_dynamics"))} | {
        f"the resource {row['resource']}": function_name(row["dynamics"])
        for row in resource_rows(params)
    }
    roles += [(name, f"dynamics of {of}") for of, name in resources.items() if name not in DYNAMICS]
    for slot, role, known in (
        ("other_dynamics", "dynamics of", ("mizerMR_dynamics", "constant_other")),
        ("other_encounter", "food from", ()),
        ("other_mort", "mortality from", (STARVATION,)),
    ):
        for component, name in params.function(slot).items():
            if name not in known:
                roles.append((name, f"{role} the component {component}"))
    # From mizer 3, a package may replace any rate by a method, and leave no function's name.
    packages = params.slot("class").items
    if params.version >= (3,):
        packages = [*packages, *params.slot("extensions").named]
    roles += [(x, "the methods of this package") for x in set(packages) if x not in _PACKAGES]
    scheme = params.slot("second_order_w")
    if scheme.entry("bin_average").first or scheme.entry("flux").first not in (None, "upwind"):
        roles.append(("second_order_w", "mizer's own second-order scheme"))
    needs: dict[str, list[str]] = {}
    for name, role in roles:
        needs.setdefault(name, []).append(role)
    built_in = thermizer_functions(params)
    return {name: "; ".join(own) for name, own in needs.items() if name not in built_in}
