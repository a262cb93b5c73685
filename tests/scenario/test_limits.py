"""Each limit is refused before anything of that size is allocated."""

import tracemalloc

import pytest
from communities import FIVE_SPECIES

import traitcomm as tc
from traitcomm import _limits

MANY_GEARS = {f"g{number}": {"effort": 0.1} for number in range(100)}


@pytest.mark.parametrize(
    ("source", "overrides", "message"),
    [
        ("unfished", {"community.groups": 10**9}, "groups: must be less than or equal to 2000"),
        ("unfished", {"grid.expansion": 1e-5}, "cells, over the limit of 100,000"),
        ("unfished", {"community.groups": 2000, "grid.expansion": 1e-3}, "limit of 5,000,000"),
        ("unfished", {"community.groups": 2000, "gears": MANY_GEARS}, "limit of 5,000,000"),
        ("unfished", {"run.years": 1e12}, "steps, over the limit of 100,000,000"),
        ("unfished", {"run.dt": 1e-300}, "steps, over the limit of 100,000,000"),
        ("unfished", {"run.years": 1e6}, "GB, over the limit of 4 GB"),
        (FIVE_SPECIES, {"grid.cells": 10**9}, "cells: must be less than or equal to 100000"),
        (FIVE_SPECIES, {"run.years": 1e6}, "GB, over the limit of 4 GB"),
    ],
)
def test_sizes(source, overrides, message):
    simulate = tc.simulate
    tc.load_scenario(source)  # What this imports is not the input's doing.
    tracemalloc.start()
    try:
        with pytest.raises(tc.InputError, match=message):
            simulate(tc.load_scenario(source, overrides))
        assert tracemalloc.get_traced_memory()[1] < 3e6
    finally:
        tracemalloc.stop()


def test_file_size(tmp_path):
    with (tmp_path / "big.toml").open("wb") as file:
        file.truncate(_limits.MAX_TEXT_BYTES + 1)
    with pytest.raises(tc.InputError, match="larger than the limit of 20 MB"):
        tc.load_scenario(tmp_path / "big.toml")


def test_extends_depth(tmp_path):
    deepest = _limits.MAX_EXTENDS_DEPTH
    (tmp_path / "0.toml").write_text('title = "root"')
    for depth in range(1, deepest + 2):
        (tmp_path / f"{depth}.toml").write_text(f'extends = "{depth - 1}.toml"')
    assert tc.load_scenario(tmp_path / f"{deepest}.toml").title == "root"
    with pytest.raises(tc.InputError, match="deeper than the limit of 32"):
        tc.load_scenario(tmp_path / f"{deepest + 1}.toml")


def test_nesting(tmp_path):
    (tmp_path / "deep.toml").write_text("a = " + "[" * 5000 + "]" * 5000)
    endless = {}
    endless["run"] = endless
    for source in (tmp_path / "deep.toml", endless):
        with pytest.raises(tc.InputError, match="nested too deeply"):
            tc.load_scenario(source)
    with pytest.raises(tc.InputError, match="too many parts"):
        tc.load_scenario("fished", {".".join(["a"] * 5000): 1})
