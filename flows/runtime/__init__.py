"""Starting a run: its Prefect server, its task runner, and what every flow does first and last."""

from flows.runtime.prefect_internals import flush_to_server
from flows.runtime.session import call_flow, prefect_session

__all__ = ["call_flow", "flush_to_server", "prefect_session"]
