"""`vasicek study`"""

from pathlib import Path
from textwrap import fill

import click
import pandas as pd

from flows.cli.help import command
from flows.cli.options import SOURCE_OPTIONS, json_option, page_option, with_settings
from flows.cli.output import WIDTH, note, print_json, print_table, say, show_credits, warn
from flows.runtime import call_flow, prefect_session
from schemas.settings import Settings
from tasks.inputs.studies import for_study, without_daily_source
from vasicek.errors import look_up
from vasicek.studies import STUDIES, StudyResult


@command("", "schurman-2021", common=("csv", "page", "as_json"))
@click.argument("name", required=False)
# A study finds its series by their names, and is about the past.
@with_settings(
    *(o for o in SOURCE_OPTIONS if o not in ("name", "strict", "maturity")),
    "max_rate",
    "seed",
    "db",
    "lock_timeout",
    "notify",
)
@page_option("The HTML page of figures. [default: NAME.html beside the database]")
@json_option
def study(settings: Settings, name: str | None, page: Path | None, as_json: bool) -> None:
    """Recompute a published study from FRED or --file. Without NAME, list the studies."""
    if name is None:
        return _list(as_json)
    # Here `name` is the study's, and must not pass for the setting.
    flags = {flag for flag, value in click.get_current_context().params.items() if value} - {"name"}
    name = name.lower()
    settings = for_study(look_up(STUDIES, name, "study"), without_daily_source(settings, flags))
    warn(f"A study sets its own --{flag}; yours is ignored." for flag in flags & {"gaps", "dt"})
    with prefect_session("flows.study"):
        from flows.study import study as flow

        outcome, problem = call_flow(flow, name, settings, page)
    if as_json:
        print_json(outcome.result.figures.assign(study=name))
    else:
        _print(outcome.result)
    # A file's other columns, and its age, are no concern of a study.
    warn(w.message for r in outcome.readings for w in r.warnings if w.kind == "units")
    warn(outcome.result.warnings)
    show_credits(reading.source for reading in outcome.readings)
    note(f"The figures are drawn in {outcome.page}.")
    if problem:
        raise problem
    return note(f"The comparison is in {settings.db}, in the view latest_study.")


def _list(as_json: bool) -> None:
    fields = ("name", "title", "citation", "start", "end", "on_fred", "data")
    if as_json:
        print_json({field: getattr(each, field) for field in fields} for each in STUDIES.values())
        return
    for each in STUDIES.values():
        say(f"{each.name}: {each.title}", bold=True)
        data = f"Data from {each.start} to {each.end}. {each.how_to_get_data}"
        for line in (f"{each.citation}.", data):
            say(fill(line, WIDTH, initial_indent="  ", subsequent_indent="  "))


def _print(result: StudyResult) -> None:
    say(f"{result.study.name}: {result.study.title}", bold=True)
    say(fill(f"{result.study.citation}.", WIDTH))
    for table in result.tables():
        say()
        say(f"{table.title} (from {table.basis})", bold=True)
        print_table(pd.DataFrame(table.rows))
        for number, reason in enumerate(table.reasons, start=1):
            say(fill(f"[{number}] {reason}", WIDTH, subsequent_indent="    "))
    say()
    say(result.verdict)
    say(fill(f"Known findings: {result.study.conclusion}", WIDTH))
