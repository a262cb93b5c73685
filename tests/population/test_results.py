"""Every kind of result can be saved, drawn and reported."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import traitcomm as tc
from traitcomm import plots, population

FEW = {"simulation.replicates": 30, "simulation.years": 10}
RESULTS = {
    "one": lambda: tc.stock(2e4, effort=0.2),
    "doomed": lambda: tc.stock(1.0),
    "named": lambda: tc.stock([20.0, 2e4], names=["_$x^$", "=1+1"]),
    "kinds": lambda: population.compare_kinds(np.geomspace(1, 1e5, 6)),
    "growth": lambda: population.growth_curves([20.0, 200.0]),
    "offspring": lambda: population.offspring_size([1e2, 1e3], "elasmobranch", first_phase=0.36),
    "no offspring": lambda: population.offspring_size(1.0),
    "matrix": lambda: tc.viability({"stock": {"w_inf": 1e3}}),
    "cases": lambda: tc.viability("bighorn", FEW),
    "one case": lambda: tc.viability("fished-shark", FEW | {"stock.effort": 0.1}),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_labelled_and_survives_its_file(name, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = RESULTS[name]()
    assert all({"long_name", "units"} <= set(v.attrs) for v in result.variables.values())
    tc.save_result(result, tmp_path / "result.nc")
    opened = tc.open_result(tmp_path / "result.nc")
    xr.testing.assert_identical(opened, result)
    figure = plots.overview(opened)
    figure.draw_without_rendering()
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in figure.axes)


def test_plots_draw_the_results_values():
    stock, ax = tc.stock(333.0), Figure().subplots()
    assert plots.stock_yield(stock, ax=ax) is ax
    assert [stock.f_msy, 1] in [
        line.get_xydata()[0].tolist() for line in ax.lines if len(line.get_xdata())
    ]
    herd, ax = RESULTS["one case"](), Figure().subplots()
    np.testing.assert_array_equal(
        plots.population_size(herd, ax=ax).lines[0].get_ydata(), herd.population[:, 2]
    )


@pytest.mark.parametrize(
    "plot", ["extinction_risk", "invasibility", "stock_spectrum", "stock_comparison"]
)
def test_a_plot_refuses_another_kind_of_result(plot):
    with pytest.raises(tc.InputError, match="This plot needs"):
        getattr(plots, plot)(RESULTS["matrix"](), ax=Figure().subplots())


def test_commands_write_tables_figures_and_reports(cli):
    Path("stocks.csv").write_text("name,w_inf\n=1+1,1\n")
    assert cli("stock", "stocks.csv", "-o", "out.csv", "--plot", "out.svg").code == 0
    assert "'=1+1" in Path("out.csv").read_text(encoding="utf-8-sig")
    assert "Fishing mortality" in Path("out.svg").read_text(encoding="utf-8")
    cli("stock", "stocks.csv", "-o", "out.nc")
    assert cli("report", "out.nc").code == 0
    assert "collapsed" in Path("out.html").read_text(encoding="utf-8")
