# mypy: allow-subclassing-any
"""The format "gzs" for Spark 4.1 and later. Every executor needs this package, pyarrow, and the same paths.

Options for reading: partitions, pushdown, and the keywords of gzs.scan. For writing: level. See gzs-python(7).
A path is a file, a pattern or a folder; what is written is a folder of parts.
"""

from __future__ import annotations

import contextlib
import datetime
import functools
import itertools
import json
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import datasource
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema
from pyspark.sql.types import StructField, StructType

from ._errors import AmbiguousError
from ._inputs import expand_path
from ._options import DEFAULT_LEVEL
from ._tables import Scan, scan, write

# Of stored bytes. Tables shrink some 15 times, so this is about Spark's own 128 MiB for a partition of CSV.
_PARTITION_BYTES = 8 << 20
# It has the schema of the whole. To open the whole would search it for a first row that passes the conditions.
_EMPTY_SHARD = (1, 2**31 - 1)
_OPERATORS = {
    datasource.EqualTo: "=",
    datasource.GreaterThan: ">",
    datasource.GreaterThanOrEqual: ">=",
    datasource.LessThan: "<",
    datasource.LessThanOrEqual: "<=",
}
# The narrowest types of Spark's that hold those which it lacks.
_WIDER = {
    pa.uint8(): pa.int16(),
    pa.uint16(): pa.int32(),
    pa.uint32(): pa.int64(),
    pa.uint64(): pa.decimal128(20, 0),
    pa.float16(): pa.float32(),
    pa.date64(): pa.date32(),
    pa.null(): pa.string(),
}


def _spark_type(arrow_type: pa.DataType) -> Any:
    return from_arrow_type(pa.string() if pa.types.is_time(arrow_type) else _WIDER.get(arrow_type, arrow_type))


def _local_path(path: str) -> str:
    if re.match(r"(?!file:)[a-z][a-z0-9+.-]*://", path):
        raise ValueError(f"{path}: the format gzs takes only paths on a file system that all executors have mounted")
    return os.path.abspath(re.sub("^file:(//)?", "", path))


@dataclass(frozen=True)
class _Request:
    """The arguments of gzs.scan, as they travel to the executors."""

    paths: list[str]
    arguments: dict[str, Any]

    def narrowed(self, name: str, value: str) -> _Request:
        given = [*self.arguments["where"], value] if name == "where" else value
        return _Request(self.paths, {**self.arguments, name: given})

    def open(self, shard: tuple[int, int] = _EMPTY_SHARD) -> Scan:
        # Spark runs a task for each core.
        return scan(self.paths, shard=shard, threads=1, **self.arguments)

    def read_schema(self) -> pa.Schema:
        return pa.RecordBatchReader.from_stream(self.open()).schema


def _parse_request(options: Mapping[str, str]) -> _Request:
    arguments: dict[str, Any] = {name.replace("-", "_"): value for name, value in options.items()}
    given = json.loads(arguments.pop("paths", "[]")) + ([arguments.pop("path")] if "path" in arguments else [])
    arguments.pop("partitions", None)
    arguments.pop("pushdown", None)
    conditions = [arguments.pop(name) for name in sorted(arguments) if name.startswith("where")]
    arguments["where"] = conditions
    for name in {"columns", "type", "missing"} & arguments.keys():
        arguments[name] = arguments[name].split(",")
    if "memory_limit" in arguments:
        arguments["memory_limit"] = int(arguments["memory_limit"])
    return _Request([path for pattern in given for path in expand_path(_local_path(pattern))], arguments)


def _time_bounds(operator: str, time: datetime.date) -> Iterator[tuple[str, str]]:
    """The start and the end of a range that has all the rows of a filter on the time."""
    # The end is not in the range, and one microsecond is Spark's smallest step.
    step = datetime.timedelta(microseconds=1) if isinstance(time, datetime.datetime) else datetime.timedelta(days=1)
    if "<" not in operator:
        yield "start", time.isoformat()
    if ">" not in operator and time.year < datetime.MAXYEAR:
        yield "end", (time if operator == "<" else time + step).isoformat()


def _selections(condition: Any, field: pa.Field, is_time: bool) -> Iterator[tuple[str, str]]:
    """Arguments of a scan that keep at least the rows of a filter. Floats are left to Spark, which orders NaN."""
    operator, value = _OPERATORS.get(type(condition)), getattr(condition, "value", None)
    if isinstance(condition, datasource.In) and len(value or ()) == 1:
        operator, value = "=", condition.value[0]
    if isinstance(condition, datasource.StringStartsWith) and not re.search(r"[][*?\\]", condition.value):
        operator, value = "~", condition.value + "*"
    if not operator:
        return
    if isinstance(value, datetime.date) and is_time:
        yield from _time_bounds(operator, value)
    elif isinstance(value, datetime.date):
        yield "where", f'"{field.name}" {operator} {value.isoformat()}'
    elif type(value) is int:
        yield "where", f'"{field.name}" {operator} {value}'
    elif isinstance(value, str) and operator in ("=", "~") and value and value.isprintable():
        yield "where", f'"{field.name}" {operator} "{value}"'


class _Reader(datasource.DataSourceReader):
    def __init__(self, request: _Request, schema: StructType, shards: int) -> None:
        self._request, self._schema, self._shards = request, schema, shards

    def partitions(self) -> list[Any]:
        return [datasource.InputPartition(index) for index in range(1, self._shards + 1)]

    def read(self, partition: Any) -> Iterator[pa.RecordBatch]:
        schema = to_arrow_schema(self._schema, timezone="UTC")
        for batch in pa.RecordBatchReader.from_stream(self._request.open((partition.value, self._shards))):
            yield pa.record_batch([_cast(batch.column(field.name), field) for field in schema], schema=schema)


class _FilteringReader(_Reader):
    """For the option pushdown. That is off unless asked for, because of a fault in Spark, which 4.3 still has.

    A loaded frame keeps the reader of its last filtered query. A later query with no filter gets that reader, and so
    only the earlier query's rows. Nothing tells a reader which query it serves.
    """

    def pushFilters(self, filters: list[Any]) -> Iterable[Any]:
        """Narrows the scan, so that it skips blocks. Spark still tests every filter on the rows that remain."""
        whole = self._request.open()
        stored = pa.RecordBatchReader.from_stream(whole).schema
        fields = {
            (field.name,): field
            for field in stored
            if field.name in self._schema.names and self._schema[field.name].dataType == _spark_type(field.type)
        }
        for condition in filters:
            field = fields.get(tuple(getattr(condition, "attribute", ())))
            if field is None:
                continue
            for name, value in _selections(condition, field, field.name == whole.time_column):
                narrower = self._request.narrowed(name, value)
                # The library refuses a condition that does not suit how it reads the column.
                with contextlib.suppress(ValueError, AmbiguousError):
                    if (name == "where" or name not in self._request.arguments) and narrower.read_schema() == stored:
                        self._request = narrower
        return filters


def _cast(column: pa.Array, field: pa.Field) -> pa.Array:
    try:
        return column.cast(field.type)
    except pa.ArrowInvalid as error:
        advice = "; Spark has no nanoseconds, so give a schema in which the column is a bigint"
        raise ValueError(f"{field.name}: {error}{advice if pa.types.is_timestamp(field.type) else ''}") from None


@dataclass
class _Part(datasource.WriterCommitMessage):
    index: int
    path: str | None


class _Writer(datasource.DataSourceArrowWriter):
    """Tasks write hidden files, which get their names, and replace the old parts, only once all have succeeded."""

    def __init__(self, folder: str, schema: StructType, overwrite: bool, level: int) -> None:
        self._folder, self._overwrite, self._level = folder, overwrite, level
        self._schema = to_arrow_schema(schema, timezone="UTC")
        self._job = uuid.uuid4().hex
        os.makedirs(folder, exist_ok=True)

    def _write_hidden(self, schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> str:
        # Spark may run one task twice at once, so each attempt has its own file.
        path = os.path.join(self._folder, f".{self._job}-{uuid.uuid4().hex}")
        write(path, pa.RecordBatchReader.from_batches(schema, batches), level=self._level, threads=1)
        return path

    def write(self, iterator: Iterator[pa.RecordBatch]) -> _Part:
        first = next(iterator, None)
        path = None if first is None else self._write_hidden(first.schema, itertools.chain([first], iterator))
        return _Part(TaskContext.get().partitionId(), path)

    def commit(self, messages: list[Any]) -> None:
        old = [name for name in os.listdir(self._folder) if self._overwrite and re.fullmatch(r"[^.].*\.gzs", name)]
        # A frame without rows still has its columns.
        parts = [part for part in messages if part.path] or [_Part(0, self._write_hidden(self._schema, []))]
        for part in parts:
            os.replace(str(part.path), os.path.join(self._folder, f"part-{part.index:05}-{self._job}.gzs"))
        for name in old:
            os.remove(os.path.join(self._folder, name))
        self.abort(messages)

    def abort(self, messages: list[Any]) -> None:
        for name in os.listdir(self._folder):
            if name.startswith(f".{self._job}-"):
                os.remove(os.path.join(self._folder, name))


class GzsDataSource(datasource.DataSource):
    """Partitions are shards of the inputs, read as Arrow batches."""

    @classmethod
    def name(cls) -> str:
        return "gzs"

    @functools.cached_property
    def _request(self) -> _Request:
        return _parse_request(self.options)

    def schema(self) -> StructType:
        return StructType([StructField(field.name, _spark_type(field.type)) for field in self._request.read_schema()])

    def reader(self, schema: StructType) -> _Reader:
        stored_bytes = sum(map(os.path.getsize, self._request.paths))
        shards = int(self.options.get("partitions", stored_bytes // _PARTITION_BYTES + 1))
        if shards < 1:
            raise ValueError("partitions must be at least 1")
        pushes_down = self.options.get("pushdown", "").lower() == "true"
        return (_FilteringReader if pushes_down else _Reader)(self._request, schema, shards)

    def writer(self, schema: StructType, overwrite: bool) -> _Writer:
        if "path" not in self.options:
            raise ValueError("give save() the folder to write")
        level = int(self.options.get("level", DEFAULT_LEVEL))
        return _Writer(_local_path(self.options["path"]), schema, overwrite, level)
