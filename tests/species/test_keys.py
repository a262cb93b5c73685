"""A value set by key is the same as that value in the table."""

import numpy as np
import pandas as pd
import pytest
from food_webs import EFFORT, five, five_tables

import traitcomm as tc

SHORT = {"run.years": 3}


def biomass(keys=None, **tables):
    return tc.simulate(five(SHORT | (keys or {}), **tables)).biomass


@pytest.mark.parametrize(
    ("key", "table", "place", "value"),
    [
        ("species.Flatfish.w_inf", "table", (1, "w_inf"), 700),
        ("species.flatfish.K_VB", "table", (1, "k_vb"), 0.4),
        ("species.Small gadoid.beta", "table", (2, "beta"), 90),
        ("species.Dogfish.interaction.Flatfish", "interaction", ("Dogfish", "Flatfish"), 0.9),
        ("gears.Otter.Flatfish.l50", "gears", (1, "l50"), 30),
        ("gears.Seine.catchability", "gears", (0, "catchability"), 3),
    ],
)
def test_derived_values_follow_a_change(key, table, place, value):
    changed = five_tables()[table]
    changed.loc[place] = value
    by_key = biomass({key: value})
    np.testing.assert_array_equal(by_key, biomass(**{table: changed}))
    assert not np.array_equal(by_key, biomass())


def test_efforts_are_matched_by_name():
    history = pd.DataFrame({gear: [EFFORT[gear]] * 3 for gear in sorted(EFFORT)})
    history.insert(1, "Year", [2019, 2020, 2021])
    np.testing.assert_array_equal(biomass(effort=history), biomass())
    long = history.melt("Year", var_name="gear", value_name="effort")
    np.testing.assert_array_equal(biomass(effort=long), biomass())


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("species.Flatfsh.beta", "Flatfish"),
        ("species.Flatfish.betta", "beta"),
        ("gears.Oter.effort", "Otter"),
        ("gears.Seine.l50", "no effect"),
    ],
)
def test_a_wrong_key_is_refused(key, hint):
    with pytest.raises(tc.InputError, match=hint):
        five({key: 1.0})


def test_scaling_kappa_scales_biomass_and_nothing_else():
    table = five_tables()["table"]
    small = biomass({"resource.kappa": 1e-2}, table=table.assign(R_max=table.R_max / 1e13))
    np.testing.assert_allclose(1e13 * small, biomass(), rtol=1e-10)


def test_warming_at_one_q10_is_a_change_of_rates():
    table = five_tables()["table"].assign(h=30.0, z0=0.1)
    warm = biomass({"forcing.temperature": 20, "forcing.q10": 1.5}, table=table)
    np.testing.assert_allclose(warm, biomass(table=table.assign(h=45.0, z0=0.15)), rtol=1e-10)


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
def test_offspring_from_1e_8_g_to_300_g_live_in_one_model(scheme):
    table = five_tables()["table"].assign(w_min=[1e-8, 1e-3, 1e-3, 1e-3, 300])
    table.loc[0, "R_max"] = 1e15
    keys = {"resource.w_min": 1e-16, "grid.cells": 200, "grid.scheme": scheme}
    state = tc.steady_state(five(keys, table=table))
    assert not state.excluded.any()
    smallest = state.w.where(state.abundance > 0).min("w")
    np.testing.assert_allclose(smallest, table.w_min, rtol=0.16)
