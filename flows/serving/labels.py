"""Letting a flow run be labelled while Prefect's database is busy. This runs in the server."""

from typing import Any

from prefect.server.database import provide_database_interface
from prefect.server.models import flow_runs


def label_under_the_write_lock() -> None:
    """Prefect reads a run's labels and then writes them, in a transaction that began as a read.

    SQLite refuses such a write at once if any other is under way, where it would have let the
    transaction wait at its start. A worker that is refused on every retry crashes its run.
    """
    module: Any = flow_runs
    update = module.update_flow_run_labels

    async def wait_and_update(session: Any, **change: Any) -> Any:
        database = provide_database_interface()
        async with database.session_context(begin_transaction=True, with_for_update=True) as own:
            return await update(session=own, **change)

    module.update_flow_run_labels = wait_and_update
