from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vasicek
from vasicek.plots.results import charts_of
from vasicek.risk.scenarios import GENERATORS, scenario_set
from vasicek.risk.scenarios.shuffle import zero_rates_of


@pytest.fixture(scope="module")
def sets(yields):
    years = {"forecast": 1, "three_factor": 20, "hull_white": 20}
    steps = {"forecast": 4, "three_factor": 1, "hull_white": 1}
    return {
        name: vasicek.scenarios(
            yields, name, paths=4000, years=years[name], steps_a_year=steps[name]
        )
        for name in GENERATORS
    }


@pytest.mark.parametrize("name", GENERATORS)
def test_every_path_starts_on_the_market_curve(name, sets, yields):
    found = replace(sets[name], maturities=np.array([0.1, 4, 10, 40]))
    today = vasicek.market_curve(yields.iloc[-1]).zero(found.maturities)
    assert np.abs(found.zero_rates[:, 0] - today).max() < 1e-10


@pytest.mark.parametrize("name", GENERATORS)
def test_the_seed_decides_the_paths_and_the_maturities_asked_for_do_not(name, yields):
    def ten_year(**options):
        short = yields["2016":].iloc[:, 1:5]
        return vasicek.scenarios(short, name, paths=11, years=0.25, **options).zero_rates[..., -1]

    first = ten_year(seed=1)
    assert first.shape == (11, 4) and len(np.unique(first[:, -1])) == 11
    np.testing.assert_allclose(ten_year(seed=1, tenors=[10]), first, rtol=0, atol=1e-12)
    assert not np.allclose(ten_year(seed=2, tenors=[10]), first)


@pytest.mark.parametrize("name", GENERATORS)
def test_a_set_prints_and_plots(name, sets):
    found = sets[name]
    assert f"4,000 {name} scenarios" in repr(found) and len(repr(found).splitlines()) < 40
    charts = charts_of(found)
    assert list(charts) == ["short_rate", "long_rate", "curves", "paths"]
    median = charts["long_rate"].traces[-1].y.iloc[-1]
    assert median == pytest.approx(np.median(found.zero_rates[:, -1, 4]))


def test_each_maturity_of_a_curve_too_short_to_kink_has_the_published_distribution(yields):
    yields = yields[["DGS3MO", "DGS2", "DGS10"]]
    found = vasicek.scenarios(yields, paths=4000, steps_a_year=4)
    for step, horizon in ((1, 63), (4, 252)):
        zeros = pd.DataFrame(found.zero_rates[:, step], columns=found.maturities)
        quotes = vasicek.market_curve(zeros, kind="zero").par([0.25, 10])
        for at, name in enumerate(("DGS3MO", "DGS10")):
            published = vasicek.forecast(yields[name], yields, best_window=False)
            for chance in (0.01, 0.2, 0.5, 0.95):
                below = np.mean(quotes[:, at] < published.quantile(chance, horizon))
                assert below == pytest.approx(chance, abs=1 / 4000)
    assert found.validation["distributions"].table["largest_gap_bp"].max() < 0.2


def test_dependence_across_maturities_and_time_is_that_of_history(walks):
    found = vasicek.scenarios(walks, paths=4000, kind="zero", steps_a_year=13)
    moves = found.zero_rates[:, 1:] - found.zero_rates[:, :1]
    # The walks' own: a shared level, a slope, and a little noise.
    loadings = np.column_stack([np.full(3, 0.1), 0.03 * np.log([0.4, 1, 2]), 0.004 * np.eye(3)])
    covariance = loadings @ loadings.T
    true = covariance[0, 2] / np.sqrt(covariance[0, 0] * covariance[2, 2])
    assert np.corrcoef(moves[:, 0, 0], moves[:, 0, 2])[0, 1] == pytest.approx(true, abs=0.06)
    # A walk's position halfway has a correlation of √½ with its end.
    halfway = stats.spearmanr(moves[:, 5, 2], moves[:, 11, 2]).statistic
    assert halfway == pytest.approx(np.sqrt(0.5), abs=0.1)
    shapes = found.validation["shapes"].table
    assert np.abs(shapes["scenario_correlation"] - shapes["history_correlation"]).max() < 0.05


def test_quotes_that_no_curve_matches_keep_their_place_in_the_tail():
    curve = vasicek.market_curve({1: 10, 20: 10, 30: 10})
    zeros, unmatched = zero_rates_of(curve, np.array([[10, 10, 14.0], [11, 11, 11]]))
    assert unmatched == 1
    np.testing.assert_allclose(zeros[0] - curve.zero([1, 20, 30]), [0, 0, 4], atol=1e-9)
    np.testing.assert_allclose(zeros[1], 200 * np.log1p(0.055), atol=1e-6)


def test_par_yields_just_short_of_impossible_give_no_wild_zero_rate():
    curve = vasicek.market_curve({1: 16, 10: 16, 20: 16}, interpolation="log_linear")
    assert (
        vasicek.market_curve({1: 21, 10: 21.5, 20: 24.2}, interpolation="log_linear").zero(20) > 35
    )
    zeros, unmatched = zero_rates_of(curve, np.array([[21, 21.5, 24.2]]))
    assert unmatched == 1 and zeros.max() < 25


@pytest.mark.parametrize(
    ("generator", "options", "words"),
    [
        ("hull_white", {"a": 0.1, "sigma": 0.009}, "If it is a decimal, give 0.9"),
        ("three_factor", {"long_run_rate": 0.03}, "If it is a decimal, give 3"),
        ("forecast", {}, "under a year of yields"),
    ],
)
def test_a_likely_slip_is_warned_of(generator, options, words, yields):
    found = vasicek.scenarios(yields[-90:].iloc[:, [0, 2, 4]], generator, paths=4, **options)
    assert words in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("blanks", "words"),
    [
        (1, "DGS30 has no value after 2017-03-28, so the curve lacks it"),
        (4, "is that of 2017-03-28"),
    ],
)
def test_quotes_missing_on_the_last_date_are_warned_of(blanks, words, yields):
    late = yields[-30:].copy()
    late.iloc[-1, -blanks:] = np.nan
    [warning] = vasicek.scenarios(late, "hull_white", a=0.1, sigma=1).warnings
    assert words in warning


def test_deflated_bonds_in_the_table_average_to_their_price_today(sets, yields):
    found = sets["hull_white"]
    rows = found.table.query("years == 10 and maturity == 5")
    prices = (rows["deflator"] * np.exp(-rows["zero_rate"] * 5 / 100)).to_numpy()
    pairs = prices.reshape(-1, 2).mean(axis=1)
    today = vasicek.market_curve(yields.iloc[-1]).discount(15)
    assert abs(pairs.mean() - today) < 3 * stats.sem(pairs) < 0.002
    assert all(check.notes[-1].startswith("Passed") for check in found.validation.values())
    assert found.model.a == 0.03 and "historical" in " ".join(found.notes)


def test_with_no_volatility_the_martingale_test_is_exact(yields):
    found = vasicek.scenarios(yields, "hull_white", paths=4, a=0.1, sigma=0)
    test = found.validation["martingale"]
    assert test.table["yield_gap_bp"].abs().max() < 1e-8 and test.notes[-1].startswith("Passed")


def test_the_checks_fail_paths_whose_deflator_is_a_step_late(sets, monkeypatch):
    found = replace(sets["hull_white"])
    right = type(found)._block

    def late(self, number, maturities):
        block = right(self, number, maturities)
        return block | {"deflator": np.roll(block["deflator"], 1, axis=1)}

    monkeypatch.setattr(type(found), "_block", late)
    assert found.validation["martingale"].notes[-1].startswith("Failed")


@pytest.mark.parametrize("suffix", [".parquet", ".CSV"])
def test_a_file_holds_the_chunks_in_order(suffix, yields, tmp_path, monkeypatch):
    monkeypatch.setattr(scenario_set, "_RATES_IN_A_BLOCK", 500)
    monkeypatch.setattr(scenario_set, "_ROWS_IN_A_CHUNK", 200)
    found = vasicek.scenarios(yields, "hull_white", paths=21, years=1, a=0.1, sigma=1)
    assert len(list(found.chunks())) > 10
    path = found.write(tmp_path / "it's [a=1]*" / f"set{suffix}")
    assert list(path.parent.iterdir()) == [path]
    plain = path.rename(tmp_path / f"set{suffix.lower()}")
    written = duckdb.sql(f"FROM '{plain}'").df()
    assert list(written) == ["scenario", "years", "maturity", "zero_rate", "deflator"]
    assert written["scenario"].tolist() == np.arange(1, 22).repeat(13 * 6).tolist()
    np.testing.assert_array_equal(written["zero_rate"], found.zero_rates.ravel())
    assert len(np.unique(found.zero_rates[:, -1, 0])) == 21


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"generator": "vasicek"}, "Choose from: forecast"),
        ({"years": 2}, "at most 1 .*three_factor"),
        ({"generator": "three_factor", "years": 51}, "at most 50"),
        ({"normal": True}, "no `normal`.*three_factor"),
        ({"sigma": 1}, "no `sigma`.*hull_white"),
        ({"generator": "hull_white", "a": -1}, "`a` must be from 0"),
        ({"years": 0.25, "steps_a_year": 1}, "whole number of steps"),
        ({"paths": 1}, "`paths` must be from 4"),
        ({"seed": -1}, "`seed`"),
        ({"tenors": [0]}, "`tenors`"),
        ({"steps_a_year": 365}, "longer step"),
    ],
)
def test_a_wrong_argument_is_named(options, words, yields):
    with pytest.raises(vasicek.SettingError, match=words):
        vasicek.scenarios(yields, **{"paths": 10} | options)


def test_too_little_history_and_an_unknown_format_are_explained(yields, sets):
    with pytest.raises(vasicek.DataError, match="longer history"):
        vasicek.scenarios(yields[-30:], paths=10)
    with pytest.raises(vasicek.SettingError, match=r"\.parquet or \.csv"):
        sets["forecast"].write("set.xlsx")
