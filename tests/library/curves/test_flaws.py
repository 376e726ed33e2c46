import numpy as np
import pytest

import vasicek
from vasicek.curves.flaws import curve_flaws
from vasicek.sources.flaws import Flaw, describe_flaws


def kinds(flaws):
    return {(flaw.series, flaw.kind) for flaw in flaws}


@pytest.fixture
def yields(sample):
    return sample["2014":].dropna()


@pytest.mark.parametrize(
    ("absent", "is_missed"), [(0, False), (1, True), (6, True), (240, True), (260, False)]
)
def test_a_maturity_is_missed_for_a_year(yields, absent, is_missed):
    yields.loc[yields.index[len(yields) - absent :], "DGS7"] = np.nan
    risk = vasicek.measure_risk("sample", yields, paths=20)
    assert kinds(risk.flaws) == ({("DGS7", "missing")} if is_missed else set())
    assert ("(missing data)" in repr(risk)) == is_missed


def test_a_maturity_that_has_ended_does_not_make_the_curve_stale(yields):
    yields.loc["2015":, "DGS7"] = np.nan
    known = [Flaw(name, "stale", None, "ends") for name in ("DGS7", "DGS5")]
    assert kinds(curve_flaws(yields, known)) == {("DGS5", "stale")}


@pytest.mark.parametrize(("absent", "missed"), [("DGS2", True), ("DGS10", False)])
def test_a_forecast_misses_only_the_yields_that_it_reads(yields, absent, missed):
    yields.loc["2017-03-20":, absent] = np.nan
    found = vasicek.forecast(yields.DGS1, yields, best_window=False)
    assert kinds(found.flaws) == ({(absent, "missing")} if missed else set())
    assert ("rests on missing data" in found.notes[0]) == missed


def test_series_with_one_problem_share_a_warning_and_the_gravest_comes_first():
    stale = [Flaw(name, "stale", None, "ends") for name in "AB"]
    first, second = describe_flaws({"x": stale, "y": [*stale, Flaw("C", "doubtful", None, "is 9")]})
    assert first.startswith("Y rests on doubtful data: C is 9.")
    assert second.startswith("X and y rest on stale data: A ends. Likewise B.")


@pytest.mark.parametrize(("dates", "has_var"), [(1, False), (2, False), (40, False), (41, True)])
def test_a_short_history_gives_all_but_the_value_at_risk(yields, dates, has_var):
    whole, short = (vasicek.measure_risk("sample", y, paths=20) for y in (yields, yields[-dates:]))
    shared = short.total.index.drop(["mean_change", "var_95", "var_99", "es_975"], errors="ignore")
    assert len(shared) == 11 and short.total[shared].equals(whole.total[shared])
    assert ("var_99" in short.total) == has_var == ("no value at risk" not in repr(short))
    assert short.plot().data


@pytest.mark.parametrize(
    ("day", "is_doubtful"), [("2017-03-17", True), ("2012-06-01", True), ("2012-03-01", False)]
)
def test_a_wrong_yield_taints_the_curve_for_five_years(sample, day, is_doubtful):
    yields = sample["2010":].copy()
    yields.loc[day, "DGS7"] += 2
    assert kinds(curve_flaws(yields)) == ({("DGS7", "doubtful")} if is_doubtful else set())


def test_a_recent_hole_in_the_curves_history_is_warned_of(yields):
    risk = vasicek.measure_risk("sample", yields.drop(yields["2015":"2015"].index), paths=20)
    assert "no yields between 2014-12-31 and 2016-01-04" in " ".join(risk.warnings)
