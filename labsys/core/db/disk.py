"""Tells a full disk from other errors, whichever database or file reports it."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

FILE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# SQLite reports a quota, and a limit on a file's size, only as a write that failed. Where that happens in a search
# index's trigger, it does not even say which operation failed.
SQLITE_ERRORS = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")
POSTGRESQL_DISK_FULL = "53100"


def is_full(error: BaseException | None) -> bool:
    """Whether a full disk is among an error's causes: Django wraps the driver's, and the rollback may fail too."""
    seen = []
    while error is not None and error not in seen:
        if (
            getattr(error, "errno", None) in FILE_ERRORS
            or getattr(error, "sqlite_errorname", None) in SQLITE_ERRORS
            or getattr(error, "sqlstate", None) == POSTGRESQL_DISK_FULL
        ):
            return True
        seen.append(error)
        error = error.__cause__ or error.__context__
    return False


@contextmanager
def suppress_if_full() -> Iterator[None]:
    """Ignores a full disk in bookkeeping outside a transaction, so that people can still read."""
    try:
        yield
    except Exception as error:
        if not is_full(error):
            raise
