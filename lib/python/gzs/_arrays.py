"""NumPy arrays, as streams that hold a .npy file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from . import _files, _native
from ._options import DEFAULT_LEVEL, EncodingOptions, configure_encoder
from ._output import File, replacing

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# NumPy's own cap, of 10,000 bytes, refuses records of some hundreds of fields.
_HEADER_MAX_BYTES = 1 << 20


def save(
    path: File,
    array: ArrayLike,
    *,
    level: int = DEFAULT_LEVEL,
    threads: int = 0,
    **options: Unpack[EncodingOptions],
) -> None:
    """Writes an array, with its shape, order and dtype, to a path or a binary file. gz-dec gives the .npy file.

    Arrays of Python objects, and masked arrays, are refused. A failure leaves the path as it was.
    """
    import numpy as np

    if isinstance(array, np.ma.MaskedArray):
        raise ValueError("a masked array would lose its mask: save its data and its mask, or array.filled()")
    encoder = configure_encoder(_native.Encoder(), level, threads, **options)
    with replacing(path) as write:
        encoder.begin(write)
        np.lib.format.write_array(encoder, np.asarray(array), allow_pickle=False)
        encoder.end()


def load(path: File, *, threads: int = 0, memory_limit: int | None = None) -> NDArray[Any]:
    """Reads the array in a stream that `save` wrote, or that gz-enc made of a .npy file.

    `memory_limit` bounds the decoder's work, and not the array.
    """
    import numpy as np

    with _files.open(path, threads=threads, memory_limit=memory_limit) as file:
        array: NDArray[Any] = np.lib.format.read_array(file, allow_pickle=False, max_header_size=_HEADER_MAX_BYTES)
        # This also reads the end mark, without which the stream may have been cut short.
        if file.read(1):
            raise ValueError("the stream has more after its array: read each with numpy.load from gzs.open")
    return array
