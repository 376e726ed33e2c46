"""The opening of a run's page as plain lines, for the terminal and the daily message."""

from collections.abc import Iterator, Mapping

import pandas as pd

from tasks.report.book import ValuedBook
from tasks.report.interest import BookInterest
from tasks.report.opening.changes import Change, Changes
from tasks.store.results import StoredRun
from vasicek.risk.measures.interest.result import describe_chance
from vasicek.sources.terms import labelled
from vasicek.sources.wording import first_lines

NOTHING_WRONG = "The rates passed every check."
_MOST_WARNINGS, _MOST_SERIES = 5, 12


def daily_message(run: StoredRun) -> str:
    """Faults in the data, what has changed, the book, and the forecasts."""
    has_failed = run.record["status"] != "success"
    failures = [f"Part of this run failed. {run.record['message']}"] * has_failed
    book, interest = ValuedBook.stored_in(run), BookInterest.stored_in(run)
    parts = [
        first_lines([*failures, *run.alerts, *run.notices], _MOST_WARNINGS) or [NOTHING_WRONG],
        change_lines(Changes.of(run), run.labels, _MOST_SERIES),
        list(_book_lines(book, interest)) if book else [],
        ["Forecasts, with their 90% intervals:", *first_lines(_forecasts(run), _MOST_SERIES)],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def change_lines(changes: Changes, labels: Mapping[str, str], most_series: int) -> list[str]:
    if changes.since is None:
        return []

    def ending(one: Change) -> str:
        since = "" if one.since == changes.since else f", since {one.since:%Y-%m-%d}"
        return f"{since}.{_marked(one.flaws)}"

    lines = [f"Since the run of {changes.since:%Y-%m-%d}:"]
    for one in changes.of_book:
        subject = "Value" if one.figure == "value" else "Expected interest"
        parts = [f"{part} {amount:+{changes.money}}" for part, amount in one.parts.items()]
        split = f": {', '.join(parts)}" if parts else ""
        lines.append(f"{subject} {_moved(one, changes.money)}{split}{ending(one)}")
    lines += changes.cautions
    for rate, forecast in changes.largest(most_series):
        moves = f"{_moved(rate, 'z.2f')}, forecast {_moved(forecast, 'z.2f')}"
        lines.append(f"{labelled(rate.name, labels)} {moves}{ending(rate)}")
    others = len(changes.of_series) - most_series
    return lines + [f"And {others:,} that moved less."] * (others > 0)


def book_remarks(book: ValuedBook, interest: BookInterest | None) -> list[str]:
    """What was assumed or left out, which the headline figures must not go without."""
    remarks = dict.fromkeys([*book.warnings, *(interest.warnings if interest else ())])
    return [remark for remark in remarks if remark not in book.flaw_warnings]


def _moved(one: Change, spec: str) -> str:
    size = "" if pd.isna(one.times_usual) else f" ({one.times_usual:.1f} times the usual)"
    return f"{one.change:+{spec}} to {one.now:{spec}}{size}"


def _book_lines(book: ValuedBook, interest: BookInterest | None) -> Iterator[str]:
    figures = ", ".join(f"{name} {amount}" for name, amount in book.headline.items())
    yield f"{book.title}: {figures}."
    if interest:
        total, money = interest.total, interest.money
        span = f", with a 90% chance of {interest.interval}" if interest.interval else ""
        yield f"{interest.title}: {total['mean']:{money}} is expected{span}."
        if interest.chance:
            yield describe_chance(total, money)
    yield from first_lines(book_remarks(book, interest), _MOST_WARNINGS)


def _forecasts(run: StoredRun) -> list[str]:
    return [
        f"{labelled(row.series, run.labels)} {row.mean:z.2f}% on {row.target_date:%Y-%m-%d} "
        f"({row.lower_90:z.2f} to {row.upper_90:z.2f}).{_marked(row.flaws)}"
        for row in run.answers.itertuples()
    ]


def _marked(flaws: str) -> str:
    return f" It rests on {flaws} data." if flaws else ""
