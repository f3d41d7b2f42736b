"""Where streams are written."""

import contextlib
import errno
import io
import os
import shutil
from collections.abc import Callable, Iterator
from typing import IO, TypeAlias, cast

Path: TypeAlias = str | os.PathLike[str]
File: TypeAlias = Path | IO[bytes] | io.RawIOBase | io.BufferedIOBase


def writer_of(file: IO[bytes]) -> Callable[[bytes], None]:
    """Returns a function that writes all that it is given, though an unbuffered file may take only a part."""

    def write_all(data: bytes) -> None:
        while data:
            written = file.write(data)
            # None is what a plain class with a write method returns, and also a raw file that would block.
            if written is None and not isinstance(file, io.RawIOBase):
                return
            if not written:
                raise BlockingIOError(errno.EAGAIN, "the file takes no more bytes")
            data = data[written:]

    return write_all


@contextlib.contextmanager
def replacing(file: File) -> Iterator[Callable[[bytes], None]]:
    """Gives a function that writes to `file`. A path keeps what it had unless the whole block succeeds."""
    if not isinstance(file, str | os.PathLike):
        yield writer_of(cast(IO[bytes], file))
    elif os.path.exists(file) and not os.path.isfile(file):
        with open(file, "wb") as device:
            yield writer_of(device)
    else:
        path = os.path.realpath(file)
        temporary = os.path.join(os.path.dirname(path), f".gzs-{os.urandom(8).hex()}")
        try:
            with open(temporary, "xb") as output:
                if os.path.exists(path):
                    shutil.copymode(path, temporary)
                yield writer_of(output)
            os.replace(temporary, path)
        except BaseException as error:
            with contextlib.suppress(OSError):
                os.remove(temporary)
            if isinstance(error, OSError) and error.filename == temporary:
                error.filename = os.fspath(file)
            raise
