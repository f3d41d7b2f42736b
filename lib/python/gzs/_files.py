"""Streams as file objects."""

from __future__ import annotations

import builtins
import io
import os
import sys
import threading
from collections import deque
from typing import IO, TYPE_CHECKING, Literal, Unpack, cast, overload

from . import _native
from ._options import DEFAULT_LEVEL, EncodingOptions, configure_encoder
from ._output import File, writer_of

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

_READ_BYTES = 1 << 17


def can_seek(file: IO[bytes]) -> bool:
    return hasattr(file, "seekable") and file.seekable()


class _RawReader(io.RawIOBase):
    """The decoded bytes. All that stands before a fault is read first; from then on, every read raises."""

    def __init__(self, file: IO[bytes], owns_file: bool, decoder: _native.Decoder) -> None:
        self._file, self._owns_file = file, owns_file
        self._decoder: _native.Decoder | None = decoder
        self._origin = file.tell() if can_seek(file) else None
        # read1 gives what a pipe has, where read would wait for all that it asks for.
        self._read = getattr(file, "read1", file.read)
        self.name = getattr(file, "name", "")
        self.mode = "rb"
        self._begin(decoder)

    def _begin(self, decoder: _native.Decoder) -> None:
        self._blocks: deque[bytes] = deque()
        self._input = self._output = memoryview(b"")
        self._position = 0
        self._has_ended = self._is_flushed = False
        self._error: BaseException | None = None
        decoder.begin(self._blocks.append)

    def _open_decoder(self) -> _native.Decoder:
        if not self._decoder:
            raise ValueError("I/O operation on closed file")
        return self._decoder

    def _decode_more(self, decoder: _native.Decoder) -> None:
        if not self._input and self._is_flushed:
            self._input = memoryview(self._read(_READ_BYTES))
            self._has_ended = not self._input
        try:
            if self._has_ended:
                decoder.end()
            elif self._input:
                self._input = self._input[decoder.feed(self._input) :]
                self._is_flushed = False
            else:
                # A read from a pipe may wait for long, and must not hold up blocks that have arrived.
                if self._origin is None:
                    decoder.flush()
                self._is_flushed = True
        except BaseException as error:
            self._error = error
            if not isinstance(error, Exception):
                raise

    def _take(self, size: int) -> memoryview:
        decoder = self._open_decoder()
        while not self._output:
            if self._blocks:
                self._output = memoryview(self._blocks.popleft())
            elif self._error:
                raise self._error
            elif self._has_ended:
                break
            else:
                self._decode_more(decoder)
        piece, self._output = self._output[:size], self._output[size:]
        self._position += len(piece)
        return piece

    def readinto(self, buffer: WriteableBuffer) -> int:
        with memoryview(buffer) as view, view.cast("B") as target:
            piece = self._take(len(target))
            target[: len(piece)] = piece
        return len(piece)

    def readall(self) -> bytes:
        result = io.BytesIO()
        while piece := self._take(sys.maxsize):
            result.write(piece)
        return result.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Decodes up to the new position: from the present one, or else from the start."""
        if whence == os.SEEK_END:
            while self._take(sys.maxsize):
                pass
        target = offset if whence == os.SEEK_SET else self._position + offset
        if target < 0:
            raise ValueError("negative seek position")
        if target < self._position:
            if self._origin is None:
                raise io.UnsupportedOperation("the input cannot seek backwards")
            self._file.seek(self._origin)
            self._begin(self._open_decoder())
        while self._position < target and self._take(target - self._position):
            pass
        return self._position

    def tell(self) -> int:
        return self._position

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        self._decoder = None
        super().close()
        if self._owns_file:
            self._file.close()


class _Writer(io.BufferedIOBase):
    """Encodes what is written to it. The encoder has its own buffer, of one block."""

    def __init__(self, file: IO[bytes], owns_file: bool, encoder: _native.Encoder) -> None:
        self._file, self._owns_file = file, owns_file
        self._encoder: _native.Encoder | None = None
        self._lock = threading.RLock()
        self._position = 0
        self.name = getattr(file, "name", "")
        self.mode = "wb"
        encoder.begin(writer_of(file))
        self._encoder = encoder

    def write(self, data: ReadableBuffer) -> int:
        with self._lock:
            if not self._encoder:
                raise ValueError("write to closed file")
            size = self._encoder.write(data)
            self._position += size
            return size

    def flush(self) -> None:
        """Ends a block, so that a reader can decode all that has been written."""
        with self._lock:
            super().flush()
            if self._encoder:
                self._encoder.flush()
                self._file.flush()

    def tell(self) -> int:
        return self._position

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        with self._lock:
            encoder, self._encoder = self._encoder, None
            try:
                if encoder:
                    encoder.end()
            finally:
                super().close()
                if self._owns_file:
                    self._file.close()


@overload
def open(
    filename: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    compresslevel: int = DEFAULT_LEVEL,
    *,
    threads: int = 0,
    memory_limit: int | None = None,
    **options: Unpack[EncodingOptions],
) -> io.BufferedIOBase: ...
@overload
def open(
    filename: File,
    mode: Literal["rt", "wt", "xt", "at"],
    compresslevel: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int = 0,
    memory_limit: int | None = None,
    **options: Unpack[EncodingOptions],
) -> io.TextIOWrapper: ...
def open(
    filename: File,
    mode: str = "rb",
    compresslevel: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    threads: int = 0,
    memory_limit: int | None = None,
    **options: Unpack[EncodingOptions],
) -> io.BufferedIOBase | io.TextIOWrapper:
    """Opens a stream in binary or text mode, as gzip.open does.

    `filename` is a path, or a binary file object, which is left open. Mode "a" joins a new stream to the file.
    threads=0 uses every core. `memory_limit` is for reading, and `options` are for writing.
    """
    action, kind = mode[:1], mode[1:]
    if action not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if kind == "t":
        encoding = io.text_encoding(encoding)
        # A wrong encoding must be refused before the file is emptied. So must wrong options, below.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode")

    binary: io.BufferedIOBase
    if action == "r":
        if options:
            raise ValueError(f"{min(options)} is for writing")
        decoder = _native.Decoder()
        decoder.configure(threads, memory_limit or 0)
        binary = io.BufferedReader(_RawReader(*_open_file(filename, action), decoder), _READ_BYTES)
    else:
        encoder = configure_encoder(_native.Encoder(), compresslevel, threads, **options)
        binary = _Writer(*_open_file(filename, action), encoder)
    return io.TextIOWrapper(binary, encoding, errors, newline) if kind == "t" else binary


def _open_file(file: File, action: str) -> tuple[IO[bytes], bool]:
    """Returns a file object, and whether it is ours to close."""
    if isinstance(file, str | bytes | os.PathLike):
        return builtins.open(file, action + "b"), True
    if not hasattr(file, "read" if action == "r" else "write"):
        raise TypeError(f"expected a path or a binary file, not {type(file).__name__}")
    return cast(IO[bytes], file), False
