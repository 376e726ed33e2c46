"""A command's `--help`: an example, the common options, and then the rest under headings."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

import click

from schemas import settings

COMMON, OTHER = "Common options", "Other options"
HEADINGS = {
    "Sources of rates": (*settings.SOURCES, "column", "start", "as_of", "refresh", "cache"),
    "Reading a file of rates": settings.FILE_LAYOUT,
    "Checks and gaps": ("strict", "max_rate", "gaps", "dt"),
    "Models and their windows": (*settings.SELECTION, "train_end", "bootstrap_paths"),
    "The curve": ("maturity", "interpolation", "curve_years"),
    "Reading a book": settings.BOOK_FILES,
    "Value and risk": settings.BOOK,
    "Interest": settings.INTEREST,
    "Schedule": settings.SCHEDULE,
    "Running": (*settings.OPERATION, "daily_message", "report", "batch_size", "seed"),
}
"""A setting stands under the first heading that has it."""

# A short list is easier to read whole.
_FEWEST_TO_GROUP = 10


class GroupedCommand(click.Command):
    """`common` names the options that come first."""

    def __init__(self, *, examples: Sequence[str], common: Sequence[str], **others: Any) -> None:
        super().__init__(**others)
        self.examples, self.common = examples, common

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        with formatter.section("Examples" if self.examples[1:] else "Example"):
            for example in self.examples:
                # Never wrapped, so that it can be copied.
                formatter.write(f"  vasicek {self.name} {example}".rstrip() + "\n")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, options in self.grouped_options(ctx).items():
            with formatter.section(heading):
                formatter.write_dl([row for one in options if (row := one.get_help_record(ctx))])

    def grouped_options(self, ctx: click.Context) -> dict[str, list[click.Option]]:
        left = {one.name: one for one in self.get_params(ctx) if isinstance(one, click.Option)}
        if len(left) < _FEWEST_TO_GROUP:
            return {"Options": list(left.values())}
        common, groups = [left.pop(name) for name in self.common], {}
        for heading, names in HEADINGS.items():
            groups[heading] = [left.pop(name) for name in names if name in left]
        last = [left.pop(name) for name, one in list(left.items()) if one.is_eager]
        own = {f"More options of {self.name}": list(left.values())}
        ordered = {COMMON: common} | own | groups | {OTHER: last}
        return {heading: options for heading, options in ordered.items() if options}


class RenamedOption(click.Option):
    """Its former flags still work, but only the first is shown."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        shown = copy(self)
        shown.opts = self.opts[:1]
        return click.Option.get_help_record(shown, ctx)


def command(*examples: str, common: Sequence[str] = ()) -> Callable[[Any], GroupedCommand]:
    """Each example is what follows the command's name."""
    return click.command(cls=GroupedCommand, examples=examples, common=common)
