"""Telling someone, through a Prefect notification block, of a failure, bad data or an alert."""

import logging
from collections.abc import Sequence
from typing import Any

import pandas as pd
from prefect import State, get_run_logger
from prefect.blocks.core import Block
from prefect.client.schemas import FlowRun

from schemas.records import Inputs
from schemas.settings import Settings
from tasks.report.summaries import money_format
from tasks.store.marks import Marks
from vasicek.errors import SettingError
from vasicek.imports import import_lock
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures.interest.result import chance_in_words
from vasicek.sources import redact
from vasicek.sources.flaws import mark_of
from vasicek.sources.wording import first_lines

_MOST_LINES = 30

logger = logging.getLogger(__name__)


def notify_of_failure(flow: Any, flow_run: FlowRun, state: State[Any]) -> None:
    given = (flow_run.parameters or {}).get("settings") or {}
    block = given.get("notify") or Settings.load().notify
    outcome = "crashed" if state.is_crashed() else "failed"
    send(block, f"{flow_run.name} {outcome}", state.message or "The run crashed.")


def warn_of_overturned_rates(inputs: Inputs, settings: Settings) -> None:
    """Any flow may be the first to find that stored rates were withdrawn or replaced."""
    _send_lines(settings.notify, "vasicek: replaced data", inputs.warnings("identity"))
    _send_lines(settings.notify, "vasicek: withdrawn data", inputs.warnings("withdrawn"))


def warn_of_flaws(marks: Marks, settings: Settings, late: Sequence[str] = ()) -> None:
    """In the run's log and in one message: its marked figures, and any series that are `late`."""
    kinds = mark_of(flaw for flaws in marks.flaws.values() for flaw in flaws) or "stale"
    warnings = [*late, *marks.warnings()]
    for warning in warnings[:_MOST_LINES]:
        get_run_logger().warning("%s", warning)
    _send_lines(settings.notify, f"vasicek: {kinds} data", warnings)


def warn_of_budgets(at_risk: pd.DataFrame, marks: Marks, settings: Settings) -> None:
    """In the run's log and in one message, of each row of `budgets_newly_at_risk`."""
    lines = []
    for row in at_risk.itertuples():
        name = row.portfolio if row.book == TOTAL else f"{row.book}, in {row.portfolio},"
        money = money_format(at_risk[["budget", "mean"]])
        was = (
            "" if pd.isna(row.earlier_chance) else f" It was {chance_in_words(row.earlier_chance)}."
        )
        lines.append(
            f"The chance that the year's interest of {name} is worse than its budget of "
            f"{row.budget:{money}} is {chance_in_words(row.chance_worse)}, past the alert at "
            f"{row.budget_alert:.0%}.{was} The expected interest is {row.mean:{money}}."
        )
    for line in lines[:_MOST_LINES]:
        get_run_logger().warning("%s", line)
    if lines:
        _send_lines(settings.notify, "vasicek: budget at risk", lines + marks.warnings("book"))


def warn_if_unable_to_notify(settings: Settings) -> None:
    """At the start of a run, so that a wrong name shows before the day that it matters."""
    try:
        if settings.notify:
            load_notifier(settings.notify)
    except SettingError as error:
        logger.warning("%s", error)


def load_notifier(name: str) -> Any:
    """The block saved as TYPE/NAME, or an error that says how to save one."""
    with import_lock:
        import prefect.blocks.notifications  # noqa: F401 (registers the block types)

    try:
        block = Block.load(name)
    except Exception as error:
        # A webhook's address is a secret, and the error might quote it.
        problem = f"it cannot be loaded ({type(error).__name__})"
    else:
        if hasattr(block, "notify"):
            return block
        problem = "it is not a notification block"
    raise SettingError(
        f"Could not notify through {redact(name)}: {problem}. Run `vasicek serve` without "
        "--notify, save a notification block under Blocks in its UI, and give that block as "
        "TYPE/NAME, such as slack-webhook/rates-desk."
    )


def send(block: Any, subject: str, body: str) -> None:
    """`block` is a notifier or its name. A message that cannot be sent must not cost the run."""
    if not block:
        return
    try:
        notifier = load_notifier(block) if isinstance(block, str) else block
        notifier.notify(redact(body), subject=subject)
    except Exception as error:
        # Only the error's type, since its text may quote a webhook's address.
        logger.warning(
            "Could not notify of %r (%s). Check the block and the network.",
            subject,
            type(error).__name__,
        )


def _send_lines(block: str | None, subject: str, lines: list[str]) -> None:
    if lines:
        send(block, subject, "\n".join(first_lines(lines, _MOST_LINES)))
