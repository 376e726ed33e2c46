import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vasicek
from schemas.sql import TABLES
from tasks.store import database
from tests.synthetic import dated, policy_and_bills, reverting, write_rates

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
PAGE = Path("results/vasicek.html")
HOSTILE = '="a" </script><img src=x onerror="document.title=\'owned\'"> rate'
QUICK = ("--bootstrap-paths", 50)


@pytest.fixture
def browse():
    """Open the page offline. Any script error, or any request for anything else, fails the test."""
    if not BROWSER and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=BROWSER, args=["--disable-gpu", "--disable-quic"]
        )

        def open_page(width):
            page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
            page.on("pageerror", problems.append)
            page.on(
                "request",
                lambda r: (
                    r.url.startswith(("data:", PAGE.resolve().as_uri())) or problems.append(r.url)
                ),
            )
            page.goto(PAGE.resolve().as_uri())
            return page

        yield open_page
    assert not problems


def drawn_charts(page):
    """Scroll to each visible chart, wait for its marks, and give the titles."""
    charts = page.locator("figure:visible").all()
    for chart in charts:
        chart.scroll_into_view_if_needed()
        chart.locator(".trace").first.wait_for(state="attached")
    return [chart.locator("h3").inner_text() for chart in charts]


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.slow
def test_eleven_series_read_well_on_a_desk_and_on_a_phone(prefect, cli, query, browse):
    assert cli("run", "--sample", "--start", "2007-01-01", *QUICK).code == 0
    [forecast] = query(
        "FROM latest_forecast WHERE series = 'DGS10' AND forecaster = 'combined' AND horizon = 63"
    ).itertuples()
    for width in (1280, 375):
        page = browse(width)
        assert page.locator("#answer tbody tr").count() == 11
        assert (
            f"{forecast.lower_90:.2f} to {forecast.upper_90:.2f}"
            in page.locator("#answer tr", has_text="DGS10").inner_text()
        )
        page.locator("summary", has_text="1-month Treasury DGS1MO").click()
        page.get_by_role("link", name="10-year Treasury DGS10").click()
        page.locator("details[open]", has_text="DGS10").wait_for()
        assert drawn_charts(page) == ["History and forecast – 10-year Treasury (DGS10)"]
        page.locator("details[open] > .models > summary").click()
        page.get_by_role("link", name="Curve").click()
        page.locator("summary", has_text="The term premium").click()
        assert "premium" not in page.inner_text("#curve")
        assert "Expect it to be revised" in page.inner_text(".term-premium")
        titles = " ".join(drawn_charts(page))
        for subject in (
            "History and forecast – 10-year Treasury (DGS10)",
            "error against",
            "coverage",
            "each side",
            "calibration",
            "test data",
            "RMSE by window",
            "Parameters",
            "Bootstrap",
            "The curve, and how it has moved",
            "Forecast of the curve",
            "Level, slope and curvature",
            "Error by maturity",
            "term premium",
        ):
            assert subject in titles
        assert fits_the_screen(page)
        assert page.locator("#answer .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")

    history = page.locator("details[open][id^=series] .chart").first
    history.get_by_text("Whole history").click(force=True)
    assert history.evaluate("chart => chart.layout.xaxis.range[0]") == "2007-01-02"


@pytest.mark.slow
def test_the_morning_page_reads_in_order_on_a_desk_a_phone_and_paper(prefect, cli, browse):
    name = HOSTILE.replace("/", "")
    Path(f"{name}.csv").write_text("face,index,maturity\n-1000000,DGS1,2021-06-15\n")
    given = ("--sample", "--start", "2013-01-01", "--column", "DGS1", "--column", "DGS2", *QUICK)
    given += ("--cashflows", f"{name}.csv", "--risk-paths", 200)
    assert cli("run", *given, "--as-of", "2017-02-15").code == cli("run", *given).code == 0
    order = ["data", "changes", "headline", "answer", "record", "interest", "book", "series-1"]
    for width in (375, 1280):
        page = browse(width)
        links = [link.get_attribute("href") for link in page.locator("nav a").all()]
        assert links == [f"#{one}" for one in (*order, "curve")]
        tops = [page.locator(link).bounding_box()["y"] for link in links]
        assert tops == sorted(tops) and fits_the_screen(page)
        assert page.eval_on_selector_all(
            "#changes .scroll", "boxes => boxes.map(b => b.scrollWidth <= b.clientWidth)"
        ) == [True, True]
        assert "from positions" in page.inner_text("#changes")
        assert name in page.inner_text("#headline") and page.title() != "owned"
        assert " of 1" in page.inner_text("#record").replace("\xa0", " ")
        page.get_by_role("link", name="Interest").click()
        page.locator("#interest[open]").wait_for()

    # Charts that were never scrolled to are drawn too, and none is wider than the paper.
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    widths = [one.bounding_box()["width"] for one in page.locator(".svg-container:visible").all()]
    assert len(widths) == page.locator("figure:visible").count() > 1 and max(widths) <= 700
    assert not page.locator("nav").is_visible() and not page.locator("#curve").is_visible()


@pytest.mark.slow
def test_one_series_opens_with_the_answer_and_its_name_stays_text(prefect, cli, browse):
    rates = reverting(name=HOSTILE)
    cli("run", "--csv", write_rates("r.csv", rates), "--gaps", "fill", *QUICK)
    page = browse(375)
    assert page.locator("#answer h2").inner_text() == HOSTILE
    answer = page.locator("#answer").inner_text()
    assert (
        f"{rates.iloc[-1]:.2f}%" in answer and "90% chance" in answer and "past forecasts" in answer
    )
    page.locator(".models > summary").click()
    assert len(drawn_charts(page)) == 9
    assert page.locator("main img").count() == 0 and page.title() != "owned"
    assert fits_the_screen(page)
    assert (
        "bound method" not in page.inner_text("main")
        and "nan" not in page.inner_text("main").split()
    )


@pytest.mark.slow
def test_a_reader_can_ask_for_any_chance_interval_and_percentile(prefect, cli, browse):
    rates = reverting()
    cli("run", "--csv", write_rates("r.csv", rates), *QUICK)
    expected = vasicek.forecast(rates, best_window=False)

    def answers(rate, level, percentile):
        above, below = (expected.probability(horizon=252, **{s: rate}) for s in ("above", "below"))
        ends = [0.5 - level / 200, 0.5 + level / 200, percentile / 100]
        low, high, chosen = expected.quantile(ends, 252)
        return [
            "1 year",
            f"{above:.0%}",
            f"{below:.0%}",
            f"{low:.2f} to {high:.2f}",
            f"{chosen:.2f}",
        ]

    page = browse(375)
    cells, inputs = (page.locator(f".chances {part}") for part in ("tr:last-child td", "input"))
    first = answers(*(float(box.input_value()) for box in inputs.all()))
    assert cells.all_inner_texts() == first
    # The same figures are in the file itself, for a viewer that runs no script.
    assert all(f"<td>{text}</td>" in PAGE.read_text() for text in first)
    asked = (round(rates.iloc[-1] - 0.3, 2), 99.9, 12.5)
    for box, value in zip(inputs.all(), asked, strict=True):
        box.fill(str(value))
    assert cells.all_inner_texts() == answers(*asked)
    inputs.nth(0).fill("50")
    inputs.nth(1).fill("100")
    assert cells.all_inner_texts()[1:4] == ["<1%", ">99%", "–"]
    assert page.locator(".chances").evaluate("table => table.offsetWidth <= innerWidth")


@pytest.mark.slow
def test_a_policy_rates_chances_are_the_same_in_python_in_sql_and_on_the_page(
    prefect, cli, query, browse
):
    policy, _ = policy_and_bills()
    assert cli("run", "--csv", write_rates("r.csv", policy), *QUICK).code == 0
    expected, latest = vasicek.forecast(policy, best_window=False), policy.iloc[-1]
    moves = expected.moves()
    pd.testing.assert_frame_equal(query("FROM latest_moves")[list(moves)], moves, False, atol=1e-6)
    chances = (
        f"probability_above(distribution, {latest}), probability_below(distribution, {latest})"
    )
    stored = query(f"SELECT {chances} FROM latest_distribution WHERE forecaster = 'combined'")
    np.testing.assert_allclose(stored, moves[["hike", "cut"]], atol=1e-6)

    page, (cut, hold, hike) = browse(375), (f"{one:.0%}" for one in expected.moves(252))
    assert page.locator(".moves tr:last-child td").all_inner_texts()[1:] == [cut, hold, hike]
    cells = page.locator(".chances tr:last-child td")
    assert "<td>{}</td><td>{}</td>".format(*cells.all_inner_texts()[1:3]) in PAGE.read_text()
    page.locator(".chances input").first.fill(str(latest))
    assert cells.all_inner_texts()[1:3] == [hike, cut]


def test_a_run_stored_in_the_first_released_format_still_has_its_page(prefect, cli):
    cli("run", "--sample", "--column", "DGS1", "--start", "2008-01-01", *QUICK)
    with database.connect("old.duckdb") as connection:
        database.migrate(connection, 3)
        connection.execute("ATTACH 'results/vasicek.duckdb' AS new (READ_ONLY)")
        for table in set(TABLES) & {name for (name,) in connection.sql("SHOW TABLES").fetchall()}:
            columns = ", ".join(map(database.identifier, connection.table(table).columns))
            if table != "store_format":
                connection.execute(f"INSERT INTO {table} SELECT {columns} FROM new.{table}")
    for _ in ("as released", "migrated"):
        assert cli("report", "--db", "old.duckdb", "--report", "old.html").code == 0
        page = Path("old.html").read_text()
        assert "Backtest: coverage" in page and "<h3>Chances" not in page
        assert "The curve on 2017-03-29" in page and "<h3>Level, slope" not in page
        with database.write(Path("old.duckdb")):
            pass


@pytest.mark.slow
def test_a_series_with_no_valid_fit_still_has_a_page(prefect, cli, browse):
    cli("run", "--csv", write_rates("r.csv", dated([2.5] * 300)))
    page = browse(1280)
    assert drawn_charts(page) == ["History and forecast"]
    assert "no variation" in page.inner_text("main")


def test_any_runs_page_is_rebuilt_from_the_database_alone(prefect, cli):
    rates = reverting()
    cli("run", "--csv", write_rates("r.csv", rates), "--as-of", "2003-01-06", *QUICK)
    original = PAGE.read_text()
    rates.iloc[100] += 0.1
    cli("run", "--csv", write_rates("r.csv", rates), *QUICK)
    Path("r.csv").unlink()
    assert PAGE.read_text() != original
    assert cli("report", "--run", "2003-01-06", "--report", "old.html").code == 0
    assert Path("old.html").read_text() == original
    assert "no daily run '1999'" in cli("report", "--run", "1999").err
    assert "would overwrite" in cli("report", "--report", "results/vasicek.duckdb").err


@pytest.mark.slow
def test_the_interest_page_draws_on_a_phone_and_a_books_name_stays_text(prefect, cli, browse):
    name = HOSTILE.replace('"', '""')
    Path("book.csv").write_text(f'book,face,index,maturity\n"{name}",-100,DGS1,5\n')
    given = ("--sample", "--start", "2012-06-01", "--paths", 100, "--report", PAGE)
    asked = ("--cashflows", "book.csv", "--what-if", "book.csv", "--from", "2015-12-01")
    assert cli("interest", *asked, *given).code == 0
    page = browse(375)
    assert len(drawn_charts(page)) == 4 and fits_the_screen(page)
    assert page.title() != "owned" and HOSTILE in page.inner_text("main")


@pytest.mark.parametrize(
    "arguments", [("risk", "--cashflows", "book.csv", "--from", "2016-09-01"), ("scenarios",)]
)
@pytest.mark.slow
def test_the_risk_and_scenario_pages_draw_on_a_phone(arguments, prefect, cli, browse):
    name = HOSTILE.replace('"', '""')
    Path("book.csv").write_text(f'book,years,amount\n"{name}",5,100\n')
    given = ("--sample", "--start", "2014-06-01", "--paths", 100, "--report", PAGE)
    assert cli(*arguments, *given).code == 0
    page = browse(375)
    assert len(drawn_charts(page)) == 4 and fits_the_screen(page)
    assert page.title() != "owned" and (HOSTILE in page.inner_text("main")) == ("risk" in arguments)
