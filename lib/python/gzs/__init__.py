"""Lossless compression of numeric time series.

Bytes and files: compress, decompress and open, as in the gzip module.
NumPy arrays: save and load.
Tables: scan and write, for pyarrow, pandas, Polars, DuckDB and all else that speaks Arrow.

The codec "gzs" of numcodecs and Zarr, and the Spark format "gzs", are found with no import. See gzs-python(7).
"""

from . import _native
from ._arrays import load, save
from ._bytes import compress, decompress
from ._errors import AmbiguousError, DamagedError, Error, NewerError, NotAStreamError, ScanWarning, TruncatedError
from ._files import open
from ._tables import Scan, scan, write

__version__: str = _native.VERSION

__all__ = [
    "AmbiguousError",
    "DamagedError",
    "Error",
    "NewerError",
    "NotAStreamError",
    "Scan",
    "ScanWarning",
    "TruncatedError",
    "compress",
    "decompress",
    "load",
    "open",
    "save",
    "scan",
    "write",
]
