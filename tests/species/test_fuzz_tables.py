"""Whatever a table holds, the answer is a model or an InputError."""

import io
import shutil

import pytest
from food_webs import five_tables
from fuzzing import FUZZ, builds_or_is_refused
from hypothesis import given
from hypothesis import strategies as st
from references import FOLDER

import traitcomm as tc
from traitcomm._scenario.species.columns import SPECIES_TABLE

EFFORTS = "year,Seine,Otter,Line\n1990,0.5,0.6,0.2\n1991,0.4,0.6,0.1\n"
names = st.sampled_from(["five-species.csv", "five-gears.csv", "five-interaction.csv", "f.csv"])
cells = st.text(st.characters(codec="utf-8"), max_size=5) | st.sampled_from(
    [
        *("", "NA", "0", "-1", "1", "1e-320", "1e-30", "1e30", "1e299", "1e999", "inf", "1,5", '"'),
        *("box", "power_law", "ricker", "Dogfish", "Line", "year", *SPECIES_TABLE),
    ]
)


@pytest.fixture
def load(tmp_path):
    """Load the five species, with one file's bytes changed by a function."""

    def load(name, change):
        for path in FOLDER.glob("five-*.csv"):
            shutil.copy(path, tmp_path)
        (tmp_path / "f.csv").write_text(EFFORTS)
        (tmp_path / name).write_bytes(change((tmp_path / name).read_bytes()))
        files = ("five-species.csv", "five-interaction.csv", "five-gears.csv", "f.csv")
        keys = ("table", "interaction", "gears", "effort")
        section = {key: tmp_path / file for key, file in zip(keys, files, strict=True)}
        builds_or_is_refused(lambda: tc.load_scenario({"species": section}))

    return load


@FUZZ
@given(names, st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99), cells), max_size=3))
def test_any_cells(load, name, changes):
    def change(content):
        rows = [line.split(",") for line in content.decode().splitlines()]
        for row, column, text in changes:
            rows[row % len(rows)][column % len(rows[0])] = text
        return "\n".join(map(",".join, rows)).encode()

    load(name, change)


def damaged(data, content):
    start = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.binary(max_size=4) | st.text(',;\t"\n\r.#', max_size=3).map(str.encode))
    return content[:start] + patch + content[start + data.draw(st.sampled_from([0, 1, 9, 9999])) :]


@FUZZ
@given(names, st.data())
def test_any_damage(load, name, data):
    load(name, lambda content: damaged(data, content))


@pytest.fixture(scope="module")
def workbook():
    five_tables()["table"].to_excel(content := io.BytesIO(), index=False)
    return content.getvalue()


@FUZZ
@given(st.data())
def test_any_damage_to_a_workbook(load, workbook, data):
    load("five-species.csv", lambda _: damaged(data, workbook))
