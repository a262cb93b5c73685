import json
from pathlib import Path

import pandas as pd
import pytest

import traitcomm as tc
from traitcomm.population import stock_table

TABLE = "name,l_inf,k,m,kind\nMorue é,132.5,0.2,0.25,\nSpurdog,120,0.09,0.1,elasmobranch\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (TABLE.replace(",", ";").replace(".", ","), "cp1252"),
        ("Stocks of 2020\n\n" + TABLE.replace(",", "\t"), "utf-16"),
        (TABLE.replace("name,l_inf,k,m,kind", "Species,L∞ (cm),K (1/yr),M,KIND"), "utf-8-sig"),
        (TABLE.replace("name,l_inf,k", ",Loo,k_vb").replace("elasmo", "Elasmo"), "utf-8"),
    ],
)
def test_a_table_gives_what_the_options_give(cli, text, encoding):
    Path("stocks.csv").write_text(text, encoding=encoding)
    cod, spurdog = json.loads(cli("stock", "stocks.csv", "--json").out)
    alone = json.loads(cli("stock", "--l-inf", 132.5, "--k", 0.2, "--m", 0.25, "--json").out)
    assert cod.pop("stock") == "Morue é"
    for text in ("kind", "remarks"):
        assert cod.pop(text) == alone.pop(text)
    assert cod == pytest.approx(alone, rel=1e-6)
    assert spurdog["w_egg"] == pytest.approx(0.0044 * 0.01 * 120**3)


def test_a_and_b_are_those_of_length_and_weight():
    found = stock_table(pd.DataFrame({"l_inf": [50.0], "a": [0.02], "b": [2.9]}), effort=0.1)
    assert found.w_inf.item() == pytest.approx(0.02 * 50**2.9)
    assert (found.a.item(), found.effort.item(), found.l_inf.item()) == pytest.approx(
        (0.42, 0.1, 50)
    )


def test_a_mistyped_column_draws_a_warning():
    with pytest.warns(tc.InputWarning, match='"efort".*Did you mean "effort"'):
        stock_table(pd.DataFrame({"w_inf": [50.0], "efort": [0.2]}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,k\nCod,0.2", 'needs a column "w_inf"'),
        ("name,w_inf\nCod,100\nSprat,", "row 3: w_inf: is required"),
        ("name,w_inf\nCod,big", 'row 2, column "w_inf": "big" is not a number'),
        ("name,w_inf (kg)\nCod,20", "must be in g"),
        ("name,w_inf,a\nCod,100,0.01", "is ambiguous"),
        ("name,w_inf,Woo\nCod,100,100", "says the same"),
        ("name,w_inf,kind\nCod,100,fish", "row 2: kind: must be 'teleost' or 'elasmobranch'"),
    ],
)
def test_a_bad_table_is_refused(cli, text, message):
    Path("stocks.csv").write_text(text)
    outcome = cli("stock", "stocks.csv")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("Error: stocks.csv: ")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give --w-inf"),
        ("--w-inf -5", "w_inf: must be greater"),
        ("--w-inf nan", "w_inf: must be a finite number"),
        ("--w-inf 0.0005", "must be above the offspring's 0.001 g"),
        ("--w-inf 20 --effort -1", "effort: must be greater"),
        ("--w-inf 20 --set gear.sise=3", 'Did you mean "size"'),
        ("--w-inf 20 --set fc=0.7", "must be below f0"),
        ("--l-inf 20 --k 0.2 --m 0.2 --set a=0.3", "give only one of the two"),
        ("--w-inf 20 --first-phase 0.3", "goes with --offspring"),
        ("--compare --kind teleost", "both kinds are compared"),
        ("--w-inf 20 --w-inf 30 --set a=[0.3,0.4,0.5]", "lists must have one length"),
    ],
)
def test_bad_options_are_refused_and_the_output_is_kept(cli, arguments, message):
    Path("out.nc").write_text("earlier")
    outcome = cli("stock", *arguments.split(), "-o", "out.nc")
    assert outcome.code == 2
    assert message in outcome.err
    assert Path("out.nc").read_text() == "earlier"
