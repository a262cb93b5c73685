"""Harvest rules against effort tables, and against their own definitions."""

import numpy as np
import pytest

import traitcomm as tc

SCHEMES = ["upwind", "second_order"]
TABLE = {1990 + year: 0.2 + 0.3 * (year % 4) for year in range(12)}


def ruled(rule, **keys):
    """The example's food web, with this rule from the start and no errors."""
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    base = {"run.years": 20, "run.initial": "steady", "management.rules.mine": rule}
    return tc.load_scenario("food-web", base | keys)


def assert_same(one, other, rtol=1e-9):
    for name in ("abundance", "catch", "catch_rate", "effort", "fishing_mortality"):
        np.testing.assert_allclose(one[name], other[name], rtol=rtol, err_msg=name)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(("name", "gear"), [("fished", "trawl"), ("food-web", "Trawl")])
def test_a_rule_that_returns_a_table_is_that_table(name, gear, scheme):
    keys = {"run.start": 1990, "run.years": 12, "grid.scheme": scheme, "noise.sigma": 0.3}
    plain = tc.load_scenario(name, keys)
    wanted = tc.simulate(plain.with_values({plain.effort_key(gear): TABLE}))
    found = tc.simulate(plain, control=lambda year, _: {gear.upper(): TABLE[year]})
    assert_same(found, wanted)
    assert_same(
        tc.simulate(plain.with_values({f"management.rules.a.{gear}.effort": TABLE})), wanted
    )
    assert found.yearly_effort.sel(gear=gear).values.tolist() == list(TABLE.values())


def test_a_python_rule_sees_the_lagged_state_and_its_result_runs_again(tmp_path):
    keys = {"management__lag": 2, "management__start": 3, "management__implementation_error": 0.2}
    scenario, seen = ruled({}, management__observation_error=0.3, **keys), {}

    def rule(year, state):
        seen[year] = state
        return {"Trawl": 300 * state.ssb.sel(group="Cod")} if year % 2 else {}

    run = tc.simulate(scenario, control=rule)
    assert list(seen) == list(range(3, 20))
    assert float(seen[9].time) == 7
    np.testing.assert_allclose(seen[9].ssb, run.observed_ssb.sel(year=9), rtol=1e-12)
    np.testing.assert_allclose(seen[9].landings, run.catch.sel(time=9), rtol=1e-12)
    np.testing.assert_array_equal(seen[9].effort, run.effort.sel(time=8))
    advice = run.advised_effort.sel(gear="Trawl")
    assert advice.sel(year=10) == advice.sel(year=9) != advice.sel(year=11)
    tc.save_result(run, tmp_path / "run.nc")
    assert_same(tc.simulate(tmp_path / "run.nc"), run, rtol=0)
    np.testing.assert_allclose(tc.rates(run, 9).mortality, run.mortality.sel(time=9), rtol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_hockey_stick_follows_its_formula(seed):
    random = np.random.default_rng(seed)
    lag, change = int(random.integers(4)), random.uniform(0.05, 0.5)
    limit, trigger = np.sort(random.uniform(0.1, 1.2, 2))
    rule = {"effort": 1.5, "group": "cod", "trigger": trigger, "limit": limit, "max_change": change}
    run = tc.simulate(ruled({"trawl": rule}, management__lag=lag, noise__sigma=0.5))
    unfished = tc.steady_state(tc.load_scenario("food-web", {"species.effort": 0.0}))
    share = (run.ssb / unfished.ssb).sel(group="Cod").values
    wanted = [0.4]
    for year in range(20):
        aim = 1.5 * np.clip((share[max(year - lag, 0)] - limit) / (trigger - limit), 0, 1)
        wanted.append(np.clip(aim, wanted[-1] * (1 - change), wanted[-1] * (1 + change)))
    np.testing.assert_allclose(run.effort.sel(gear="Trawl")[:-1], wanted[1:], rtol=1e-7)
    assert (run.effort.sel(gear="Seine") == 0.5).all()


def test_a_closed_fishery_opens_again():
    rule = {"effort": 0.3, "group": 8, "trigger": 1e-3, "limit": 1e-3, "relative": False}
    keys = {"management.rules.a.trawl": rule | {"max_change": 1.0}, "run.years": 80}
    run = tc.simulate(tc.load_scenario("fished", keys))
    is_open = run.ssb.sel(group=8).values[:-1] >= 1e-3
    assert not is_open[0] and is_open.any()
    assert run.yearly_effort.values[is_open.argmax(), 0] == 0.3


def test_errors_have_a_mean_of_one_and_their_spread():
    keys = {"management__observation_error": 0.3, "management__implementation_error": 0.2}
    run = tc.simulate(ruled({"Line": {"effort": 0.1}}, run__years=1500, run__dt=0.5, **keys))
    seen, done = run.observed_ssb.values / run.ssb.values[:-1], run.yearly_effort.sel(gear="Line")
    assert (seen.mean(), np.log(seen).std()) == pytest.approx((1, 0.3), abs=0.01)
    assert (10 * done.mean(), np.log(done).std()) == pytest.approx((1, 0.2), abs=0.015)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(3))
def test_quotas_on_one_stock_are_met_by_one_effort_a_year(seed, scheme):
    keys = {"noise__sigma": 0.5, "noise__seed": seed, "grid__scheme": scheme, "run__years": 8}
    keys |= {"run__dt": (0.1, 0.25, 1.0)[seed], "gears__Trawl__discard_share": 0.2}
    now = tc.steady_state(ruled({}, **keys)).gear_landings_rate.sel(group="Cod")
    quotas = {gear: 0.8 * float(now.sel(gear=gear)) for gear in ("Trawl", "Line")}
    run = tc.simulate(ruled({x: {"quota": y, "group": "Cod"} for x, y in quotas.items()}, **keys))
    np.testing.assert_allclose(run.landings.sel(group="Cod")[1:], sum(quotas.values()), rtol=1e-3)
    np.testing.assert_allclose(run.quota_landings.sel(gear="Line"), quotas["Line"], rtol=1e-3)
    tables = {f"gears.{x}.effort": run.yearly_effort.sel(gear=x).to_series() for x in quotas}
    start = {"run.initial": run.isel(time=[0]), "run.start": 0}
    assert_same(tc.simulate(ruled({}, **keys).with_values(tables | start)), run)


def test_a_quota_does_not_depend_on_saving_and_suits_a_short_last_year():
    rule = {"Seine": {"quota": {0: 4e-4, 2: 0.0, 4: 2e-4}}}
    one, other = (tc.simulate(ruled(rule, run__years=6.5, run__save_every=x)) for x in (0.5, 5))
    np.testing.assert_array_equal(one.yearly_effort, other.yearly_effort)
    caught = other.catch.sel(group=["Sprat", "Herring"]).sum()
    assert float(caught) == pytest.approx(2 * 4e-4 + 2.5 * 2e-4, rel=1e-3)


def test_a_quota_changes_by_no_more_than_its_limit():
    rule = {"Seine": {"quota": 1e-6, "max_change": 0.25}}
    landed = tc.simulate(ruled(rule, management__start=2)).quota_landings.sel(gear="Seine").values
    np.testing.assert_allclose(landed[2:6] / landed[1:5], 0.75, rtol=2e-3)


def test_a_quota_that_cannot_be_met_is_reported():
    with pytest.warns(tc.InputWarning, match="quota of Line was not met in 20 of 20 years"):
        run = tc.simulate(ruled({"Line": {"quota": 1.0, "max_effort": 2}}))
    assert run.quota_missed.sel(gear="Line").all()
    assert (run.effort.sel(gear="Line") == 2).all()
    assert any("quota of Line" in line for line in tc.caveats(run))


@pytest.mark.parametrize(
    ("rule", "keys", "message"),
    [
        ({"Trowl": {"effort": 1}}, {}, 'Did you mean "Trawl"'),
        ({"Trawl": {"effort": 1, "quota": 1}}, {}, "either effort or quota"),
        ({"Trawl": {"effort": 1, "trigger": 0.4}}, {}, "group: is required"),
        ({"Trawl": {"effort": 1, "trigger": 40, "group": "Cod"}}, {}, "Write 40% as 0.4"),
        ({"Trawl": {"effort": 1, "trigger": 0.4, "group": "Cid"}}, {}, 'Did you mean "Cod"'),
        ({"Trawl": {"quota": 1, "group": "Sprat"}}, {}, "does not land Sprat"),
        ({"Trawl": {"effort": {2030: 1}}}, {}, "starts after the last year"),
        ({"Trawl": {"effort": 1}}, {"management__start": 20}, "Raise run.years"),
        ({"Trawl": {"effort": 1}}, {"management__rule": "mien"}, 'Did you mean "mine"'),
        ({"Trawl": {"effort": 1}}, {"run__dt": 0.4, "run__save_every": 2}, "whole number of steps"),
    ],
)
def test_a_faulty_rule_is_refused(rule, keys, message):
    with pytest.raises(tc.InputError, match=message):
        tc.simulate(ruled(rule, **keys))


@pytest.mark.parametrize("answer", [None, 0.3, {"net": 1}, {"trawl": -1}, {"trawl": np.nan}])
def test_a_faulty_answer_is_refused(answer):
    with pytest.raises(tc.InputError, match="control: in year 0"):
        tc.simulate("fished", control=lambda year, state: answer)


def test_an_error_in_a_python_rule_reaches_its_caller():
    with pytest.raises(ZeroDivisionError):
        tc.simulate("fished", control=lambda year, state: {"trawl": 1 / (5 - year)})


def test_a_steady_state_refuses_a_rule_and_a_sweep_follows_it():
    scenario = ruled({"Trawl": {"effort": 0.9}})
    with pytest.raises(tc.InputError, match=r'management\.rule = "none"'):
        tc.steady_state(scenario)
    swept = tc.sweep(scenario, {"management.rule": ["none", "mine"]}, keep=["effort"])
    assert swept.effort.sel(gear="Trawl", time=5).values.tolist() == [0.4, 0.9]


def test_a_sweep_tells_which_members_missed_their_quota():
    key = "management.rules.mine.Line.quota"
    with pytest.warns(tc.InputWarning, match="1 of 2 members missed a quota"):
        swept = tc.sweep(ruled({"Line": {"quota": 1.0}}), {key: [1e-4, 1.0]})
    assert swept.years_missed.values.tolist() == [0, 20]


@pytest.mark.filterwarnings("error::traitcomm.InputWarning")
@pytest.mark.parametrize("heading", ["Seine,Trawl", "effort,TAC", "ssb,Landings (g/year)"])
def test_a_file_of_quotas_is_read_as_quotas(tmp_path, heading):
    (path := tmp_path / "quotas.csv").write_text(f"year,{heading}\n0,1,0.02\n5,1,0.01\n")
    rule = ruled({"Trawl": {"quota": path}}).management.rules["mine"]
    assert rule["Trawl"].quota == {0: 0.02, 5: 0.01}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("year,quota (t)\n0,5\n", "must be in g"), ("year,quota\n0,5\n1,NA\n", "has no value")],
)
def test_a_quota_in_tonnes_or_left_blank_is_refused(tmp_path, text, cause):
    (path := tmp_path / "quotas.csv").write_text(text)
    with pytest.raises(tc.InputError, match=f"mine.Trawl.quota: .*{cause}"):
        ruled({"Trawl": {"quota": path}})


def test_settings_that_would_not_act_as_meant_are_told_of():
    with pytest.raises(tc.InputError, match="Write 15% as"):
        ruled({"Trawl": {"effort": 0.1, "max_change": 15}})
    with pytest.warns(tc.InputWarning, match="Trawl for 2.5 waits for the next"):
        tc.simulate(ruled({"Trawl": {"effort": {0: 0.1, 2.5: 0.3}}}))
    with pytest.warns(tc.InputWarning, match="5 is long before the run starts"):
        tc.simulate(ruled({"Trawl": {"effort": 0.1}}, run__start=2020, management__start=5))
