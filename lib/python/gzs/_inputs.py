"""What a scan can read: paths, patterns, bytes and file objects."""

import errno
import glob
import io
import os
import stat
import threading
from collections.abc import Iterable, Iterator
from typing import IO, TypeAlias

from ._files import can_seek
from ._output import File

OneSource: TypeAlias = File | bytes | bytearray | memoryview
Source: TypeAlias = OneSource | Iterable[OneSource]


class Pipe:
    """A file object that can be read only once."""

    def __init__(self, file: IO[bytes]) -> None:
        self.read = getattr(file, "read1", file.read)


class SharedFile:
    """A file object, from where it stood at first to its end, that several passes may read at once."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._lock = file, threading.Lock()
        self._origin = file.tell()
        file.seek(0, os.SEEK_END)
        self.size = file.tell() - self._origin

    def read_at(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(self._origin + offset)
            return self._file.read(size)


class Cursor:
    """The position of one pass in a shared file."""

    def __init__(self, file: SharedFile) -> None:
        self._file, self._offset = file, 0

    def read(self, size: int) -> bytes:
        data = self._file.read_at(self._offset, size)
        self._offset += len(data)
        return data

    def move_to(self, offset: int) -> bool:
        if offset > self._file.size:
            return False
        self._offset = offset
        return True


Input: TypeAlias = str | memoryview | Pipe | SharedFile


def expand_path(path: str) -> list[str]:
    """The file of that name, or else all that match it as a pattern; of a folder, its *.gzs files. They are sorted."""
    if os.path.isdir(path):
        pattern = os.path.join(glob.escape(path), "*.gzs")
    else:
        pattern = glob.escape(path) if os.path.exists(path) else path
    paths = sorted(found for found in glob.glob(pattern, recursive=True) if not os.path.isdir(found))
    if not paths:
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), pattern)
    return paths


def find_inputs(source: Source) -> Iterator[Input]:
    if isinstance(source, str | os.PathLike):
        # A later pass must find the same files, wherever the process has moved to.
        yield from (os.path.join(os.getcwd(), path) for path in expand_path(os.fsdecode(source)))
    elif isinstance(source, io.TextIOBase):
        raise TypeError("a file to scan must be open in binary mode")
    elif hasattr(source, "read"):
        file: IO[bytes] = source  # type: ignore[assignment]
        yield SharedFile(file) if can_seek(file) else Pipe(file)
    elif (view := _view_of(source)) is not None:
        yield view
    elif isinstance(source, Iterable):
        for item in source:
            yield from find_inputs(item)  # type: ignore[arg-type]
    else:
        raise TypeError(f"cannot scan {type(source).__name__}: give a path, bytes, a binary file, or a list of those")


def _view_of(source: object) -> memoryview | None:
    try:
        return memoryview(source)  # type: ignore[arg-type]
    except TypeError:
        return None


def is_repeatable(source: Input) -> bool:
    if isinstance(source, str):
        return stat.S_ISREG(os.stat(source).st_mode)
    return not isinstance(source, Pipe)
