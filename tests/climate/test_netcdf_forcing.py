"""Forcing from CF netCDF files."""

import cftime
import netCDF4
import numpy as np
import pandas as pd
import pytest

import traitcomm as tc
from traitcomm._files.cf import series

pytestmark = pytest.mark.filterwarnings("error::traitcomm.InputWarning")
MONTHS = np.arange(24)
SEASONS = np.round(10 + 3 * np.sin(MONTHS), 2)
LAT, LON, DEPTH = np.arange(80.0, -1, -10), np.arange(0.0, 360, 10), np.array([5.0, 20, 65])


def write(path, values, axes, units="degC", calendar="noleap", day=16, **options):
    """`axes` are those after time, each with its values and attributes."""
    with netCDF4.Dataset(path, "w") as file:
        since = "days since 1850-01-01"
        dates = [
            cftime.datetime(2000 + m // 12, m % 12 + 1, day, calendar=calendar) for m in MONTHS
        ]
        time = cftime.date2num(dates, since, calendar), {"units": since, "calendar": calendar}
        for name, (ticks, attributes) in {"t": time, **axes}.items():
            file.createDimension(name, len(ticks))
            file.createVariable(name, "f8", name)[:] = ticks
            file[name].setncatts(attributes)
        variable = file.createVariable(
            "tos", options.pop("kind", "f8"), ("t", *axes), fill_value=-999
        )
        variable.setncatts({"units": units, **options})
        variable[:] = values
    return path


def read(source):
    return tc.load_scenario("fished", {"forcing.temperature": source}).forcing.temperature


@pytest.fixture
def ocean(tmp_path):
    values = np.random.default_rng(0).uniform(0, 20, (24, DEPTH.size, LAT.size, LON.size))
    values = np.ma.array(values)
    values[:, :, 3, 1] = values[:, 2, 2, 0] = np.ma.masked
    axes = {
        "k": (100 * DEPTH, {"units": "centimeters", "positive": "down"}),
        "j": (LAT, {"units": "degrees_north"}),
        "i": (LON, {"units": "degrees_east"}),
    }
    return write(tmp_path / "ocean.nc", values, axes), values


@pytest.mark.parametrize("interpolation", ["hold", "linear"])
@pytest.mark.parametrize(("calendar", "day"), [("365_day", 16), ("360_day", 30), ("standard", 1)])
def test_kelvin_on_any_calendar_equals_the_same_series_in_a_csv(
    tmp_path, calendar, day, interpolation
):
    table = pd.DataFrame({"year": 2000 + MONTHS // 12, "month": MONTHS % 12 + 1, "sst": SEASONS})
    table.to_csv(tmp_path / "sst.csv", index=False)
    write(tmp_path / "sst.nc", SEASONS + 273.15, {}, "K", calendar, day)
    keys = {"forcing.interpolation": interpolation, "run.dt": 1 / 12, "community.groups": 3}
    from_csv, from_netcdf = (
        tc.simulate(tc.load_scenario("fished", keys | {"forcing.temperature": tmp_path / name}))
        for name in ("sst.csv", "sst.nc")
    )
    assert from_csv.time.values.tolist() == [2000, 2001, 2002]
    np.testing.assert_array_equal(from_netcdf.biomass, from_csv.biomass)


def test_a_point_is_the_nearest_cell(ocean):
    path, values = ocean
    found = read({"file": path, "lat": 58, "lon": -12, "depth": 18, "years": [2001, 2001]})
    assert found == dict(zip(2001 + MONTHS[:12] / 12, values[12:, 1, 2, 35], strict=True))


def test_a_box_is_the_mean_by_area_and_thickness_of_the_cells_that_have_values(ocean, monkeypatch):
    path, values = ocean
    monkeypatch.setattr(series, "_VALUES_AT_ONCE", 100)
    found = read({"file": path, "lat": [40, 70], "lon": [-15, 10], "depth": [0, 50]})
    box = values[:, :, 1:5][..., [35, 0, 1]]
    weights = np.array([12.5, 30, 7.5])[:, None, None] * np.cos(np.radians(LAT[1:5, None]))
    weights = np.broadcast_to(weights, box.shape).reshape(24, -1)
    np.testing.assert_allclose(list(found.values()), np.ma.average(box.reshape(24, -1), 1, weights))


def test_a_curved_grid_gives_what_a_straight_one_does(tmp_path):
    lat, lon = np.meshgrid(np.arange(50.0, 60), np.arange(-5.0, 5), indexing="ij")
    values = SEASONS[:, None, None] + (lat - 50) / 2 + lon / 10
    axes = {"lat": (lat[:, 0], {}), "lon": (lon[0], {})}
    straight = write(tmp_path / "straight.nc", values, axes)
    curved = write(
        tmp_path / "curved.nc", values.swapaxes(1, 2), {"x": (range(10), {}), "y": (range(10), {})}
    )
    with netCDF4.Dataset(curved, "a") as file:
        file.createVariable("nav_lat", "f4", ("x", "y"))[:] = lat.T
        file.createVariable("nav_lon", "f4", ("x", "y"))[:] = lon.T % 360
    for place in ({"lat": 52.2, "lon": -1.9}, {"lat": [51, 58], "lon": [-3, 2]}):
        one, other = (list(read({"file": path} | place).values()) for path in (straight, curved))
        np.testing.assert_allclose(one, other, rtol=1e-6)


def test_packed_values_bounds_and_missing_times_are_honoured(tmp_path):
    values = np.ma.masked_where(MONTHS == 3, SEASONS)
    path = write(tmp_path / "a.nc", values, {}, day=1, kind="i2", scale_factor=0.01, add_offset=5.0)
    with netCDF4.Dataset(path, "a") as file:
        # Stamped at the end of each month, which is the first moment of the next.
        starts = file["t"][:]
        ends = np.append(starts[1:], starts[0] + 730)
        file.createDimension("two", 2)
        file.createVariable("t_bnds", "f8", ("t", "two"))[:] = np.column_stack((starts, ends))
        file["t"][:], file["t"].bounds = ends, "t_bnds"
    with pytest.warns(tc.InputWarning, match=r"1 of 24 times, first at 2000\.25"):
        found = read(path)
    np.testing.assert_allclose(list(found), np.delete(2000 + MONTHS / 12, 3), rtol=1e-14)
    np.testing.assert_allclose(list(found.values()), values.compressed())


def test_files_are_joined_and_months_may_be_counted(tmp_path):
    paths = [write(tmp_path / name, SEASONS, {}) for name in ("early.nc", "late.nc")]
    with pytest.raises(tc.InputError, match=r"late\.nc: tos: year 2000: is given twice"):
        read({"file": paths})
    with netCDF4.Dataset(paths[1], "a") as file:
        file["t"][:], file["t"].units = 101 * 12 + MONTHS + 0.5, "months since 1901-1-1 00:00:00"
    np.testing.assert_allclose(list(read({"file": paths})), 2000 + np.arange(48) / 12, rtol=1e-14)


def test_carbon_under_a_square_metre_is_spread_over_its_layer(tmp_path):
    path = write(tmp_path / "c.nc", SEASONS, {}, "mg C m-2")
    large = {"amount": 1e-3, "w_min": 1e-3, "w_max": 1}
    small = {"amount": {"file": path, "thickness": 50}, "w_min": 1e-9, "w_max": 1e-6}
    scenario = tc.load_scenario("fished", {"forcing.plankton.carbon": {"a": small, "b": large}})
    found = list(scenario.forcing.plankton.carbon["a"].amount.values())
    np.testing.assert_allclose(found, SEASONS / 1000 / 12.011 / 50)
    with pytest.raises(tc.InputError, match="per square metre: add thickness"):
        scenario.with_values({"forcing.plankton.carbon.a.amount": path})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"lat": 50, "lon": 10}, "only missing values here"),
        ({"lat": -40}, "no cell near lat = -40"),
        ({"lat": [51, 52]}, "no cell within lat"),
        ({"depth": None}, "has depth from 5 to 65. Choose one"),
        ({"variable": "toss"}, 'Did you mean "tos"'),
        ({"years": [1990, 1995]}, "runs from 2000 to 2001.92"),
        ({"units": "psu"}, "no unit of temperature"),
        ({"units": "K"}, "in a cell here, .* no temperature of water"),
    ],
)
def test_mistakes_are_refused(ocean, keys, message):
    source = {"file": ocean[0], "lat": 60, "lon": 20, "depth": 0} | keys
    with pytest.raises(tc.InputError, match=rf"forcing\.temperature: .*ocean\.nc.*{message}"):
        read(source)


STRIP = {"lon": (np.arange(10.0), {"units": "degrees_east"})}


def test_land_that_is_not_declared_missing_is_noticed(tmp_path):
    values = np.full((24, 10), 12.0)
    values[:, 0] = -99
    box = {"file": write(tmp_path / "a.nc", values, STRIP), "lon": [0, 9]}
    with pytest.raises(tc.InputError, match="in a cell here, -99 is no temperature"):
        read(box)
    assert read(box | {"lon": [1, 9]})[2000] == 12
    values[:, 0] = 0
    with pytest.warns(tc.InputWarning, match="exactly 0 in 10.0% of this box"):
        read(box | {"file": write(tmp_path / "b.nc", values, STRIP)})
    assert (
        read(box | {"file": write(tmp_path / "c.nc", values, STRIP, missing_value=0)})[2000] == 12
    )


def test_a_box_from_east_to_west_is_questioned(ocean):
    with pytest.warns(tc.InputWarning, match="runs 340° east"):
        read({"file": ocean[0], "lat": 10, "lon": [30, 10], "depth": 0})


def test_chlorophyll_is_not_taken_for_carbon(tmp_path):
    name = "mass_concentration_of_phytoplankton_expressed_as_chlorophyll_in_sea_water"
    file = write(tmp_path / "chl.nc", 1e-6 * SEASONS, {}, "kg m-3", standard_name=name)
    classes = {
        "small": {"w_min": 1e-12, "w_max": 1e-6, "amount": file},
        "large": {"w_min": 1e-6, "w_max": 1, "amount": 1e-3},
    }
    with pytest.raises(tc.InputError, match="holds chlorophyll"):
        tc.load_scenario("fished", {"forcing.plankton.carbon": classes})


def test_joined_files_may_lie_outside_the_years_but_a_gap_is_told_of(tmp_path):
    files = [write(tmp_path / f"{part}.nc", SEASONS, {}) for part in range(3)]
    for part, path in enumerate(files):
        with netCDF4.Dataset(path, "a") as file:
            file["t"].units = f"days since {1850 + 2 * part}-01-01"
    assert len(read({"file": files, "years": [2003, 2004]})) == 24
    with pytest.warns(
        tc.InputWarning, match="starts at 2004, but the file before it ends at 2001.9"
    ):
        read({"file": files[::-2]})
    with pytest.warns(tc.InputWarning, match="values for 2003 to 2005 alone"):
        read({"file": files, "years": [2003, 2100]})


@pytest.mark.parametrize("on_land", [np.nan, -1.0])
def test_coasts_keep_their_area_where_land_has_no_coordinates(tmp_path, on_land):
    lat, lon = np.meshgrid(np.arange(50.0, 60), np.arange(20.0, 30), indexing="ij")
    values = np.ma.masked_where((lat > 54) & (lon > 23), lat - 40)
    wanted = np.ma.average(values, weights=np.cos(np.radians(lat)))
    cells = {name: (np.arange(10), {}) for name in "ji"}
    path = write(tmp_path / "nemo.nc", values[None].repeat(24, axis=0), cells)
    with netCDF4.Dataset(path, "a") as file:
        for name, degrees in (("nav_lat", lat), ("nav_lon", lon)):
            file.createVariable(name, "f8", ("j", "i"))[:] = np.where(values.mask, on_land, degrees)
    found = read({"file": path, "lat": [50, 60], "lon": [20, 30]})
    assert found[2000] == pytest.approx(wanted, rel=1e-4)


def test_months_may_be_written_with_a_decimal_point(tmp_path):
    (tmp_path / "sst.csv").write_text("year,month,sst\n2000.0,1.0,7.5\n2000.0,10.0,9.5\n")
    assert read(tmp_path / "sst.csv") == {2000: 7.5, 2000.75: 9.5}
