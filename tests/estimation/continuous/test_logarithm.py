import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.linalg import expm

from estimation import InputError
from estimation.continuous import generator_from_matrix
from estimation.continuous.logarithm import principal_logarithm


def square(rows):
    states = list("abcdefgh")[: len(rows)]
    return pd.DataFrame(np.array(rows, dtype=float), index=states, columns=states)


def assert_valid(generator):
    rates = generator.matrix.to_numpy()
    assert rates.sum(axis=1) == pytest.approx(0, abs=1e-12)
    assert (rates[~np.eye(len(rates), dtype=bool)] >= 0).all()


def test_an_embeddable_matrix_gives_back_its_generator():
    rates = np.array([[-0.3, 0.2, 0.1], [0.5, -0.9, 0.4], [0, 0, 0]])
    generator = generator_from_matrix(square(expm(rates)))
    assert generator.matrix.to_numpy() == pytest.approx(rates)
    assert (generator.exact, generator.notes, generator.exits) == (True, (), ("c",))


@pytest.mark.parametrize("repair", ["diagonal", "weighted"])
def test_israel_rosenthal_and_wei(data, repair):
    matrix = square(pd.read_csv(data / "reference/jlt-annual.csv").to_numpy())
    rates = principal_logarithm(matrix.to_numpy())[~np.eye(8, dtype=bool)]
    assert (rates < -1e-12).sum() == 9
    assert rates.min() == pytest.approx(-0.00041983, abs=5e-9)
    generator = generator_from_matrix(matrix, repair)
    assert_valid(generator)
    assert not generator.exact
    assert "9 negative rates" in generator.notes[0]
    assert generator.probabilities(1).to_numpy() == pytest.approx(matrix.to_numpy(), abs=1e-3)


def test_diagonal_adjustment_matches_ctmcd(data):
    counts = pd.read_csv(data / "reference/sp-2000-counts.csv", index_col=0)
    counts.loc["D", "D"] = 1
    generator = generator_from_matrix(counts.div(counts.sum(axis=1), axis=0))
    published = [-0.110, -0.096, -0.139, -0.101, -0.143, -0.193, -0.363, 0]
    assert np.diag(generator.matrix) == pytest.approx(published, abs=5e-4)


def test_a_matrix_without_a_real_logarithm_is_approximated_and_says_so():
    generator = generator_from_matrix(square([[0.2, 0.8], [0.9, 0.1]]))
    assert np.diag(generator.matrix) == pytest.approx(np.log([0.2, 0.1]))
    assert "no real logarithm" in generator.notes[0]


def test_an_unknown_row_stays_unknown():
    generator = generator_from_matrix(square([[0.9, 0.1, 0], [np.nan] * 3, [0, 0, 1]]))
    assert (generator.unknown, generator.exits) == (["b"], ("c",))
    assert generator.probabilities(2).loc["b"].isna().all()
    assert generator.probabilities(2).loc["a", "a"] == pytest.approx(0.81)


def test_a_row_that_is_no_distribution_is_refused():
    with pytest.raises(InputError, match="row for 'b'"):
        generator_from_matrix(square([[1, 0], [0.5, 0.6]]))


@given(st.integers(0, 10_000), st.integers(2, 6), st.sampled_from(["diagonal", "weighted"]))
@example(seed=106, size=3, repair="weighted")
def test_any_matrix_gives_a_valid_generator(seed, size, repair):
    rows = np.random.default_rng(seed).dirichlet(np.full(size, 0.2), size)
    assert_valid(generator_from_matrix(square(rows), repair))
