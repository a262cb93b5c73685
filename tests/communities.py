"""Results that many tests read, each computed once. No test may change them."""

import functools
from pathlib import Path

import traitcomm as tc

FIVE_SPECIES = Path(__file__).parent / "reference" / "five-species.toml"
HOSTILE = "=1+1 <script>alert(1)</script> $x^$ [bold]b[/] \x1b[31m"
HOSTILE_GEAR = "=cmd|<b>$_[red]"
HOSTILE_SPECIES = ("=SUM(A1)", "_<script>$^$", "[bold]Lingue à $")


def hostile_scenario():
    """Three species and a gear whose names a page, plot, terminal or spreadsheet might act on."""
    table = [
        {"species": name, "w_inf": w_inf, "R_max": 1e9, "gear": gear}
        for name, w_inf, gear in zip(
            HOSTILE_SPECIES, (50.0, 800.0, 9000.0), (HOSTILE_GEAR, "b", "b"), strict=True
        )
    ]
    return {"title": HOSTILE, "species": {"table": table, "effort": 0.3}, "run": {"years": 3}}


def _changed(name, **changes):
    return tc.load_scenario(name, {key.replace("__", "."): x for key, x in changes.items()})


_RECIPES = {
    "unfished": lambda: tc.simulate(_changed("unfished", run__save_every=20)),
    "fished": lambda: tc.simulate(_changed("fished", run__save_every=20)),
    "steady": lambda: tc.steady_state("fished"),
    "species": lambda: tc.simulate(_changed(FIVE_SPECIES, run__save_every=10)),
    "one group": lambda: tc.simulate(_changed("single-population", run__start=2019, run__years=5)),
    "40 groups": lambda: tc.steady_state(
        _changed("unfished", community__groups=40, community__k_rmax=1)
    ),
    "collapsed": lambda: tc.simulate(
        _changed("fished", gears__trawl__effort=50, run__save_every=50)
    ),
    "empty": lambda: tc.steady_state(_changed("fished", gears__trawl__effort=50)),
    "second order": lambda: tc.simulate(
        _changed("fished", grid__scheme="second_order", run__years=5)
    ),
    "hostile": lambda: tc.simulate(hostile_scenario()),
}
NAMES = tuple(_RECIPES)


@functools.cache
def community(name):
    return _RECIPES[name]()
