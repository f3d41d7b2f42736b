"""Tables, through Arrow's PyCapsule interface. No Arrow library is needed, and no column is copied."""

from __future__ import annotations

import datetime
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeAlias, TypeVar, Unpack

from . import _native
from ._errors import ScanWarning
from ._inputs import Cursor, SharedFile, Source, find_inputs, is_repeatable
from ._options import DEFAULT_LEVEL, EncodingOptions, ReadingOptions, as_pairs, configure_encoder
from ._output import File, replacing

Result = TypeVar("Result")
Bound: TypeAlias = str | float | datetime.date | None


class Table(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class _Listener:
    """Hears the warnings and the failure of a scan's passes. It is apart from the scan so as to make no cycle."""

    def __init__(self) -> None:
        self._warned: set[bytes] = set()
        self.error: BaseException | None = None

    def warn(self, message: bytes) -> None:
        if message not in self._warned:
            # The warning belongs to the first caller outside this package.
            level, frame = 1, sys._getframe()
            while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
                level, frame = level + 1, frame.f_back
            warnings.warn(message.decode(errors="replace"), ScanWarning, stacklevel=level)
            self._warned.add(message)

    def fail(self, error: BaseException) -> str:
        """Keeps the exception that ends a pass, and returns the message for the consumer."""
        self.error = error
        kind = type(error)
        return f"{kind.__module__}.{kind.__name__}: {error}".removeprefix("builtins.").removesuffix(": ")

    def raise_error(self) -> None:
        """Raises the exception that was kept, if there is one, and only once."""
        error, self.error = self.error, None
        if error:
            raise error from error.__cause__


class Scan:
    """A table that is yet to be read. `scan` makes one.

    Give it to anything that takes an Arrow stream: pyarrow.table, polars.DataFrame, pandas.DataFrame.from_arrow, or a
    query of DuckDB. Each use reads it anew, unless an input is a pipe. Those libraries report a fault in the rows as
    an error of their own, with our message; `read` and the `to_` methods raise the exception of gzs instead.
    """

    __module__ = "gzs"

    def __init__(self, open_reader: Callable[[_Listener], _native.Reader], is_repeatable: bool) -> None:
        self._open_reader, self._is_repeatable = open_reader, is_repeatable
        self._listener, self._lock = _Listener(), threading.Lock()
        # Opened now, so that a wrong argument or an ambiguous table raises in the call to scan.
        self._reader = open_reader(self._listener)
        self.time_column = self._reader.time_column()
        """The name of the column that start and end apply to, or None."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object:
        """Returns a capsule with the rows. As the interface allows, a requested schema is left to the consumer."""
        with self._lock:
            if self._is_repeatable and not self._reader.is_unused():
                self._reader = self._open_reader(self._listener)
            return self._reader.lend()

    def read(self, consumer: Callable[[Scan], Result]) -> Result:
        """Returns consumer(self). If the scan fails, its own exception takes the place of the consumer's."""
        self._listener.error = None
        try:
            return consumer(self)
        except Exception:
            self._listener.raise_error()
            raise

    def to_arrow(self) -> Any:
        """Reads all rows into a pyarrow.Table."""
        import pyarrow

        return self.read(pyarrow.table)

    def to_pandas(self) -> Any:
        """Reads all rows into a pandas.DataFrame. pandas needs pyarrow for that."""
        return self.to_arrow().to_pandas()

    def to_polars(self) -> Any:
        """Reads all rows into a polars.DataFrame."""
        import polars

        return self.read(polars.DataFrame)


def _spell(bound: Bound) -> str | None:
    if isinstance(bound, datetime.date):
        return bound.isoformat()
    return None if bound is None else str(bound)


def _as_list(items: str | int | Iterable[str | int] | None) -> list[str | int]:
    return [] if items is None else [items] if isinstance(items, str | int) else list(items)


def scan(
    source: Source,
    columns: str | Iterable[str] | None = None,
    start: Bound = None,
    end: Bound = None,
    where: str | Iterable[str] | None = None,
    shard: tuple[int, int] | None = None,
    threads: int = 0,
    *,
    memory_limit: int | None = None,
    recover: bool = False,
    **options: Unpack[ReadingOptions],
) -> Scan:
    """Opens streams, or raw tables, as one table of typed columns. Only the blocks and columns asked for are decoded.

    source: a path, a pattern of paths, a folder of *.gzs files, bytes, a binary file, or a list of those
    columns: names or shell patterns, in the order wanted
    start, end: keep rows with start <= time < end; each is a date, a datetime, a number, or text such as "2024-03"
    where: one or more conditions that must all hold, such as "site = north" and "temperature > 20"
    shard: (k, n) keeps part k, counted from 1, of n parts that together have every row once
    threads: 0 uses every core
    memory_limit: in bytes, for the work of decoding; rows that have been handed over do not count
    recover: go on past damage and give every row that is intact, with a ScanWarning for each loss
    options: reading options, such as date_order="dmy", missing=[-9999] or type={"zip": "text"}
    """
    inputs = list(find_inputs(source))
    if not inputs:
        raise ValueError("there is nothing to scan")
    names = _as_list(columns)
    if columns is not None and not names:
        raise ValueError("no columns were asked for")
    if not all(isinstance(name, str) for name in names):
        raise TypeError("give columns by name")
    if memory_limit and memory_limit < 0:
        raise ValueError("the memory limit is negative")
    if shard and not 1 <= shard[0] <= shard[1]:
        raise ValueError("a shard is (k, n), with k from 1 to n")
    settings = tuple(as_pairs({"columns": names, "where": _as_list(where), **options}))
    bounds = _spell(start), _spell(end)

    def open_reader(listener: _Listener) -> _native.Reader:
        own = tuple(Cursor(item) if isinstance(item, SharedFile) else item for item in inputs)
        limits = threads, memory_limit or 0
        return _native.Reader(own, settings, bounds, shard or (1, 1), *limits, recover, listener)

    return Scan(open_reader, all(map(is_repeatable, inputs)))


def write(
    path: File, table: Table, *, level: int = DEFAULT_LEVEL, threads: int = 0, **options: Unpack[EncodingOptions]
) -> None:
    """Writes a table to a path or a binary file. A scan gives back its names, types and values; gz-dec gives CSV.

    `table` is anything with __arrow_c_stream__: a frame of pandas or Polars, a table or a reader of pyarrow, a
    relation of DuckDB, or a scan. It is read a batch at a time. A failure leaves the path as it was.
    """
    if not hasattr(table, "__arrow_c_stream__"):
        raise TypeError(f"cannot write {type(table).__name__}, which has no __arrow_c_stream__")
    encoder = configure_encoder(_native.Encoder(), level, threads, **options)
    with replacing(path) as output:

        def consume(rows: Table) -> None:
            encoder.write_table(rows.__arrow_c_stream__(), output)

        if isinstance(table, Scan):
            table.read(consume)
        else:
            consume(table)
