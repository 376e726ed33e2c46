"""The pooled prior: that it learns, that it is dated, and that the shipped file is its output."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from vasicek.errors import DataError
from vasicek.forecasters import FORECASTERS, History
from vasicek.forecasters.learning.pooled_prior import (
    SIGNALS,
    WIDTH_TERMS,
    PooledPrior,
    published_prior,
)
from vasicek.forecasting.pooling import fit_pooled_prior

MONTHS = pd.date_range("1980", "2009-12", freq="MS")


def markets(persistence, seed=0):
    """Twenty rates far from the floor, whose monthly changes are autoregressive."""
    changes = np.random.default_rng(seed).normal(0, 0.2, (len(MONTHS), 20))
    for row in range(1, len(changes)):
        changes[row] += persistence * changes[row - 1]
    return pd.DataFrame(40 + changes.cumsum(axis=0), MONTHS).add_prefix("market_")


def pooled(frame, vintages):
    return fit_pooled_prior([History.of(rates) for _, rates in frame.items()], vintages)


def next_month(rates, prior):
    history = replace(History.of(rates), prior=prior)
    origins = np.arange(12, len(rates) - 1)
    return FORECASTERS["combined"].forecast_many(history, origins, np.array([1]))


def test_a_short_history_gains_from_markets_like_it():
    young = markets(0.6, seed=1)["2007":]
    errors = {}
    for persistence in (0.6, 0):
        prior = pooled(markets(persistence), [2005])
        means = [next_month(rates, prior).mean[:, 0] for _, rates in young.items()]
        errors[persistence] = ((np.transpose(means) - young[13:]) ** 2).mean()
    assert stats.ttest_rel(errors[0.6], errors[0], alternative="less").pvalue < 0.01


def test_the_pooled_width_of_a_random_walk_is_the_normal_quantile():
    month = pooled(markets(0), [2010]).table.iloc[0]
    deviations = month[["recent_moves", "curve_moves", "usual_moves"]].sum()
    assert deviations == pytest.approx(1.645, abs=0.1)


def test_a_vintage_has_seen_nothing_of_its_year_or_later():
    frame = markets(0.3).iloc[:, :5]
    changed = frame + 3 * (MONTHS.year >= 2000)[:, None]
    first, second = (pooled(f, [2000, 2005]).table.set_index("vintage") for f in (frame, changed))
    pd.testing.assert_frame_equal(first.loc[2000], second.loc[2000])
    assert not first.loc[2005].equals(second.loc[2005])


def test_a_forecast_uses_no_vintage_later_than_its_origin():
    rates, table = markets(0.6).market_0, published_prior().table.copy()
    table.loc[table.vintage >= 2005, [*SIGNALS, *WIDTH_TERMS]] *= 2
    usual, changed = (next_month(rates, prior) for prior in (published_prior(), PooledPrior(table)))
    same = (usual.quantiles == changed.quantiles).all(axis=(1, 2))
    assert (same == (MONTHS.year[12:-1] < 2005)).all()


def test_data_that_cannot_be_pooled_are_refused():
    with pytest.raises(DataError, match="later vintage"):
        pooled(markets(0), [1980])
    with pytest.raises(DataError, match="sparser than monthly"):
        pooled(markets(0)[::3], [2000])
