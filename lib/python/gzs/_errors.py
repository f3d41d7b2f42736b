"""The exceptions, and which status of the library each stands for."""


class Error(Exception):
    """The input cannot be read."""

    __module__ = "gzs"


class NotAStreamError(Error):
    """The input was not written by gz."""

    __module__ = "gzs"


class DamagedError(Error):
    """The stream is corrupt or cut short. `scan(recover=True)` and `gz-dec --recover` save what is left of it."""

    __module__ = "gzs"


# Not an EOFError, as gzip's is: loops around pickle.load take that for a proper end.
class TruncatedError(DamagedError):
    """The stream stops before its end mark, as it does while it is still being written."""

    __module__ = "gzs"


class NewerError(Error):
    """The stream is intact, but needs a newer gzs."""

    __module__ = "gzs"


class AmbiguousError(Error):
    """The table can be read in more than one way. The message names the reading option that decides."""

    __module__ = "gzs"


class ScanWarning(UserWarning):
    """A scan has assumed something, or left something out."""

    __module__ = "gzs"


# By the numbers of enum gzs_status, which never change.
_CLASSES: dict[int, type[Exception]] = {
    1: MemoryError,
    2: ValueError,
    3: NotAStreamError,
    4: TruncatedError,
    5: DamagedError,
    6: NewerError,
    9: OSError,
    10: AmbiguousError,
}


def from_status(status: int, message: bytes) -> Exception:
    """The extension module calls this for every failure."""
    return _CLASSES.get(status, Error)(message.decode(errors="replace"))
