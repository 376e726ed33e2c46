"""Interpreter settings for this project's own processes."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Importing Prefect and pandas makes a million objects that live until exit.

    By default the collector walks them again and again on the way up, and once more on the way
    down, which is a quarter of a short command's time.
    """
    gc.set_threshold(50_000, 10, 10)
    atexit.register(gc.freeze)
