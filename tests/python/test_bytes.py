# mypy: allow-untyped-decorators
"""compress, decompress and open."""

import io
import os
import pickle
import random
import resource
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import gzs
import pytest
from helpers import Trickle, flip, newer_stream, sample, tool

CSV = sample("csv", 20000)


@pytest.mark.parametrize("data", [b"", b"x", CSV, sample("f64", 20000)], ids=len)
def test_streams_are_those_of_the_tools(data: bytes) -> None:
    stream = gzs.compress(data)
    assert stream == tool("gz-enc", stdin=data)
    assert gzs.decompress(stream) == data
    assert gzs.decompress(bytearray(stream * 2), threads=2) == data * 2


def test_options_reach_the_encoder_and_do_not_outlast_the_call() -> None:
    data = sample("i64", 20000)
    plain = gzs.compress(data)
    assert gzs.compress(data, 1, layout="i32", block_size=8192) == tool("gz-enc", "-1", "-ti32", "-b8K", stdin=data)
    assert gzs.compress(data, codec="gorilla") == tool("gz-enc", "-Cgorilla", stdin=data)
    expected = tool("gz-enc", "-munit=K", "--time-unit=ms", stdin=data)
    assert gzs.compress(data, metadata={"unit": "K"}, time_unit="ms") == expected
    assert gzs.compress(data) == plain


@pytest.mark.parametrize(
    "options", [{"compresslevel": 0}, {"threads": -1}, {"layout": "f65"}, {"codec": "x"}, {"x": 1}]
)
def test_wrong_options_are_refused_before_a_file_is_emptied(options: dict[str, Any], tmp_path: Path) -> None:
    path = tmp_path / "kept"
    path.write_bytes(b"kept")
    with pytest.raises(ValueError):
        gzs.compress(b"", **options)
    with pytest.raises(ValueError):
        gzs.open(path, "wb", **options)
    assert path.read_bytes() == b"kept"


def test_data_too_large_for_one_call() -> None:
    data = sample("f64", 100_000) * 25
    stream = gzs.compress(data, 1)
    assert gzs.decompress(stream) == data
    with pytest.raises(gzs.DamagedError):
        gzs.decompress(flip(stream, len(stream) // 2))


@pytest.mark.parametrize("read", [gzs.decompress, lambda stream: gzs.open(io.BytesIO(stream)).read()])
def test_faults_are_told_apart(read: Any) -> None:
    stream = gzs.compress(CSV)
    for data, error in [
        (CSV, gzs.NotAStreamError),
        (stream[:-1], gzs.TruncatedError),
        (flip(stream, 1000), gzs.DamagedError),
        (newer_stream(), gzs.NewerError),
    ]:
        with pytest.raises(gzs.Error) as caught:
            read(data)
        assert type(caught.value) is error
        assert type(pickle.loads(pickle.dumps(caught.value))) is error


def test_no_damage_to_a_small_stream_passes() -> None:
    stream = gzs.compress(CSV[:3000], block_size=1024)
    for offset in range(1, len(stream)):
        for damaged in (stream[:offset], flip(stream, offset)):
            with pytest.raises(gzs.Error):
                gzs.decompress(damaged)
            with pytest.raises(gzs.Error):
                gzs.open(io.BytesIO(damaged), threads=1).read()


def test_lines_before_damage_are_read_and_the_error_stays() -> None:
    stream = gzs.compress(CSV, block_size=65536)
    lines: list[bytes] = []
    with gzs.open(io.BytesIO(flip(stream, len(stream) // 2))) as file:
        with pytest.raises(gzs.DamagedError, match="block"):
            lines.extend(file)
        with pytest.raises(gzs.DamagedError):
            file.read()
    assert len(lines) > 5000
    assert CSV.startswith(b"".join(lines))


def test_memory_limit() -> None:
    stream = gzs.compress(CSV)
    assert gzs.decompress(stream, memory_limit=64 << 20) == CSV
    with pytest.raises(MemoryError):
        gzs.decompress(gzs.compress(bytes(8 << 20), block_size=4096), memory_limit=4 << 20)
    with pytest.raises(MemoryError):
        gzs.open(io.BytesIO(stream), memory_limit=100_000).read()


def test_a_small_read_decodes_little() -> None:
    stream = gzs.compress(bytes(1 << 20)) * 4000
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert gzs.open(io.BytesIO(stream), threads=1).read(10) == bytes(10)
    assert resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before < 100_000


def test_modes(tmp_path: Path) -> None:
    path = tmp_path / "log.gzs"
    with gzs.open(path, "xt", encoding="utf-16-le", newline="\r\n") as file:
        print("1,é", file=file)
    with gzs.open(str(path), "at", encoding="utf-16-le") as file:
        file.write("2,ü\n")
    assert tool("gz-dec", path) == "1,é\r\n2,ü\n".encode("utf-16-le")
    with gzs.open(path, "rt", encoding="utf-16-le") as file:
        assert list(file) == ["1,é\n", "2,ü\n"]
    with pytest.raises(FileExistsError):
        gzs.open(path, "x")
    with pytest.raises(LookupError):
        gzs.open(path, "wt", encoding="none")
    assert path.stat().st_size > 0
    for mode, arguments in [("r+", {}), ("rbt", {}), ("rb", {"encoding": "ascii"}), ("rb", {"layout": "f64"})]:
        with pytest.raises(ValueError):
            gzs.open(path, mode, **arguments)  # type: ignore[call-overload]


def test_file_objects_may_be_slow_and_stay_open() -> None:
    target = Trickle()
    with gzs.open(target, "wb") as file:
        shutil.copyfileobj(io.BytesIO(CSV), file, 777)
        assert file.tell() == len(CSV)
    assert not target.closed
    with pytest.raises(ValueError):
        file.write(b"late")
    assert gzs.open(Trickle(target.buffer.getvalue(), 7)).read() == CSV


def test_a_failed_write_raises() -> None:
    with pytest.raises(OSError, match="No space"), gzs.open("/dev/full", "wb") as file:
        file.write(CSV)


def test_seeks_and_reads_match_a_plain_file() -> None:
    source = io.BytesIO(b"junk" + gzs.compress(CSV, block_size=50000))
    source.seek(4)
    ours, plain, choose = gzs.open(source), io.BytesIO(CSV), random.Random(1)
    assert ours.seek(-10, os.SEEK_END) == plain.seek(-10, os.SEEK_END)
    for _ in range(40):
        size = choose.randrange(200_000)
        assert (ours.read(size), ours.readline(), ours.tell()) == (plain.read(size), plain.readline(), plain.tell())
        offset = choose.randrange(len(CSV))
        assert ours.seek(offset) == plain.seek(offset)


def test_a_flushed_line_crosses_a_pipe_at_once() -> None:
    ends = os.pipe()
    with open(ends[0], "rb") as source, ThreadPoolExecutor() as pool, open(ends[1], "wb") as target:
        reader = gzs.open(source, threads=2)
        with gzs.open(target, "wb") as writer:
            for line in (b"1,2\n", b"3,4\n"):
                writer.write(line)
                writer.flush()
                assert pool.submit(reader.readline).result(timeout=20) == line


def test_threads_share_the_functions_and_a_writer() -> None:
    pieces = [CSV[start : start + 20000] for start in range(0, 400_000, 20000)]
    target = io.BytesIO()
    with gzs.open(target, "wb", block_size=4096) as file, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda piece: gzs.decompress(gzs.compress(piece)), pieces)) == pieces
        list(pool.map(file.write, pieces))
    written = gzs.decompress(target.getvalue())
    assert sorted(written[start : start + 20000] for start in range(0, len(written), 20000)) == sorted(pieces)
