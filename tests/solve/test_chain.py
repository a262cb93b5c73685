"""The chain of rates, as results and attachments see it."""

import dataclasses

import numpy as np
import pytest
import xarray as xr
from references import scenario

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.model import Attachment, InvalidModel
from traitcomm._model.schedule import run_schedule
from traitcomm._solve.chain import FORCED
from traitcomm._solve.compiled import cache, rates
from traitcomm._solve.engine import Engine, row_table
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.steady.residual import residual
from traitcomm._solve.stepping import integrate, snapshot

CHANGING = {"run.years": 6, "forcing.temperature": {0: 8, 3: 14}, "noise.sigma": 0.3}


@pytest.mark.parametrize("name", ["fished", "food-web"])
def test_rates_are_those_of_the_run_however_it_is_ordered(name):
    run = tc.simulate(tc.load_scenario(name, CHANGING))
    shuffled = run.isel(group=slice(None, None, -1), w=slice(None, None, -1)).transpose()
    for time in (2, 6):
        found = tc.rates(shuffled, time)
        for variable in set(run.data_vars) - {"catch"}:
            np.testing.assert_allclose(found[variable], run[variable].sel(time=time), rtol=1e-9)
    xr.testing.assert_allclose(tc.diet(shuffled), tc.diet(run))
    with pytest.raises(tc.InputError, match="whole community"):
        tc.rates(run.isel(group=[0, 1]))
    with pytest.raises(tc.InputError, match="time 5 is not saved"):
        tc.rates(run.sel(time=2), time=5)


def test_the_residual_is_the_rate_of_change_over_a_short_step():
    case = tc.load_scenario("fished", {"run.years": 1e-7, "run.dt": 1e-7, "run.save_every": 1e-7})
    model, run = build_model(case), tc.simulate(case)
    engine = Engine(model, run_schedule(case, model))
    snapshot(engine, ())
    changes = [
        (abs(x[1] - x[0]) * mass).sum(mass.dims) / (x[0] * mass).sum(mass.dims) / 1e-7
        for x, mass in (
            (run.abundance, run.w * run.dw),
            (run.resource, run.w_resource * run.dw_resource),
        )
    ]
    assert residual(engine) == pytest.approx(max(float(x.max()) for x in changes), rel=1e-3)


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
@pytest.mark.parametrize("link", [*FORCED, "encounter", "mortality", "recruitment"])
def test_an_attachment_that_changes_nothing_changes_nothing(link, scheme):
    case = scenario("five-species", {"run.years": 3, "grid.scheme": scheme})
    plain, seen = build_model(case), []
    plain = dataclasses.replace(plain, terms={"external_food": 0.1 * plain.guilds.max_intake})
    watching = Attachment(link, lambda engine: [lambda: seen.append(engine["clock"][0])])
    watched, schedule = (
        dataclasses.replace(plain, attachments=(watching,)),
        run_schedule(case, plain),
    )
    one, other = (integrate(Engine(each, schedule), case._timeline) for each in (plain, watched))
    assert seen[0] == 0 and seen[-1] == pytest.approx(3)
    for name in one:
        np.testing.assert_allclose(other[name], one[name], rtol=1e-12)
    one, other = (solve_steady(each, schedule).record["recruitment"] for each in (plain, watched))
    np.testing.assert_allclose(other, one, rtol=1e-8)


def test_an_error_in_an_attachment_stops_the_run():
    case = tc.load_scenario("unfished")
    failing = Attachment("encounter", lambda _: [lambda: 1 / 0])
    model = dataclasses.replace(build_model(case), attachments=(failing,))
    with pytest.raises(ZeroDivisionError):
        integrate(Engine(model, run_schedule(case, model)), case._timeline)


def test_a_model_checks_its_shapes_and_ranges():
    model = build_model(tc.load_scenario("fished"))
    past_the_grid = dataclasses.replace(model.groups, last_cell=model.groups.last_cell + 500)
    for change, message in (
        ({"selectivity": model.selectivity[..., 1:]}, "selectivity has the shape"),
        ({"selectivity": model.selectivity * np.nan}, "selectivity is not within"),
        ({"groups": past_the_grid}, "last cell is not within"),
    ):
        with pytest.raises(InvalidModel, match=message):
            dataclasses.replace(model, **change)


def test_a_damaged_cache_file_counts_as_none(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    cache.keep(rates.spawn.function, "code")
    assert cache.load(rates.spawn.function) == "code"
    (kept,) = tmp_path.glob("*/*")
    for damaged in (kept.read_bytes()[:-1], b""):
        kept.write_bytes(damaged)
        assert cache.load(rates.spawn.function) is None


@pytest.mark.parametrize("solve", [tc.simulate, tc.steady_state])
@pytest.mark.parametrize("name", ["unfished", "food-web"])
def test_a_result_is_what_the_public_constructor_would_make(solve, name):
    result = solve(name)
    plain = {key: (x.dims, x.values, x.attrs) for key, x in result.variables.items()}
    places = {key: plain.pop(key) for key in result.coords}
    xr.testing.assert_identical(result, xr.Dataset(plain, places, result.attrs))
    assert set(result.indexes) == set(result.dims)


def test_addresses_are_those_that_numpy_gives():
    values = np.zeros((4, 6))
    for view in (values, values[1:, 2:], values[::-1], np.broadcast_to(values[2], (3, 6))):
        assert row_table(view).tolist() == [row.ctypes.data for row in view]
