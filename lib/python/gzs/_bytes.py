"""Whole streams in memory."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar, Unpack

from . import _native
from ._options import DEFAULT_LEVEL, EncodingOptions, configure_encoder

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

Context = TypeVar("Context")

# A new context spends longer on page faults than on coding a megabyte, so a few are kept from call to call.
# Those that have threads are not, since threads do not survive a fork.
_IDLE_MAX = min(os.cpu_count() or 1, 8)
_idle_encoders: deque[_native.Encoder] = deque(maxlen=_IDLE_MAX)
_idle_decoders: deque[_native.Decoder] = deque(maxlen=_IDLE_MAX)
# Every call sets these anew. Other options would stay in a kept encoder.
_ALWAYS_SET = frozenset({"layout", "codec", "block_size", "compatible"})


def _take(idle: deque[Context], make: Callable[[], Context]) -> Context:
    try:
        return idle.pop()
    except IndexError:
        return make()


def compress(
    data: ReadableBuffer, compresslevel: int = DEFAULT_LEVEL, *, threads: int = 1, **options: Unpack[EncodingOptions]
) -> bytes:
    """Returns one stream that holds `data`, which is any contiguous buffer.

    Levels run from 1, the fastest, to 9, the smallest. threads=0 uses every core.
    """
    is_kept = threads == 1 and _ALWAYS_SET.issuperset(options)
    encoder = _take(_idle_encoders, _native.Encoder) if is_kept else _native.Encoder()
    stream = configure_encoder(encoder, compresslevel, threads, **options).encode(data)
    if is_kept:
        _idle_encoders.append(encoder)
    return stream


def decompress(data: ReadableBuffer, *, threads: int = 1, memory_limit: int | None = None) -> bytes:
    """Returns what one or more joined streams hold.

    Raises MemoryError if the result, or the work on it, would take more than `memory_limit` bytes.
    """
    is_kept = threads == 1 and not memory_limit
    decoder = _take(_idle_decoders, _native.Decoder) if is_kept else _native.Decoder()
    decoder.configure(threads, memory_limit or 0)
    result = decoder.decode(data)
    if is_kept:
        _idle_decoders.append(decoder)
    return result
