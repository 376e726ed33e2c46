"""Invented figures, in the shapes that XML feeds have."""

import pytest

from vasicek.errors import SourceError
from vasicek.series.maturities import maturity_years
from vasicek.sources import limits, read_files

A = {"2024-03-11": 2.0, "2024-03-12": 2.01, "2024-03-13": 2.02}
B = {"2024-03-11": 2.3, "2024-03-12": 2.31, "2024-03-13": 2.32}
CURVE = {"1Y": A, "5Y": B}


def days(template):
    return "".join(template.format(day=day, a=A[day], b=B[day]) for day in A)


def series(template, observation):
    def one(name, rates):
        body = "".join(observation.format(name=name, day=d, r=r) for d, r in rates.items())
        return template.format(name=name, body=body)

    return "".join(one(name, rates) for name, rates in CURVE.items())


FEEDS = {
    "elements": (days("<e><date>{day}</date><a>{a}</a><b>{b}</b></e>"), {"a": A, "b": B}),
    "attributes": (days('<e date="{day}" a="{a}" b="{b}"/>'), {"a": A, "b": B}),
    "a value beside its date": (days('<r date="{day}">{a}</r>'), {"r": A}),
    "values with units": (
        days('<e on="{day}"><a unit="%">{a}</a><b><value>{b}</value><unit>%</unit></b></e>'),
        {"a": A, "b": B},
    ),
    "named fields": (
        days('<row><f name="Day">{day}</f><f name="1Y">{a}</f><f name="5Y">{b}</f></row>')
        + '<row><f name="Day">2024-03-14</f><f name="1Y"/><f name="5Y"/></row>',
        CURVE,
    ),
    "cells": (
        "<row><c>Date</c><c>1Y</c><c>5Y</c></row>"
        + days("<row><c>{day}</c><c>{a}</c><c>{b}</c></row>"),
        CURVE,
    ),
    "OData": (
        "<updated>2024-04-01T02:00:00Z</updated>"
        + days(
            '<entry><updated>2024-04-01T02:00:00Z</updated><link rel="a"/><link rel="b"/>'
            '<content type="application/xml"><m:properties><d:Id m:type="Edm.Int32">7</d:Id>'
            '<d:NEW_DATE m:type="Edm.DateTime">{day}T00:00:00</d:NEW_DATE>'
            '<d:BC_1MONTH m:null="true"/><d:BC_1YEAR m:type="Edm.Double">{a}</d:BC_1YEAR>'
            "<d:BC_30YEAR>{b}</d:BC_30YEAR><d:BC_30YEARDISPLAY>{b}</d:BC_30YEARDISPLAY>"
            "</m:properties></content></entry>"
        ),
        {"BC_1YEAR": A, "BC_30YEAR": B},
    ),
    "groups within groups": (
        days(
            "<WEEK><N>1</N><LIST><DAY><CAT><BC_1YEAR>{a}</BC_1YEAR></CAT><DATE>{day}</DATE></DAY></LIST></WEEK>"
        ),
        {"BC_1YEAR": A},
    ),
    "generic SDMX": (
        "<Header><Prepared>2024-04-01T10:00:00</Prepared></Header><DataSet>"
        + series(
            '<g:Series><g:SeriesKey><g:Value id="FREQ" value="B"/><g:Value id="DATA_TYPE" '
            'value="{name}"/></g:SeriesKey><g:Attributes><g:Value id="DECIMALS" value="2"/>'
            "</g:Attributes>{body}</g:Series>",
            '<g:Obs><g:ObsDimension value="{day}"/><g:ObsValue value="{r}"/><g:Attributes>'
            '<g:Value id="OBS_STATUS" value="A"/></g:Attributes></g:Obs>',
        )
        + "</DataSet>",
        CURVE,
    ),
    "structure-specific SDMX": (
        series(
            '<Series FREQ="B" TENOR="{name}" UNIT_MULT="0" UPDATED="2024-04-01">{body}</Series>',
            '<Obs TIME_PERIOD="{day}" OBS_VALUE="{r}" OBS_STATUS="A"/>',
        ),
        CURVE,
    ),
    "cubes by day": (
        "<Cube>"
        + days('<Cube time="{day}"><Cube term="1Y" rate="{a}"/><Cube term="5Y" rate="{b}"/></Cube>')
        + "</Cube>",
        CURVE,
    ),
    "cubes by series, among their descriptions": (
        series(
            '<Cube SCODE="{name}"><Cube CAT="Bills" CAT_ORD="3"/><Cube FIRST_OBS="1975-01-02"/>'
            "{body}</Cube>",
            '<Cube TIME="{day}" OBS_VALUE="{r}" LAST_UPDATED="2024-04-01 09:30:00"/>',
        ),
        CURVE,
    ),
    "RSS-CB": (
        "<channel><title>Rates</title>"
        + series(
            "{body}",
            "<item><title>CH: {r} {name}</title><dc:date>2024-04-01T09:00:00+01:00</dc:date>"
            "<cb:statistics><cb:country>CH</cb:country><cb:interestRate><cb:observation>"
            "<cb:value>{r}</cb:value><cb:decimals>2</cb:decimals></cb:observation>"
            "<cb:rateName>{name}</cb:rateName><cb:observationPeriod><cb:period>{day}</cb:period>"
            "</cb:observationPeriod></cb:interestRate></cb:statistics></item>",
        )
        + "</channel>",
        CURVE,
    ),
    "a value with no name": (days('<observation date="{day}" value="{a}"/>'), {"rates": A}),
}
PLAIN = f"<feed>{FEEDS['elements'][0]}</feed>"


@pytest.mark.parametrize("shape", FEEDS)
def test_a_feed_of_any_shape(values, shape):
    body, expected = FEEDS[shape]
    assert values(f'<?xml version="1.0"?>\n<feed xmlns="urn:a">{body}</feed>') == expected


def test_a_series_with_one_observation_is_kept(values):
    lone = '<Series TENOR="9Y"><Point TIME_PERIOD="2024-03-11" OBS_VALUE="3.5"/></Series>'
    body = FEEDS["structure-specific SDMX"][0].replace("<Obs ", "<Point ")
    assert values(f"<DataSet>{body}{lone}</DataSet>") == CURVE | {"9Y": {"2024-03-11": 3.5}}


def test_the_federal_reserves_mark_for_no_data_is_a_blank(values):
    body = days('<Obs OBS_STATUS="A" OBS_VALUE="{a}" TIME_PERIOD="{day}"/>')
    closed = '<Obs OBS_STATUS="ND" OBS_VALUE="-9999" TIME_PERIOD="2024-03-14"/>'
    assert values(f"<Series>{body}{closed}</Series>") == {"OBS_VALUE": A}


def test_a_lone_series_has_the_maturity_in_its_title(read):
    body = days('<Obs TIME_PERIOD="{day}" OBS_VALUE="{a}"/>')
    text = f'<DataSet><Series TIME_FORMAT="P1D" TITLE="2-year spot rate">{body}</Series></DataSet>'
    assert [(r.name, r.maturity) for r in read(text).readings] == [("OBS_VALUE", 2)]


def test_a_declared_encoding_is_used(values):
    body = days('<e date="{day}" Měsíc3="{a}"/>')
    text = f'<?xml version="1.0" encoding="ISO-8859-2"?><feed>{body}</feed>'
    assert values(text.encode("iso-8859-2")) == {"Měsíc3": A}


def test_a_header_in_angle_brackets_is_not_xml(values):
    assert values("<DATE>\t<CLOSE>\n" + days("{day}\t{a}\n")) == {"<CLOSE>": A}


def test_a_spreadsheet_saved_as_xml(values):
    def sheet(name, rate):
        rows = days(
            '<Row><Cell><Data ss:Type="DateTime">{day}T00:00:00.000</Data></Cell>'
            f'<Cell ss:Index="3"><Data ss:Type="Number">{rate}</Data></Cell></Row>'
        )
        header = (
            f'<Cell ss:MergeAcross="1"><Data>Date</Data></Cell><Cell><Data>{name}</Data></Cell>'
        )
        return f'<Worksheet ss:Name="{name}"><Table><Row>{header}</Row>{rows}</Table></Worksheet>'

    text = f"<Workbook>{sheet('1Y', '{a}')}{sheet('5Y', '{b}')}</Workbook>"
    assert values(text) == CURVE
    assert values(text, sheet="2") == {"5Y": B}


def test_the_treasurys_feed_is_its_curve(shared_data):
    readings = read_files([shared_data / "replies" / "treasury_par_202609.xml"]).readings
    months = [round(12 * maturity_years(reading.name), 1) for reading in readings]
    assert months == [1, 1.5, 2, 3, 4, 6, 12, 24, 36, 60, 84, 120, 240, 360]
    assert readings[-1].rates.tolist() == [5.34, 5.29]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE feed [<!ENTITY a "2.0">]>' + PLAIN.replace("2.0<", "&a;<"), "entities"),
        ('<!DOCTYPE feed [<!ENTITY a SYSTEM "rate.txt">]>' + PLAIN, "entities"),
        (
            '<!DOCTYPE feed SYSTEM "feed.dtd"><feed><e date="2024-03-11" r="2&a;5"/></feed>',
            "entities",
        ),
        (PLAIN[:-20], "cut off"),
        ("<a>" * 60 + "</a>" * 60, "over the limit of 50 levels"),
        ("<Error><Text>No results found</Text></Error>", "No results found"),
        ('<?xml version="1.0"?><!-- a --><html><body/></html>', "HTML"),
        ("<table><tr><td>2024-03-11</td></tr></table>", "HTML"),
    ],
    ids=range(8),
)
def test_what_is_not_a_feed_is_refused(read, text, cause):
    with pytest.raises(SourceError, match=f"rates.csv: .*{cause}"):
        read(text)


def test_a_document_type_is_not_opened(values, write):
    definitions = write('<!ATTLIST e c CDATA "9.5">', "feed.dtd")
    assert list(values(f'<!DOCTYPE feed SYSTEM "{definitions.as_uri()}">{PLAIN}')) == ["a", "b"]


@pytest.mark.parametrize("limit", ["MAX_XML_VALUES", "MAX_ROWS", "MAX_COLUMNS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(SourceError, match="over the limit"):
        read(PLAIN)
