from pathlib import Path

import numpy as np
import pandas as pd
import pydantic
import pytest

import traitcomm as tc
from traitcomm._scenario.keys import parse_assignments


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def test_a_file_changes_only_what_it_names_in_its_parent():
    scenario = tc.load_scenario(write("a.toml", 'extends = "fished"\ngears.trawl.effort = 0.1'))
    assert scenario == tc.load_scenario("fished", {"gears.trawl.effort": 0.1})
    assert scenario.value("gears.trawl.relative_size") == 0.05


def test_paths_are_relative_to_the_file_that_names_them():
    write("base/effort.csv", "year,effort\n1990,0.2\n1991,0.5\n")
    write("base/parent.toml", 'gears.net.effort = "effort.csv"')
    scenario = tc.load_scenario(write("study/a.toml", 'extends = "../base/parent.toml"'))
    assert scenario.efforts == {"net": {1990: 0.2, 1991: 0.5}}


def test_a_table_of_years_replaces_the_earlier_one_whole():
    write("a.toml", "gears.net.effort = {1990 = 1, 1991 = 2}")
    scenario = tc.load_scenario(
        write("b.toml", 'extends = "a.toml"\ngears.net.effort = {2000 = 3}')
    )
    assert scenario.efforts == {"net": {2000: 3}}


def test_a_later_way_of_saying_one_thing_drops_the_earlier():
    scenario = tc.load_scenario("fished", {"community.w_inf": [10, 1000], "gears.trawl.size": 5})
    assert scenario.value("community.groups") is None
    assert scenario.value("gears.trawl.relative_size") is None


def test_python_values_are_taken_as_toml_ones():
    overrides = {
        "community.w_inf": np.array([10.0, 100.0]),
        "community.w_inf.1": np.int64(500),
        "gears.trawl.effort": pd.Series({1990: 0.1, 1991: 0.3}),
        "title": None,
    }
    scenario = tc.load_scenario("fished", overrides)
    assert scenario.value("community.w_inf") == [10, 500]
    assert scenario.efforts == {"trawl": {1990: 0.1, 1991: 0.3}}
    assert scenario.title == ""


def test_a_scenario_is_frozen_and_its_copies_leave_it_alone():
    scenario = tc.load_scenario("fished")
    with pytest.raises(pydantic.ValidationError, match="frozen"):
        scenario.run.dt = 1.0
    assert scenario.with_values({"run.dt": 0.5}).run.dt == 0.5
    assert scenario.run.dt == 0.1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_line_ends_and_letter_case_change_nothing(encoding):
    text = 'Title = "Côte"\r\nEXTENDS = "Fished"\r\n[Gears.Trawl]\r\nSelectivity = "GILLNET"\r\n'
    expected = tc.load_scenario("fished", {"title": "Côte", "gears.trawl.selectivity": "gillnet"})
    assert tc.load_scenario(write("a.toml", text, encoding)) == expected


@pytest.mark.parametrize(
    ("assignment", "key", "value"),
    [
        ("run.years = 50", "run.years", 50),
        ("run.dt=.05", "run.dt", 0.05),
        ("a=TRUE", "a", True),
        ("a=[1, 2]", "a", [1, 2]),
        ("a={1990 = 0.5}", "a", {"1990": 0.5}),
        ("grid.scheme=second_order", "grid.scheme", "second_order"),
        ("title==A1", "title", "=A1"),
        ("title=2 #b", "title", "2 #b"),
        ('gears."=x".effort=1', 'gears."=x".effort', 1),
    ],
)
def test_assignments(assignment, key, value):
    assert parse_assignments([assignment]) == {key: value}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gears.trawl.efort = 1", 'gears.trawl.efort: unknown key. Did you mean "effort"?'),
        ("k_rmax = 1", 'k_rmax: unknown key. Did you mean "community.k_rmax"?'),
        ("effort = 1", 'effort: unknown key. Did you mean "gears.NAME.effort"?'),
        ("physiology.f0 = 0.2", "physiology.f0: 0.2 must exceed fc = 0.2"),
        ("community.w_inf_min = 1e-4", "community.w_inf_min: W∞ = 0.0001 g must exceed the egg"),
        ("community.w_inf = [100, 10]", "community.w_inf: must rise"),
        ("community.groups = 1", "community.r_max: is required for a single group"),
        ("resource.kappa = nan", "resource.kappa: must be a finite number, not nan"),
        ("gears.a.effort = {1990 = -1}", "gears.a.effort: must not be negative"),
        ('gears.a.effort = "0,5"', "gears.a.effort: write '0,5' as a number"),
        ('gears.a.effort = "lost.csv"', "gears.a.effort: lost.csv: no such file"),
        ('run.years = "50"', "run.years: must be a number, not '50'"),
        ("run.save_every = 0.25", "run.save_every: 0.25 is not a whole number of steps"),
        ("run.initial = 5", "run.initial: must be"),
        ("run.dt = 1\nrun.DT = 2", "run.DT: is given twice"),
        ('extends = "bad.toml"', "extends: makes a loop: bad.toml -> bad.toml"),
        ('extends = "unfishd"', 'Did you mean "unfished"?'),
        ("[run]\nyears = 5,5", "Write decimals with a point.\n    years = 5,5"),
        ("title = “x”", "Use straight quotes"),
        ('run.initial = "C:\\Users\\a.nc"', "Write a path with /"),
    ],
)
def test_a_mistake_is_named_with_its_file_place_and_cause(text, message):
    with pytest.raises(tc.InputError, match=r"^bad\.toml: ") as raised:
        tc.load_scenario(write("bad.toml", text))
    assert message in str(raised.value)


def test_wide_letters_and_odd_spaces_are_plain_outside_strings():
    text = 'title\xa0=\u3000"ａ\u3000b"  # it\'s\nrun.ｙｅａｒｓ ＝ ５０'
    scenario = tc.load_scenario(write("a.toml", text))
    assert (scenario.title, scenario.run.years) == ("ａ\u3000b", 50)
    assert parse_assignments(["run.years=５０"]) == {"run.years": 50}
    with pytest.warns(tc.InputWarning, match="is empty"):
        tc.load_scenario(write("b.toml", "\n"))


def test_a_mistake_in_a_parent_is_blamed_on_the_parent():
    write("parent.toml", "run.dt = -1")
    with pytest.raises(tc.InputError, match=r"^parent\.toml: run\.dt: "):
        tc.load_scenario(write("a.toml", 'extends = "parent.toml"\nrun.years = 5'))


def test_what_is_allowed_but_probably_a_slip_draws_a_warning():
    with pytest.warns(tc.InputWarning, match='adds a gear "trwl" beside "trawl"'):
        tc.load_scenario("fished", {"gears.trwl.effort": 1})
    with pytest.warns(tc.InputWarning, match="too coarse"):
        tc.load_scenario("fished", {"physiology.sigma": 0.01})
