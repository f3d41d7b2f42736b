"""What the codecs of numcodecs and Zarr share: a chunk is its plain bytes, in one stream."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ._bytes import compress

if TYPE_CHECKING:
    import numpy as np
    from _typeshed import ReadableBuffer

# As the library does for a .npy file, a short step of the first axis is taken for channels, and each gets a column.
_CHANNELS_MAX = 64
_ROWS_MIN = 256
_TYPES = frozenset({"f16", "f32", "f64", "i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64"})
_RUNS_MAX, _FIELDS_MAX = 256, 16384


def _runs_of(dtype: np.dtype[Any]) -> list[tuple[str, int]] | None:
    """The type and the count of each run of fields, or None if `dtype` is not numbers alone."""
    element, count = dtype.base, math.prod(dtype.shape)
    if element.names:
        members = [_runs_of(element[name]) for name in element.names]
        is_packed = sum(element[name].itemsize for name in element.names) == element.itemsize
        if not is_packed or not all(members) or count > _RUNS_MAX:
            return None
        return [run for member in members for run in member or ()] * count
    parts = 2 if element.kind == "c" else 1
    kind = {"b": "u", "c": "f", "m": "i", "M": "i"}.get(element.kind, element.kind)
    name = f"{kind}{element.itemsize * 8 // parts}"
    if name not in _TYPES or count == 0:
        return None
    return [(name + ("be" if element.str.startswith(">") else ""), count * parts)]


def layout_of(dtype: np.dtype[Any], shape: tuple[int, ...]) -> str:
    """The layout, as gz-enc(1) spells it, of an array in C order."""
    runs = _runs_of(dtype)
    if not runs or len(runs) > _RUNS_MAX or sum(count for _, count in runs) > _FIELDS_MAX:
        return "auto"
    channels = math.prod(shape[1:])
    if len(runs) == 1 and 1 < channels * runs[0][1] <= _CHANNELS_MAX and shape[0] >= _ROWS_MIN:
        runs = [(runs[0][0], channels * runs[0][1])]
    return ",".join(f"{name}*{count}" for name, count in runs)


def encode_chunk(data: ReadableBuffer, dtype: np.dtype[Any], shape: tuple[int, ...], level: int) -> bytes:
    # Bytes may hold anything, such as the output of another codec, so their layout is left to be found.
    is_plain_bytes = dtype.str == "|u1" and len(shape) < 2
    return compress(data, level, layout="auto" if is_plain_bytes else layout_of(dtype, shape or (1,)))


def check_level(level: object) -> int:
    if not isinstance(level, int) or not 1 <= level <= 9:
        raise ValueError(f"the level must be from 1 to 9, not {level!r}")
    return level
