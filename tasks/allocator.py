"""The C allocator's settings, for processes that make and drop large arrays all the time."""

import ctypes
import platform

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
_MEGABYTE = 1 << 20


def keep_freed_memory() -> None:
    """By default glibc returns each such array to the system, and faults in the next page by page.

    That costs more than the arithmetic on it. One arena lets every thread use what is kept.
    """
    if glibc := _glibc():
        glibc.mallopt(_MMAP_THRESHOLD, 32 * _MEGABYTE)
        glibc.mallopt(_TRIM_THRESHOLD, 64 * _MEGABYTE)
        glibc.mallopt(_ARENA_MAX, 1)


def release_freed_memory() -> None:
    """For when a stage has ended, and what follows needs memory of another kind."""
    if glibc := _glibc():
        glibc.malloc_trim(0)


def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
