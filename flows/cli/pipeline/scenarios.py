"""`vasicek scenarios`"""

from pathlib import Path
from typing import Any

import click

from flows.cli.help import command
from flows.cli.options import (
    COMMON_SOURCES,
    SOURCE_OPTIONS,
    json_option,
    page_option,
    with_settings,
)
from flows.cli.output import (
    explain,
    mark_fields,
    note,
    print_json,
    print_summaries,
    say,
    show_credits,
    warn,
)
from flows.runtime import call_flow, prefect_session
from schemas.settings import Settings
from tasks.inputs.sources import plan, with_official_curve
from tasks.report.summaries import readable
from vasicek.results.writing import check_format
from vasicek.risk.scenarios.generators import GENERATORS, check_design, stated
from vasicek.sources.flaws import mark_of


@command(
    "--sample --generator three_factor --paths 1000 --out long.parquet",
    common=(*COMMON_SOURCES, "generator", "paths", "years", "out", "as_json"),
)
@with_settings(*SOURCE_OPTIONS, "max_rate", "interpolation", "seed", "db", "notify")
@click.option(
    "--generator",
    type=click.Choice(list(GENERATORS)),
    default="forecast",
    show_default=True,
    help="For risk up to a year, for projections over decades, or for valuation.",
)
@click.option("--paths", default=10_000, show_default=True, metavar="N", help="How many scenarios.")
@click.option(
    "--years",
    type=float,
    metavar="YEARS",
    help="How far ahead. [default: 1 for forecast, and otherwise 30]",
)
@click.option(
    "--steps-a-year", default=12, show_default=True, metavar="N", help="12 gives monthly steps."
)
@click.option(
    "--tenor",
    "tenors",
    type=click.FloatRange(0, 100, min_open=True),
    multiple=True,
    metavar="YEARS",
    help="A maturity to write. Repeatable. [default: those quoted]",
)
@click.option(
    "--long-run-rate",
    type=float,
    metavar="PERCENT",
    help="For three_factor, the short rate's long-run level. [default: uncertain]",
)
@click.option(
    "--a",
    type=float,
    metavar="NUMBER",
    help="For three_factor and hull_white, the speed of mean reversion. "
    "[default: a half-life of 20 years, and estimated]",
)
@click.option(
    "--sigma",
    type=float,
    metavar="NUMBER",
    help="For hull_white, the volatility in percentage points over a year. [default: estimated]",
)
@click.option(
    "--normal", is_flag=True, help="For three_factor, the plain model: as fitted, with no floor."
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The .parquet or .csv file. [default: GENERATOR_scenarios.parquet beside the database]",
)
@page_option("The HTML page of charts and validation. [default: beside --out]")
@json_option
def scenarios(settings: Settings, as_json: bool, **design: Any) -> None:
    """Write seeded paths of the whole curve, from today's market curve, and validate them."""
    # Fail before the seconds that a server takes to start.
    plan(with_official_curve(settings))
    given = stated(**{name: design[name] for name in ("long_run_rate", "a", "sigma", "normal")})
    check_design(
        design["generator"], design["paths"], design["years"], design["steps_a_year"], given
    )
    if design["out"]:
        check_format(design["out"])
    with prefect_session("flows.scenarios"):
        from flows.scenarios import scenarios as flow

        design["tenors"] = list(design["tenors"]) or None
        outcome, problem = call_flow(flow, settings, **design)
    found = outcome.scenarios
    if as_json:
        checks = found.validation.items()
        rows = ({"check": n} | row for n, one in checks for row in one.table.to_dict("records"))
        print_json(row | mark_fields(mark_of(found.flaws)) for row in rows)
    else:
        say(found.describe(), bold=True)
        explain(*found.notes)
        say()
        print_summaries(map(readable, found.validation.values()))
    warn([*found.warnings, *outcome.warnings])
    show_credits(outcome.sources)
    note(f"The scenarios are in {outcome.out}, and their charts in {outcome.page}.")
    if problem:
        raise problem
