"""Tables as people save them give one result; a wrong one is named by file, row and column."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from food_webs import five, five_tables
from references import FOLDER

import traitcomm as tc

FILES = {"table": "species", "interaction": "interaction", "gears": "gears"}
SHORT = {"run.years": 2}
ACCENTED = "Aiguillat é."
PLAIN = tc.simulate(five(SHORT)).biomass


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for path in FOLDER.glob("five-*"):
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run():
    return tc.simulate(tc.load_scenario("five-species.toml", SHORT))


def edit(name, old, new):
    path = Path(f"five-{name}.csv")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize("seed", range(24))
def test_any_mix_of_order_separator_encoding_title_and_blank_rows(folder, seed):
    random = np.random.default_rng(seed)
    for key, frame in five_tables().items():
        frame = frame.rename(index={"Dogfish": ACCENTED}, columns={"Dogfish": ACCENTED})
        frame = frame.replace("Dogfish", ACCENTED).sample(frac=1, random_state=random)
        frame = frame.sample(frac=1, axis=1, random_state=random)
        separator, decimal = [(",", "."), (";", ","), ("\t", "."), ("\t", ",")][random.integers(4)]
        missing = random.choice(["", "NA"])
        text = frame.to_csv(
            sep=separator, decimal=decimal, na_rep=missing, index=key == "interaction"
        )
        lines = text.splitlines()
        lines.insert(random.integers(len(lines)), random.choice(["", separator * 3]))
        lines = ["Survey of 2019", ""][: random.integers(3)] + lines
        ending = random.choice(["\n", "\r\n"])
        encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        Path(f"five-{FILES[key]}.csv").write_bytes(ending.join(lines).encode(encoding))
    found = run().biomass.sel(group=[*PLAIN.group.values[:4], ACCENTED])
    np.testing.assert_allclose(found, PLAIN, rtol=1e-11)


def test_sheets_of_one_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "web.xlsx") as book:
        for key, frame in five_tables().items():
            frame.to_excel(book, sheet_name=key, startrow=2, index=key == "interaction")
    sheets = {key: f"{tmp_path / 'web.xlsx'}#{key}" for key in FILES}
    np.testing.assert_array_equal(tc.simulate(five(SHORT, **sheets)).biomass, PLAIN)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("species", "R_max", "r_max"),
        ("species", "interaction_resource", "interaction_p"),
        ("species", "species,w_inf", "Species,W_inf (g)"),
        ("species", "species,", ","),
        ("interaction", ",Small", "Unnamed: 0,Small"),
        ("interaction", "Flatfish,Small gadoid", "FLATFISH,Small.gadoid"),
        ("gears", "Dogfish,Line", " dogfish , line "),
    ],
)
def test_other_spellings(folder, name, old, new):
    edit(name, old, new)
    np.testing.assert_array_equal(run().biomass, PLAIN)


def test_text_columns_colour_codes_and_a_matrix_without_row_names(folder):
    tables = five_tables()
    tables["table"].assign(linecolour="#00ff7f", note="a, b").to_csv("five-species.csv")
    order = tables["interaction"].columns[::-1]
    tables["interaction"].loc[order, order].to_csv("five-interaction.csv", index=False)
    with pytest.warns(tc.InputWarning, match="not in the order") as caught:
        np.testing.assert_array_equal(run().biomass, PLAIN)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("species", "900,110", "900,abc", 'row 3, column "w_mat": "abc" is not a number'),
        ("species", "900,110", "900,1100", 'row 3, column "w_mat": w_mat = 1100 must be below'),
        ("species", "900,110", "NA,110", 'row 3, column "w_inf": is required'),
        ("species", "1.7,5e10", "-1.7,5e10", 'row 3, column "sigma": must be above 0'),
        ("species", "1.7,5e10", "1,7,5e10", "row 3, column 15: has more cells than the header"),
        ("species", "Flatfish", "Dogfish", 'row 6, column "species": "Dogfish" is there twice'),
        ("species", "k_vb", "K", 'row 1, column "K": is ambiguous'),
        ("species", "w_inf", "w_inf (kg)", 'row 1, column "w_inf (kg)": must be in g'),
        ("species", "k_vb", "R_max", 'row 1, column "R_max": says the same as column "R_max"'),
        ("interaction", "0.1,0.6", "0.1,", 'row 3, column "Flatfish": has no value'),
        ("interaction", "\nFlatfish", "\nFlatfsh", 'row 3, column 1: "Flatfsh" is not in the'),
        ("gears", "Dogfish", "Catfish", 'row 7, column "species": "Catfish" is not in the'),
        (
            "gears",
            "knife_edge,10",
            "spear,10",
            'row 2, column "sel_func": "spear" is not supported',
        ),
        ("gears", "18,21", "28,21", 'row 3, column "l25": l25 = 28 must be below l50'),
    ],
)
def test_a_wrong_table(folder, name, old, new, message):
    edit(name, old, new)
    with pytest.raises(tc.InputError) as error:
        run()
    assert f"five-{name}.csv: {message}" in str(error.value)


def test_a_mistyped_column_draws_a_warning_that_names_the_right_one(folder):
    edit("gears", "sel_func", "sel_fun")
    with pytest.warns(tc.InputWarning, match='"sel_fun": is not used. Did you mean "sel_func"'):
        run()


@pytest.mark.parametrize(
    ("rows", "encoding", "message"),
    [
        ("Треска,900", "cp1251", 'guessed to be Windows-1251, which gives "Треска"'),
        ("Cod,900\nTotal,900", "utf-8", 'row 3: "Total" is read as a row like any other'),
    ],
)
def test_a_doubtful_reading_draws_a_warning(tmp_path, rows, encoding, message):
    (tmp_path / "fish.csv").write_text(f"species,w_inf\n{rows}\n", encoding=encoding)
    with pytest.warns(tc.InputWarning, match=message):
        tc.load_scenario({"species": {"table": tmp_path / "fish.csv"}})


def test_a_result_runs_again_without_its_tables(folder):
    tc.save_result(run(), "result.nc")
    for path in folder.glob("five-*"):
        path.unlink()
    np.testing.assert_array_equal(tc.simulate("result.nc").biomass, PLAIN)


def test_show_tells_given_from_derived(cli):
    shown = json.loads(cli("show", FOLDER / "five-species.toml", "--json").out)
    assert shown["derived"]["h"]["given"] == [False, False, True, False, True]
    printed = cli("show", FOLDER / "five-species.toml").out
    assert " 35* " in printed and " 20.9505  " in printed and "nan" not in printed
