"""Where a file is written before it replaces another, so that nobody sees half of it."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX, _LOCK = ".draft-", ".lock"


@contextmanager
def drafts_beside(path: Path) -> Iterator[Path]:
    """A private folder on the same disk as `path`, from which a draft can replace it.

    Its writer holds a lock, which the system frees if the writer is killed. So the next writer can
    tell which folders were abandoned, and removes them.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    for other in path.parent.glob(f"{_PREFIX}{'[0-9a-f]' * 32}/"):
        # A lock that is held raises Timeout, which is an OSError.
        with suppress(OSError), _owning(other, timeout=0):
            pass
    folder = path.parent / f"{_PREFIX}{uuid.uuid4().hex}"
    with _owning(folder):
        folder.mkdir(mode=0o700)
        yield folder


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
