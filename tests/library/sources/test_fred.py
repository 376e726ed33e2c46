import json
import logging
import os
import traceback
from datetime import UTC, date, datetime
from importlib.metadata import version
from types import SimpleNamespace

import httpx
import numpy as np
import pandas as pd
import pytest

from tests.fred_server import KEY, Fault
from vasicek.errors import SettingError, SourceError
from vasicek.sources import ReadOptions, download, read_files, read_fred
from vasicek.sources.pacing import RateLimit

RATES = pd.Series(
    [4.25, np.nan, -0.01, 0.0, 4.31, 4.28, 4.27], index=pd.bdate_range("2024-01-02", periods=7)
)


@pytest.fixture(params=["csv", "api"])
def endpoint(request, fred, monkeypatch):
    fred.series["DGS1"] = RATES
    if request.param == "api":
        monkeypatch.setenv("FRED_API_KEY", KEY)
    return fred


@pytest.fixture
def api(fred, monkeypatch):
    fred.series["DGS1"] = RATES
    monkeypatch.setenv("FRED_API_KEY", KEY)
    return fred


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(download, "sleep", waited.append)
    return waited


def assert_whole(data):
    (reading,) = data.readings
    assert (reading.name, reading.source) == ("DGS1", "FRED DGS1")
    assert list(reading.rates.index) == list(RATES.index)
    np.testing.assert_array_equal(reading.rates, RATES)


@pytest.mark.parametrize("old_dialect", [False, True])
def test_reads_each_dialect_in_one_honest_request(endpoint, old_dialect):
    endpoint.old_dialect = old_dialect
    assert_whole(read_fred("dgs1", ReadOptions(columns=("other",), unit="bp", where={"a": "b"})))
    (request,) = endpoint.requests
    default = httpx.Client().headers["User-Agent"]
    assert request.headers["User-Agent"] == f"{default} vasicek/{version('vasicek')}"


def test_the_period_is_cut_locally(endpoint):
    options = ReadOptions(start=date(2024, 1, 4), as_of=date(2024, 1, 8))
    assert read_fred("DGS1", options).readings[0].rates.tolist() == [-0.01, 0.0, 4.31]


def test_pages_are_joined_and_only_the_failed_one_is_repeated(api):
    api.page_size = 3
    api.fail(None, 500)
    assert_whole(read_fred("DGS1"))
    assert [request.query["offset"] for request in api.requests] == ["0", "3", "3", "6"]


def test_paging_that_stops_early_is_an_error(api):
    api.page_size = 3
    api.fail(None, *[Fault(body=b'{"count": 7, "observations": []}')] * 4)
    with pytest.raises(SourceError, match="stopped after 3 of 7"):
        read_fred("DGS1")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (429, "HTTP 429"),
        (423, "HTTP 423"),
        (504, "HTTP 504"),
        ("html", "HTML page"),
        ("empty", "empty reply"),
        ("cut", "cut off"),
        ("cut_unframed", "cut off"),
        ("drop", "cut off"),
    ],
)
def test_a_passing_fault_is_survived_and_a_lasting_one_named(endpoint, fault, cause):
    endpoint.fail(fault)
    assert_whole(read_fred("DGS1"))
    endpoint.requests.clear()
    endpoint.break_series("DGS1", fault)
    with pytest.raises(SourceError, match=f"FRED DGS1: .*{cause}"):
        read_fred("DGS1")
    assert len(endpoint.requests) == download.ATTEMPTS


def test_a_csv_without_a_final_line_end_must_end_on_a_whole_value(fred):
    body = b"DATE,DGS1\n2024-01-02,4.25\n2024-01-03,4.31"
    fred.fail(Fault(body=body[:-1]), Fault(body=body[:-8]), Fault(body=body))
    assert read_fred("DGS1").readings[0].rates.tolist() == [4.25, 4.31]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"DATE,DGS2\n2024-01-02,4.25\n", "holds the series 'DGS2'"),
        (b"DATE,DGS1\n", "no observations"),
        (b"DATE,DGS1\n2024-13-02,4.25\n", "in place of a date"),
        (b"DATE,DGS1\n2024-01-02,4.25\n2024-01-03,4..5\n", "not numbers"),
    ],
)
def test_a_wrong_csv_is_refused(fred, body, cause):
    fred.fail(Fault(body=body))
    with pytest.raises(SourceError, match=cause):
        read_fred("DGS1")


def test_a_server_that_hangs_times_out_and_a_key_is_suggested_to_those_without(
    endpoint, monkeypatch
):
    monkeypatch.setenv("VASICEK_HTTP_TIMEOUT", "0.05")
    endpoint.break_series("DGS1", "hang")
    with pytest.raises(SourceError, match="timed out") as caught:
        read_fred("DGS1")
    assert ("FRED_API_KEY" in str(caught.value)) != ("FRED_API_KEY" in os.environ)


def test_backoff_grows_and_retry_after_is_honoured(endpoint, waits, monkeypatch):
    monkeypatch.delenv("VASICEK_HTTP_BACKOFF")
    endpoint.fail(500, 500, 500)
    assert_whole(read_fred("DGS1"))
    assert 0.5 < waits[0] < waits[1] < waits[2] <= 4

    noon, later = datetime(2024, 1, 2, 12, tzinfo=UTC), "Tue, 02 Jan 2024 12:01:40 GMT"
    monkeypatch.setattr(download, "datetime", SimpleNamespace(now=lambda zone: noon))
    endpoint.fail(Fault(429, retry_after=17), Fault(503, retry_after=later))
    assert_whole(read_fred("DGS1"))
    assert waits[3:] == [17, 100]


@pytest.fixture
def clock(monkeypatch):
    """Time that passes only in the downloader's own waits, at their real length."""
    now = [0.0]
    monkeypatch.delenv("VASICEK_HTTP_BACKOFF")
    monkeypatch.setattr(download, "monotonic", lambda: now[0])
    monkeypatch.setattr(download, "sleep", lambda seconds: now.append(now.pop() + seconds))
    monkeypatch.setattr("vasicek.sources.providers.fred._RATE_LIMIT", RateLimit(5))
    return lambda: now[0]


def test_a_429_that_names_no_wait_is_given_the_whole_minute(endpoint, clock):
    endpoint.fail(429)
    assert_whole(read_fred("DGS1"))
    assert 60 <= clock() < 70


def test_requests_are_paced_only_once_the_minutes_allowance_is_used(endpoint, clock):
    minutes = []
    for _ in range(12):
        read_fred("DGS1")
        minutes.append(clock() // 60)
    assert minutes == [0] * 5 + [1] * 5 + [2] * 2


def test_an_hour_long_retry_after_fails_at_once(endpoint, waits):
    endpoint.fail(Fault(429, retry_after=3600))
    with pytest.raises(SourceError, match="3,600 seconds"):
        read_fred("DGS1")
    assert waits == []


def test_an_unknown_id_is_not_retried(endpoint):
    with pytest.raises(SourceError, match="FRED NOPE: There is no such series"):
        read_fred("NOPE")
    assert len(endpoint.requests) == 1


def test_a_bad_key_is_not_retried(api):
    api.key = "another"
    with pytest.raises(SourceError, match="Correct FRED_API_KEY"):
        read_fred("DGS1")
    assert len(api.requests) == 1


def test_a_list_of_ids_is_refused_without_a_request(fred):
    with pytest.raises(SourceError, match="not a FRED id"):
        read_fred("DGS1,DGS2")
    assert fred.requests == []


def test_a_bad_time_out_is_named(fred, monkeypatch):
    monkeypatch.setenv("VASICEK_HTTP_TIMEOUT", "soon")
    with pytest.raises(SettingError, match="VASICEK_HTTP_TIMEOUT"):
        read_fred("DGS1")


ECHO = Fault(400, json.dumps({"error_message": f"{KEY} is not a valid api_key"}).encode())


@pytest.mark.parametrize("fault", [500, 403, "drop", "cut", ECHO])
def test_the_key_is_in_no_log_or_traceback(api, caplog, fault):
    api.break_series("DGS1", fault)
    with caplog.at_level(logging.DEBUG), pytest.raises(SourceError) as caught:
        read_fred("DGS1")
    assert api.requests[0].query["api_key"] == KEY
    assert caplog.text
    assert KEY not in caplog.text + "".join(traceback.format_exception(caught.value))
    assert caught.value.__context__ is None


def test_a_file_on_the_web_is_retried_and_its_secrets_are_hidden(fred, caplog):
    fred.files["/r.csv"] = b"date,SOFR\n2024-01-02,5.4\n2024-01-03,5.39\n"
    fred.fail(503)
    base = fred.url.replace("://", "://ann:hunter2@")
    with caplog.at_level(logging.DEBUG):
        data = read_files([f"{base}/r.csv?token=s3cret"])
        with pytest.raises(SourceError, match="HTTP 404") as caught:
            read_files([f"{base}/gone.csv?token=s3cret"])
    assert data.readings[0].rates.tolist() == [5.4, 5.39]
    shown = f"{data} {caught.value} {caplog.text}"
    assert "hunter2" not in shown
    assert "s3cret" not in shown
