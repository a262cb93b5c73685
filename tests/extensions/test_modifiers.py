"""A modifier does what the same change to the scenario does, and its mistakes are named."""

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc
from traitcomm._scenario.extensions.declaring import MODIFIABLE

SMALL = {"community.groups": 4, "grid.expansion": 0.3, "run.years": 3}
TOTALS = ["biomass", "catch_rate", "gear_catch_rate", "recruitment", "mortality"]


def scaling(rate, by=1.0):
    return tc.modifier(rate, name=rate)(lambda given, state: given * by)


def assert_same(one, other):
    for study in (tc.simulate, tc.steady_state):
        xr.testing.assert_allclose(study(one)[TOTALS], study(other)[TOTALS], rtol=1e-9, atol=0)


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
@pytest.mark.parametrize(("name", "keys"), [("fished", SMALL), ("food-web", {"run.years": 3})])
def test_extensions_that_change_nothing_change_nothing(name, keys, scheme):
    idle = tc.component(2.0, clearance=lambda state: 0, name="idle")(lambda amount, state: (1, 1))
    plain = tc.load_scenario(name, keys | {"grid.scheme": scheme})
    assert_same(tc.load_scenario(plain, extensions=[*map(scaling, MODIFIABLE), idle]), plain)


PACE = np.array([1, 0.8, 1.2, 1])


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
@pytest.mark.parametrize(
    ("rates", "by", "keys"),
    [
        (["intake", "clearance", "metabolism"], PACE[:, None], {"community.pace": PACE}),
        (["vulnerability"], PACE[:, None], {"community.interaction": [PACE] * 4}),
        (["selectivity"], 2, {"gears.trawl.effort": 0.6}),
        (["background_mortality"], 0.5, {"community.mu0": 0.6}),
        (["egg_production"], 2, {"physiology.eps_r": 0.06}),
    ],
)
def test_a_modifier_equals_its_keys(rates, by, keys, scheme):
    base = tc.load_scenario("fished", SMALL | {"grid.scheme": scheme, "gears.trawl.effort": 0.3})
    modified = tc.load_scenario(base, extensions=[scaling(rate, by) for rate in rates])
    assert_same(modified, base.with_values(keys))


@pytest.mark.parametrize(
    "keys",
    [
        {"gears.trawl.min_landing_weight": 500, "gears.trawl.discard_survival": 0.4},
        {"management.rules.fixed.trawl": {"quota": 1e-3}},
    ],
)
def test_a_new_selectivity_keeps_discards_and_quotas_even_for_groups_that_were_spared(keys):
    mesh = tc.modifier("selectivity", name="mesh")(lambda x, state: 0 * x + (state.w >= 100))
    edge = {"gears.trawl.selectivity": "knife_edge", "gears.trawl.size": 100}
    large = {"gears.trawl.w_inf_range": [1e4, np.inf]}
    found = tc.simulate(tc.load_scenario("fished", SMALL | keys | large, extensions=mesh))
    wanted = tc.simulate(tc.load_scenario("fished", SMALL | keys | edge))
    for name in {"biomass", "catch", "landings"} & set(wanted):
        np.testing.assert_allclose(found[name], wanted[name], rtol=5e-3)


def test_recruitment_can_be_replaced_from_the_state():
    @tc.modifier("recruitment")
    def doubled_ceiling(_, state):
        eggs = 0.03 * 0.22 / state.w_egg * (state.reproduction * state.numbers).sum(axis=1)
        return eggs / (1 + eggs / (2 * state.r_max))

    base = tc.load_scenario("fished", SMALL)
    base = base.with_values({"run.initial": tc.simulate(base)})
    one = tc.load_scenario(base, extensions=doubled_ceiling)
    other = base.with_values({"community.k_rmax": 0.5})
    assert_same(one, other)
    found, wanted = (tc.steady_state(x, stability=True).eigenvalue_real for x in (one, other))
    np.testing.assert_allclose(found, wanted, atol=1e-4)


def test_parameters_have_elasticities():
    @tc.modifier("selectivity")
    def keener(selectivity, state, by=1, gear="trawl"):
        selectivity[state.gear(gear)] *= by
        return selectivity

    scenario = tc.load_scenario("fished", SMALL, extensions=keener)
    found = tc.steady_state(scenario, sensitivity=["extensions.keener.by", "gears.trawl.effort"])
    np.testing.assert_allclose(*found.catch_rate_elasticity, atol=1e-6)


def spoilt(rate, state, value):
    if state.time >= 1.5:
        rate[state.group("Cod"), 40] = value
    return rate


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda x, s: spoilt(x, s, np.nan), tc.NumericalError, "1.5, .*odd gave .*nan for Cod at"),
        (lambda x, s: spoilt(x, s, -2), tc.NumericalError, "1.5, .*odd gave .* = -2 for Cod"),
        (lambda x, s: spoilt(x, s, np.inf), tc.NumericalError, "1.5, .*odd gave .*inf for Cod"),
        (lambda x, s: np.ma.masked_greater(x, 1), tc.NumericalError, "odd gave .*nan for"),
        (lambda x, s: np.log(s.w, out=s.w), tc.InputError, "odd failed: .*read-only"),
        (lambda x, s: x[0], tc.InputError, r"time 0, .*odd .*\(100,\), .*\(6, 100\): \(group, w\)"),
        (lambda x, s: None, tc.InputError, "odd returned nothing"),
        (lambda x, s: x * 1j, tc.InputError, "not the encounter as numbers"),
        (lambda x, s: 1 / 0, tc.InputError, r"odd failed: ZeroDivisionError.*test_modifiers.py, l"),
        (lambda x, s: s.mortality, tc.InputError, "mortality is not known yet"),
        (lambda x, s: s.biomas, tc.InputError, 'no biomas. Did you mean "biomass"'),
        (lambda x, s: s.group("Codd"), tc.InputError, 'no group "Codd". Did you mean "Cod"'),
    ],
)
def test_a_bad_rate_stops_the_run(function, error, message):
    scenario = tc.load_scenario(
        "food-web", extensions=tc.modifier("encounter", name="odd")(function)
    )
    with pytest.raises(error, match=message):
        tc.simulate(scenario)


def test_studies_that_cannot_honour_an_extension_refuse_it():
    with pytest.raises(tc.InputError, match="calibrate cannot"):
        tc.calibrate(tc.load_scenario("food-web", extensions=scaling("recruitment")))
    by_effort = tc.modifier("mortality", name="noise")(lambda x, state: x + state.effort[0])
    for extension in (scaling("selectivity"), by_effort):
        with pytest.raises(tc.InputError, match="msy regroups the gears"):
            tc.msy(tc.load_scenario("fished", SMALL, extensions=extension))
