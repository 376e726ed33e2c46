"""Replacing a file without changing who may read it, and saying why a write failed."""

import errno
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from vasicek.errors import SettingError

_ACCESS_LIST = "system.posix_acl_access"
_DENIED = (errno.EACCES, errno.EPERM, errno.EROFS)
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def replace(target: Path, draft: Path) -> None:
    """Put `draft` in the place of `target`, in one step."""
    if target.exists():
        copy_access(target, draft)
    draft.replace(target)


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


def check_output(path: Path, inputs: Iterable[str | Path]) -> None:
    if path.resolve() in (Path(place).resolve() for place in inputs):
        raise SettingError(
            f"{path} is one of this run's inputs, and would be lost. Give another name."
        )


def remedy(error: Exception) -> str:
    """What to do about a failed write, as the start of a sentence."""

    def is_among(codes: tuple[int, ...]) -> bool:
        # DuckDB's errors carry the system's message, but not its number.
        return any(os.strerror(code) in str(error) for code in codes)

    if isinstance(error, PermissionError) or is_among(_DENIED):
        return "Get permission to write in that folder"
    return "Free some space" if is_among(_FULL) else "Check the path and the free space"


def can_write_in(folder: Path) -> bool:
    """Whether files can be made in `folder`, which need not exist yet."""
    nearest = next(place for place in (folder, *folder.parents) if os.access(place, os.F_OK))
    return not nearest.is_dir() or os.access(nearest, os.W_OK | os.X_OK)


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
