import os

import netCDF4
import pytest

import traitcomm as tc


@pytest.mark.parametrize("name", ["Økologi 魚", os.fsdecode(b"\xd8kologi")])
def test_every_output_is_written_into_a_folder_of_any_name(cli, tmp_path, name):
    try:
        (tmp_path / name).mkdir()
    except OSError:
        pytest.skip("this file system takes UTF-8 names alone")
    for options in (("-o", "s.nc"), ("-o", "s.csv"), ("--plot", "s.svg")):
        assert cli("steady", "fished", options[0], f"{name}/{options[1]}").code == 0
    assert sorted(path.name for path in (tmp_path / name).iterdir()) == ["s.csv", "s.nc", "s.svg"]
    assert tc.open_result(tmp_path / name / "s.nc").ssb.equals(tc.steady_state("fished").ssb)
    assert cli("diet", f"{name}/s.nc", "-o", "diet.nc").code == 0
    with netCDF4.Dataset(tmp_path / "diet.nc") as file:
        assert file.format_version.dtype == "int32"
