"""What monthly forcing costs, and how little of a large netCDF file is read."""

import tempfile
from functools import partial
from pathlib import Path

from timing import best_time, best_times, peak_memory, show  # isort: skip

import netCDF4
import numpy as np
import pandas as pd
from webs import twelve_species

import traitcomm as tc

YEARS = 100
TIMES = 2000 + np.arange(12 * YEARS) / 12
SEASON = np.sin(2 * np.pi * TIMES)


def monthly(values: np.ndarray) -> dict[float, float]:
    return dict(zip(TIMES.tolist(), values.tolist(), strict=True))


def forcing_costs() -> None:
    name, web = twelve_species()
    plain = web.with_values({"run.years": YEARS, "run.dt": 1 / 12})
    ranges = {
        "forcing.response": "thermal_range",
        "physiology.temp_min": 0,
        "physiology.temp_max": 20,
    }
    shallow = {"temperature": monthly(11 + 3 * SEASON)}
    shallow["share"] = {species: {0: 1, 10: 0.3} for species in web.web.species}
    realms = {"forcing.realms": {"top": shallow, "deep": {"temperature": monthly(7 + SEASON)}}}
    kappa, w = 1e11 * (1 + 0.3 * SEASON), tc.rates(plain).w_resource.values
    table = pd.DataFrame(np.outer(kappa, w**-2.05), pd.Index(TIMES, name="year"), w)
    power_law = {
        "forcing.plankton": {"kappa": monthly(kappa), "lambda": monthly(2.05 + SEASON / 100)}
    }
    cases = {
        "Q10": {"forcing.temperature": monthly(10 + 3 * SEASON)},
        "thermal ranges": ranges | {"forcing.temperature": monthly(10 + 3 * SEASON)},
        "ranges, two realms by size, linear": ranges | realms | {"forcing.interpolation": "linear"},
        "plankton by κ and λ": power_law,
        "plankton by table": {"forcing.plankton": {"table": table, "values": "density"}},
        "ranges, realms and plankton": ranges | realms | power_law,
    }
    scenarios = [plain, *map(plain.with_values, cases.values())]
    unforced, *forced = best_times([partial(tc.simulate, each) for each in scenarios], 25)
    show(f"{name}, {YEARS} years in monthly steps", 1e3 * unforced, "ms")
    for label, seconds in zip(cases, forced, strict=True):
        show(f"  monthly {label}", seconds / unforced, "runs", at_most=1.5)


def write_ocean(path: Path) -> None:
    """Twenty years of months on a half-degree globe, at four depths: 1 GB."""
    axes = {
        "time": (
            15 + 30 * np.arange(240),
            {"units": "days since 2000-01-01", "calendar": "360_day"},
        ),
        "depth": ([5, 50, 100, 500], {"units": "m"}),
        "lat": (np.arange(-89.75, 90, 0.5), {"units": "degrees_north"}),
        "lon": (np.arange(0.25, 360, 0.5), {"units": "degrees_east"}),
    }
    with netCDF4.Dataset(path, "w") as file:
        for name, (values, attributes) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
            file[name].setncatts(attributes)
        thetao = file.createVariable("thetao", "f4", tuple(axes), chunksizes=(1, 1, 90, 180))
        thetao.units = "K"
        for month in range(240):
            thetao[month] = np.full(thetao.shape[1:], 283 + SEASON[month], "f4")


def reading_costs() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_ocean(path := Path(folder) / "ocean.nc")
        box = {"file": str(path), "lat": [51, 61], "lon": [-4, 9], "depth": 5}
        load = partial(tc.load_scenario, "fished", {"forcing.temperature": box})

        def read_all() -> None:
            with netCDF4.Dataset(path) as file:
                for month in range(240):
                    file["thetao"][month]

        seconds = best_time(load, 2)
        show(f"A box of a {path.stat().st_size / 1e9:.1f} GB netCDF file", seconds, "s")
        show("  as a share of reading it all", seconds / best_time(read_all, 1), at_most=0.2)
        script = "import netCDF4, xarray, traitcomm as tc; tc.load_scenario('fished', {!r})".format
        with_box, without = (peak_memory(["-c", script(x)]) for x in (load.args[1], {}))
        show("  memory that it adds", with_box - without, "MB", at_most=100)


if __name__ == "__main__":
    forcing_costs()
    reading_costs()
