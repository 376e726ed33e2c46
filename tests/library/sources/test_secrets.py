import re

import pytest

from tests.fred_server import KEY
from vasicek.sources.secrets import redact, redact_location


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("https://h.example/o?id=A&api_key=abc&x=1", "https://h.example/o?id=A&api_key=***&x=***"),
        ("see 'http://h/r?code=it's&appid=9'.", "see 'http://h/r?code=***&appid=***'."),
        ("http://h/r?t0ken and http://h/r?dDA==", "http://h/r?*** and http://h/r?***"),
        ("http://h/r?id=A;token=t&format=csv", "http://h/r?id=***&format=csv"),
        (
            "http://h/r;jsessionid=s http://h/#access=s",
            "http://h/r;jsessionid=*** http://h/#access=***",
        ),
        ("at https://u:p@ss@h.example/a.", "at https://u:***@h.example/a."),
        ("https://u:p/s#s@h.example/", "https://u:***@h.example/"),
        ("https://t0ken@h.example/", "https://***@h.example/"),
        ("/a?X-Amz-Signature=ff&sig=a%3D: failed", "/a?X-Amz-Signature=***&sig=***: failed"),
        ("http://h/r?q=a b&token=t failed", "http://h/r?q=*** b&token=*** failed"),
        ("sent id=1&api_key=abc", "sent id=1&api_key=***"),
        (f"key {KEY} refused", "key *** refused"),
    ],
)
def test_secrets_are_masked(monkeypatch, text, expected):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    assert redact(text) == redact(expected) == expected


@pytest.mark.parametrize(
    "text",
    [
        "https://h.example:8443/a@b/data.csv?SERIES_KEY=FM.M.U2&id=DGS1&keyword=yield#top",
        "https://h.example/data?startPeriod=2020-01-01&format=csvdata",
        "Is R&D=4? Then see rates?.csv; b=1.",
    ],
)
def test_ordinary_text_is_left(text):
    assert redact(text) == redact_location(text) == text


def test_a_whole_address_may_have_any_character_in_a_value():
    assert redact_location('http://h/r?token=a b"c>.&id=X') == "http://h/r?token=***&id=X"


def test_masked_addresses_differ_by_what_may_choose_the_series_and_not_by_their_token():
    first, renewed, other = (
        redact_location(f"http://h/r?token={token}&symbol={symbol}")
        for token, symbol in (("old", "AAA"), ("new", "AAA"), ("old", "BBB"))
    )
    assert first == renewed != other
    assert re.fullmatch(r"http://h/r\?token=\*\*\*&symbol=\*\*\* \(#\w{3}\)", first)
