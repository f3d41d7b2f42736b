"""A table of awkward values in every type, and how to compare it."""

import datetime
from typing import Any

import numpy as np
import pyarrow as pa

STRINGS = ["", None, 'a "b", c', "two\nlines\r\n", " NA ", "NaN", "007", "2024-01-01", "# é\t𝄞", "\r", '"', "null"]
COUNT = len(STRINGS)


def padded(values: list[Any]) -> list[Any]:
    return ([*values, None] * COUNT)[:COUNT]


def every_type() -> pa.Table:
    columns = {"text": pa.array(STRINGS), "truth": pa.array(padded([True, False]))}
    for name in (f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)):
        columns[name] = pa.array(padded([np.iinfo(name).min, np.iinfo(name).max, 0]), name)
    for name in ("float16", "float32", "float64"):
        limits = np.finfo(name)
        values = np.array(
            [0.1, -0.0, np.nan, np.inf, -np.inf, limits.max, limits.smallest_subnormal, 3, 0, 0, 0, 0], name
        )
        columns[name] = pa.array(values, mask=np.arange(COUNT) == 9)
    columns["category"] = pa.array(padded(["b", "a", "", "c,d"])).dictionary_encode()
    columns["date"] = pa.array(
        padded([datetime.date(1, 1, 1), datetime.date(2024, 2, 29), datetime.date(9999, 12, 31)])
    )
    for unit in ("s", "ms", "us", "ns"):
        for zone in (None, "UTC", "Europe/Oslo"):
            columns[f"{unit} {zone}"] = pa.array(padded([0, -1, 1_711_846_801]), pa.timestamp(unit, zone))
    return pa.table(columns)


def assert_same(got: pa.Table, expected: pa.Table) -> None:
    """By repr, since that tells -0.0 from 0.0, and finds NaN equal to itself."""
    got.validate(full=True)
    assert got.schema == expected.schema
    for name, ours, theirs in zip(got.column_names, got.columns, expected.columns, strict=True):
        plain = pa.int64() if pa.types.is_timestamp(ours.type) else ours.type
        assert repr(ours.cast(plain).to_pylist()) == repr(theirs.cast(plain).to_pylist()), name
