"""Code runs only when it is passed, and goes wherever its scenario goes."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc

SMALL = {"community.groups": 3, "grid.expansion": 0.4, "run.years": 2}
SETTINGS = [word for key, value in SMALL.items() for word in ("--set", f"{key}={value}")]


def seals(strength):
    @tc.modifier("mortality")
    def seals(mortality, state, extra=0.1):
        return mortality + strength * extra

    return seals


def test_a_saved_result_needs_its_code_again(tmp_path):
    result = tc.simulate(tc.load_scenario("fished", SMALL, extensions=seals(1)))
    assert json.loads(result.scenario)["extensions"]["seals"]["extra"] == 0.1
    tc.save_result(result, path := tmp_path / "r.nc")
    for bare in (tc.open_result(path), pickle.loads(pickle.dumps(result))):
        for study in (tc.simulate, tc.steady_state, tc.rates, tc.diet, tc.msy):
            with pytest.raises(tc.InputError, match="needs the extension seals"):
                study(bare)
        with pytest.raises(tc.InputError, match="needs the extension seals"):
            tc.sweep(bare, {"community.mu0": [1, 2]})
        assert "NOT SETTLED" in tc.caveats(bare)[0]
    for again in (result.copy(deep=True), tc.open_result(path, extensions=seals(1))):
        xr.testing.assert_allclose(
            tc.rates(again).mortality, result.mortality[-1].drop_vars("time")
        )
        xr.testing.assert_equal(tc.simulate(again), result)
    with pytest.warns(tc.InputWarning, match="seals is not the code that was recorded"):
        tc.load_scenario(path, extensions=seals(2))
    without = tc.load_scenario(path, {"extensions.seals": None})
    assert without == tc.load_scenario("fished", SMALL)


def test_no_file_or_key_can_name_code(cli):
    Path("mark.py").write_text("open('ran', 'w').close()")
    for line in ('extensions = "mark.py"', 'extensions = ["mark.py"]', '[extensions."mark.py"]'):
        Path("s.toml").write_text(line)
        assert cli("run", "s.toml").code == 2
    assert "--extensions" in cli("run", "fished", "--set", "extensions=mark.py").err
    assert not Path("ran").exists()


def test_from_the_command_line(cli, examples):
    flags = [word for name in ("carrion", "refuge") for word in ("--extensions", examples[name])]
    made = cli(
        "run", "fished", *SETTINGS, *flags, "--set", "extensions.carrion.decay=2", "-o", "r.nc"
    )
    assert made.code == 0 and "carrion" in made.out
    assert "needs the extensions carrion, refuge" in cli("diet", "r.nc").err
    assert "decay = 2" in cli("show", "r.nc").out
    for command in (["report"], ["diet", *flags], ["show", *flags]):
        assert cli(command[0], "r.nc", *command[1:]).code == 0
    Path("broken.py").write_text("import traitcomm as tc\n\n@tc.modifier('mortalty')\ndef f(): 0")
    failed = cli("run", "fished", "--extensions", "broken.py")
    assert failed.code == 2 and "broken.py, line 3" in failed.err and '"mortality"' in failed.err


def test_a_comparison_says_which_case_has_what():
    plain = tc.load_scenario("fished", SMALL)
    changed = tc.load_scenario(plain, {"extensions.seals.extra": 0.3}, extensions=seals(1))
    before, after = tc.compare(plain, changed, names=["A", "B"]).fishing.split("B (")
    assert "seals" not in before and "extensions = seals, extensions.seals.extra = 0.3" in after


def test_sweeps_on_threads_and_dask(examples):
    scenario = tc.load_scenario("fished", SMALL, extensions=[examples["carrion"], seals(1)])
    keys = {"extensions.carrion.decay": [1, 8], "extensions.seals.extra": [0, 0.2]}
    threaded = tc.sweep(scenario, keys, workers=2)
    alone = tc.simulate(scenario.with_values({key: values[1] for key, values in keys.items()}))
    np.testing.assert_array_equal(threaded.carrion[1, 1], alone.carrion)
    assert list(tc.sweep(scenario, keys, mode="steady", keep=["carrion"]).carrion.shape) == [2, 2]
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, host="127.0.0.1", dashboard_address=None) as client:
        xr.testing.assert_equal(tc.sweep(scenario, keys, client=client), threaded)


def test_a_sweep_refuses_a_name_that_it_would_overwrite():
    @tc.modifier("mortality")
    def status(mortality, state):
        return mortality

    with pytest.raises(tc.InputError, match="status has the name of a variable"):
        tc.sweep(tc.load_scenario("fished", SMALL, extensions=status), {"community.mu0": [1, 2]})


def test_a_checkpoint_belongs_to_its_code(tmp_path):
    def sweep(strength):
        scenario = tc.load_scenario("fished", SMALL, extensions=seals(strength))
        return tc.sweep(scenario, {"community.mu0": [1, 2]}, checkpoint=tmp_path / "c")

    xr.testing.assert_equal(sweep(1), sweep(1))
    with pytest.raises(tc.InputError, match="extensions"):
        sweep(2)


@pytest.mark.parametrize(
    ("keys", "extensions", "message"),
    [
        ({"extensions.seals.extr": 1}, [seals(1)], 'seals.extr: unknown key. Did you mean "extra"'),
        ({"extensions.seals.extra": "x"}, [seals(1)], "seals.extra: must be a number"),
        ({"extensions.seals.extra": np.nan}, [seals(1)], "seals.extra: must be a finite number"),
        ({"extensions.seal.extra": 1}, [seals(1)], "needs the extension seal. .* passed are seals"),
        ({}, [seals(1), seals(2)], "two are named seals"),
        ({}, [seals], "'seals' is no extension"),
        ({}, "nowhere.py", "nowhere.py: no such file"),
        ({}, tc.modifier("energy", name="f")(lambda x, s, by: x), "f.by: is required"),
        ({}, tc.component(-1, name="f")(lambda x, s: x), "f.start: must be a number or a list"),
    ],
)
def test_mistakes_are_named(keys, extensions, message):
    with pytest.raises(tc.InputError, match=message):
        tc.simulate(tc.load_scenario("fished", keys, extensions=extensions))


def test_stand_ins_for_r_functions():
    needs = {"myRDD": "the rate RDD", "mud_dynamics": "dynamics of the component mud"}
    keys = {"mizer.needs": needs, "run.years": 1}
    stick = tc.modifier("recruitment", name="myRDD")(lambda _, state: state.egg_production / 2)
    mud = tc.component(name="mud", replaces=["mud_dynamics"])(lambda amount, state: (1, 1))
    with pytest.raises(tc.InputError, match="mud_dynamics: dynamics"):
        tc.load_scenario("food-web", keys, extensions=stick)
    result = tc.simulate(tc.load_scenario("food-web", keys, extensions=[stick, mud]))
    np.testing.assert_allclose(result.r0, 2)


def test_a_fit_recovers_a_parameter(tmp_path):
    truth = tc.load_scenario("food-web", {"run.years": 6}, extensions=seals(1))
    seen = tc.simulate(truth.with_values({"extensions.seals.extra": 0.23})).biomass[1:]
    seen.rename(time="year").to_pandas().to_csv(tmp_path / "seen.csv")
    prior = {"distribution": "uniform", "low": 0.0, "high": 1.0}
    section = {"errors": "equal", "draws": 0, "parameters": {"extensions.seals.extra": prior}}
    section["observations"] = {"biomass": {"file": str(tmp_path / "seen.csv"), "unit": "g"}}
    best = tc.load_scenario(tc.fit(truth.with_values({"fit": section})))
    assert best.value("extensions.seals.extra") == pytest.approx(0.23, rel=1e-4)
    np.testing.assert_allclose(tc.simulate(best).biomass[1:], seen, rtol=1e-3)
