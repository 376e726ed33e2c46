"""The SQL functions on stored quantiles, against SciPy's normal law and the library."""

import duckdb
import numpy as np
import pytest
from scipy import stats

from tasks.store import database
from vasicek.forecasters import PROBABILITIES
from vasicek.numerics.quantiles import probability_above, probability_below, quantiles_at


@pytest.fixture(scope="module")
def ask():
    with database.in_memory() as connection:

        def answer(function, quantiles, values):
            query = (
                f"SELECT {function}(q, x) FROM (SELECT ?::FLOAT[] AS q, unnest(?::DOUBLE[]) AS x)"
            )
            return [y for (y,) in connection.execute(query, [list(quantiles), values]).fetchall()]

        assert connection.sql("SELECT quantile_probabilities()").fetchall() == [([*PROBABILITIES],)]
        yield answer


def test_a_normal_law_is_exact_within_and_beyond_its_quantiles(ask):
    law, chances, rates = (
        stats.norm(3, 0.5),
        [1e-4, 0.01, 0.35, 0.5, 0.77, 0.9999],
        [-9, 1, 3, 3.4, 5],
    )
    quantiles = law.ppf(PROBABILITIES)
    assert ask("rate_quantile", quantiles, chances) == pytest.approx(law.ppf(chances), abs=2e-4)
    assert ask("probability_below", quantiles, rates) == pytest.approx(law.cdf(rates), abs=1e-6)
    assert ask("probability_above", quantiles, rates) == pytest.approx(law.sf(rates), abs=1e-6)


@pytest.mark.parametrize(
    "quantiles",
    [stats.lognorm(1).ppf(PROBABILITIES), np.full(13, 0.1), np.maximum(np.arange(13) / 4, 1)],
)
def test_a_skewed_fixed_or_partly_fixed_law_is_read_as_the_library_reads_it(ask, quantiles):
    rates, chances = [-1, 0.1, 0.25, 1, 30], [0.001, 0.3, 0.99]
    for function in (probability_above, probability_below):
        expected = [function(quantiles, PROBABILITIES, rate) for rate in rates]
        assert ask(function.__name__, quantiles, rates) == pytest.approx(expected, abs=1e-6)
    expected = quantiles_at(quantiles, PROBABILITIES, chances)
    assert ask("rate_quantile", quantiles, chances) == pytest.approx(expected, abs=1e-4)


def test_a_blank_stays_blank_and_a_percentage_is_refused(ask):
    for function in ("rate_quantile", "probability_above", "probability_below"):
        assert ask(function, range(13), [None]) == [None]
    with pytest.raises(duckdb.Error, match="between 0 and 1"):
        ask("rate_quantile", range(13), [99])


def test_steps_that_follow_the_quantiles_take_over_the_chances(ask):
    quantiles = stats.norm(3, 0.5).ppf(PROBABILITIES)
    packed, rates = [*quantiles, 2.85, 3.1, 3.35, 0.1, 0.7, 0.2], [0, 2.85, 3, 3.1, 3.35, 9]
    assert ask("probability_above", packed, rates) == pytest.approx([1, 0.9, 0.9, 0.2, 0, 0])
    assert ask("probability_below", packed, rates) == pytest.approx([0, 0, 0.1, 0.1, 0.8, 1])
    assert ask("rate_quantile", packed, [0.001, 0.999]) == ask(
        "rate_quantile", quantiles, [0.001, 0.999]
    )
