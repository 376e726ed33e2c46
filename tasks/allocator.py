"""The C allocator's settings, for processes that make and drop large arrays all the time."""

import ctypes
import platform

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
_MEGABYTE = 1 << 20


def keep_freed_memory() -> None:
    """By default glibc returns each such array to the system, and faults in the next page by page.

    That costs more than the arithmetic on it. One arena lets every thread use what is kept.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 32 * _MEGABYTE)
        mallopt(_TRIM_THRESHOLD, 128 * _MEGABYTE)
        mallopt(_ARENA_MAX, 1)
