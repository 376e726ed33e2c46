import pickle
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vasicek
from tests.synthetic import dated, reverting, vasicek_path
from vasicek import DataError, Fit, SettingError

MONTHLY = dated(vasicek_path(1, 4, 0.8, 4, 299, 1 / 12, 0), "MS", name="monthly")


def test_params_intervals_and_residuals():
    rates = reverting().drop(reverting().index[300:340])
    fit = vasicek.fit(rates)
    assert fit.params.to_dict() == {"a": fit.a, "b": fit.b, "sigma": fit.sigma}
    expected = stats.norm.interval(0.8, fit.params, fit.std_err)
    assert pytest.approx(np.array(expected)) == fit.conf_int(0.2).to_numpy().T
    assert fit.conf_int(robust=False).upper.a == pytest.approx(fit.a + 1.959964 * fit.se_a)
    errors = rates - fit.b - (rates.shift() - fit.b) * np.exp(-fit.a / 252)
    pd.testing.assert_series_equal(fit.residuals, errors.drop(rates.index[[0, 300]]))
    assert fit.standardised_residuals.std(ddof=0) == pytest.approx(1)
    with pytest.raises(SettingError, match="`alpha`"):
        fit.conf_int(95)


def test_a_monthly_fit_simulates_in_months_from_its_latest_rate():
    fit = vasicek.fit(MONTHLY)
    for paths in (fit.simulate(paths=100), vasicek.simulate(fit.process, MONTHLY.iloc[-1])):
        assert (paths.steps, paths.dt, paths.start) == (12, 1 / 12, MONTHLY.iloc[-1])
    assert fit.simulate(3, start=9).summary()["mean"][2] == pytest.approx(fit.process.mean(9, 0.25))
    stressed = pickle.loads(pickle.dumps(fit.process.with_parameters(sigma=2)))
    assert vasicek.simulate(stressed, 4).dt == 1 / 12 and list(vars(stressed)) == [
        "a",
        "b",
        "sigma",
    ]
    daily = vasicek.simulate(fit.process, 4, dt=1 / 252)
    assert daily == vasicek.simulate(vasicek.Vasicek(*fit.params), 4) and daily.steps == 252


def test_a_fit_forecasts_as_the_best_window_does():
    ranking = vasicek.rank(MONTHLY)
    own = ranking.best.forecast(6, bootstrap_paths=100).table
    published = vasicek.forecast(ranking, steps=6, bootstrap_paths=100).table
    published = published.query("forecaster == 'best_window'").reset_index(drop=True)
    pd.testing.assert_frame_equal(own.assign(forecaster="best_window"), published)
    assert own.target_date.iloc[-1] == MONTHLY.index[-1] + pd.DateOffset(months=6)


def test_a_forecast_from_a_poor_fit_or_a_suspect_value_says_so():
    rising = dated(np.exp(np.arange(60) / 30) + np.random.default_rng(0).normal(0, 0.01, 60), "MS")
    assert "not valid (no mean reversion" in vasicek.fit(rising).forecast().notes[0]
    mistyped = reverting()
    mistyped.iloc[-1] += 3
    found = vasicek.fit(mistyped).forecast(5, bootstrap_paths=50)
    assert found.table.doubtful.all() and "doubtful data" in repr(found)
    with pytest.raises(DataError, match="no parameters"):
        vasicek.fit(reverting() - 4, "cir").forecast()


@pytest.mark.parametrize("use", [vasicek.diagnose, vasicek.bootstrap])
@pytest.mark.parametrize(
    "other", [reverting(seed=1), reverting() + 0.01, reverting()[:600], reverting()[50:], MONTHLY]
)
def test_another_series_is_refused(use, other):
    with pytest.raises(DataError, match="not those of this fit"):
        use(other, vasicek.fit(reverting()))


def test_the_same_series_is_accepted_renamed_longer_or_unfilled():
    rates = reverting()
    rates.iloc[[100, 699]] = np.nan
    fit = vasicek.fit(rates[:700], gaps="fill")
    for same in (rates.rename("other"), rates.to_frame(), vasicek.prepare(rates, gaps="fill")):
        assert vasicek.diagnose(same, fit).equals(fit.diagnose())
    assert vasicek.bootstrap(rates, fit, paths=30).draws.equals(fit.bootstrap(paths=30).draws)


def test_a_fit_from_a_row_works_with_its_series_and_says_when_it_needs_it():
    rates = reverting()
    whole = vasicek.fit(rates, "ckls")
    bare = Fit.from_row(vasicek.fit_windows(rates, [0], [len(rates)], "ckls").iloc[0])
    assert bare == whole and bare.process == whole.process and "classical SE" in repr(bare)
    assert vasicek.diagnose(rates.rename("renamed"), bare).equals(whole.diagnose())
    with pytest.raises(DataError, match="does not know its series"):
        bare.forecast()
    with pytest.raises(DataError, match="not those of this fit"):
        vasicek.diagnose(rates * 2, bare)


def test_a_fit_is_still_a_plain_record():
    fit = vasicek.fit(reverting())
    assert (
        repr(fit)
        and Fit(**asdict(fit)) == Fit(**vars(fit)) == fit
        and len({fit, replace(fit)}) == 1
    )
    assert all(
        np.isscalar(v) or v is None or isinstance(v, pd.Timestamp) for v in asdict(fit).values()
    )
    for copy in (replace(fit), pickle.loads(pickle.dumps(fit))):
        assert copy.table.equals(fit.table)


def test_r_squared_stands_beside_that_of_no_change(sample):
    rates = sample.DGS1.dropna()
    fit, expected = vasicek.fit(rates), 1 - (rates.diff() ** 2).mean() / rates[1:].var(ddof=0)
    assert fit.to_dict()["no_change_r_squared"] == pytest.approx(expected, abs=1e-12)
    assert f"{fit.r_squared:.6f}, against {expected:.6f} for no change" in repr(fit.summary())
