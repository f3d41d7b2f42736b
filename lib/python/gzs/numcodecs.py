# mypy: allow-subclassing-any
"""The codec "gzs" for numcodecs, and so for arrays in Zarr's format 2."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray, ndarray_copy

from ._bytes import decompress
from ._chunks import check_level, encode_chunk
from ._options import DEFAULT_LEVEL


class Gzs(Codec):
    """Compresses a chunk as the numbers of its dtype. Levels run from 1, the fastest, to 9, the smallest."""

    codec_id = "gzs"

    def __init__(self, level: int = DEFAULT_LEVEL) -> None:
        self.level = check_level(level)

    def encode(self, buf: Any) -> bytes:
        array = ensure_ndarray(buf)
        shape = array.shape if array.flags.c_contiguous else array.shape[::-1]
        return encode_chunk(ensure_contiguous_ndarray(array).view(np.uint8), array.dtype, shape, self.level)

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(decompress(ensure_contiguous_ndarray(buf)), out)
