# mypy: allow-subclassing-any
"""The codec "gzs" for arrays in Zarr's format 3."""

from __future__ import annotations

import asyncio
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from zarr.abc.codec import BytesBytesCodec

from ._bytes import compress, decompress
from ._chunks import check_level, encode_chunk
from ._options import DEFAULT_LEVEL

if TYPE_CHECKING:
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer


@dataclass(frozen=True)
class GzsCodec(BytesBytesCodec):
    """A compressor that codes a chunk as the numbers of its dtype. Levels run from 1, the fastest, to 9."""

    is_fixed_size = False

    level: int = DEFAULT_LEVEL

    def __post_init__(self) -> None:
        check_level(self.level)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "gzs", "configuration": {"level": self.level}}

    def _encode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        data = chunk.as_numpy_array()
        # Zarr does not say which order its serializer gave the bytes. Little-endian is the default.
        dtype = spec.dtype.to_native_dtype()
        if dtype.kind in "biufcmMV" and data.nbytes == math.prod(spec.shape) * dtype.itemsize:
            stream = encode_chunk(data, dtype.newbyteorder("<"), spec.shape, self.level)
        else:
            stream = compress(data, self.level)
        return spec.prototype.buffer.from_bytes(stream)

    def _decode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return spec.prototype.buffer.from_bytes(decompress(chunk.as_numpy_array()))

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk, spec)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk, spec)

    def compute_encoded_size(self, _input_bytes: int, _spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a stream depends on its content")
