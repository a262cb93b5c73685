import json
from pathlib import Path

import numpy as np
import pytest
from communities import community
from scipy.integrate import quad
from scipy.stats import linregress

import traitcomm as tc
from traitcomm._studies.analytic import analytic_community
from traitcomm._studies.sheldon import case_checks
from traitcomm._studies.sheldon_summary import verdict


def test_the_exponent_and_spread_are_those_of_the_reference_run():
    reference = json.loads((Path(__file__).parents[1] / "reference" / "unfished.json").read_text())
    biomass, w_inf = np.array(reference["biomass"][-1]), np.geomspace(4, 1e5, 9)
    check = tc.sheldon(community("unfished"))
    slope = np.polyfit(np.log(w_inf), np.log(biomass), 1)[0]
    assert float(check.exponent) == pytest.approx(slope, abs=1e-7)
    assert float(check.spread) == pytest.approx(biomass.max() / biomass.min(), rel=1e-6)
    assert (round(slope, 3), float(check.theory_exponent)) == (0.048, pytest.approx(-0.05))


@pytest.mark.parametrize("name", ["fished", "steady", "species", "40 groups", "second order"])
def test_the_bins_hold_all_the_biomass(name):
    result = community(name)
    check, biomass = tc.sheldon(result), result.biomass.values.reshape(-1, result.group.size)[-1]
    assert float(check.biomass_density @ check.bin_width) == pytest.approx(biomass.sum())


def test_excluded_groups_and_those_too_small_to_see_are_left_out_of_the_fit():
    steady = community("40 groups")
    check = tc.sheldon(steady, w_min=10)
    assert steady.excluded.any()
    np.testing.assert_array_equal(check.fitted, ~steady.excluded & (steady.w_inf > 10))
    seen = [(steady.abundance * steady.w * steady.dw).where(steady.w > w).sum() for w in (10, 9)]
    assert seen[0] < check.biomass_density @ check.bin_width < seen[1]


def test_the_analytic_groups_sum_to_the_community_and_to_their_biomass():
    theory = analytic_community(community("unfished"))

    def per_log_area(log_w, log_w_inf):
        w, w_inf = np.exp([[log_w], [log_w_inf]])
        return theory.spectrum(w, w_inf).item() * (w * w_inf).item()

    numbers = quad(lambda x: per_log_area(np.log(50), x), np.log(50), 40)[0]
    assert numbers == pytest.approx(50 * 0.005 * 50**-2.05, rel=1e-6)
    biomass = quad(lambda x: per_log_area(x, np.log(900)) * np.exp(x), np.log(7), np.log(900))[0]
    assert theory.biomass_density(np.array([900.0]), 7).item() == pytest.approx(biomass, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("one group", {}, "needs two values of W∞, and it has 1"),
        ("fished", {"w_min": 5e4}, "above w_min = 50000 g, and it has 1"),
        ("collapsed", {}, "fish are left in 0 of 9 bins"),
        ("fished", {"bins": 3}, "bins: is for species"),
        ("species", {"bins": 1}, "bins: must be from 2"),
    ],
)
def test_where_there_is_no_exponent(name, options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.sheldon(community(name), **options)


def test_the_quality_of_the_fit_is_that_of_a_regression():
    check = tc.sheldon(community("unfished"))
    line = linregress(np.log(check.bin), np.log(check.biomass_density))
    assert float(check.exponent_error) == pytest.approx(line.stderr)
    assert float(check.r_squared) == pytest.approx(line.rvalue**2)
    parabola = np.polynomial.Polynomial.fit(np.log(check.bin), np.log(check.biomass_density), 2)
    assert float(check.curvature) == pytest.approx(np.exp(-parabola.coef[2]))


def test_a_u_and_lost_groups_are_told_and_get_no_line():
    even = tc.steady_state(tc.load_scenario("fished", {"community.groups": 27}))
    names = ["u", "even", "lost"]
    check = tc.sheldon(community("unfished"), even, community("40 groups"), names=names)
    u, even, lost = map(verdict, case_checks(check).values())
    assert "fails" in u and "form a U" in u
    assert "holds" in even
    assert f"{int(community('40 groups').excluded.sum())} of 40 bins" in lost
    assert check.spread[2] == np.inf
    assert check.exponent[0] == tc.sheldon(community("unfished")).exponent
    labels = tc.plots.sheldon(check).get_legend_handles_labels()[1]
    assert ["no power law" in label for label in labels[:3]] == [True, False, True]


def test_by_numbers_counts_fish_and_the_theory_tends_to_its_exponent():
    state = community("steady")
    check = tc.sheldon(state, by="numbers")
    np.testing.assert_allclose(check.number_density * check.bin_width, state.abundance @ state.dw)
    theory, w_inf = analytic_community(state), np.array([1e30, 1e31])
    slope = np.diff(np.log10(theory.biomass_density(w_inf, 10, power=0))).item()
    assert slope == pytest.approx(float(check.theory_exponent), abs=1e-3)
    numbers = quad(
        lambda w: theory.spectrum(np.array([w]), np.array([900.0])).item(), 7, 900, epsabs=0
    )[0]
    assert theory.biomass_density(np.array([900.0]), 7, 0).item() == pytest.approx(900 * numbers)
