"""Locks on files, also where the file system has no `flock`, as on some clusters."""

import contextlib
import errno
import sys
import time
from pathlib import Path

from filelock import BaseFileLock, FileLock

_SECONDS_TO_NAME_A_HOLDER = 2


def lock_at(path: Path) -> BaseFileLock:
    """Return a lock, not yet taken, that any thread may release.

    Without `flock`, the file itself is the lock, and names its holder. An empty one, as in a folder that
    was copied from another disk, would count as held for ever.
    """
    with contextlib.suppress(OSError):
        found = path.stat()
        if (
            not found.st_size
            and time.time() > found.st_mtime + _SECONDS_TO_NAME_A_HOLDER
            and _lacks_flock(path)
        ):
            path.unlink()
    return FileLock(path, thread_local=False)


def _lacks_flock(path: Path) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_UN)
    except OSError as error:
        return error.errno == errno.ENOSYS
    return False
