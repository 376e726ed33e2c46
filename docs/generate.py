"""Rewrite the parts of the manual that come from the code. Run it with `make docs`."""

import re
from collections.abc import Iterable
from pathlib import Path

import click

from flows.cli.main import COMMANDS, cli
from flows.cli.pipeline.run import run
from flows.cli.pipeline.serve import serve
from schemas.settings import Settings
from schemas.sql import MIGRATIONS
from tasks.store.database import in_memory

DOCS = Path(__file__).parent


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


def flag(option: click.Parameter, command: click.Command) -> list[str]:
    names, text = option.get_help_record(click.Context(command)) or ("", "")
    return [f"`{names}`", " ".join(text.split())]


def settings() -> str:
    options = {option.name: option for option in (*run.params, *serve.params)}
    return table(
        ["Flag", "Meaning"], (flag(options[name], serve) for name in Settings.model_fields)
    )


def commands() -> str:
    sections = []
    for name, summary in COMMANDS.items():
        command = cli.get_command(click.Context(cli), name)
        own = [
            flag(option, command)
            for option in command.params
            if isinstance(option, click.Option)
            and option.name not in (*Settings.model_fields, "debug")
        ]
        sections += [
            f"### `vasicek {name}`",
            summary,
            *([table(["Option", "Meaning"], own)] * bool(own)),
        ]
    return "\n\n".join(sections)


def relations(kind: str) -> str:
    with in_memory() as connection:
        # A view that a later migration replaces keeps its place.
        rows = {
            name: [f"`{name}`", comment, ", ".join(connection.table(name).columns)]
            for migration in MIGRATIONS
            for found, name, comment in migration.relations()
            if found == kind
        }
    return table([kind.capitalize(), "Holds", "Columns"], rows.values())


def regenerated(page: str) -> str:
    """The page with what stands between `<!-- NAME -->` and `<!-- end -->` made afresh."""
    parts = {
        "settings": settings,
        "commands": commands,
        "views": lambda: relations("VIEW"),
        "tables": lambda: relations("TABLE"),
    }
    return re.sub(
        r"<!-- (\w+) -->.*?<!-- end -->",
        lambda found: f"<!-- {found[1]} -->\n{parts[found[1]]()}\n<!-- end -->",
        page,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(regenerated(path.read_text(encoding="utf-8")), encoding="utf-8")
