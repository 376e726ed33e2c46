import numpy as np
import pandas as pd
import pytest

import vasicek
from schemas.frames import RESULTS, enforce, rates_schema
from tests.synthetic import reverting
from vasicek.errors import DataError, ShortHistoryError


def frame(days, rates):
    return pd.DataFrame({"date": pd.to_datetime([f"2020-01-{d:02}" for d in days]), "rate": rates})


def test_zero_and_negative_rates_are_ordinary_and_short_history_is_its_own_error():
    rates = frame([1, 2, 3], [0.0, -0.75, 19.0])
    enforce(rates_schema(-20, 200, 3), rates, "X")
    with pytest.raises(ShortHistoryError, match="4 observations are needed"):
        enforce(rates_schema(-20, 200, 4), rates, "X")


def test_every_failure_is_reported_at_once_with_its_rows():
    with pytest.raises(DataError) as error:
        enforce(rates_schema(-20, 200, 9), frame([1, 1, 5, 3, 6], [1, 2, np.inf, 4, 999]), "X")
    problems = str(error.value).splitlines()[1:]
    assert len(problems) == 5
    for check, row in [
        ("repeated", "01-01 = 2"),
        ("order", "01-03"),
        ("finite", "01-05"),
        ("implausible", "01-06 = 999"),
    ]:
        assert any(check in line and row in line for line in problems)


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("forecasts", "mean", np.nan),
        ("forecasts", "lower_90", 99.0),
        ("forecasts", "target_date", pd.Timestamp("1990-01-01")),
        ("calibrations", "a", -1.0),
        ("calibrations", "valid", False),
        ("rankings", "rmse", np.inf),
        ("rankings", "rank", 2),
    ],
)
def test_a_wrong_result_is_stopped_before_it_is_stored(table, column, value):
    ranking = vasicek.rank(reverting())
    forecasts = vasicek.forecast(ranking, bootstrap_paths=50).table
    rows = {"forecasts": forecasts, "calibrations": ranking.fits, "rankings": ranking.table}[table]
    enforce(RESULTS[table], rows, table)
    rows.loc[0, column] = value
    with pytest.raises(DataError, match="row 0"):
        enforce(RESULTS[table], rows, table)


def test_a_mistyped_year_is_refused():
    rates = frame(range(1, 11), [1.0] * 10)
    rates.loc[9, "date"] = pd.Timestamp("2220-01-10")
    with pytest.raises(DataError, match=r"future date.*2220-01-10"):
        enforce(rates_schema(-20, 200, 3), rates, "X")
