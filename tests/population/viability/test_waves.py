import numpy as np

import traitcomm as tc
from traitcomm.population._viability import monte_carlo


def test_waves_of_replicates_give_what_one_wave_does(monkeypatch):
    keys = {"simulation.replicates": 3000, "simulation.years": 8}
    monkeypatch.setattr(monte_carlo, "_BATCH_VALUES", 100_000)
    whole = tc.viability("bighorn", keys)
    monkeypatch.setattr(monte_carlo, "_WAVE_REPLICATES", 1000)
    split = tc.viability("bighorn", keys)
    for name in ("extinction_probability", "mean_population", "effective_size"):
        np.testing.assert_allclose(split[name], whole[name], rtol=1e-12)
    assert not split.population.equals(whole.population)
    np.testing.assert_allclose(split.population, whole.population, rtol=0.05, atol=2)
