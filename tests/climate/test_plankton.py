"""A plankton spectrum forced by a table, a power law or classes of carbon."""

import numpy as np
import pandas as pd
import pytest
from climates import AGE, POWER_LAW, REALMS, YEARS, assert_as_thermizer, ranged
from food_webs import five

import traitcomm as tc

pytestmark = pytest.mark.filterwarnings("error::traitcomm.InputWarning")


def run(plankton, **keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return tc.simulate(five({"forcing.plankton": plankton, "run.years": 3} | keys))


def densities(w):
    return 1e11 * (1 - 0.03 * AGE[:, None]) * w ** -(2.05 + 0.002 * AGE[:, None])


def test_a_matrix_of_log_numbers_as_r_writes_it_matches_thermizer(tmp_path):
    grid = run(POWER_LAW)
    w, dw = grid.w_resource.values, grid.dw_resource.values
    table = pd.DataFrame(np.log10(densities(w) * dw), YEARS, [f"{each:.3g}" for each in w])
    table.to_csv(tmp_path / "plankton.csv")
    scenario = ranged({"realms": REALMS, "plankton": {"table": tmp_path / "plankton.csv"}})
    (tmp_path / "plankton.csv").unlink()
    assert_as_thermizer(tc.simulate(tc.simulate(scenario)), "plankton")


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
@pytest.mark.parametrize("values", ["density", "log10_density", "number"])
def test_a_coarse_table_of_a_power_law_is_that_power_law(values, scheme):
    w = np.geomspace(1e-12, 10, 14)
    held = {"density": densities(w), "log10_density": np.log10(densities(w))}
    table = pd.DataFrame(held.get(values, densities(w) * 9 * w), pd.Index(YEARS, name="year"), w)
    if values == "number":
        table = table.rename_axis(columns="w").stack().rename("n").reset_index().iloc[::-1]
    found = run({"table": table, "values": values}, grid__scheme=scheme)
    np.testing.assert_allclose(found.resource, run(POWER_LAW, grid__scheme=scheme).resource, 1e-9)


def test_classes_of_carbon_give_the_line_through_them(tmp_path):
    # 0.002 g m-3 in each unit of ln w is κ = 0.002 and λ = 2; in 2001 the large have halved.
    wet = 0.002 * np.log(1e4) / 120.11
    (tmp_path / "c.csv").write_text(f"year,zoo (mmol m-3)\n2000,{1e3 * wet}\n2001,{500 * wet}\n")
    carbon = {
        "small": {"amount": wet, "w_min": 1e-12, "w_max": 1e-8},
        "large": {"amount": tmp_path / "c.csv", "w_min": 1e-2, "w_max": 1e2},
    }
    resource = run({"carbon": carbon, "volume": 5e13}).resource.sel(w_resource=slice(0, 9))
    w, steeper = resource.w_resource, np.log(2) / np.log(1e10)
    np.testing.assert_allclose(resource[1], 1e11 * w**-2, rtol=1e-9)
    np.testing.assert_allclose(resource[2], 5e10 * w ** (-2 - steeper), rtol=1e-9)


@pytest.mark.parametrize("name", ["fished", "food-web"])
def test_grazed_plankton_are_the_capacity(name):
    plain = tc.load_scenario(name, {"run.years": 3})
    kappa = {0: plain.resource.kappa, 1: 2 * plain.resource.kappa}
    forced = plain.with_values({"forcing.plankton": {"kappa": kappa, "grazed": True}})
    scaled = plain.with_values({"forcing.resource_capacity": {0: 1, 1: 2}})
    np.testing.assert_allclose(tc.simulate(forced).biomass, tc.simulate(scaled).biomass, 1e-12)


def test_the_second_order_scheme_keeps_its_order():
    keys = {"grid__scheme": "second_order", "grid__cells": 40, "forcing__interpolation": "linear"}
    start = tc.steady_state(five({"grid.scheme": "second_order", "grid.cells": 40}))
    plankton = {"kappa": {2000: 1e11, 2001: 1e10, 2003: 1e11}}
    coarse, middle, fine = (
        run(plankton, run__dt=dt, run__initial=start, **keys).biomass[2]
        for dt in (0.02, 0.01, 0.005)
    )
    assert abs(coarse - middle).sum() / abs(middle - fine).sum() > 3.3


def test_doubtful_spectra_are_told_of():
    with pytest.warns(tc.InputWarning, match="times the spectrum of resource"):
        run({"kappa": 0.01})
    narrow = pd.DataFrame({"year": [2000], "0.001": [1e17], "0.01": [1e15]})
    with pytest.warns(tc.InputWarning, match="no plankton beyond the table"):
        run({"table": narrow, "values": "density"})
    with pytest.raises(tc.InputError, match="which no log10_number does"):
        run({"table": narrow.rename(columns={"0.001": "1e-12", "0.01": "10"})})
    with pytest.raises(tc.InputError, match='column "big": must be headed by a weight'):
        run({"table": narrow.assign(big=1)})
    with pytest.raises(tc.InputError, match="forces one resource"):
        keys = {"resources.benthos": {"kappa": 0.01, "w_max": 10}, "forcing.plankton.kappa": 0.01}
        tc.simulate(tc.load_scenario("food-web", keys))
    with pytest.raises(tc.InputError, match="give one of these"):
        run({"table": narrow, "kappa": 1e11})


def test_a_weight_whose_values_are_no_numbers_is_not_passed_over(tmp_path):
    (path := tmp_path / "plankton.csv").write_text(
        "year,1e-12,1e-6,1\n2000,22,10,2-\n2001,22,10,3-\n"
    )
    with pytest.raises(tc.InputError, match='"2-" is not a number'):
        tc.load_scenario("food-web", {"forcing.plankton.table": path})
