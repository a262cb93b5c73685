"""A long table of stocks reports its progress."""

import numpy as np
import pandas as pd
import pytest

import traitcomm as tc


@pytest.mark.parametrize("study", [tc.stock, tc.population.stock_table])
def test_progress_runs_from_reading_to_the_last_curve(study):
    seen = []
    table = pd.DataFrame({"w_inf": np.geomspace(10, 1e5, 300)})
    study(table, progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen) and seen[0] < 0.01 and seen[-1] == 1
    assert np.diff(seen).max() < 0.3
