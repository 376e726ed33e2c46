"""The manual's examples run, and its generated tables and links are current."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from docs.generate import regenerated
from flows.cli.main import COMMANDS
from flows.cli.main import cli as vasicek_command
from schemas.settings import Settings
from tasks.store.database import read
from tests.official_services import OfficialServices, every_market
from vasicek.models import MODELS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
# These never end, or need a machine of the reader's; the scheduling and Dask tests prove them.
NOT_RUN = re.compile(r"vasicek serve|--dask")
# The last three are Prefect's.
OTHER_FLAGS = {"--help", "--all", "--pool", "--type"}
# The runs that a page's commands and queries expect to find.
EARLIER_RUNS = {"sql": ("2017-03-24", "2017-03-29"), "operations": ("2017-03-29",)}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def fenced(page):
    """A block whose fence names a file is one that the reader saves at that point."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def commands(page):
    return commands_in("\n".join(blocks(page, "sh")))


def commands_in(script):
    lines = script.replace("\\\n", "").splitlines()
    ours = [re.sub(r"^\.venv/bin/", "", line) for line in lines]
    return [
        shlex.split(line, comments=True)[1:]
        for line in ours
        if line.startswith("vasicek ") and not NOT_RUN.search(line)
    ]


@pytest.fixture
def readers_folder(sample, monkeypatch):
    """The files that the examples name, and services that serve the sample."""
    recent = sample["2012":]
    for year in (2023, 2024):
        days = pd.bdate_range(f"{year}-01-01", f"{year}-12-31", name="Date")
        pd.DataFrame({"3 Mo": sample.DGS3MO[: len(days)].to_numpy()}, days).to_csv(f"{year}.csv")
    recent.rename(columns={"DGS3MO": "bill", "DGS30": "long"}).to_csv("rates.csv")
    recent.to_csv("treasury_cmt_daily.csv")
    moved = recent.set_axis(recent.index + pd.Timedelta(weeks=370))
    monkeypatch.setenv("VASICEK_CACHE", "downloads")
    series = every_market(moved[-300:]) | dict(moved.items()) | {"SOFR": moved["DGS1MO"]}
    # Fewer paths check the same commands.
    monkeypatch.setenv("VASICEK_BOOTSTRAP_PATHS", "50")
    changes = moved["DGS1"].dropna().mul(4).round().div(4).rename("Bank Rate")
    changes[changes.diff() != 0].to_csv("bank_rate.csv")
    with OfficialServices(series) as fred:
        for name, value in fred.env.items():
            monkeypatch.setenv(name, value)
        yield fred


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python")], ids=lambda page: page.stem
)
def test_python_examples(page, readers_folder, capsys):
    models, names = dict(MODELS), {"__name__": __name__}
    for _, file, text in fenced(page):
        if file.endswith(".csv"):
            Path(file).write_text(text, encoding="utf-8")
    try:
        for block in blocks(page, "python"):
            exec(block, names)
    finally:
        MODELS.clear()
        MODELS.update(models)
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda page: page.stem)
@pytest.mark.slow
def test_commands_and_queries(page, readers_folder, prefect, cli, request):
    if page.stem == "studies":
        readers_folder.series = dict(request.getfixturevalue("treasury").items())
        exports = request.getfixturevalue("shared_data") / "exports"
        Path("treasury_bills.xlsx").symlink_to(exports / "kenya_cbk_tbills.xlsx")
    for as_of in EARLIER_RUNS.get(page.stem, ()):
        series = ("--sample", "--column", "DGS1", "--column", "DGS10", "--start", "2010-01-01")
        cli("run", *series, "--as-of", as_of)
    for language, file, text in fenced(page):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        for arguments in commands_in(text) if language == "sh" else ():
            done = cli(*arguments)
            assert done.code == 0, (arguments, done.err)
            assert page.stem != "walkthrough" or len(done.out.splitlines()) > 3, arguments
    for query in blocks(page, "sql"):
        with read(Path("results/vasicek.duckdb")) as connection:
            assert connection.sql(query).fetchall(), query


def test_the_settings_example():
    [example] = blocks(ROOT / "docs" / "reference.md", "toml")
    Path("vasicek.toml").write_text(example)
    assert Settings.load().test_months == 3


def test_the_manual_is_short_and_the_readme_lists_every_page():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in PAGES) < 24_000
    readme = (ROOT / "README.md").read_text(encoding="utf-8").partition("## Manual")[2]
    assert not [page for page in PAGES[1:] if f"{page.name})" not in readme]


@every_page
def test_a_page_names_only_flags_that_exist_and_nothing_of_our_history(page):
    text = page.read_text(encoding="utf-8")
    every = (vasicek_command.get_command(None, name).params for name in COMMANDS)
    known = {option.opts[0] for options in every for option in options} | OTHER_FLAGS
    flags = set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text)) - known
    assert flags == ({"--csv", "--horizon"} if page.stem == "upgrading" else set())
    assert not re.findall(r"\b(?=\d*[a-f])(?=[a-f]*\d)[0-9a-f]{7}\b|\.\./shared|\(target ", text)


@every_page
def test_generated_tables_are_current(page):
    text = page.read_text(encoding="utf-8")
    assert regenerated(text) == text, "run: make docs"


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
