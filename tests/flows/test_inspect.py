from pathlib import Path

import pandas as pd
import pytest

from tests.fred_server import KEY, FredServer
from vasicek.sources import FRED_NOTICE

EXPORT = """Geldmarktsätze
Stand;18.03.2024

Datum;Zins;Umsatz
15.03.2024;4,35;120000
14.03.2024;.;
13.03.2024;4,25;130000
12.03.2024;4,15;110000
Quelle: Bank
"""


@pytest.fixture
def export():
    path = Path("export.csv")
    path.write_text(EXPORT, encoding="cp1252")
    return path


def test_json_gives_the_reading_and_how_it_was_made(cli, export):
    (record,) = cli("inspect", "--csv", export, "--json").json
    expected = {
        "series": "Zins",
        "frequency": "business_daily",
        "n": 3,
        "first_date": "2024-03-12",
        "first": 4.15,
        "last_date": "2024-03-15",
        "last": 4.35,
        "mean": pytest.approx(4.25),
        "blanks": 1,
    }
    assert {name: record[name] for name in expected} == expected
    (layout,) = record["layouts"]
    assert (layout["encoding"], layout["header_row"]) == ("cp1252", 4)


def test_text_shows_what_was_understood_and_warns_apart(cli, export):
    result = cli("inspect", "--csv", export)
    for text in ("semicolons", "row 4", "day first", "Umsatz (not a rate", "row 9: footer"):
        assert text in result.out
    assert "stopped updating" in result.err
    assert result.code == 0


def test_source_options_apply(cli, export):
    options = ("--start", "2024-03-13", "--gaps", "fill", "--unit", "bp", "--column", "zins")
    (record,) = cli("inspect", "--csv", export, *options, "--json").json
    assert (record["n"], record["first"]) == (3, 0.0425)


def test_a_series_too_short_to_model_is_still_shown(cli, export):
    (record,) = cli("inspect", "--csv", export, "--as-of", "2024-03-12", "--json").json
    assert (record["n"], record["frequency"]) == (1, None)
    assert "too few" in record["problem"]


def test_a_missed_column_fails_with_the_choices(cli, export):
    result = cli("inspect", "--csv", export, "--column", "3 Mo")
    assert (result.code, result.out) == (1, "")
    assert "one of: Zins" in result.err


def test_one_failed_series_leaves_the_rest_and_fails_the_command(cli, monkeypatch):
    rates = pd.Series([4.1, 4.2, 4.3], index=pd.bdate_range("2024-01-02", periods=3))
    with FredServer({"DGS1": rates}) as fred:
        for name, value in (fred.env | {"FRED_API_KEY": KEY}).items():
            monkeypatch.setenv(name, value)
        result = cli("inspect", "--fred", "DGS1", "--fred", "NOPE")
    assert result.code == 1
    assert "2024-01-04" in result.out
    assert "FRED NOPE" in result.err
    assert FRED_NOTICE in result.err
    assert KEY not in result.out + result.err
