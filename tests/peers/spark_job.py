"""usage: spark-submit spark_job.py STREAM FOLDER

Checks the format "gzs" against a scan in this one process, and then runs the manual's job.py. The stream holds the
table of `sample sensors`. All is one job, since a cluster is slow to start.
"""

import os
import runpy
import sys
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import gzs
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import SparkSession

PUSHDOWN = "spark.sql.python.filterPushdown.enabled"
spark = SparkSession.builder.config("spark.sql.session.timeZone", "America/Denver").getOrCreate()
stream = sys.argv[1]
table = gzs.scan(stream).to_arrow()


def load(path: str, partitions: int = 1, **options: object) -> Any:
    return spark.read.format("gzs").options(partitions=partitions, **options).load(os.path.abspath(path))


def assert_rows(frame: Any, expected: Any) -> None:
    assert frame.toArrow().cast(expected.schema) == expected


def assert_fails(part: str, call: Callable[[], object]) -> None:
    try:
        call()
    except Exception as error:
        assert part in str(error), error
    else:
        raise AssertionError(f"no error with {part}")


def check_rows_and_sums() -> None:
    frame = load(stream, 4)
    assert_rows(frame, table)
    sums = table.group_by("device").aggregate([("signal", "sum")]).sort_by("device")
    assert frame.groupBy("device").sum("signal").orderBy("device").collect() == [
        tuple(row.values()) for row in sums.to_pylist()
    ]


def check_filters() -> None:
    noon = datetime(2024, 1, 3, 12)
    expected = table.filter((pc.field("time") <= noon) & (pc.field("site") == "mill") & (pc.field("signal") > -66))
    assert expected.num_rows
    condition = f"time <= timestamp_ntz'{noon}' and site = 'mill' and signal > -66 and device like 'dev-16%'"
    assert_rows(load(stream, 2, pushdown=True).where(condition), expected)
    # By default, one query must not narrow the next.
    frame = load(stream, where="site = mill", where2="signal > -66", end="2024-01-03T12:00:01")
    assert frame.where("signal > 0").count() == 0
    assert_rows(frame, expected)


def check_skipping() -> None:
    """Only a read that skips the damaged block succeeds, so this shows that the filter has reached the library."""
    data = bytearray(Path(stream).read_bytes())
    data[len(data) * 3 // 4] ^= 0xFF
    Path("damaged.gzs").write_bytes(data)
    assert load("damaged.gzs", pushdown=True).where("time < '2024-01-02'").count() == 14400
    assert_fails("gzs.DamagedError", load("damaged.gzs").count)


def check_types() -> None:
    times = [datetime(2024, 6, 1, hour, tzinfo=UTC) for hour in range(3)]
    written = pa.table(
        {
            "at": pa.array(times, pa.timestamp("ms", "Asia/Tokyo")),
            "count": pa.array([2**64 - 1, None, 0], pa.uint64()),
            "kind": pa.array(['a "b"', "", None]).dictionary_encode(),
            "level": pa.array([0.1, None, -1], pa.float32()),
        }
    )
    gzs.write("types.gzs", written)
    frame = load("types.gzs", pushdown=True).where("at > timestamp'2024-06-01 00:00:00Z'").drop("count")
    for mode in ("overwrite", "overwrite", "append"):
        frame.write.format("gzs").mode(mode).save(os.path.abspath("copy"))
    assert len(os.listdir("copy")) == 2
    assert gzs.scan("copy").to_arrow().to_pylist() == written.drop_columns("count").to_pylist()[1:] * 2
    assert load("types.gzs").toArrow().to_pylist() == written.to_pylist()


spark.conf.set(PUSHDOWN, False)
check_rows_and_sums()
spark.conf.set(PUSHDOWN, True)
check_filters()
check_skipping()
check_types()
runpy.run_path("job.py")
spark.stop()
