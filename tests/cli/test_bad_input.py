import shlex
from pathlib import Path

import pytest
from communities import community

import traitcomm as tc


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run unfishd -o old.nc", 'Did you mean "unfished"?'),
        ("run fished --set gears.trawl.efort=1 -o old.nc", 'Did you mean "effort"?'),
        ("run fished --set run.years -o old.nc", "write key=value"),
        ("run fished --set community.w_inf=[1, -o old.nc", "not valid TOML"),
        ("run fished --set run.years=1e6 -o old.nc", "over the limit of 4 GB"),
        ("run fished -o nowhere/new.nc", "the folder nowhere does not exist"),
        ("run fished -o .", "it is a folder"),
        ("run fished -o new.png", "figures take --plot"),
        ("run fished -o old.nc --plot new.txt", "must end in one of"),
        ("run fished --set gears.trawl.effort=effort.csv -o effort.csv", "is an input"),
        ("run bighorn", "use it with `viability`"),
        ("run .", "is a folder"),
        ("show fished -o old.nc", "must end in .toml"),
        ("examples fishd", 'Did you mean "fished"?'),
        ("compare fished unfishd --folder results", 'Did you mean "unfished"?'),
        ("compare unfished fished --time 0.5 --folder results", "time 0.5 is not saved"),
        ("compare unfished fished --folder old.nc", "is a file, not a folder"),
        ("compare old.nc fished --set run.years=1 --folder .", "is an input"),
        ("compare unfished fished --w-min -1", "w_min: must be a positive weight"),
        ("sheldon single-population -o old.nc", "needs two values of W∞"),
        ("sheldon fished --steady --time 3", "a steady state has no time"),
        ("plot missing.nc", "missing.nc: no such file"),
        ("plot old.nc --time 1", "The nearest is 2019"),
        ("report fished -o old.nc", "must end in .html"),
    ],
)
def test_one_message_before_any_computing_and_nothing_lost(cli, monkeypatch, line, message):
    tc.save_result(community("one group"), "old.nc")
    Path("effort.csv").write_text("year,effort\n1990,0.5\n")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.setattr("traitcomm._results.run.integrate", lambda *_: pytest.fail("computed"))
    outcome = cli(*shlex.split(line))
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("Error: ") and outcome.err.count("\n") == 1
    assert message in outcome.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_run_that_goes_non_finite_names_the_time_and_quantity(cli):
    Path("old.nc").write_text("earlier")
    warming = "forcing={q10 = 1e200, temperature = {0 = 10, 3 = 40}}"
    outcome = cli("run", "fished", "--set", warming, "-o", "old.nc")
    assert outcome.code == 1
    assert "at time 3, the feeding level of the 4 g group is no longer finite" in outcome.err
    assert Path("old.nc").read_text() == "earlier"
