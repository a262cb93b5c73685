"""Mistakes and oversized designs are refused before any member is computed."""

import pytest

import traitcomm as tc
from traitcomm._studies.sweep import study

KEY = "community.k_rmax"
UNIFORM = {"distribution": "uniform", "low": 0.1, "high": 1}


def span(count):
    return {"from": 0.3, "to": 0.6, "count": count}


@pytest.fixture(autouse=True)
def nothing_is_computed(monkeypatch):
    monkeypatch.setattr(study, "compute", lambda *_: pytest.fail("a member was computed"))


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({KEY: span(2000), "physiology.f0": span(501)}, "1,002,000 members, over the limit of 1,0"),
        ({KEY: span(10**15)}, r"1,000,000,000,000,000 \(community.k_rmax\).*Use fewer values"),
        ({KEY: UNIFORM, "samples": 2**19, "indices": True}, r"1,572,864 \(sample points\)"),
        ({"replicates": 10**9}, "1,000,000,000 members"),
        ({KEY: span(5000), "keep": ["abundance"]}, r'GB, over the limit of 4 GB.*times = "last"'),
        ({f"gears.g{n}.effort": [0.1] for n in range(17)}, "17 dimensions, over the limit of 16"),
    ],
)
def test_a_design_past_a_limit_is_told_its_size_and_how_to_shrink(sweep, message):
    with pytest.raises(tc.InputError, match=message):
        tc.sweep("fished", sweep)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({}, "nothing varies"),
        ({"community.k_rmx": [1, 2]}, 'Did you mean "k_rmax"'),
        ({"k_rmax": [1, 2]}, "is named in full"),
        ({KEY: [0.1, -1, 0.2]}, "community.k_rmax = -1"),
        ({KEY: [*range(1, 20), -1, *range(20, 40)]}, "community.k_rmax = -1"),
        ({KEY: [0.1, "high"]}, "must be a number"),
        ({KEY: [0.1, float("nan")]}, "nan is no value"),
        ({KEY: []}, "must be a list such as"),
        ({KEY: 0.5}, "must be a list such as"),
        ({KEY: [1, 1.0]}, "lists 1.0 twice"),
        ({KEY: {"from": 0, "to": 1}}, "either count or step"),
        ({KEY: {"from": 0.1, "to": 1, "step": 0.4}}, "does not lead from 0.1 to exactly 1"),
        ({KEY: {"from": 0, "to": 1, "count": 3, "scale": "log"}}, "must stay above 0"),
        ({KEY: UNIFORM}, "samples: is required"),
        ({KEY: UNIFORM | {"sd": 1}, "samples": 4}, "does not belong to uniform"),
        ({KEY: UNIFORM, "samples": 100, "sampling": "sobol"}, "such as 64 or 128"),
        ({KEY: {"distribution": "normal", "mean": 0.1, "sd": 1}, "samples": 9}, "greater than 0"),
        ({KEY: [1, 2], "indices": True}, "needs a key with a distribution"),
        ({KEY: [1, 2], "keep": ["biomas"]}, 'Did you mean "biomass"'),
        ({KEY: [1, 2], "times": [0.5]}, "0.5 is not a saved time"),
        ({KEY: [1, 2], "mode": "steady", "times": [1]}, "has no times"),
        ({"replicates": 3}, "set noise.sigma above 0"),
        ({"replicates": 3, "seed": 1}, "takes noise.seed"),
        ({KEY: [1, 2], "cases": {"a": {KEY: 3}}}, "is swept, so case 'a' cannot set it"),
        ({"cases": {"a": {}, "b": {"physiology.f0": 0.1}}}, "case 'b'"),
    ],
)
def test_mistakes(sweep, message):
    with pytest.raises(tc.InputError, match=message):
        tc.sweep("fished", sweep)


@pytest.mark.parametrize(
    ("engine", "message"),
    [
        ({"workers": 0}, "from 1 to 1024"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"client": "tcp://127.0.0.1:1"}, "must be a dask Client"),
        ({"scheduler": " "}, "the address is empty"),
    ],
)
def test_wrong_engines(engine, message):
    with pytest.raises(tc.InputError, match=message):
        tc.sweep("k-rmax-sweep", **engine)


def test_the_command_refuses_with_nothing_written(cli, tmp_path):
    huge = "sweep.physiology.f0={from=0.3, to=0.6, count=200000}"
    outcome = cli("sweep", "k-rmax-sweep", "--set", huge, "-o", "out.nc")
    assert (outcome.code, outcome.out) == (2, "")
    assert "2,000,000 members" in outcome.err
    assert not list(tmp_path.iterdir())
