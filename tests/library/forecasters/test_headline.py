import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from vasicek.errors import SettingError
from vasicek.forecasters import outlook
from vasicek.forecasting.backtesting import backtest

ASCENDING = ["lower_95", "lower_90", "mean", "upper_90", "upper_95"]
BOTH = ["combined", "random_walk"]


def combined(found):
    return found.forecasts.query("forecaster == 'combined'").set_index("horizon")[ASCENDING]


@pytest.mark.parametrize("origin", ["1991-03-06", "2001-05-15", "2007-11-29"])
def test_it_is_what_the_backtest_gives_at_that_origin(sample, origin):
    known, keys = sample[:origin], ["forecaster", "horizon"]
    said = outlook(known.DGS1, known, steps=600).forecasts.set_index(keys)
    for horizons in (None, (2, 40, 300)):
        rows = backtest(
            sample.DGS1, sample, forecasters=BOTH, start=origin, every=9999, horizons=horizons
        ).forecasts.set_index(keys)
        np.testing.assert_allclose(said.loc[rows.index, ASCENDING], rows[ASCENDING], atol=1e-10)


def test_its_record_is_the_default_backtest(sample):
    found = outlook(sample.DGS3MO, sample)
    expected = backtest(sample.DGS3MO, sample, forecasters=BOTH).scores
    pd.testing.assert_frame_equal(found.scores, expected)
    assert found.notes == ("DGS3MO is forecast with its curve: DGS6MO, DGS1, DGS2.",)
    weights = found.weights.pivot(index="horizon", columns="component", values="weight")
    assert list(weights.index) == [21, 63, 126, 252]
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert weights.moving_target.between(0.5, 1).all()


def test_the_path_is_smooth_and_its_bands_widen(sample):
    known = sample[:"2001-05-15"]
    path = combined(outlook(known.DGS3MO, known))
    assert list(path.index) == list(range(1, 253))
    assert path["mean"][252] < known.DGS3MO.iloc[-1] - 0.25
    bends = path.diff().diff().abs().max(axis=1) / (path.upper_95 - path.lower_95)
    assert bends.loc[10:].max() < 0.01
    assert (np.diff(path.upper_90 - path.lower_90) >= -1e-12).all()


AWKWARD = {
    "three rows": lambda walk: walk(3),
    "100 days": lambda walk: walk(100),
    "36 months": lambda walk: walk(36, "MS"),
    "calendar days": lambda walk: walk(900, "D"),
    "weekly": lambda walk: walk(220, "W"),
    "quarterly": lambda walk: walk(80, "QS"),
    "annual": lambda walk: walk(40, "YS"),
    "negative": lambda walk: walk(1500, level=-0.3, step=0.01),
    "policy steps": lambda walk: (walk(3000).iloc[::40] * 2).round().div(4).asfreq("B").ffill(),
    "flat start": lambda walk: walk(1500).where(lambda r: r.index.year > 1992).bfill(),
    "flat end": lambda walk: walk(3000).where(lambda r: r.index.year < 1994).ffill(),
    "just after a hole": lambda walk: walk(1500).iloc[[*range(1000), 1499]],
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_series_get_finite_ordered_forecasts(walk, case):
    rates = AWKWARD[case](walk)
    found = outlook(rates)
    path = combined(found)
    assert np.isfinite(found.forecasts[ASCENDING]).all(axis=None)
    assert (np.diff(found.forecasts[ASCENDING]) >= 0).all()
    assert (np.diff(path) > 0).all()
    assert np.abs(path["mean"] - rates.iloc[-1]).max() < rates.max() - rates.min()
    assert not np.isinf(found.scores.select_dtypes("number")).any(axis=None)
    assert "series alone" in found.notes[0]


def test_a_short_history_forecasts_no_change_and_says_so(sample):
    known = sample["2001-01-01":"2001-12-31"]
    found = outlook(known.DGS3MO, known)
    assert (combined(found)["mean"] == known.DGS3MO.iloc[-1]).all()
    assert (found.weights.query("component == 'random_walk'").weight == 1).all()
    assert "short history" in found.notes[1]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_constant_series_stays_put_and_says_so(walk):
    found = outlook(walk(800, level=0.5, step=0))
    assert (found.forecasts[ASCENDING] == 0.5).all(axis=None)
    assert "no evidence of skill" in found.notes[1]
    assert "has not moved" in found.notes[2]


@pytest.mark.parametrize("steps", [0, 2.5])
def test_steps_must_be_a_count(walk, steps):
    with pytest.raises(SettingError, match="1 or more"):
        outlook(walk(100), steps=steps)


def test_it_loads_none_of_scipys_slow_modules():
    script = (
        "import sys, pandas as pd; from vasicek.forecasters import outlook;"
        "outlook(pd.Series(range(99), pd.bdate_range('2020', periods=99)));"
        "print([m for m in ('scipy.stats', 'scipy.interpolate') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
