"""Keeping Ctrl-C from child processes. It is for the flow, which needs them until it has ended."""

import signal
import subprocess
import sys
from typing import Any


def own_process_group() -> dict[str, Any]:
    """The arguments of `Popen` that put a child beyond the terminal's Ctrl-C."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def ignore_ctrl_c() -> None:
    """For the child itself, in case the signal reaches it all the same."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
