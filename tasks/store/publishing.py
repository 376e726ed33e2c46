"""Changing the database without blocking its readers: copy it, write the copy, swap it in."""

import logging
import os
import shutil
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

import duckdb
import psutil
from filelock import FileLock, Timeout

from tasks.store import database, spool
from tasks.store.database import StoreBusyError, StoreError
from vasicek.drafts import copy_access, drafts_in, remedy
from vasicek.imports import import_lock

_RETRY_SECONDS = 0.5
# Another publisher always finishes, so it is given longer than a person's open session.
_PUBLISHER_SECONDS = 600
_SWAP_GRACE_SECONDS = 0.05
_ROWS_AT_ONCE = 500_000
_DAMAGED = (duckdb.InvalidInputException, duckdb.ConstraintException, duckdb.ConversionException)

logger = logging.getLogger(__name__)


class _SetAsideError(Exception):
    """The copy holds part of a damaged run, so publishing must start again without it."""


def publish(db: Path, timeout: float = 30) -> list[str]:
    """Publish every waiting run, and give their ids. If this fails they go on waiting."""
    db = db.resolve()
    if not spool.waiting(db):
        return []
    try:
        with exclusive(db):
            while published := spool.waiting(db):
                with suppress(_SetAsideError):
                    rewrite(db, partial(_load_all, folders=published), timeout)
                    break
            for folder in published:
                spool.remove(folder)
    except StoreError as error:
        kept = f"The results are kept in {spool.spool_folder(db)}, and the next run publishes them."
        raise type(error)(f"{error} {kept}") from None
    return [spool.run_id_of(folder) for folder in published]


@contextmanager
def exclusive(db: Path) -> Iterator[None]:
    """Keep out this product's other writers. The system drops the lock if its holder dies."""
    try:
        spool.spool_folder(db).mkdir(parents=True, exist_ok=True)
        with FileLock(spool.spool_folder(db) / "publish.lock", timeout=_PUBLISHER_SECONDS):
            yield
    except Timeout:
        raise StoreBusyError(f"Another run has been writing to {db} for too long.") from None
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
        raise StoreError(
            f"Cannot write {db}: {error}. {remedy(error)}: publishing makes a copy of the "
            "database beside it. Earlier results are untouched."
        ) from None


def rewrite(db: Path, change: Callable[[Path], None], timeout: float) -> None:
    """Have `change` work on a copy, then swap it in. The caller holds `exclusive`."""
    deadline = time.monotonic() + timeout
    while True:
        try:
            return _rewrite_once(db, change)
        except StoreBusyError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(_RETRY_SECONDS)


def _rewrite_once(db: Path, change: Callable[[Path], None]) -> None:
    # Nobody else may enter this folder, since the copy gets the file's permissions only at the end.
    with drafts_in(spool.spool_folder(db)) as private, _held_still(db) as original:
        copy, before = private / db.name, _signature(db)
        if original:
            _copy(original, copy)
        change(copy)
        spool.flush(copy)
        if _signature(db) != before or (original and _log_of(db).exists()):
            raise StoreBusyError(f"Another session is writing to {db}. Close it.")
        if db.exists():
            copy_access(db, copy)
        if not original:
            _log_of(db).unlink(missing_ok=True)
        _swap(copy, db)


@contextmanager
def _held_still(db: Path) -> Iterator[BinaryIO | None]:
    """The file, under the lock that a read-only session takes, so that no writer can open it."""
    if not database.exists(db):
        yield None
        return
    # The system's locks do not guard a process against itself.
    if any(
        f.path == str(db) and getattr(f, "mode", "r") != "r" for f in psutil.Process().open_files()
    ):
        raise StoreBusyError(f"This process has {db} open for writing. Close that connection.")
    with database.read(db):
        pass
    if _log_of(db).exists():
        _fold_in_log(db)
    if sys.platform == "win32":
        # Windows has no such lock, and itself refuses the swap while anyone has the file open.
        with db.open("rb") as original:
            yield original
        return

    with import_lock:
        import fcntl

    with db.open("rb") as original:
        try:
            fcntl.lockf(original, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            raise StoreBusyError(f"Another session has {db} open for writing. Close it.") from None
        yield original
        # A session that opened the old file just before the swap must find it still locked.
        time.sleep(_SWAP_GRACE_SECONDS)


def _fold_in_log(db: Path) -> None:
    """A session that was killed left its commits in a write-ahead log, which a copy would miss."""
    try:
        with database.connect(db) as connection:
            connection.execute("CHECKPOINT")
    except duckdb.Error as error:
        raise StoreBusyError(
            f"{db} has changes from a session that did not close, and they cannot be saved while "
            f"it is open elsewhere ({str(error).partition('. See')[0]}). Close every session."
        ) from None


def _copy(original: BinaryIO, copy: Path) -> None:
    # Through the locked descriptor: closing any other one would release the lock.
    with copy.open("wb") as target:
        with suppress(AttributeError, OSError):
            # Where the file system shares blocks, this takes no time whatever the size.
            while os.copy_file_range(original.fileno(), target.fileno(), 1 << 30):
                pass
            return
        original.seek(0)
        target.seek(0)
        shutil.copyfileobj(original, target)
    if sys.platform == "win32":
        original.close()


def _swap(copy: Path, db: Path) -> None:
    try:
        copy.replace(db)
    except PermissionError:
        raise StoreBusyError(
            f"The system will not replace {db} while it is open in {_holders(db)}. Close it."
        ) from None
    spool.flush(db.parent)


def _holders(db: Path) -> str:
    names = [
        f"{process.info['name']} (PID {process.pid})"
        for process in psutil.process_iter(["name", "open_files"])
        if process.pid != os.getpid()
        and any(file.path == str(db) for file in process.info["open_files"] or ())
    ]
    return ", ".join(names) or "another program"


def _load_all(copy: Path, folders: list[Path]) -> None:
    parts = deque(part for folder in folders for part in spool.parts(folder))
    # DuckDB keeps every index that it has added to in memory until the file is closed.
    while parts:
        with database.write(copy) as connection:
            added = 0
            while parts and added < _ROWS_AT_ONCE:
                part = parts.popleft()
                try:
                    added += spool.load(connection, part)
                except _DAMAGED as error:
                    aside = part.parent.rename(part.parent.with_suffix(".damaged"))
                    logger.warning("Set aside %s, which cannot be read: %s", aside, error)
                    raise _SetAsideError from None


def _log_of(db: Path) -> Path:
    return db.with_name(f"{db.name}.wal")


def _signature(db: Path) -> tuple[int, int, int] | None:
    if not db.exists():
        return None
    status = db.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns
