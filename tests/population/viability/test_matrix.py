import numpy as np
import pytest

import traitcomm as tc


def random_cycle(seed):
    rng = np.random.default_rng(seed)
    classes = rng.integers(1, 12)
    survival = rng.uniform(0.1, 0.95, classes)
    survival[-1] *= seed % 2
    return {
        "first_year_survival": rng.uniform(0.05, 0.9),
        "female_share": rng.uniform(0.3, 0.7),
        "survival": survival,
        "fecundity": rng.uniform(0.1, 6, classes) * (np.arange(classes) >= classes // 3),
    }


def matrix_of(cycle):
    matrix = np.diag(cycle["survival"][:-1], -1)
    matrix[-1, -1] += cycle["survival"][-1]
    matrix[0] += cycle["female_share"] * cycle["first_year_survival"] * cycle["fecundity"]
    return matrix


def dominant(matrix):
    values, vectors = np.linalg.eig(matrix)
    first = values.real.argmax()
    return values[first].real, np.abs(vectors[:, first])


@pytest.mark.parametrize("seed", range(12))
def test_analysis_matches_a_dense_eigensolver(seed):
    cycle = random_cycle(seed)
    found, matrix = tc.viability({"life_cycle": cycle}), matrix_of(cycle)
    (growth, ages), (_, values) = dominant(matrix), dominant(matrix.T)
    np.testing.assert_allclose(found.matrix, matrix)
    assert found["lambda"] == pytest.approx(growth, rel=1e-12)
    np.testing.assert_allclose(found.stable_age_distribution, ages / ages.sum(), rtol=1e-8)
    np.testing.assert_allclose(found.reproductive_value, values / values[0], rtol=1e-8)
    np.testing.assert_allclose(
        found.sensitivity_matrix, np.outer(values, ages) / (values @ ages), 1e-8
    )
    assert found.elasticity_matrix.sum() == pytest.approx(1, abs=1e-12)
    assert (found.elasticity_survival + found.elasticity_fecundity).sum() == pytest.approx(
        1, abs=1e-12
    )
    assert found.elasticity_first_year_survival * found.generation_time == pytest.approx(
        1, abs=1e-12
    )


@pytest.mark.parametrize("name", ["survival", "fecundity", "first_year_survival", "female_share"])
def test_sensitivities_match_differences(name):
    cycle = random_cycle(3)
    found = tc.viability({"life_cycle": cycle})[f"sensitivity_{name}"].values
    for index in np.ndindex(found.shape):
        step = np.zeros(found.shape)
        step[index] = 1e-6
        up, down = (dominant(matrix_of(cycle | {name: cycle[name] + s}))[0] for s in (step, -step))
        assert found[index] == pytest.approx((up - down) / 2e-6, abs=1e-7)


@pytest.mark.parametrize(
    ("survival", "fecundity", "growth"),
    [
        ([0.5, 0.0], [0.0, 32.0], 2.0),  # breeds once, so that -λ is as large as λ
        ([0.5, 0.9], [0.4, 0.0], 0.1),  # the sterile old outlast the breeders
        ([0.5, 0.7], [0.0, 0.0], 0.0),
        ([0.5, 0.0], [0.0, 0.0], 0.0),
        ([0.0, 0.1], [8.0, 8.0], 2.0),  # nobody reaches the second class
    ],
)
def test_cycles_without_one_positive_eigenvector(survival, fecundity, growth):
    cycle = {"first_year_survival": 0.5, "survival": survival, "fecundity": fecundity}
    assert tc.viability({"life_cycle": cycle})["lambda"] == pytest.approx(growth)


def test_a_sterile_class_does_not_set_lambda():
    cycle = {"first_year_survival": 0.4, "survival": [0.6, 0.6, 0.95], "fecundity": [0, 4, 0]}
    found = tc.viability({"life_cycle": cycle})
    assert found["lambda"] == pytest.approx(0.48**0.5)
    assert found.elasticity_matrix.sum() == pytest.approx(1)
    assert found.elasticity_survival[-1] == 0 and np.isnan(found.stable_age_distribution[-1])
    mated = tc.viability({"life_cycle": cycle, "mating": {"system": "polygyny"}})
    assert mated["lambda"] == pytest.approx(0.48**0.5)
