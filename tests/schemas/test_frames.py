import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest

import vasicek
from schemas.frames import BOOK, RESULTS, enforce, rates_schema
from schemas.sql import TABLES
from tasks.store.database import in_memory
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


# The store adds these as it publishes. Only migrations write to `store_format`.
ADDED = {"run_id"}
ADDED_TO_OBSERVATIONS = {"run_id", "revision", "sequence"}
SQL_TYPES = {
    "str": {"VARCHAR"},
    "string[python]": {"VARCHAR"},
    "Int32": {"INTEGER", "BIGINT"},
    "boolean": {"BOOLEAN"},
    "float64": {"DOUBLE", "FLOAT"},
    "None": {"DATE", "TIMESTAMP"},
    "object": {"FLOAT[]"},
}


@pytest.fixture(scope="module")
def migrated():
    with in_memory() as connection:
        yield connection


def disagreements(name, schema, connection):
    added = ADDED_TO_OBSERVATIONS if name == "observations" else ADDED
    described = connection.execute(f"DESCRIBE {name}").fetchall()
    stored = {column: facts for column, *facts in described if column not in added}
    found = set(stored) ^ set(schema.columns)
    for column in set(stored) - found:
        (kind, takes_null, key, *_), ours = stored[column], schema.columns[column]
        # No run reads a blank rate. The store writes one when a rate is withdrawn.
        may_be_blank = takes_null == "YES" and (name, column) != ("observations", "rate")
        if (
            kind not in SQL_TYPES[str(ours.dtype)]
            or may_be_blank != ours.nullable
            or (key == "PRI") != (column in (schema.unique or ()))
        ):
            found.add(column)
    return found


def test_every_table_has_a_schema_that_agrees_with_its_migrations(migrated):
    assert set(RESULTS) == set(TABLES) - {"store_format"}
    found = {name: disagreements(name, schema, migrated) for name, schema in RESULTS.items()}
    assert not {name: columns for name, columns in found.items() if columns}


@pytest.mark.parametrize(
    ("change", "column"),
    [
        (lambda schema: schema.remove_columns(["rmse"]), "rmse"),
        (lambda schema: schema.add_columns({"new": schema.columns["rmse"]}), "new"),
        (lambda schema: schema.update_column("rmse", nullable=True), "rmse"),
        (lambda schema: schema.update_column("rmse", dtype=str), "rmse"),
        (lambda schema: pa.DataFrameSchema(schema.columns, unique=["series"]), "rank"),
    ],
)
def test_a_disagreement_is_noticed(migrated, change, column):
    assert disagreements("rankings", change(RESULTS["rankings"]), migrated) == {column}


@pytest.mark.parametrize(
    ("column", "value"),
    [("bin", 1), ("bin", 0.5), ("bin", None), ("share", 1.1), ("value_change", np.inf)],
)
def test_a_repeated_key_a_blank_and_a_number_out_of_range_are_refused(column, value):
    rows = pd.DataFrame({"bin": [0.0, 1.0], "value_change": [-1.0, 1.0], "share": 0.5})
    enforce(RESULTS["value_changes"], rows, "X")
    rows.loc[0, column] = value
    with pytest.raises(DataError, match="failed validation"):
        enforce(RESULTS["value_changes"], rows, "X")


def test_a_date_of_any_century_is_kept():
    rows = pd.DataFrame({"series": "S", "date": np.array(["1311"], "M8[s]"), "rate": 9.0})
    assert enforce(RESULTS["observations"], rows, "X").date[0].year == 1311


@pytest.mark.parametrize("spoilt", [{"amount": np.nan}, {"date": pd.NaT, "years": np.nan}])
def test_a_book_with_a_row_that_cannot_be_valued_is_refused(spoilt):
    rows = vasicek.read_book("sample").table
    enforce(BOOK, rows, "X")
    rows.loc[0, list(spoilt)] = list(spoilt.values())
    with pytest.raises(DataError, match="row 0"):
        enforce(BOOK, rows, "X")


def test_a_draw_that_single_precision_cannot_hold_is_refused():
    rows = pd.DataFrame({"series": "S", "draw": [1, 2], "valid": False, "b": [np.nan, 1e39]})
    with pytest.raises(DataError, match=r"too large: row 1\."):
        enforce(RESULTS["bootstrap_draws"], rows, "X")
