"""Whatever befalls a checkpoint, no wrong number comes of it, and a restart clears it."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from sweep_checks import NOISY, assert_same

import traitcomm as tc
from traitcomm._studies.tasks.checkpoint import open_checkpoint
from traitcomm._studies.tasks.outcome import OK, Outcome

OUTCOMES = [Outcome(n, OK, "", "{}", np.random.default_rng(n).bytes(900 * n)) for n in range(8)]


def reopened(path, restart=False):
    """What it holds. It is then filled up again."""
    with open_checkpoint(path, "sweep", {"key": 1}, restart) as store:
        held = list(store.outcomes())
        store.add([one for one in OUTCOMES if one.number not in store.finished])
        assert list(store.outcomes()) == OUTCOMES
    return held


def flipped(data, place, bit=0):
    return data[:place] + bytes([data[place] ^ 1 << bit]) + data[place + 1 :]


@pytest.fixture
def path(tmp_path):
    reopened(tmp_path / "c")
    return tmp_path / "c"


def test_any_flipped_bit_or_cut_leaves_only_right_members(path):
    whole, random = path.read_bytes(), np.random.default_rng(0)
    # The file's header, the tables' definitions and the pages' headers, and then anywhere.
    places = [*range(0, 100, 3), *range(3800, 4110, 9), *range(8192, 8212)]
    places += random.integers(len(whole), size=30).tolist()
    damaged = [flipped(whole, place, int(random.integers(8))) for place in places]
    damaged += [whole[:size] for size in (7, 80, 100, 4096, 9000, 20000, -4096, -100, -1)]
    for number, data in enumerate(damaged):
        path.write_bytes(data)
        with warnings.catch_warnings(action="ignore", category=tc.InputWarning):
            reopened(path)
        if number % 5 == 0:
            path.write_bytes(data)
            assert reopened(path, restart=True) == []


def test_only_the_damaged_member_is_lost_and_that_is_said_once(path):
    whole = path.read_bytes()
    path.write_bytes(flipped(whole, whole.index(OUTCOMES[2].values[:20])))
    with pytest.warns(tc.InputWarning, match="damaged.* 7 are intact"):
        assert reopened(path) == OUTCOMES[:2] + OUTCOMES[3:]
    assert reopened(path) == OUTCOMES


def test_a_file_cut_short_keeps_its_first_members(path):
    path.write_bytes(path.read_bytes()[:-4096])
    with pytest.warns(tc.InputWarning, match="damaged"):
        assert reopened(path)[:3] == OUTCOMES[:3]


def test_a_sweep_from_a_cut_checkpoint_equals_a_fresh_one(tmp_path):
    path, scenario = tmp_path / "c", tc.load_scenario("fished", NOISY)
    fresh = tc.sweep(scenario, replicates=4, checkpoint=path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.warns(tc.InputWarning, match="damaged"):
        assert_same(tc.sweep(scenario, replicates=4, checkpoint=path), fresh)


@pytest.mark.filterwarnings("ignore:.*have not converged")
def test_so_does_a_fit(tmp_path):
    known = {"species.*.R_max": False, "resource.rate": False}
    options = {"parameters": known, "draws": 0, "starts": 1, "checkpoint": tmp_path / "c"}
    scenario = tc.load_scenario("fitted-web", {"grid.cells": 20, "run.spin_up": 0})
    fresh = tc.fit(scenario, **options)
    (tmp_path / "c").write_bytes((tmp_path / "c").read_bytes()[:-5000])
    with pytest.warns(tc.InputWarning, match="damaged"):
        assert tc.fit(scenario, **options).identical(fresh)


def test_restart_clears_a_checkpoint_of_nothing_but_zeros(cli):
    Path("out.nc.checkpoint").write_bytes(bytes(9000))
    command = ("sweep", "k-rmax-sweep", "--set", "run.years=2", "-o", "out.nc")
    refused = cli(*command)
    assert refused.code == 2 and "--restart" in refused.err
    assert cli(*command, "--restart").code == 0
