"""Running deployments until a signal says stop, and never stopping without a word."""

import asyncio
import logging
import signal
import threading
from typing import Any

from prefect.runner import Runner

from flows.runtime.prefect_internals import is_stopping, stop_as_on_sigterm
from flows.serving.dead_runs import crash_dead_runs
from tasks.report.notify import send
from vasicek.errors import VasicekError

_SWEEP_SECONDS = 60

logger = logging.getLogger(__name__)


def run_until_stopped(runner: Runner, notifier: Any) -> None:
    """`notifier` is a loaded block, which still works when the server that held it does not."""
    try:
        asyncio.run(_serve(runner))
    except Exception as error:
        if is_stopping(runner):
            return
        while isinstance(error, ExceptionGroup):
            error = error.exceptions[0]
        message = (
            f"The schedule has stopped, as the Prefect server does not answer properly ({error}). "
            "Start `vasicek serve` again; it will catch up."
        )
        send(notifier, "vasicek: the schedule has stopped", message)
        raise VasicekError(message) from error


async def _serve(runner: Runner) -> None:
    _keep_ctrl_c_from_children(runner)
    sweeping = asyncio.create_task(_sweep_forever())
    try:
        await runner.start()
    finally:
        sweeping.cancel()


async def _sweep_forever() -> None:
    """For a run that outlived an earlier `serve`, and so has nobody waiting for it."""
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        try:
            await asyncio.to_thread(crash_dead_runs)
        except Exception as error:
            logger.warning("Could not look for dead runs (%s).", type(error).__name__)


def _keep_ctrl_c_from_children(runner: Runner) -> None:
    """A terminal interrupts the whole process group, and a run would end in a traceback.

    Runs inherit this thread's blocked signals, so only the runner hears it, and cancels them.
    """
    if (
        not hasattr(signal, "pthread_sigmask")
        or threading.current_thread() != threading.main_thread()
    ):
        return

    asyncio.get_running_loop().add_signal_handler(signal.SIGINT, stop_as_on_sigterm, runner)
    # Some thread must still accept the signal.
    threading.Thread(target=threading.Event().wait, daemon=True).start()
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
