"""Files of effort, temperature and capacity by year are read rightly, or not at all."""

import numpy as np
import pytest

import traitcomm as tc

pytestmark = pytest.mark.filterwarnings("error::traitcomm.InputWarning")
TEMPERATURE, EFFORT = "forcing.temperature", "gears.trawl.effort"


@pytest.fixture
def load(tmp_path):
    def with_file(key, text, base="fished", **keys):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return tc.load_scenario(base, {key: tmp_path / "a.csv"} | keys)

    return with_file


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        (TEMPERATURE, "year,temp\n1990,9\n1991,99.9", 'row 3, column "temp": 99.9 is no temp'),
        (TEMPERATURE, "year,temp\n1990,-999\n1991,9", 'row 2, column "temp": -999 is no temp'),
        (TEMPERATURE, "year,temp\n1990,283\n1991,9", "283 is no temperature"),
        (TEMPERATURE, "year,temp\n1990,NA\n1991,9", 'row 2, column "temp": has no value'),
        (TEMPERATURE, "year,salinity\n1990,35\n1991,34", "does not hold the temperature"),
        (TEMPERATURE, "time,sst\n199001,9\n199002,9", 'row 2, column "time": 199001 cannot be'),
        (TEMPERATURE, "date,sst\n32874,9\n32905,9", "32874 cannot be a year"),
        (TEMPERATURE, "date,sst\n01/02/1990,9", '"01/02/1990" is not read as a date'),
        (TEMPERATURE, "month,sst\n1,9\n2,9", "times must be in years"),
        (TEMPERATURE, "time (days),sst\n0,9\n365,9", "times must be in years"),
        (EFFORT, "year,trawl\n98,1\n99,1\n00,1\n01,1", 'row 4, column "year": 0 follows 99'),
        (EFFORT, "year,trawl\n,1/year\n1990,1", "If this row holds units"),
        (EFFORT, "year,catch\n1990,3500", "does not hold the effort"),
        ("forcing.resource_capacity", "year,SST\n1990,9", "does not hold the factor"),
        ("forcing.resource_capacity", "year,factor\n1990,-9", 'row 2, column "factor": must be'),
        (EFFORT, "year,trawl\n1990,0,2\n1991,0,5", "Decimal commas"),
    ],
)
def test_refused(load, key, text, message):
    with pytest.raises(tc.InputError) as error:
        load(key, text)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "year,Temperature (K)\n1990,283.15\n1991,288.15",
        "year,temp_F\n1990,50\n1991,59",
        "year,salinity,SST (°C)\n1990,35,10\n1991,34,15",
        "date,temp\n1990-07-01,10\n1991-07-01,15",
        "年,水温\n１９９０,１０．０\n１９９１,１５",
    ],
)
def test_temperatures_in_other_forms(load, text):
    assert load(TEMPERATURE, text).forcing.temperature == pytest.approx({1990: 10, 1991: 15})


@pytest.mark.parametrize(
    "text",
    [
        "year,month,sst\n1990,1,8\n1990,2,9",
        "Month,Year,sst\nJan,1990,8\nfebruary,1990,9",
        "date;sst\n15.01.1990;8\n15.02.1990;9",
        "date,sst\n1990-01,8\n1990-02,9",
        "date,sst\n1990/01/16,8\n1990/02/15,9",
    ],
)
def test_months_are_twelfths(load, text):
    assert load(TEMPERATURE, text).forcing.temperature == {1990: 8, 1990 + 1 / 12: 9}


@pytest.mark.parametrize(
    ("key", "text", "message", "values"),
    [
        (TEMPERATURE, "year,temp\n1990,283.15\n1991,284.15", "in kelvin", [10, 11]),
        (TEMPERATURE, "year,Dogger\n1990,10\n1991,11", "is taken as the temperature", [10, 11]),
        (EFFORT, "year,seine\n1990,1\n1991,2", "is taken as the effort of trawl", [1, 2]),
        (EFFORT, "year,trawl\n1990,NA\n1991,2", "row 2.*no fishing", [0, 2]),
        (EFFORT, "year,trawl\n1990,999\n1991,2", "row 2.*code for a missing value", [999, 2]),
    ],
)
def test_read_with_one_warning(load, key, text, message, values):
    with pytest.warns(tc.InputWarning, match=message) as caught:
        assert list(load(key, text).value(key).values()) == values
    assert len(caught) == 1


def test_temperatures_in_the_scenario_are_held_to_the_same_rules():
    with pytest.raises(tc.InputError, match=r"temperature\.1991: 99\.9 is no temperature"):
        tc.load_scenario("fished", {TEMPERATURE: {1990: 9, 1991: 99.9}})
    keys = {TEMPERATURE: 285.15, "forcing.reference_temperature": 281.15}
    with pytest.warns(tc.InputWarning, match="kelvin"):
        forcing = tc.load_scenario("fished", keys).forcing
    assert (forcing.temperature, forcing.reference_temperature) == (12, 8)


@pytest.mark.parametrize("digits", [3, 11])
def test_the_middles_of_months_get_a_step_that_fits_them(load, digits):
    rows = "".join(f"{2001 + (month + 0.5) / 12:.{digits}f},{month}\n" for month in range(24))
    scenario = load(EFFORT, f",trawl\n{rows}", **{"community.groups": 3})
    assert scenario.run.dt == 1 / 24
    result = tc.simulate(scenario)
    np.testing.assert_allclose(result.time, [2001 + 1 / 24, 2002 + 1 / 24, 2003], atol=1e-6)
    np.testing.assert_allclose(result.effort[:, 0], [0, 12, 23], atol=0.02)
    assert tc.load_scenario(result) == scenario


def test_a_first_time_that_fits_no_step_still_runs(load):
    result = tc.simulate(load(EFFORT, "year,trawl\n2001.137,1\n", **{"community.groups": 3}))
    np.testing.assert_allclose(result.time, [2001.1, 2002])
    np.testing.assert_allclose(result.effort[:, 0], [0.63, 1])


@pytest.mark.parametrize("first", ["0.2", "2"])
def test_r_leaves_out_the_corner_of_a_table_with_row_names(load, first):
    text = f'"Seine","Trawl","Line"\n"1990",{first},4,1\n"1991",5,3,1\n'
    assert load("species.effort", text, "food-web").efforts["Trawl"] == {1990: 4, 1991: 3}
