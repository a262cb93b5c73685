import errno
import os
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from communities import NAMES, community

import traitcomm as tc

VERSION_1 = Path(__file__).with_name("format-1.nc")


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "result.nc"
    tc.save_result(community("one group"), path)
    return path


@pytest.mark.parametrize("name", NAMES)
def test_a_file_gives_back_the_result_and_computes_to_it_again(name, tmp_path):
    result, path = community(name), tmp_path / "résultat 1.nc"
    tc.save_result(result, path)
    assert tc.open_result(path).identical(result)
    again = tc.simulate(path) if result.kind == "run" else tc.steady_state(path)
    assert again.identical(result)


def test_other_programs_find_units_and_plain_coordinates(saved):
    with netCDF4.Dataset(saved) as file:
        for name, variable in file.variables.items():
            assert {"long_name", "units"} <= set(variable.ncattrs()), name
        assert file["time"].units == "year"
        assert not any("_FillValue" in file[name].ncattrs() for name in file.dimensions)
    with xr.open_dataset(saved) as plain:
        assert plain.time.values[0] == 2019


def test_a_file_of_format_version_1_still_opens_and_runs():
    stored = tc.open_result(VERSION_1)
    assert stored.format_version == 1
    again = tc.simulate(stored)
    for name, values in stored.variables.items():
        assert again[name].units == values.attrs["units"]
        if values.dtype.kind == "f":
            np.testing.assert_allclose(again[name], values, rtol=1e-9, atol=1e-100, err_msg=name)
    assert float(tc.compare(stored, again).total_biomass_change) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("share", [0, 0.0001, 0.1, 0.5, 0.99])
def test_a_truncated_file(saved, share):
    os.truncate(saved, int(share * saved.stat().st_size))
    with pytest.raises(tc.InputError, match=r"result\.nc: cannot be read as netCDF; it is cut"):
        tc.open_result(saved)


@pytest.mark.parametrize("layout", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_foreign_file(tmp_path, layout):
    xr.Dataset({"sst": ("x", [1.0])}).to_netcdf(tmp_path / "sea.dat", format=layout)
    with pytest.raises(tc.InputError, match=r"sea\.dat: is a netCDF file, but not a traitcomm"):
        tc.load_scenario(tmp_path / "sea.dat")


def test_a_newer_format(saved):
    with netCDF4.Dataset(saved, "a") as file:
        file.format_version = 2
    with pytest.raises(tc.InputError, match=r"has format version 2.*Upgrade traitcomm"):
        tc.open_result(saved)


def test_a_file_too_large_for_memory(saved):
    with netCDF4.Dataset(saved, "a") as file:
        file.createDimension("vast", 10**10)
        file.createVariable("unwritten", "f8", ("vast",), chunksizes=(1000,))
    with pytest.raises(tc.InputError, match="holds 80 GB"):
        tc.open_result(saved)


def test_a_disk_that_fills_during_the_write_leaves_the_earlier_file(saved):
    resource = pytest.importorskip("resource")
    earlier, larger = saved.read_bytes(), community("fished")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(tc.InputError, match=r"cannot be written: .*full.* is unchanged"):
            tc.save_result(larger, saved)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert saved.read_bytes() == earlier
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), tc.InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_at_the_last_moment_leaves_the_earlier_file(saved, monkeypatch, failure, raised):
    def fail(_):
        raise failure

    earlier = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        tc.save_result(community("steady"), saved)
    assert saved.read_bytes() == earlier
    assert list(saved.parent.iterdir()) == [saved]


def test_a_file_that_is_open_elsewhere_can_be_replaced_through_a_link(saved):
    link = saved.with_name("link.nc")
    link.symlink_to(saved)
    with xr.open_dataset(saved) as earlier:
        tc.save_result(community("steady"), link)
        assert earlier.biomass.values.shape == (6, 1)
    assert link.is_symlink()
    assert tc.open_result(saved).kind == "steady"
