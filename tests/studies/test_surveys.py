import numpy as np
import pandas as pd
import pytest
from communities import community

import traitcomm as tc

W = np.geomspace(10, 10_240, 11)


def survey(table, **options):
    return tc.sheldon(community("fished"), observed=pd.DataFrame(table), **options)


def test_classes_of_a_power_law_give_its_exponent_in_any_units():
    for unit in (1e-9, 1, 1e12):
        found = survey({"W_inf": W, "Biomass": unit * W**-0.3}).sel(case="survey")
        assert float(found.exponent) == pytest.approx(-0.3)
        assert float(found.scale * unit) == pytest.approx(0.008, rel=0.9)


def test_species_are_pooled_and_the_models_own_units_are_kept():
    table = {"w_inf": [10, 12, 90, 130, 1000], "biomass (g m-3)": [1, 2, 4, 8, 16]}
    found = survey(table, bins=3).sel(case="survey").biomass_density.dropna("bin")
    np.testing.assert_allclose(found * np.log(10), [3, 12, 16])


@pytest.mark.parametrize(
    ("column", "factor"),
    [("biomass", np.log(2)), ("numbers", np.log(2) / W), ("number_density", 1 / W)],
)
def test_a_spectrum_drawn_from_the_model_lies_on_it(column, factor):
    state = community("fished").isel(time=-1)
    modelled = np.exp(
        np.interp(
            np.log(W), np.log(state.w), np.log(state.abundance.sum("group") * state.w**2 + 1e-99)
        )
    )
    units = "g m-3" if column == "biomass" else "m-3"
    for table in ({f"{column} ({units})": modelled * factor}, {column: 7e5 * modelled * factor}):
        observed = pd.DataFrame({"w": W} | table)
        found = tc.compare(state, community("unfished"), observed=observed)
        np.testing.assert_allclose(found.observed_spectrum, modelled, rtol=1e-9)
    assert len(tc.plots.observed_spectrum(state, observed).lines) == 2


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"length": W, "biomass": W}, "needs one column of sizes"),
        ({"w_inf (kg)": W, "biomass": W}, "must be in g"),
        ({"w_inf": W, "biomass": -W}, "not negative"),
        ({"w_inf": W, "numbers": W}, "needs a column of biomass"),
        ({"w": [1, 2, 2], "biomass": [1, 1, 1]}, "given twice"),
        ({"w_inf": W * 1e9, "biomass": W}, "no fish of a size that the model has"),
    ],
)
def test_a_table_that_cannot_be_laid_over(table, message):
    with pytest.raises(tc.InputError, match=message):
        survey(table)
