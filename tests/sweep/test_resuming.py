"""A sweep that is stopped goes on from its checkpoint, and a failed member stops nothing."""

import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sweep_checks import assert_same

import traitcomm as tc
from traitcomm._studies.sweep import study

SWEEP = """
extends = "fished"
run.years = 5
noise.sigma = 0.4
[sweep]
"gears.trawl.effort" = [0.0, 0.3, 0.6]
replicates = 4
"""
COMMAND = ("sweep", "s.toml", "-o", "out.nc", "--workers", "1")
# The real command, but its sixth member never ends. It speaks once five are on disk.
STALLING = """
import itertools, signal, sys, time
from traitcomm._cli.app import main
from traitcomm._studies.sweep import study
from traitcomm._studies.tasks import checkpoint

calls, compute, commit = itertools.count(), study.compute, checkpoint.Checkpoint.commit

def stall(scenario, kept, progress):
    if next(calls) < 5:
        return compute(scenario, kept, progress)
    while True:
        progress(0, 1)
        time.sleep(0.01)

def commit_and_tell(self):
    stored = len(self.finished)
    commit(self)
    if stored == 5:
        print("stalled", flush=True)

study.compute, checkpoint.Checkpoint.commit = stall, commit_and_tell
signal.signal(signal.SIGINT, signal.default_int_handler)
main(sys.argv[1:])
"""


@pytest.fixture
def folder(cli):
    Path("s.toml").write_text(SWEEP)
    return Path()


@pytest.fixture
def computed(monkeypatch):
    """The scenarios that get computed from now on."""
    seen, compute = [], study.compute
    monkeypatch.setattr(study, "compute", lambda s, *rest: seen.append(s) or compute(s, *rest))
    return seen


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_stopped_command_goes_on_and_equals_an_unbroken_one(how, cli, folder, computed):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", STALLING, *COMMAND], **pipes) as process:
        try:
            assert process.stdout.readline() == "stalled\n"
            assert "is in use by another sweep" in cli(*COMMAND).err
            process.send_signal(getattr(signal, how))
            _, said = process.communicate(timeout=120)
        finally:
            process.kill()
    if how == "SIGINT":
        assert process.returncode == 130
        assert "run the same command to go on" in said
        assert "Traceback" not in said
    assert not Path("out.nc").exists()

    changed = cli(*COMMAND, "--set", "physiology.f0=0.5")
    assert changed.code == 2
    assert "physiology.f0 changed" in changed.err

    resumed = cli(*COMMAND)
    assert "5 of 12 members are done" in resumed.err
    assert len(computed) == 7
    assert_same(tc.open_result("out.nc"), tc.sweep("s.toml"))
    assert sorted(path.name for path in folder.iterdir()) == ["out.nc", "s.toml"]


def test_a_checkpoint_outlives_a_new_title_but_not_a_changed_table(folder, computed):
    Path("effort.csv").write_text("year,effort\n0,0.2\n")
    keys = {"gears.trawl.effort": ["effort.csv", 0.5]}
    tc.sweep("s.toml", keys, checkpoint="c")
    tc.sweep(tc.load_scenario("s.toml", {"title": "New"}), keys, checkpoint="c")
    assert len(computed) == 8
    Path("effort.csv").write_text("year,effort\n0,0.3\n")
    with pytest.raises(tc.InputError, match=r"effort\.csv changed.*--restart"):
        tc.sweep("s.toml", keys, checkpoint="c")
    assert_same(tc.sweep("s.toml", keys, checkpoint="c", restart=True), tc.sweep("s.toml", keys))


def test_another_file_is_not_taken_for_a_checkpoint(cli, folder):
    Path("notes.txt").write_text("Precious. " * 50)
    for name in ("notes.txt", "s.toml", "out.nc"):
        assert cli(*COMMAND, "--checkpoint", name, "--restart").code == 2
    assert Path("notes.txt").read_text() == "Precious. " * 50
    assert Path("s.toml").read_text() == SWEEP


def test_a_failed_member_gets_a_status_and_a_reason():
    scenario = tc.load_scenario("unfished", {"run.years": 2})
    keys = {"physiology.f0": [0.3, 0.6], "physiology.fc": [0.2, 0.4]}
    cases = {"usual": {}, "boiling": {"forcing.temperature": 40, "forcing.q10": 1e200}}
    with pytest.warns(tc.InputWarning, match="5 of 8 members failed"):
        result = tc.sweep(scenario, keys, cases=cases)
    assert result.status[0].values.tolist() == [["ok", "invalid"], ["ok", "ok"]]
    assert "fc" in result.reason.sel(case="usual", f0=0.3, fc=0.4).item()
    assert result.status[1, 1, 1] == "failed"
    assert "no longer finite" in result.reason[1, 1, 1].item()
    good = result.status == "ok"
    np.testing.assert_array_equal(result.biomass.notnull().all(["time", "group"]), good)
    np.testing.assert_array_equal(result.biomass.notnull().any(["time", "group"]), good)


def test_a_crashed_member_alone_is_tried_again(cli, folder, computed, monkeypatch):
    compute = study.compute

    def short_of_memory(scenario, *rest):
        if scenario.noise.replicate == 2:
            raise MemoryError("no room")
        return compute(scenario, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(study, "compute", short_of_memory)
        outcome = cli(*COMMAND)
    assert outcome.code == 0
    assert "MemoryError: no room" in outcome.out
    assert len(computed) == 9
    cli(*COMMAND)
    assert len(computed) == 12
    assert_same(tc.open_result("out.nc"), tc.sweep("s.toml"))


def test_when_every_member_fails_so_does_the_command(cli, folder):
    outcome = cli(*COMMAND, "--set", "forcing={temperature = 40, q10 = 1e200}")
    assert outcome.code == 1
    assert "every member failed" in outcome.err
    assert [path.name for path in folder.iterdir()] == ["s.toml"]


def test_progress_counts_members(folder):
    seen = []
    tc.sweep("s.toml", progress=lambda *counts: seen.append(counts))
    assert (seen[0], seen[-1]) == ((0, 12), (12, 12))
    assert seen == sorted(seen)
