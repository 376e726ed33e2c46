"""`vasicek serve`"""

import signal
from contextlib import suppress

from flows.cli.help import command
from flows.cli.options import with_settings
from flows.cli.output import say
from flows.cli.pipeline.run import COMMON_DAILY, DAILY_OPTIONS
from flows.runtime import prefect_session
from schemas.settings import SCHEDULE, Settings
from tasks.inputs.sources import plan
from tasks.store.runs import check_database
from vasicek.sources import redact


@command(
    "--market us --notify slack-webhook/rates-desk --daily-message",
    common=(*COMMON_DAILY, "notify", "daily_message", "cron", "timezone"),
)
@with_settings(*DAILY_OPTIONS, *SCHEDULE)
def serve(settings: Settings) -> None:
    """Run the daily flow on a schedule, and the other flows on request, until Ctrl-C.

    Starts a Prefect server with its UI on this machine, unless PREFECT_API_URL names one.
    """
    plan(settings)
    db = settings.anchored().db
    check_database(db)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    session = prefect_session("flows.serving.deployments", port=settings.port, verbose=True)
    with suppress(KeyboardInterrupt), session as address:
        from prefect.settings import get_current_settings

        from flows.serving.deployments import schedule, serve_flows

        def announce() -> None:
            ui = get_current_settings().ui_url or address.removesuffix("/api")
            say(f"Prefect UI: {redact(ui)}")
            say(f"The daily flow runs at '{settings.cron}' in {settings.timezone}, and writes {db}")
            say("Press Ctrl-C to stop.")

        schedule(settings)
        serve_flows(settings, announce)
