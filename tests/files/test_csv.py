import numpy as np
import pandas as pd
from communities import HOSTILE_SPECIES, community

import traitcomm as tc
from traitcomm._files.csv_export import export_csv
from traitcomm._studies.tidy import tidy


def exported(result, folder):
    export_csv(tidy(result), folder / "table.csv")
    return pd.read_csv(folder / "table.csv", encoding="utf-8-sig", engine="python")


def test_a_run_has_a_row_for_each_time_and_group_at_full_precision(tmp_path):
    run = community("fished")
    table = exported(run, tmp_path)
    assert list(table.columns[:2]) == ["time", "group"]
    for name in ("biomass", "ssb", "catch"):
        np.testing.assert_array_equal(table[name], run[name].values.ravel())
    np.testing.assert_array_equal(table.w_inf[:9], run.w_inf)


def test_a_run_has_its_effort_and_indicators_and_on_request_its_spectra(cli):
    assert (
        cli("run", "recovery", "--set", "run.years=12", "-o", "a.csv", "--spectra", "b.csv").code
        == 0
    )
    run = tc.simulate(tc.load_scenario("recovery", {"run.years": 12}))
    table = pd.read_csv("a.csv").groupby("time").first()
    np.testing.assert_array_equal(table.effort_trawl, [0.4] * 10 + [0] * 3)
    np.testing.assert_allclose(table.mean_weight, tc.indicators(run).mean_weight)
    spectra = pd.read_csv("b.csv").eval("biomass = abundance * w * dw")
    np.testing.assert_allclose(
        spectra.groupby(["time", "group"]).biomass.sum(), run.biomass.values.ravel()
    )


def test_the_baselines_rows_have_no_change(tmp_path):
    table = exported(tc.compare(community("unfished"), community("fished")), tmp_path)
    changes = table.filter(like="biomass_change")
    assert changes[:9].isna().all(axis=None) and changes[9:].notna().all(axis=None)


def test_names_are_no_formulas_and_negative_numbers_stay_numbers(tmp_path):
    run = community("hostile")
    table = exported(tc.compare(run, run.isel(time=0), names=("@a", "-b")), tmp_path)
    assert set(table.case) == {"'@a", "'-b"}
    assert set(table.group) == {"'=SUM(A1)", *HOSTILE_SPECIES[1:]}
    assert (table.spectrum_exponent < 0).all()
