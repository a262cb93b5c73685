"""Tables that are easily misread, here or by mizer. All species are invented."""

import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import traitcomm as tc

THREE = """species,w_inf,w_mat,k_vb,beta,sigma,R_max
Glint,45,12,0.7,4000,1.5,3e11
Dusker,900,140,0.35,150,1.4,6e10
Maw,12000,1500,0.18,80,1.3,4e9
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text=None, encoding="utf-8", **section):
    """The scenario, and the warnings that it drew."""
    if text is not None:
        Path("t.csv").write_text(text, encoding=encoding)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scenario = tc.load_scenario({"species": {"table": "t.csv"} | section, "run": {"years": 20}})
    return scenario, [str(one.message) for one in caught]


def with_column(heading, *cells):
    rows = zip(THREE.splitlines(), (heading, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


def column(scenario, name):
    return [values[name] for values in scenario.web.species.values()]


@pytest.mark.parametrize(
    ("encoding", "names", "named"),
    [
        ("cp932", "マイワシ マサバ スケトウダラ", "cp932"),
        ("cp932", "鯖 鰯", "cp932"),
        ("cp932", "真鯛 まぐろ ソイ", "cp932"),
        ("cp932", "鯵 鰤", "cp932"),
        ("euc_jp", "マイワシ 真鯛 鰤", "EUC-JP"),
        ("iso2022_jp", "マアジ ブリ", None),
        ("cp949", "고등어 멸치 대구", "cp949"),
        ("gbk", "带鱼 小黄鱼 鲤鱼", "GBK"),
        ("cp1251", "Треска Сельдь", "Windows-1251"),
        ("cp1250", "Śledź Dorsz Płoć", "Windows-1250"),
        ("cp1250", "Štika Okoun_říční", "Windows-1250"),
        ("mac_roman", "Köhler Hering", "Mac Roman"),
        ("mac_roman", "Églefin Rødspætte", "Mac Roman"),
        ("cp850", "Köhler Meeräsche", "cp850"),
        ("cp850", "Boquerón Atún", "cp850"),
        ("cp1252", "Ca–abota", "Windows-1252"),  # the bytes of Cañabota in Mac Roman
        ("cp1252", "Risso’s herring–sprat", None),
        ("cp1252", "Þorskur Ýsa Síld", "Windows-1252"),
        ("cp1252", "Rødspætte Blåkveite", "Windows-1252"),
        ("cp1252", "Églefin Köhler", None),
    ],
)
def test_a_code_page_is_guessed_and_named_or_else_set(encoding, names, named):
    scenario, said = load("species,w_inf\n" + names.replace(" ", ",90\n") + ",90\n", encoding)
    assert list(scenario.web.species) == names.split()
    assert [f"guessed to be {named}" in message for message in said] == [True] * bool(named)
    assert load(table=f"t.csv#{encoding}") == (scenario, [])


def test_a_set_encoding_beats_the_guess_and_must_fit():
    assert "Süllő" in load("species,w_inf\nSüllő,9", "cp1250", table="t.csv#cp1250")[0].web.species
    for encoding, message in (("utf-8", "not a text file in utf-8"), ("hex", "is no encoding")):
        with pytest.raises(tc.InputError, match=message):
            load(table=f"t.csv#{encoding}")


def test_full_width_text():
    scenario, _ = load("species,w_inf,ｓｉｇｍａ\nSprat,３０,１．３\nCod,２ｅ４,ＮＡ\n")
    assert (column(scenario, "sigma"), column(scenario, "w_inf")) == ([1.3, 2], [30, 2e4])
    with pytest.raises(tc.InputError, match="not a number"):
        load("species,w_inf\nSprat,10²\n")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("species\tw_inf\nA\t300\nB\t22.000", "Write 22 or 22000"),
        ("species;w_inf\nA;300\nB;1.400", "Write 1.4 or 1400"),
        ('species,w_inf\nA,30\nB,"22,000"', "Write 22 or 22000"),
        ("species|w_inf\nA|30\nB|1.234", "Write 1.2340 or 1234"),
    ],
)
def test_a_mark_that_may_part_thousands(text, advice):
    with pytest.raises(tc.InputError, match=f"row 3.*{advice}"):
        load(text)


def test_a_workbook_with_notes_a_merged_title_and_merged_cells():
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    for row in (["Survey tables"], ["Version", 2], ["w_inf", "grams"], ["beta", "ratio"]):
        book.active.append(row)
    sheet = book.create_sheet("Fish")
    for row in (["Species"], ["species", "w_inf", "beta"], ["A", 30, 100], ["B", 900], ["C", 5e3]):
        sheet.append(row)
    sheet.merge_cells("A1:C1")
    sheet.merge_cells("C3:C4")
    book.save("t.xlsx")
    scenario, said = load(table="t.xlsx")
    assert (column(scenario, "beta"), said) == ([100, 100, 30], [])
    book.copy_worksheet(sheet)
    book.save("t.xlsx")
    with pytest.raises(tc.InputError, match=r"several sheets \(Fish, Fish Copy\)"):
        load(table="t.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (THREE + "Cod,20000,19", "row 5: has only 3 of the 7 cells"),
        (THREE.replace("R_max", "Rmax"), 'reads "Rmax" as R_max. mizer may pass over'),
        (with_column("catchability", 0, 0.2, 3), "catchability: used here, but mizer passes"),
        (with_column("knife_edge_size", 5, 50, 500), "used here, but mizer passes"),
        (with_column("l50", 5, 20, 50), "l50: not used, since with no sel_func"),
        (with_column("rho_carrion", 0, 2, 3), "rho_carrion: the model needs a further component"),
        (with_column("interaction_algae", 1, 0, 0), "interaction_algae: the model needs"),
        (with_column("w_max", 45, 900, 6000), "Maw: w_max = 6000 g cuts off"),
    ],
)
def test_one_warning(text, message):
    (said,) = load(text)[1]
    assert message in said


@pytest.mark.parametrize(
    "text", [THREE, with_column("rho_carrion", 0, 0, 0), with_column("w_max", 45, 900, 12000)]
)
def test_no_warning(text):
    assert load(text)[1] == []


def test_the_share_that_w_max_cuts_off_is_about_that_of_a_lone_stock():
    text = "species,w_inf,w_max,R_max,ppmr_min,ppmr_max,pred_kernel_type\nA,900,{},1e3,1e2,1e4,box"
    (said,) = load(text.format(600))[1]
    keys = {"resource.w_cut": 1e3, "resource.dynamics": "constant", "grid.cells": 800}
    state = tc.steady_state(load(text.format(1350))[0].with_values(keys))
    adults = (state.abundance * state.w * state.dw).where(state.w > 225)
    share = float(adults.where(state.w > 600).sum() / adults.sum())
    assert int(said.split("%")[0].split()[-1]) == pytest.approx(100 * share, abs=4)


def test_a_matrix_in_another_order_is_read_by_name_with_a_warning():
    names = ["Glint", "Dusker", "Maw"]
    matrix = pd.DataFrame(np.arange(9).reshape(3, 3) / 10, names, names)
    ordered, said = load(THREE, interaction=matrix)
    assert said == []
    for shuffled in (matrix[::-1], matrix[names[::-1]]):
        scenario, (message,) = load(interaction=shuffled)
        assert scenario == ordered and "mizer goes by position" in message


def test_the_exact_name_wins():
    both = with_column("K,k", "0.7,0", "0.35,0", "0.18,0")
    scenario, said = load(both, effort=0.3)
    assert said == ["t.csv: these columns are not used: K."]
    # From mizer 3.2.1.9005.
    expected = [2.09635526e11, 2.82743532e11, 5.51571943e11]
    np.testing.assert_allclose(tc.simulate(scenario).biomass[-1], expected, rtol=1e-7)


@pytest.mark.parametrize("name", ['Pope\'s "cod"', "a\\", 'a="b".c\\\'', "N.pout", "{group}"])
def test_any_name_works(cli, name):
    table = pd.DataFrame({"species": [name], "w_inf": [2000], "biomass_observed": [1e9]})
    table.assign(gear=name).to_csv("t.csv", index=False)
    Path("s.toml").write_text('[species]\ntable = "t.csv"\neffort = 0.2\n[run]\nyears = 2\n')
    assert cli("calibrate", "s.toml", "-o", "fitted.toml").code == 0
    effort = tc.load_scenario("s.toml").effort_key(name)
    assert cli("show", "fitted.toml", "--set", f"{effort}=0.1").code == 0
    assert cli("steady", "fitted.toml", "--sensitivity", effort).code == 0
    assert tc.sweep("fitted.toml", {effort: [0, 1]}).status.values.tolist() == ["ok", "ok"]


def test_stock_takes_a_table_as_the_command_does():
    Path("t.csv").write_text("name,w_inf,kind\nCod,2e4,teleost\nDog,8e3,elasmobranch\n")
    expected = tc.population.stock_table("t.csv", a=0.3)
    for source in ("t.csv", Path("t.csv"), pd.read_csv("t.csv")):
        assert tc.stock(source, a=0.3).equals(expected)
    assert tc.stock("t.csv", "teleost").kind.values.tolist() == ["teleost"] * 2
