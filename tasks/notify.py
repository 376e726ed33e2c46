"""Telling someone, through a Prefect notification block, of a failed run or of stale data."""

import logging
from typing import Any

from prefect import State
from prefect.blocks.core import Block
from prefect.client.schemas import FlowRun

from schemas.records import Inputs
from schemas.settings import Settings
from vasicek.sources import redact

logger = logging.getLogger(__name__)


def notify_of_failure(flow: Any, flow_run: FlowRun, state: State[Any]) -> None:
    given = (flow_run.parameters or {}).get("settings") or {}
    block = given.get("notify") or Settings.load().notify
    _send(block, f"{flow_run.name} failed", state.message or "The run crashed.")


def warn_if_stale(inputs: Inputs, settings: Settings) -> None:
    stale = [w.message for r in inputs.readings for w in r.warnings if w.kind == "stale"]
    if stale:
        _send(settings.notify, "vasicek: stale data", "\n".join(stale))


def _send(block: str | None, subject: str, body: str) -> None:
    """A notification that cannot be sent must not cost the run."""
    if not block:
        return
    try:
        import prefect.blocks.notifications  # noqa: F401 (registers the block types)

        target: Any = Block.load(block)
        target.notify(redact(body), subject=subject)
    except Exception as error:
        # A webhook's address is a secret, and the error would quote it.
        logger.warning(
            "Could not notify through %s (%s). Check that the block exists, as TYPE/NAME.",
            block,
            type(error).__name__,
        )
