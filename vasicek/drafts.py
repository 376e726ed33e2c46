"""Replacing a file so that nobody sees half of it, and without changing who may read it."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX, _LOCK = ".draft-", ".lock"
_ACCESS_LIST = "system.posix_acl_access"
_DENIED = (errno.EACCES, errno.EPERM, errno.EROFS)
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, in a folder of its own. If all goes well, it then takes `path`'s place."""
    with drafts_in(path.parent) as folder:
        yield (draft := folder / "draft")
        if path.exists():
            copy_access(path, draft)
        draft.replace(path)


@contextmanager
def drafts_in(parent: Path) -> Iterator[Path]:
    """A private folder, from which a draft can move into `parent` in one step.

    Its writer holds a lock, which the system frees if the writer is killed. So the next writer can
    tell which folders were abandoned, and removes them.
    """
    parent.mkdir(parents=True, exist_ok=True)
    for other in parent.glob(f"{_PREFIX}{'[0-9a-f]' * 32}/"):
        # A lock that is held raises Timeout, which is an OSError.
        with suppress(OSError), _owning(other, timeout=0):
            pass
    folder = parent / f"{_PREFIX}{uuid.uuid4().hex}"
    with _owning(folder):
        folder.mkdir(mode=0o700)
        yield folder


def remedy(error: Exception) -> str:
    """What to do about a failed write, as the start of a sentence."""

    def is_among(codes: tuple[int, ...]) -> bool:
        # DuckDB's errors carry the system's message, but not its number.
        return any(os.strerror(code) in str(error) for code in codes)

    if isinstance(error, PermissionError) or is_among(_DENIED):
        return "Get permission to write in that folder"
    return "Free some space" if is_among(_FULL) else "Check the path and the free space"


def copy_access(original: Path, copy: Path) -> None:
    """Give `copy` the owner, group, mode and access list of `original`."""
    status = original.stat()
    for owner in (status.st_uid, -1):
        # Only root may give a file away, but any member of the group may keep the group.
        with suppress(AttributeError, PermissionError):
            os.chown(copy, owner, status.st_gid)
            break
    _copy_attributes(original, copy)
    shutil.copymode(original, copy)
    if copy.stat().st_gid != status.st_gid:
        # The group's rights were meant for another group.
        copy.chmod(status.st_mode & 0o707 | (status.st_mode & 0o007) << 3)


def _copy_attributes(original: Path, copy: Path) -> None:
    """On Linux, access lists and security labels are extended attributes."""
    try:
        names = os.listxattr(original)
    except (AttributeError, OSError):
        return
    # The folder's default list may grant what was taken away from the original.
    with suppress(OSError):
        os.removexattr(copy, _ACCESS_LIST)
    for name in names:
        try:
            os.setxattr(copy, name, os.getxattr(original, name))
        except OSError:
            if name == _ACCESS_LIST:
                raise


@contextmanager
def _owning(folder: Path, timeout: float = -1) -> Iterator[None]:
    """Hold the folder's lock, and then remove the folder and the lock."""
    lock = FileLock(f"{folder}{_LOCK}")
    lock.acquire(timeout)
    try:
        yield
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        lock.release()
        with suppress(OSError):
            Path(lock.lock_file).unlink()
