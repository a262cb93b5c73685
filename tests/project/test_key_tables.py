"""The docs' tables of keys and variables are made from the descriptions in the code.

A failure shows the table to paste in.
"""

import json
import math
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

from traitcomm._results.variables import DESCRIPTIONS
from traitcomm._scenario import (
    fit,
    gears,
    interaction,
    management,
    resources,
    sections,
    sweep,
    traits,
)
from traitcomm._scenario.climate import plankton, realm, source
from traitcomm._scenario.species import arrays, calibration, columns, origin, scenario

DOCS = Path(__file__).parents[2] / "docs"


def table(header, rows):
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines) + "\n\n"


def default(value):
    if isinstance(value, float):
        return "no limit" if math.isinf(value) else f"`{value:.4g}`"
    return f"`{json.dumps(value)}`" if isinstance(value, int | str | tuple) else ""


def choices(names):
    return ": " + ", ".join(f"`{name}`" for name in names) if names else ""


def keys(*prefixed):
    rows = []
    for prefix, section in prefixed:
        for name, field in section.model_fields.items():
            allowed = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            meaning, _, stated = field.description.partition(". Default: ")
            if name != "swept":
                key = f"`{prefix}{field.alias or name}`"
                rows.append((key, stated or default(field.default), meaning + choices(allowed)))
    return table(("Key", "Default", "Meaning"), rows)


def table_columns(known):
    rows = [
        (
            f"`{name}`",
            default(c.default),
            c.units * (c.units != "1"),
            c.long_name + choices(c.choices),
        )
        for name, c in known.items()
        if not name.startswith("l_")
    ]
    return table(("Column", "Default", "Units", "Meaning"), rows)


TABLES = {
    "scenarios": {
        "community": keys(("community.", traits.Community)),
        "physiology": keys(("physiology.", traits.Physiology)),
        "resource": keys(("resource.", traits.Resource), ("grid.", traits.TraitGrid)),
        "run": keys(("run.", sections.Run)),
        "gears": keys(("", gears.Gear)),
    },
    "coexistence": {"random": keys(("community.interaction.", interaction.RandomInteraction))},
    "forcing": {"forcing": keys(("forcing.", sections.Forcing), ("noise.", sections.Noise))},
    "management": {
        "rule": keys(("", management.GearRule)),
        "management": keys(("management.", management.Management)),
    },
    "climate": {
        "realms": keys(("forcing.realms.NAME.", realm.Realm)),
        "plankton": keys(("forcing.plankton.", plankton.Plankton)),
        "source": keys(("", source.Source)),
    },
    "sweeps": {"sweep": keys(("", sweep.SweepSection))},
    "calibration": {"calibration": keys(("calibration.", calibration.Calibration))},
    "fit": {"fit": keys(("fit.", fit.FitSection)), "observations": keys(("", fit.Observations))},
    "species-columns": {
        "biology": table_columns(columns.BIOLOGY),
        "fishing": table_columns(columns.FISHING),
        "web": keys(("resource.", scenario.SpeciesResource), ("grid.", scenario.SpeciesGrid)),
    },
    "further-terms": {
        "arrays": keys(("arrays.", arrays.Arrays)),
        "resources": keys(("resources.NAME.", resources.NamedResource)),
    },
    "coming-from-mizer": {"mizer": keys(("mizer.", origin.MizerOrigin))},
    "outputs": {
        "variables": table(
            ("Name", "Units", "Meaning"),
            [(f"`{name}`", f"`{units}`", text) for name, (text, units) in DESCRIPTIONS.items()],
        )
    },
}


@pytest.mark.parametrize("page", TABLES)
def test_tables_are_those_of_the_code(page):
    text = (DOCS / f"{page}.md").read_text(encoding="utf-8") + "\n"
    for wanted in TABLES[page].values():
        assert wanted in text, wanted
