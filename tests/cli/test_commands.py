import json
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from communities import HOSTILE_GEAR, HOSTILE_SPECIES, NAMES, community, hostile_scenario

import traitcomm as tc
from traitcomm._display import cell_text
from traitcomm._scenario.examples import bundled
from traitcomm._studies.summary import summary_tables

SHORT = ("--set", "run.years=2")


def parsed(outcome):
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out, parse_constant=pytest.fail)


def test_the_first_command(cli):
    outcome = cli("compare", "unfished", "fished", "--folder", "results")
    assert outcome.code == 0
    files = {"unfished.nc", "fished.nc", "comparison.nc", "comparison.png"}
    assert {path.name for path in Path("results").iterdir()} == files
    assert set(outcome.err.splitlines()) >= {f"Wrote {Path('results', name)}" for name in files}
    rows = [line.split() for line in outcome.out.splitlines()]
    assert ["100", "kg", "0.006117", "0.002966", "-51.5%"] in rows
    assert cli("compare", "results/unfished.nc", "results/fished.nc").out == outcome.out


def test_run_prints_what_it_writes_and_runs_its_own_file_again(cli):
    first = parsed(cli("run", "fished", *SHORT, "--set", "run.start=2019", "-o", "a.nc", "--json"))
    assert first["time"] == 2021
    assert first["biomass"] == tc.open_result("a.nc").biomass.values[-1].tolist()
    assert parsed(cli("run", "a.nc", "-o", "a.nc", "--json")) == first


@pytest.mark.parametrize("name", NAMES)
def test_every_community_has_a_summary_with_no_nan(name):
    result = community(name)
    tables = summary_tables(result)
    assert len(tables[0][2]) == result.group.size + 1
    assert "nan" not in {cell_text(cell) for *_, rows in tables for row in rows for cell in row}
    assert ("Status" in tables[0][1]) == (name in ("40 groups", "collapsed", "empty"))


@pytest.mark.parametrize("command", ["run", "show", "compare"])
def test_names_are_printed_letter_for_letter_but_for_control_characters(cli, command):
    Path("a.toml").write_text(tomli_w.dumps(hostile_scenario()), encoding="utf-8")
    out = cli(command, *["a.toml"] * (2 if command == "compare" else 1)).out
    assert all(name in out for name in HOSTILE_SPECIES)
    assert command == "compare" or (HOSTILE_GEAR in out and "$x^$ [bold]b[/]" in out)
    assert "\x1b" not in out


def test_show_gives_derived_values_and_a_file_that_needs_no_other(cli):
    Path("effort.csv").write_text("year;trawl\n1990;0,5\n")
    changes = ("--set", "gears.trawl.effort=effort.csv", "--set", "resource.w_cut=1")
    shown = parsed(cli("show", "fished", *changes, "-o", "whole.toml", "--json"))
    assert shown["derived"]["gamma"]["value"] == pytest.approx(1877.30, abs=0.005)
    assert [shown["derived"][name]["given"] for name in ("gamma", "w_cut")] == [False, True]
    assert (shown["layout"]["cells"], shown["layout"]["end"]) == (202, 1991)
    Path("effort.csv").unlink()
    assert parsed(cli("show", "whole.toml", "--json")) == shown


@pytest.mark.parametrize("name", bundled())
def test_a_copied_example_is_the_bundled_one(cli, name):
    assert parsed(cli("examples", "--json"))[name]
    assert cli("examples", name, "-o", "copy").code == 0
    copied = parsed(cli("show", f"copy/{name}.toml", "--json"))
    assert copied == parsed(cli("show", name, "--json"))


def test_an_edited_example_is_replaced_only_by_force(cli):
    Path("fished.toml").write_text("# mine")
    assert cli("examples", "fished").code == 2
    assert Path("fished.toml").read_text() == "# mine"
    assert cli("examples", "fished", "--force").code == 0
    assert "trawl" in Path("fished.toml").read_text()


def test_steady_states_are_compared_and_a_changed_one_is_solved_again(cli):
    tc.save_result(community("steady"), "steady.nc")
    change = ("--set-b", "gears.trawl.effort=0", "--json")
    from_file = parsed(cli("compare", "steady.nc", "steady.nc", *change))
    from_name = parsed(cli("compare", "fished", "fished", "--steady", *change))
    assert from_file["state"] == from_name["state"] == ["steady state"] * 2
    np.testing.assert_allclose(from_file["biomass"], from_name["biomass"], rtol=1e-8)
    assert from_file["catch_rate_change"] == [-1] * 9


def test_sheldon_then_plot_and_report(cli):
    found = parsed(cli("sheldon", "unfished", "--w-min", 10, "-o", "check.nc", "--json"))
    assert found["exponent"] == pytest.approx(float(tc.sheldon("unfished", w_min=10).exponent))
    assert f"{found['exponent']:+.3f}" in cli("sheldon", "unfished", "--w-min", 10).out
    assert cli("plot", "check.nc", "-o", "check.pdf").code == cli("report", "check.nc").code == 0
    assert Path("check.pdf").read_bytes().startswith(b"%PDF")
    assert f"{found['exponent']:+.3f}" in Path("check.html").read_text(encoding="utf-8")


def test_a_sweep_that_is_not_run_is_mentioned(cli):
    assert "`traitcomm sweep` runs it" in cli("run", "k-rmax-sweep", *SHORT).err
