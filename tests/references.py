"""The scenarios in `reference/`, their results, and random scenarios."""

import json
from pathlib import Path

import numpy as np

import traitcomm as tc

FOLDER = Path(__file__).parent / "reference"
TRAIT_SCENARIOS = (
    "unfished", "trawl", "large-fish", "k-rmax-low", "k-rmax-high", "table-conventions",
    "single-population",
)  # fmt: skip


def scenario(name, overrides=None):
    return tc.load_scenario(FOLDER / f"{name}.toml", overrides)


def expected(name):
    return {
        key: np.array(x) for key, x in json.loads((FOLDER / f"{name}.json").read_text()).items()
    }


def trawled(groups, k_rmax, effort, overrides=None):
    keys = {"community.groups": groups, "community.k_rmax": k_rmax, "gears.trawl.effort": effort}
    return tc.load_scenario("fished", keys | (overrides or {}))


def random_community(seed):
    """3 to 40 groups, K_Rmax from 0.01 to 5, and a trawl at an effort up to 1.5."""
    random = np.random.default_rng(seed)
    k_rmax = float(np.exp(random.uniform(np.log(0.01), np.log(5))))
    return trawled(int(random.integers(3, 41)), k_rmax, float(random.uniform(0, 1.5)))


def assert_groups_match(found, wanted, rtol):
    """Groups under 1e-9 of the largest need only stay under it."""
    found, wanted = np.asarray(found), np.asarray(wanted)
    floor = 1e-9 * wanted.max(axis=-1, keepdims=True)
    present = wanted > floor
    np.testing.assert_allclose(found[present], wanted[present], rtol=rtol)
    assert (present | (found <= floor)).all()


def observed_order(errors):
    """From the errors at settings that are each twice as fine as the last."""
    return np.log2(np.divide(errors[:-1], errors[1:]))
