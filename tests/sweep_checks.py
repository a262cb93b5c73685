"""What the tests of sweeps share."""

import itertools

import numpy as np
import xarray as xr

import traitcomm as tc

SHORT = {"run.years": 6}
NOISY = SHORT | {"noise.sigma": 0.5, "noise.autocorrelation": 0.4, "noise.seed": 7}
_OF_THE_SWEEP = ("status", "reason", "coexisting", "excluded", "drift", "stable")


def assert_equals_lone(member, lone):
    """One member's variables are those of a single result, to the last bit."""
    assert member.status == "ok"
    names = [name for name in member.data_vars if name not in _OF_THE_SWEEP]
    assert names
    for name in names:
        assert member[name].dims == lone[name].dims
        assert member[name].attrs == lone[name].attrs
        np.testing.assert_array_equal(member[name], lone[name], err_msg=name)


def assert_members_equal_lone(result, base, keys, solve=tc.simulate):
    """Every member of a grid over `keys`, in the order of the result's dimensions."""
    assert result.status.shape == tuple(map(len, keys.values()))
    for place in itertools.product(*map(range, result.status.shape)):
        changes = {key: values[at] for (key, values), at in zip(keys.items(), place, strict=True)}
        member = result.isel(dict(zip(result.status.dims, place, strict=True)))
        assert_equals_lone(member, solve(tc.load_scenario(base, changes)))


def assert_same(one, other):
    """Values, labels and descriptions; not when the result was made."""
    xr.testing.assert_identical(one.drop_attrs(deep=False), other.drop_attrs(deep=False))
    assert one.attrs["scenario"] == other.attrs["scenario"]
