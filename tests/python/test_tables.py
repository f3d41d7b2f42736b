# mypy: allow-untyped-decorators
"""scan and write."""

import csv
import datetime
import gc
import io
import os
import sys
from pathlib import Path
from typing import Any

import duckdb
import gzs
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
from every_type import COUNT, assert_same, every_type, padded
from helpers import Trickle, flip, newer_stream, sample, tool
from polars.testing import assert_frame_equal

CSV = sample("csv", 20000)
STREAM = gzs.compress(CSV, block_size=65536)
ROWS = list(csv.DictReader(io.StringIO(CSV.decode())))


def round_trip(table: Any, **options: Any) -> gzs.Scan:
    file = io.BytesIO()
    gzs.write(file, table, **options)
    return gzs.scan(file.getvalue())


def test_pyarrow_tables_come_back() -> None:
    table = every_type()
    for part in (table, table.slice(3, 5), table.slice(0, 0), pa.concat_tables([table, table.slice(1)])):
        assert_same(pa.table(round_trip(part)), part)


@pytest.mark.parametrize("name", every_type().column_names)
def test_each_column_comes_back_alone(name: str) -> None:
    table = every_type().select([name])
    for part in (table, table.filter(table[name].is_null())):
        assert_same(pa.table(round_trip(part)), part)


@pytest.mark.parametrize("seed", range(8))
def test_random_tables_come_back_across_blocks(seed: int) -> None:
    random, table = np.random.default_rng(seed), every_type()
    names = random.permutation(table.column_names)[: random.integers(1, 8)]
    table = pa.table({str(name): table[name].take(random.integers(0, COUNT, 3000)) for name in names})
    assert_same(pa.table(round_trip(table, block_size=4096, level=1 + seed)), table)


@pytest.mark.parametrize("names", [["a,b", 'say "x"', " pad "], ["1", "2.5", "2024-01-01"], ["#", "é\nü", ""]])
def test_names_come_back(names: list[str]) -> None:
    table = pa.table([[1, 2], [0.5, 1.5], ["x", "y"]], names)
    assert_same(pa.table(round_trip(table)), table)


def test_pandas_frames_come_back() -> None:
    frame = every_type().to_pandas()
    frame["nullable"] = pd.array(padded([1, 2**62 + 1]), "Int64")
    frame["truth"] = frame["truth"].astype("boolean")
    frame["grade"] = pd.Categorical(padded(["low", "high"]), ["unused", "low", "high"], ordered=True)
    for indexed in (frame, frame.set_index("ns Europe/Oslo")):
        pd.testing.assert_frame_equal(round_trip(indexed).to_pandas(), indexed, check_exact=True)
        pd.testing.assert_frame_equal(pd.DataFrame.from_arrow(round_trip(indexed)), indexed, check_exact=True)


def test_polars_frames_come_back() -> None:
    frame = pl.DataFrame(every_type()).with_columns(
        grade=pl.Series(padded(["low", "high"]), dtype=pl.Enum(["unused", "low", "high"])),
        long=pl.Series(padded(["a string that is too long to lie inside its view", "short"])),
    )
    for part in (frame, frame.slice(2, 7), frame.clear()):
        assert_frame_equal(pl.DataFrame(round_trip(part)), part, check_exact=True)


def test_a_written_table_decodes_to_csv(tmp_path: Path) -> None:
    gzs.write(tmp_path / "t.gzs", pa.table({"n": [1, None], "x": [0.5, 2.25], "s": ["a,b", 'c"']}))
    assert tool("gz-dec", tmp_path / "t.gzs") == b'n,x,s\n1,0.5,"a,b"\n,2.25,"c"""\n'


@pytest.mark.parametrize("decimals", range(10))
def test_decimals_are_written_in_their_shortest_digits(decimals: int) -> None:
    random, file = np.random.default_rng(decimals), io.BytesIO()
    values = random.integers(-(10**11), 10**11, 3000) // 10 ** random.integers(0, 12, 3000) / 10**decimals
    values = values[(abs(values) >= 1e-4) | (values == 0)]
    gzs.write(file, pa.table({"x": values}))
    assert gzs.decompress(file.getvalue()).decode().split() == ["x", *map(repr, values.tolist())]


def test_a_type_that_cannot_be_held_is_named_and_nothing_is_written(tmp_path: Path) -> None:
    with pytest.raises(ValueError, match="tags"):
        gzs.write(tmp_path / "t.gzs", pa.table({"n": [1], "tags": [[1, 2]]}))
    with pytest.raises(TypeError):
        gzs.write(tmp_path / "t.gzs", {"n": [1]})  # type: ignore[arg-type]
    assert not list(tmp_path.iterdir())


def test_parquet_and_duckdb_both_ways(tmp_path: Path) -> None:
    readings = gzs.scan(STREAM)
    pyarrow.parquet.write_table(pa.table(readings), tmp_path / "t.parquet")
    parquet = pyarrow.parquet.read_table(tmp_path / "t.parquet")
    assert_same(pa.table(round_trip(parquet)), parquet)
    totals = duckdb.sql("select site, sum(humidity)::bigint as total from readings group by site order by site")
    sums = {site: sum(int(row["humidity"]) for row in ROWS if row["site"] == site) for site in ("north", "south")}
    assert pa.table(round_trip(totals)).to_pydict() == {"site": list(sums), "total": list(sums.values())}


def test_every_kind_of_source(tmp_path: Path) -> None:
    for name in ("b.gzs", "a[1].gzs"):
        (tmp_path / name).write_bytes(STREAM)
    (tmp_path / "raw.csv").write_bytes(CSV)
    later = io.BytesIO(b"junk" + STREAM)
    later.seek(4)
    table = pa.table(gzs.scan(STREAM))
    assert table["pressure"].to_pylist() == [float(row["pressure"]) for row in ROWS]
    assert table["time"].to_pylist() == [datetime.datetime.fromisoformat(row["time"]) for row in ROWS]
    for source in (tmp_path / "a[1].gzs", str(tmp_path / "raw.csv"), CSV, bytearray(STREAM), later):
        scan = gzs.scan(source)
        assert pa.table(scan) == pa.table(scan) == table
    several: Any
    for several in (tmp_path, tmp_path / "*.gzs", [STREAM, tmp_path / "b.gzs"]):
        assert pa.table(gzs.scan(several)) == pa.concat_tables([table, table])
    with pytest.raises(FileNotFoundError):
        gzs.scan(tmp_path / "*.none")


def test_two_passes_over_one_file_object_may_interleave() -> None:
    scan = gzs.scan(io.BytesIO(gzs.compress(CSV * 8, block_size=65536)), threads=1)
    pairs = list(zip(pa.RecordBatchReader.from_stream(scan), pa.RecordBatchReader.from_stream(scan), strict=True))
    assert len(pairs) > 1
    assert all(first == second for first, second in pairs)


def test_a_pipe_is_read_once_even_by_duckdb() -> None:
    piped = gzs.scan(Trickle(STREAM))
    assert duckdb.sql("select count(*) from piped").fetchall() == [(len(ROWS),)]
    with pytest.raises(ValueError, match="only once"):
        pa.table(piped)


def test_selections() -> None:
    start, end = datetime.datetime(2024, 1, 3, 12), datetime.date(2024, 1, 9)
    scan = gzs.scan(STREAM, ["site", "hum*"], start, end, ["site = north", "humidity > 60"])
    kept = [row for row in ROWS if str(start) <= row["time"] < str(end) and row["site"] == "north"]
    expected = [{"site": "north", "humidity": int(row["humidity"])} for row in kept if int(row["humidity"]) > 60]
    assert pa.table(scan).to_pylist() == expected != []
    assert (scan.time_column, gzs.scan(STREAM).time_column) == (None, "time")
    shards = [pa.table(gzs.scan(STREAM, shard=(index, 3))) for index in (1, 2, 3)]
    assert all(shards)
    assert pa.concat_tables(shards) == pa.table(gzs.scan(STREAM))


@pytest.mark.parametrize(
    "arguments",
    [{"columns": "absent"}, {"columns": []}, {"where": "site"}, {"start": "soon"}, {"shard": (0, 2)}, {"colour": 1}],
    ids=str,
)
def test_wrong_arguments_raise_at_once(arguments: dict[str, Any]) -> None:
    with pytest.raises(ValueError):
        gzs.scan(STREAM, **arguments)


def test_ambiguous_input_names_its_option() -> None:
    text = b"day,level,zip\n01/02/2024,1.5,1234\n03/04/2024,-9999,5678\n"
    with pytest.raises(gzs.AmbiguousError, match="date-order"):
        gzs.scan(text).to_arrow()
    table = gzs.scan(text, date_order="dmy", missing=-9999, type={"zip": "text"}).to_arrow()
    assert [str(day)[:10] for day in table["day"].to_pylist()] == ["2024-02-01", "2024-04-03"]
    assert (table["level"].to_pylist(), table["zip"].to_pylist()) == ([1.5, None], ["1234", "5678"])


def test_an_assumption_warns_once_at_the_callers_line() -> None:
    text = CSV + b"2024-02-01 00:00:00,broken,50,1000.00,north\n"
    with pytest.warns(gzs.ScanWarning, match="broken") as caught:
        scan = gzs.scan(text)
        assert pa.table(scan) == pa.table(scan)
    assert [warning.filename for warning in caught] == [__file__]


def test_newer_input() -> None:
    with pytest.raises(gzs.NewerError):
        gzs.scan(newer_stream()).to_arrow()


LONG = gzs.compress(sample("csv", 200_000), 1)


@pytest.mark.parametrize("damaged", [flip(LONG, len(LONG) * 9 // 10), LONG[: len(LONG) * 9 // 10], LONG[:-1]], ids=len)
def test_damage_is_never_a_short_table(damaged: bytes, tmp_path: Path) -> None:
    for source in (lambda: damaged, lambda: Trickle(damaged, 1 << 16)):
        for consumer in (pa.table, pl.DataFrame, lambda rows: duckdb.sql("select count(*) from rows").fetchall()):
            with pytest.raises(Exception, match=r"gzs\.(Damaged|Truncated)Error"):
                consumer(gzs.scan(source()))
            with pytest.raises(gzs.DamagedError):
                gzs.scan(source()).read(consumer)
        with pytest.raises(gzs.DamagedError):
            gzs.write(tmp_path / "copy.gzs", gzs.scan(source()))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("damaged", [flip(LONG, len(LONG) // 2), LONG[: len(LONG) * 9 // 10]], ids=len)
def test_recovery_gives_the_intact_rows_and_warns(damaged: bytes) -> None:
    whole = gzs.scan(LONG).to_polars()
    for source in (damaged, Trickle(damaged, 1 << 16)):
        with pytest.warns(gzs.ScanWarning, match="block"):
            saved = gzs.scan(source, recover=True).to_polars()
        assert 0 < len(saved) < len(whole)
        assert saved.join(whole, on=whole.columns, how="anti", nulls_equal=True).is_empty()


def test_an_exception_from_a_file_object_comes_through() -> None:
    class Failing(Trickle):
        def readinto(self, target: Any) -> int:
            if self.buffer.tell() > len(LONG) * 9 // 10:
                raise ConnectionResetError
            return super().readinto(target)

    with pytest.raises(ConnectionResetError):
        gzs.scan(Failing(LONG)).to_polars()


def test_memory_limit() -> None:
    assert gzs.scan(LONG, memory_limit=64 << 20).to_arrow().num_rows == 200_000
    with pytest.raises(MemoryError):
        gzs.scan(LONG, memory_limit=10_000).to_arrow()


def test_rows_outlive_the_scan_and_files_are_closed(tmp_path: Path) -> None:
    path = tmp_path / "long.gzs"
    path.write_bytes(LONG)
    reader = pa.RecordBatchReader.from_stream(gzs.scan(bytearray(STREAM)))
    gc.collect()
    assert reader.read_all()["site"].to_pylist() == [row["site"] for row in ROWS]
    before = len(os.listdir("/dev/fd"))
    kept = gzs.scan(path)
    pa.table(kept)
    gzs.scan(path).__arrow_c_stream__()
    pa.RecordBatchReader.from_stream(gzs.scan(path)).read_next_batch()
    assert len(os.listdir("/dev/fd")) == before


def test_no_other_package_is_needed() -> None:
    script = """import sys, gzs
gzs.write(sys.stdout.buffer, gzs.scan(sys.stdin.buffer))
assert not {"numpy", "pyarrow"} & set(sys.modules)"""
    assert pa.table(gzs.scan(tool(sys.executable, "-c", script, stdin=STREAM))) == pa.table(gzs.scan(STREAM))


@pytest.mark.parametrize("dtype", ["f2", "f4"])
def test_conditions_compare_narrow_floats_in_their_type(dtype: str, tmp_path: Path) -> None:
    values = np.sort(np.random.default_rng(1).lognormal(0, 2, 3000).astype(dtype))
    gzs.write(tmp_path / "x", pa.table({"x": values}), block_size=4096)
    for value in values[::149]:
        for text in (str(value), repr(float(value))):
            for operator, kept in (("=", values == value), (">", values > value), (">=", values >= value)):
                assert gzs.scan(tmp_path / "x", where=f"x {operator} {text}").to_arrow().num_rows == kept.sum()


def test_conditions_take_booleans_as_python_spells_them(tmp_path: Path) -> None:
    gzs.write(tmp_path / "x", pa.table({"n": [1, 2, 3], "on": [True, False, None]}))
    for condition, rows in (("on = True", [1]), ("on = 0", [2]), ("on != true", [2])):
        assert gzs.scan(tmp_path / "x", where=condition).to_arrow()["n"].to_pylist() == rows
    with pytest.raises(ValueError, match="booleans"):
        gzs.scan(tmp_path / "x", where="on = yes")
