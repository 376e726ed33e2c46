"""Staying under a service's limit on requests, across all of a process's threads."""

from collections import deque
from threading import Lock
from urllib.parse import urlsplit


class RateLimit:
    """At most `requests` to each host in any period. Until then, no request is delayed."""

    def __init__(self, requests: int) -> None:
        self._requests = requests
        self._starts: dict[str, deque[float]] = {}
        self._lock = Lock()

    def reserve(self, url: str, now: float, period: float) -> float:
        """Book the next free turn, and give the seconds to wait for it."""
        with self._lock:
            starts = self._starts.setdefault(urlsplit(url).netloc, deque(maxlen=self._requests))
            start = max(now, starts[0] + period) if len(starts) == self._requests else now
            starts.append(start)
        return start - now
