"""Titled tables with their notes, in a terminal."""

from collections.abc import Iterable
from textwrap import fill

from flows.cli.output import print_table, say
from vasicek.results.display import Summary

_WIDTH = 100


def print_summaries(summaries: Iterable[Summary]) -> None:
    for summary in summaries:
        say(summary.title)
        print_table(summary.table, summary.formats)
        for note in summary.notes:
            say_wrapped(note)
        say()


def say_wrapped(text: str) -> None:
    say(fill(text, _WIDTH))
