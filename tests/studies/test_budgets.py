import json

import numpy as np
import pytest
from communities import community

import traitcomm as tc
from traitcomm._studies.budgets import death_flows, energy_flows


@pytest.mark.parametrize("name", ["fished", "species", "collapsed"])
def test_the_budgets_agree_with_the_diet_and_the_catch(name):
    rates, diet = tc.rates(community(name)), tc.diet(community(name))
    eaten = diet.flow.sum("prey") + diet.resource_flow
    np.testing.assert_allclose(energy_flows(rates).sum(["part", "w"]), eaten, rtol=1e-4)
    deaths = death_flows(rates).sum("w")
    np.testing.assert_allclose(deaths.sel(part="Fishing"), community(name).catch_rate[-1])
    np.testing.assert_allclose(deaths.sel(part="Predation"), diet.flow.sum("group"), rtol=1e-4)


def test_the_command_prints_and_draws_the_budgets(cli, tmp_path):
    done = cli("rates", "fished", "--steady", "--plot", "rates.png")
    assert "Where the food goes at steady state" in done.out and "40.0%" in done.out
    assert (tmp_path / "rates.png").exists()
    values = json.loads(cli("rates", "fished", "--steady", "--json").out)
    assert values["deaths"]["fishing"] == pytest.approx(values["catch_rate"])


def test_a_group_is_chosen_by_name():
    rates = tc.rates(community("species"))
    assert tc.plots.causes_of_death(rates, str(rates.group.values[0]).upper()).collections
    with pytest.raises(tc.InputError, match="Kraken"):
        tc.plots.energy_use(rates, "Kraken")
