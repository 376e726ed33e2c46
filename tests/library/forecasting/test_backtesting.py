import numpy as np
import pandas as pd
import pytest

from vasicek.errors import DataError, SettingError
from vasicek.forecasters import (
    DEFAULT_FORECASTERS,
    FORECASTERS,
    Forecaster,
    Prediction,
    VectorisedForecaster,
)
from vasicek.forecasters.horizons import outcomes
from vasicek.forecasting.backtesting import backtest, standard_horizons
from vasicek.selection.windows import Selection
from vasicek.series.calendars import ANNUAL, BUSINESS_DAILY, MONTHLY, QUARTERLY, WEEKLY

KEYS = ["forecaster", "origin_date", "horizon"]
SAID = ["mean", "lower_90", "upper_90", "lower_95", "upper_95"]
VASICEK = Selection(models=("vasicek",))


class Custom(Forecaster):
    def __init__(self, answer, name="custom"):
        self.answer, self.name = answer, name

    def forecast(self, known, horizons):
        return self.answer(known, horizons)


def overall(result):
    return result.scores.query("period == 'all'").set_index(["forecaster", "horizon"])


@pytest.fixture(scope="module")
def everything(sample):
    fractions = []
    result = backtest(sample.DGS1, sample, every=25, selection=VASICEK, progress=fractions.append)
    return result, fractions


def test_the_tables_are_tidy_and_agree_with_the_data(everything, sample):
    result, rates = everything[0], sample.DGS1.dropna()
    assert " ".join(result.scores.columns) == (
        "series forecaster horizon period first_origin last_origin n rmse mae bias rmse_ratio "
        "dm_statistic dm_p crps crps_ratio coverage_90 width_90 coverage_95 width_95 "
        "below_90 above_90 interval_score_90 below_95 above_95 interval_score_95"
    )
    assert list(result.forecasts.columns) == ["series", *KEYS, "target_date", *SAID, "actual"]
    assert list(result.scores.forecaster.unique()) == list(DEFAULT_FORECASTERS)
    periods = {"all", "1990s", "2000s", "2010s", "before_2010", "from_2010"}
    assert set(result.scores.period) == periods

    rows = result.forecasts
    assert not rows.duplicated(KEYS).any()
    assert (rates[rows.target_date].to_numpy() == rows.actual).all()
    target, origin = (rates.index.get_indexer(rows[key]) for key in ("target_date", "origin_date"))
    assert (target - origin == rows.horizon).all()
    assert (np.diff(rows[["lower_95", "lower_90", "upper_90", "upper_95"]]) > 0).all()
    squared = ((rows["mean"] - rows.actual) ** 2).groupby([rows.forecaster, rows.horizon]).mean()
    np.testing.assert_allclose(overall(result).rmse.sort_index() ** 2, squared)


def test_progress_rises_to_one(everything):
    fractions = everything[1]
    assert len(fractions) > 1
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_a_forecaster_with_no_valid_fit_is_not_scored_there_and_it_is_said(everything, sample):
    result = everything[0]
    scores = overall(result)
    answered, total = (scores.n[name, 21] for name in ("best_few_year", "random_walk"))
    note = f"best_few_year had no forecast at {total - answered} of {total} origins"
    assert any(note in line for line in result.notes)
    rows = result.forecasts.query("forecaster == 'best_few_year' and horizon == 21")
    no_change = np.sqrt(np.mean((sample.DGS1[rows.origin_date].to_numpy() - rows.actual) ** 2))
    row = scores.loc["best_few_year", 21]
    assert row.rmse_ratio == pytest.approx(row.rmse / no_change)


@pytest.mark.parametrize("monthly", [False, True])
@pytest.mark.parametrize("later", ["scrambled", "removed"])
@pytest.mark.thorough
def test_later_data_change_no_earlier_forecast(sample, later, monthly):
    frame = (sample.resample("ME").last() if monthly else sample[:"1999"]).copy()
    cut = pd.Timestamp("2004-06-30" if monthly else "1997-06-18")
    # A column that only starts later must not count as part of the earlier curve.
    frame["18 Mo"] = frame.DGS2.where(frame.index > cut)
    changed = frame[:cut].dropna(axis=1, how="all")
    if later == "scrambled":
        noise = np.random.default_rng(0).normal(0, 3, frame.shape)
        changed = frame + noise * (frame.index > cut)[:, None]

    options = {"start": cut - pd.DateOffset(months=14 if monthly else 2), "horizons": (1, 4, 12)}
    options["every"] = 1 if monthly else 2
    first, second = (
        backtest(data.DGS1, data, **options).forecasts.set_index(KEYS)[SAID]
        for data in (frame, changed)
    )
    is_earlier = second.index.get_level_values("origin_date") <= cut
    earlier = second[is_earlier]
    assert set(earlier.index.get_level_values("forecaster")) == set(DEFAULT_FORECASTERS)
    np.testing.assert_allclose(earlier, first.loc[earlier.index], atol=1e-7, rtol=0)
    if later == "scrambled":
        after = second[~is_earlier].loc["combined"].head(3)
        assert not np.allclose(after, first.loc["combined"].loc[after.index])


def test_no_target_lies_across_a_hole(sample):
    rates = sample.DGS1.drop(sample["2000":"2001"].index)
    result = backtest(rates, forecasters=["combined", "random_walk"])
    rows = result.forecasts
    assert not ((rows.origin_date.dt.year < 2000) & (rows.target_date.dt.year > 2001)).any()
    assert rows.origin_date.dt.year.isin([2002]).any()
    assert any("across a hole" in note for note in result.notes)


def test_a_users_forecaster_sees_only_the_past_and_is_scored_like_the_built_in(sample):
    seen = []

    def no_change(known, horizons):
        seen.append((known.rates.index[-1], known.yields.index[-1], known.series.values.base))
        deviation = np.sqrt((known.rates.diff().tail(252) ** 2).mean() * horizons)
        return Prediction.normal(known.rates.iloc[-1], deviation)

    result = backtest(sample.DGS1, sample, forecasters=[Custom(no_change), "random_walk"], every=99)
    origins = result.forecasts.origin_date.unique()
    assert seen == [(origin, origin, None) for origin in origins]
    scores = overall(result)
    pd.testing.assert_frame_equal(scores.loc["custom"], scores.loc["random_walk"])


def test_a_users_forecaster_may_give_means_alone_or_nothing(sample):
    def from_2005(known, horizons):
        return known.yields.DGS2.iloc[-1] if known.rates.index[-1].year >= 2005 else None

    result = backtest(sample.DGS1, sample, forecasters=Custom(from_2005), every=100)
    scores = overall(result)
    assert (scores.first_origin.dt.year == 2005).all()
    assert scores.rmse_ratio.notna().all()
    assert scores[["crps", "coverage_90", "width_95"]].isna().all(axis=None)
    assert sum("no forecast at" in note or "no interval at" in note for note in result.notes) == 2


@pytest.mark.parametrize("cheats", [True, False])
def test_a_vectorised_forecaster_that_reads_ahead_is_called_out(sample, cheats):
    class Mine(VectorisedForecaster):
        name = "mine"

        def forecast_many(self, history, origins, horizons):
            return Prediction.normal(outcomes(history.series, origins, horizons * cheats), 1)

    notes = backtest(sample.DGS1, forecasters=[Mine()]).notes
    assert any("reads ahead" in note for note in notes) == cheats


class Oracle(VectorisedForecaster):
    name = "oracle"

    def __init__(self, answer):
        self.answer = answer

    def forecast_many(self, history, origins, horizons):
        rates = history.series.values
        later = rates[np.minimum(origins[:, None] + horizons, len(rates) - 1)]
        return self.answer(rates[origins, None] + 0 * horizons, later, origins, rates)


ORACLES = {
    "in its mean": lambda now, later, *_: Prediction.normal((now + later) / 2, 1),
    "in its width": lambda now, later, *_: Prediction.normal(now, abs(later - now) + 0.01),
    "by a slice": lambda now, _, at, rates: Prediction.normal(
        0 * now + [[rates[origin + 1 :][:5].max()] for origin in at], 1
    ),
    "by an index": lambda now, _, at, rates: Prediction.normal(0 * now + rates[at + 1, None], 1),
}


@pytest.mark.parametrize("reading", ORACLES)
def test_a_registered_forecaster_that_reads_ahead_is_called_out(sample, monkeypatch, reading):
    monkeypatch.setitem(FORECASTERS, "oracle", Oracle(ORACLES[reading]))
    notes = backtest(sample.DGS1, forecasters=["oracle", "combined"]).notes
    assert [note.split()[0] for note in notes if "reads ahead" in note] == ["oracle"]


def test_a_forecaster_that_brought_its_own_future_is_challenged(sample):
    rates = sample.DGS1.dropna()
    peeking = Custom(
        lambda known, ahead: rates.to_numpy().take(len(known) - 1 + ahead, mode="clip")
    )
    notes = backtest(rates, forecasters=[peeking], every=100).notes
    assert any("under a tenth" in note for note in notes)


def test_no_built_in_forecaster_is_accused_and_best_windows_interval_is_explained(everything):
    notes = everything[0].notes
    assert not any("reads ahead" in note for note in notes)
    assert sum("best_window interval" in note and "not scored" in note for note in notes) == 1


def test_each_tail_level_and_quantile_is_scored_by_counting(sample):
    result = backtest(sample.DGS1, sample, forecasters="combined", horizons=[63], levels=[60])
    rows, [score] = result.forecasts, overall(result).to_dict("records")
    shares = result.calibration.set_index("probability").share_below
    for level, tail in ((60, 0.2), (90, 0.05), (95, 0.025)):
        lower, upper = rows[f"lower_{level}"], rows[f"upper_{level}"]
        below, above = (rows.actual < lower).mean(), (rows.actual > upper).mean()
        assert (score[f"below_{level}"], score[f"above_{level}"]) == pytest.approx((below, above))
        assert score[f"coverage_{level}"] == pytest.approx(1 - below - above)
        assert (shares[tail], shares[1 - tail]) == pytest.approx((below, 1 - above))
        # The interval score is the two ends' pinball losses, over the tail's probability.
        ends = ((lower, tail), (upper, 1 - tail))
        pinball = sum(((rows.actual < end) - p) * (end - rows.actual) for end, p in ends)
        assert score[f"interval_score_{level}"] == pytest.approx(pinball.mean() / tail)


def test_a_constant_series_gives_nan_and_never_infinity():
    rates = pd.Series(0.25, pd.bdate_range("2015-01-01", periods=400), name="peg")
    result = backtest(rates)
    scores = overall(result)
    assert set(result.scores.forecaster) == {"random_walk", "combined"}
    assert (scores.rmse == 0).all()
    assert (scores.coverage_90 == 1).all()
    assert scores[["rmse_ratio", "crps_ratio", "dm_p"]].isna().all(axis=None)
    for expected in ("score horizon 252", "best_window had no forecast", "short history"):
        assert any(expected in note for note in result.notes)


def test_default_horizons_follow_the_frequency():
    found = [standard_horizons(f) for f in (BUSINESS_DAILY, WEEKLY, MONTHLY, QUARTERLY, ANNUAL)]
    assert found == [(21, 63, 126, 252), (4, 13, 26, 52), (1, 3, 6, 12), (1, 2, 4), (1,)]


def test_methods_left_out_of_the_selection_are_left_out_by_default(sample):
    selection = Selection(models=("vasicek",), methods=("rolling",))
    names = set(backtest(sample.DGS1, selection=selection, every=500).scores.forecaster)
    others = {"three_factor", "forward"}
    assert set(FORECASTERS) - names == {"best_few_year", "best_partitioned", *others}


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"forecasters": ["oracle"]}, SettingError, "Choose from: random_walk"),
        ({"forecasters": []}, SettingError, "No forecaster"),
        ({"forecasters": [Custom]}, SettingError, "an instance"),
        ({"forecasters": ["combined", Custom(None, "combined")]}, SettingError, "Rename"),
        ({"forecasters": [Custom(lambda k, h: [1, 2, 3])]}, SettingError, "one mean for each"),
        ({"forecasters": [Custom(lambda k, h: "up")]}, SettingError, "one mean for each"),
        ({"forecasters": [Custom(lambda k, h: Prediction.normal(1, -1))]}, SettingError, "Sort"),
        ({"every": 0}, SettingError, "`every`"),
        ({"horizons": [21, 0]}, SettingError, "`horizons`"),
        ({"horizons": [1.5]}, SettingError, "`horizons`"),
        ({"start": "soon"}, SettingError, "must be a date"),
        ({"start": 1995}, SettingError, "must be a date"),
        ({"start": "2030-01-01"}, DataError, "earlier `start`"),
        ({"horizons": [10_000]}, DataError, "shorter `horizons`"),
    ],
)
def test_bad_options_name_the_remedy(sample, options, error, words):
    with pytest.raises(error, match=words):
        backtest(sample.DGS1[:600], **options)
