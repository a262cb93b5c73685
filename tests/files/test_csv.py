import numpy as np
import pandas as pd
from communities import HOSTILE_SPECIES, community

import traitcomm as tc
from traitcomm._files.csv_export import export_csv


def exported(result, folder):
    export_csv(result, folder / "table.csv")
    return pd.read_csv(folder / "table.csv", encoding="utf-8-sig", engine="python")


def test_a_run_has_a_row_for_each_time_and_group_at_full_precision(tmp_path):
    run = community("fished")
    table = exported(run, tmp_path)
    assert list(table.columns[:2]) == ["time", "group"]
    for name in ("biomass", "ssb", "catch"):
        np.testing.assert_array_equal(table[name], run[name].values.ravel())
    np.testing.assert_array_equal(table.w_inf[:9], run.w_inf)


def test_names_are_no_formulas_and_negative_numbers_stay_numbers(tmp_path):
    run = community("hostile")
    table = exported(tc.compare(run, run.isel(time=0), names=("@a", "-b")), tmp_path)
    assert set(table.case) == {"'@a", "'-b"}
    assert set(table.group) == {"'=SUM(A1)", *HOSTILE_SPECIES[1:]}
    assert (table.spectrum_exponent < 0).all()
