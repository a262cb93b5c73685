import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import traitcomm as tc
from traitcomm.population import compare_kinds

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "stocks.json").read_text())
SELECTIVITIES = {
    "sigmoid": lambda z: 1 / (1 + z**-3),
    "knife_edge": lambda z: float(z >= 1),
    "gillnet": lambda z: np.exp(-((np.log(z) / 1.5) ** 2)),
}


def by_adaptive_steps(w_inf, a, eta_m, shape, size, effort, r=0.0):
    """R0 and yield per recruit of a teleost, from the equations alone."""

    def rates(x, state):
        w = np.exp(x)
        mature = 1 / (1 + (w / (eta_m * w_inf)) ** -5)
        years = w / (5.35 * w**0.75 * (1 - mature * (w / w_inf) ** 0.25))
        fishing = effort * SELECTIVITIES[shape](w / size)
        biomass = w * np.exp(-state[0])
        return years * np.array(
            [a * 5.35 * w**-0.25 + fishing + r, mature * biomass, fishing * biomass]
        )

    state = np.zeros(3)
    for ends in ((0.001, size * (1 - 1e-12)), (size * (1 + 1e-12), w_inf)):
        state = solve_ivp(rates, np.log(ends), state, "DOP853", rtol=1e-10, atol=1e-14).y[:, -1]
    return 0.03 * 0.22 * 5.35 * w_inf**-0.25 / 0.001 * state[1], state[2]


@pytest.mark.parametrize("expected", REFERENCE, ids=lambda row: f"{row['kind']}-{row['w_inf']}")
def test_json_matches_the_reference(cli, expected):
    outcome = cli("stock", "--w-inf", expected["w_inf"], "--kind", expected["kind"], "--json")
    found = json.loads(outcome.out)
    assert found["kind"] == expected["kind"]
    for key in expected.keys() - {"kind"}:
        assert found[key] == pytest.approx(expected[key], rel=1e-4), key


@pytest.mark.parametrize("seed", range(6))
def test_points_meet_their_definitions_for_any_gear(seed):
    rng = np.random.default_rng(seed)
    w_inf, a, eta_m = 10 ** rng.uniform(2.5, 5), rng.uniform(0.3, 0.45), rng.uniform(0.15, 0.5)
    shape, size = list(SELECTIVITIES)[seed % 3], w_inf * rng.uniform(0.01, 0.06)
    found = tc.stock(w_inf, a=a, eta_m=eta_m, gear={"selectivity": shape, "size": size})

    def figures(effort, r=0.0):
        return np.array(by_adaptive_steps(w_inf, a, eta_m, shape, size, float(effort), float(r)))

    assert figures(0)[0] == pytest.approx(found.r0.item(), rel=1e-6)
    assert figures(0, found.growth_rate)[0] == pytest.approx(1, rel=1e-6)
    assert figures(found.f_crash)[0] == pytest.approx(1, rel=1e-6)
    assert figures(found.f_lim)[0] == pytest.approx(2, rel=1e-6)
    about = np.array([0.999, 1, 1.001])
    r0, per_recruit = np.transpose([figures(f) for f in found.f_msy.item() * about])
    yields = (1 - 1 / r0) * per_recruit
    assert yields.argmax() == 1
    assert yields[1] == pytest.approx(found.yield_msy.item(), rel=1e-6)
    assert np.argmax([figures(f)[1] for f in found.f_max.item() * about]) == 1


def test_no_effort_on_the_curve_beats_the_peaks():
    rng = np.random.default_rng(0)
    found = tc.stock(
        10 ** rng.uniform(1, 6, 60),
        a=rng.uniform(0.1, 0.6, 60),
        growth=rng.choice(["biphasic", "von_bertalanffy", "juvenile"], 60),
        efforts=np.geomspace(1e-3, 50, 200),
        **{"gear.selectivity": rng.choice(list(SELECTIVITIES), 60)},
    )
    assert (found.f_msy.notnull() == (found.r0 > 1)).all()
    assert not (found.yield_curve.max("f") > found.yield_msy * (1 + 1e-9)).any()
    assert not (
        found.yield_per_recruit_curve.max("f") > found.yield_per_recruit_max * 1.000001
    ).any()


def test_a_stock_that_barely_persists_has_its_points():
    efficiency = 0.03 / tc.stock(20.0).r0.item() * 1.0001
    found = tc.stock(20.0, eps_r=efficiency)
    assert found.f_msy / found.f_crash == pytest.approx(0.5, rel=1e-3)


def test_an_array_gives_what_its_stocks_give_alone():
    keys = {
        "kind": ["elasmobranch", "teleost", "teleost"],
        "growth": ["juvenile", "biphasic", "juvenile"],
    }
    together = tc.stock([5e4, 30.0, 800.0], effort=0.1, **keys)
    for w_inf, kind, growth in zip(together.w_inf.values, *keys.values(), strict=True):
        alone = tc.stock(w_inf, kind, growth=growth, effort=0.1)
        for name in ("r0", "f_msy", "f_crash", "growth_rate_fished", "ssb_msy"):
            assert together[name].sel(w_inf=w_inf) == pytest.approx(alone[name].item(), rel=1e-6)


def test_large_sharks_are_more_fragile_than_teleosts_of_their_size():
    both = compare_kinds([1e3, 1e4, 1e5])
    teleost, shark = both.sel(kind="teleost"), both.sel(kind="elasmobranch")
    assert np.diff(np.log10(teleost.r0)) == pytest.approx(1 - 0.42, abs=1e-6)
    assert shark.r0.values == pytest.approx(2.58424, rel=1e-5)
    for name in ("growth_rate", "f_msy", "f_crash"):
        assert (shark[name] < teleost[name] / 3).all()


@pytest.mark.parametrize(
    ("arguments", "missing", "words"),
    [
        ("--w-inf 1", ["f_msy", "f_lim", "f_crash"], "cannot persist even without fishing"),
        ("--w-inf 5", ["f_lim"], "There is no Flim"),
        ("--w-inf 2e4 --kind elasmobranch --effort 0.2", [], "cannot persist at an effort of 0.2"),
        (
            "--w-inf 2e4 --set gear.selectivity=knife_edge --set gear.relative_size=0.8",
            ["f_msy", "f_max", "f_lim", "f_crash"],
            "There is no Fcrash: enough fish spawn",
        ),
        (
            "--w-inf 100 --set gear.selectivity=knife_edge --set gear.size=500",
            ["f_msy", "f_max", "f_lim", "f_crash"],
            "catches no fish",
        ),
    ],
)
def test_what_does_not_exist_is_said_in_words(cli, arguments, missing, words):
    printed = cli("stock", *arguments.split()).out
    assert words in printed
    assert "nan" not in printed.split()
    found = json.loads(cli("stock", *arguments.split(), "--json").out)
    assert [key for key in found if key.startswith("f_") and found[key] is None] == missing
    assert words in found["remarks"]
