"""External food, unlimited intake, diffusion, starvation, tables by size and several resources."""

import numpy as np
import pandas as pd
import pytest
from food_webs import five
from references import FOLDER
from solve.test_twin import assert_twins

import traitcomm as tc
from traitcomm._model.build import build_model

SAVED = FOLDER / "saved"
POOLS = {
    "plankton": {"kappa": 0.004, "n": 1, "w_max": 1.0},
    "benthos": {"kappa": 0.002, "w_min": 0.01, "w_max": 20.0, "interaction": [0, 0.5, 1]},
}
RICH = [
    "mixture-diffusing",
    "three-resources",
    "full-kernel",
    "logistic-unsated",
    "wide",
    "overgrown-diffusing",
]


def trait(**resources):
    return tc.load_scenario(
        {"community": {"groups": 3}, "grid": {"expansion": 0.3}, "resources": resources or POOLS}
    )


def rich(name):
    return trait() if name == "trait" else tc.load_scenario(SAVED / f"{name}-3.2.rds")


@pytest.mark.parametrize("name", [*RICH, "trait", "scale-free", "stalled-resource"])
def test_the_twin_agrees(name):
    case = rich(name).with_values({"run.years": 2})
    assert_twins(case)
    if name in ("three-resources", "full-kernel", "trait"):
        assert_twins(case.with_values({"grid.scheme": "second_order"}))


@pytest.mark.parametrize("name", [*RICH[:4], "trait"])
def test_a_steady_state_stays_and_its_diet_sums_to_consumption(name):
    steady = tc.steady_state(rich(name), stability=True)
    run = tc.simulate(rich(name).with_values({"run.years": 2}), initial=steady)
    np.testing.assert_allclose(run.biomass[-1], steady.biomass, rtol=1e-8, atol=1e-30)
    diet = tc.diet(steady)
    eaten = diet.diet.sum("prey") + diet.resource_diet + diet.get("other_diet", 0)
    np.testing.assert_allclose(eaten, diet.consumption, rtol=1e-7)
    if "each_resource" in steady:
        grazed = steady.each_resource * steady.each_resource_mortality
        grazed = (grazed * steady.w_resource * steady.dw_resource).sum("w_resource")
        np.testing.assert_allclose(diet.each_resource_flow.sum("group"), grazed, rtol=1e-7)


def test_two_halves_of_a_resource_are_the_whole():
    whole = {"kappa": 0.005, "n": 1, "w_max": 2.0}
    half = whole | {"kappa": 0.0025}
    one, two = (
        tc.simulate(case.with_values({"run.years": 5}))
        for case in (trait(all=whole), trait(a=half, b=half))
    )
    np.testing.assert_allclose(two.biomass, one.biomass, rtol=1e-10)
    np.testing.assert_allclose(two.resource, one.resource, rtol=1e-10)


def test_a_sweep_keeps_each_resource():
    keys = {"resources.benthos.kappa": [0.002, 0.004], "keep": ["each_resource_mortality"]}
    case = trait().with_values({"run.years": 2})
    swept = tc.sweep(case.with_values({"sweep": keys})).each_resource_mortality
    alone = tc.simulate(case).each_resource_mortality.sel(resource_name="benthos")
    np.testing.assert_allclose(
        swept.sel(resource_name="benthos")[0].values.ravel()[-alone[-1].size :], alone[-1]
    )


def test_no_satiation_matches_mizer():
    table = pd.DataFrame(
        {
            "species": ["Glint", "Dusker", "Maw"], "w_inf": [45, 900, 12000],
            "w_mat": [12, 140, 1500], "beta": [4000, 150, 80], "sigma": [1.5, 1.4, 1.3],
            "R_max": [3e11, 6e10, 4e9], "h": np.inf, "gamma": 2e-11, "ks": 2,
        }
    )  # fmt: skip
    result = tc.simulate({"species": {"table": table, "effort": 0.3}, "run": {"years": 20}})
    np.testing.assert_allclose(
        result.biomass[-1], [5.74499525e11, 5.09064373e11, 1.80646128e11], 1e-6
    )
    assert not result.feeding_level.any()
    with pytest.raises(tc.InputError, match="is required where h is infinite"):
        tc.load_scenario({"species": {"table": table.drop(columns="ks")}})


def test_a_table_by_size_equals_its_column_and_later_keys_scale_it():
    w = np.geomspace(1e-4, 1e6, 6)
    table = pd.DataFrame({"w": w, "flatfish": 2 * w ** (2 / 3)})
    for column, key, term in (
        ("E_ext", "external_food", "external_food"),
        ("D_ext", "diffusion", "external_diffusion"),
    ):
        table["flatfish"] *= w if key == "diffusion" else 1
        by_column = build_model(five({f"species.Flatfish.{column}": 2}))
        by_table = five({f"arrays.{key}": table, f"species.Flatfish.{column}": 1})
        np.testing.assert_allclose(build_model(by_table).terms[term], by_column.terms[term])
        tripled = build_model(by_table.with_values({f"species.Flatfish.{column}": 3}))
        np.testing.assert_allclose(tripled.terms[term], 3 * by_column.terms[term])


def test_an_override_scales_a_table_that_a_file_names(tmp_path):
    (tmp_path / "z.csv").write_text("w;Flatfish\n0,0001;0,5\n1000000;0,5\n")
    (tmp_path / "s.toml").write_text(
        f"extends = '{FOLDER / 'five-species.toml'}'\nspecies.Flatfish.z0 = 0.1\n"
        "arrays.background_mortality = 'z.csv'"
    )
    for keys, wanted in (({}, 0.5), ({"species.Flatfish.z0": 0.2}, 1.0)):
        groups = build_model(tc.load_scenario(tmp_path / "s.toml", keys)).groups
        np.testing.assert_allclose(
            groups.background_mortality[groups.names.index("Flatfish")], wanted
        )


def mixture(p, mean, sd):
    values = {
        "pred_kernel_type": "gaussian_mixture",
        "kernel_p": p,
        "kernel_mean": mean,
        "kernel_sd": sd,
    }
    return {f"species.Flatfish.{column}": value for column, value in values.items()}


@pytest.mark.parametrize("shares", [[1, 3], "c(0.25, 0.75)", "0,25 0,75"])
def test_a_mixture_of_like_parts_is_lognormal(shares):
    plain = five({"species.Flatfish.beta": np.exp(5), "species.Flatfish.sigma": 1.5})
    found, wanted = (
        build_model(x).dense_kernels()[1] for x in (five(mixture(shares, "5 5", "1.5 1.5")), plain)
    )
    np.testing.assert_allclose(found, wanted, rtol=1e-10)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"physiology.D_ext": 1, "grid.scheme": "second_order"}, 'works with "upwind" only'),
        (mixture([1, 1], [5], [1, 1]), "kernel_mean: needs 2 numbers"),
        ({"arrays.maturity": pd.DataFrame({"w": [1, 2], "Flatfish": [0, 2]})}, "at most 1"),
        ({"arrays.diffusion": pd.DataFrame({"w": [1, 2], "Flatfsh": [0, 2]})}, 'mean "Flatfish"'),
        ({"arrays.diffusion": pd.DataFrame({"w": [1, 1], "Flatfish": [0, 2]})}, "there twice"),
        ({"arrays.metabolism": pd.DataFrame({"w": [1, 2], "Flatfish": [0, -2]})}, "0 or more"),
        ({"arrays.metabolism": {"packed": "AAAA"}}, "damaged"),
        ({"resources.worms": {"kappa": 1.0, "interaction": {"Cod": 1}}}, "unknown species"),
        ({"resources.worms": {"kappa": 1.0, "w_min": 1e8, "w_max": 1e9}}, "no cell lies between"),
    ],
)
def test_bad_input(keys, cause):
    with pytest.raises(tc.InputError, match=cause):
        build_model(five(keys))
