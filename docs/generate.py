"""Rewrite the parts of the manual that come from the code. Run it with `make docs`."""

import re
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

import click

from flows.cli.help import HEADINGS
from flows.cli.main import COMMANDS, cli
from flows.cli.pipeline.serve import serve
from schemas.settings import Settings
from schemas.sql import MIGRATIONS, TABLES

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
    """Under the headings that they have in --help."""
    options = {option.name: option for option in serve.params}
    left, sections = {name: options[name] for name in Settings.model_fields}, []
    for heading, names in HEADINGS.items():
        rows = [flag(left.pop(name), serve) for name in names if name in left]
        sections += [f"### {heading}", table(["Flag", "Meaning"], rows)]
    assert not left, f"{', '.join(left)} need a heading in flows/cli/help.py"
    return "\n\n".join(sections)


def commands() -> str:
    rows = []
    for name, summary in COMMANDS.items():
        own = [
            f"`{option.opts[0]}`"
            for option in cli.get_command(click.Context(cli), name).params
            if isinstance(option, click.Option)
            and option.name not in (*Settings.model_fields, "debug")
        ]
        rows.append([f"`{name}`", summary, ", ".join(own)])
    return table(["Command", "Does", "Its options, besides the settings"], rows)


def views() -> str:
    # A view that a later migration replaces keeps its place.
    found = (relation for migration in MIGRATIONS for relation in migration.relations())
    comments = {name: comment for kind, name, comment in found if kind == "VIEW"}
    return table(["View", "Holds"], ([f"`{name}`", text] for name, text in comments.items()))


def tables() -> str:
    return fill(", ".join(f"`{name}`" for name in TABLES), 120)


def regenerated(page: str) -> str:
    """The page with what stands between `<!-- NAME -->` and `<!-- end -->` made afresh."""
    parts = {part.__name__: part for part in (settings, commands, views, tables)}
    return re.sub(
        r"<!-- (\w+) -->.*?<!-- end -->",
        lambda found: f"<!-- {found[1]} -->\n{parts[found[1]]()}\n<!-- end -->",
        page,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(regenerated(path.read_text(encoding="utf-8")), encoding="utf-8")
