"""The `--debug` switch, which shows tracebacks and Prefect's log."""

import logging

_LOGGER = logging.getLogger("vasicek")


def start_debugging() -> None:
    _LOGGER.setLevel(logging.DEBUG)


def is_debugging() -> bool:
    return _LOGGER.isEnabledFor(logging.DEBUG)
