"""Typed tables: the Python package beside Parquet and Vortex, and the tools that read columns beside gz-dec."""

import os
import subprocess
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import gzs
import pyarrow as pa
import pyarrow.parquet as pq
import vortex
from contenders import FIELDS, least_seconds, measure_in_c
from processes import LARGE_ROUNDS, race, shell

ROWS = 3_000_000
TOOLS = ("gz-stat -v", "gz-stat -p", "gz-dod -g", "gz-conv -t npy", "gz-conv -t arrow")
READINGS = "temperature,humidity,pressure,voltage,signal"
BUFFER_BYTES = 1 << 20


@dataclass
class Store:
    write: Callable[[Any, str], object]
    load: Callable[[str], Any]


def load_gz(path: str, threads: int = 1) -> Any:
    return pa.table(gzs.scan(path, threads=threads))


def load_vortex(path: str) -> Any:
    return vortex.open(path).to_arrow().read_all()


STORES = {
    "parquet": Store(
        partial(pq.write_table, compression="zstd"), lambda path: pq.ParquetFile(path).read(use_threads=False)
    ),
    "gzs.write": Store(lambda table, path: gzs.write(path, table, threads=1), load_gz),
    "vortex": Store(vortex.io.write, load_vortex),
    "vortex-compact": Store(lambda table, path: vortex.io.VortexWriteOptions.compact().write(table, path), load_vortex),
}
# The stream that gz-enc makes of the text. It is written from other input than the rest, so only its loading is timed.
FROM_TEXT = "gz-enc"


@dataclass
class Result:
    stored_bytes: int
    load_seconds: float = float("inf")
    write_seconds: float = float("inf")


@contextmanager
def one_core() -> Iterator[None]:
    """pyarrow and Vortex have pools of threads. Those that start from here on share one core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    yield
    os.sched_setaffinity(0, cores)


def seconds_of(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def assert_same_rows(loaded: Any, table: Any, name: str) -> None:
    if loaded.cast(table.schema) != table:
        raise SystemExit(f"bench: no round trip: {name}")


def measure(text: Path, rounds: int) -> dict[str, Result]:
    """The stores take turns, so that a busy moment does not spoil all turns of one. Leaves a file for each."""
    subprocess.run(["gz-enc", "-f", "-o", FROM_TEXT, text], check=True)
    table = load_gz(FROM_TEXT).combine_chunks()
    results = {FROM_TEXT: Result(os.path.getsize(FROM_TEXT))}
    for turn in range(rounds):
        for name, store in STORES.items():
            seconds = seconds_of(partial(store.write, table, name))
            result = results.setdefault(name, Result(os.path.getsize(name)))
            result.write_seconds = min(result.write_seconds, seconds)
            if turn == 0:
                assert_same_rows(store.load(name), table, f"{name}, {text}")
        for name, result in results.items():
            load = partial(STORES[name].load if name in STORES else load_gz, name)
            result.load_seconds = min(result.load_seconds, seconds_of(load), seconds_of(load))
    return results


def gains(results: dict[str, Result], name: str) -> list[float]:
    ours, peer = results[name], results["parquet"]
    both = [peer.stored_bytes / ours.stored_bytes, peer.load_seconds / ours.load_seconds]
    return both if name == FROM_TEXT else [*both, peer.write_seconds / ours.write_seconds]


def run_corpus(paths: list[Path], rounds: int) -> None:
    measured = {}
    for path in paths:
        try:
            measured[path] = measure(path, rounds)
        except (gzs.Error, ValueError) as error:
            print(f"Left out {path.name}: {error}")
    print(f"\n{len(measured)} tables, times better than Parquet with zstd: geometric mean (worst file)")
    print(f"{'':19}{'size':32}{'load into pyarrow':32}write")
    for name in (name for name in (FROM_TEXT, *STORES) if measured and name != "parquet"):
        cells = ""
        for column in zip(*(gains(results, name) for results in measured.values()), strict=True):
            least, worst = min(zip(column, measured, strict=True))
            cells += f"{geometric_mean(column):7.2f} {f'({least:.2f} {worst.stem[:16]})':24}"
        print(f"{name:16}{cells}".rstrip(), flush=True)


def run_large(rounds: int) -> None:
    shell(f"sample sensors {ROWS} >sensors.csv")
    print(f"\nA generated table of {ROWS} rows and {os.path.getsize('sensors.csv') / 1e6:.0f} MB", end="")
    print(" (times better than Parquet with zstd)")
    print(f"{'':16}{'MB':>8}{'load s':>17}{'write s':>17}")
    results = measure(Path("sensors.csv"), rounds)
    for name, result in results.items():
        figures = result.stored_bytes / 1e6, result.load_seconds, result.write_seconds
        cells = (f"{figure:8.3f} ({gain:5.2f}) " for figure, gain in zip(figures, gains(results, name), strict=False))
        print(f"{name:16}{''.join(cells)}".rstrip(), flush=True)


def peak_megabytes(command: str) -> float:
    # A child starts with its parent's peak, so a small program must be the parent.
    script = f"import os, subprocess as s; print(os.wait4(s.Popen({command.split()}, stdout=s.DEVNULL).pid, 0)[2][2])"
    return int(subprocess.check_output(["python3", "-S", "-c", script])) / 1e3


def run_tools_on_corpus(paths: list[Path], rounds: int) -> None:
    ratios: dict[str, list[tuple[float, str]]] = {tool: [] for tool in TOOLS}
    for path in paths:
        subprocess.run(["gz-enc", "-f", "-o", "table.gzs", path], check=True)
        for tool in TOOLS:
            command = f"{tool} -q -T 1 table.gzs"
            # Not every table has a time, or fits a matrix.
            if subprocess.run(command.split(), capture_output=True, check=False).returncode == 0:
                ours, decoding = race(command, "gz-dec -T 1 table.gzs", rounds)
                ratios[tool].append((ours / decoding, path.stem))
    print("\nThe tools on the tables that they take: time over that of gz-dec, geometric mean (worst file)")
    for tool, found in ratios.items():
        if found:
            mean, (most, worst) = geometric_mean(ratio for ratio, _ in found), max(found)
            print(f"{tool:20}{len(found):3} tables{mean:7.2f}x ({most:.2f} {worst})", flush=True)


def run_tools(rounds: int) -> None:
    """Expects the stream that run_large leaves."""
    shell(f"mv {FROM_TEXT} large.gzs; sample sensors {ROWS // 4} | gz-enc >quarter.gzs")
    print("\nThe tools on that table: time over that of gz-dec, on one thread; the gain from two threads;")
    print("and peak memory on a quarter of the table and on all of it")
    for name in (*TOOLS, "gz-dod -g --group=device"):
        # Tags would make a matrix with a column for each device, which is another job.
        tool = f"{name} -q -p columns={READINGS}" if name.endswith("npy") else f"{name} -q"
        ours, decoding = race(f"{tool} -T 1 large.gzs", "gz-dec -T 1 large.gzs", rounds)
        two, one = race(f"{tool} -T 2 large.gzs", f"{tool} -T 1 large.gzs", 2 * rounds)
        peaks = " ".join(f"{peak_megabytes(f'{tool} -T 1 {part}.gzs'):5.0f}" for part in ("quarter", "large"))
        print(f"{name:32}{ours:7.3f} s{ours / decoding:7.2f}x{one / two:7.2f}x {peaks} MB", flush=True)
    one, two = (min(seconds_of(partial(load_gz, "large.gzs", n)) for _ in range(2 * rounds)) for n in (1, 2))
    print(f"{'a scan into pyarrow':32}{one:7.3f} s{'':8}{one / two:7.2f}x")


def run_calls(rounds: int, budget: float) -> None:
    print("\ncompress and decompress on 1 MiB: CPU time over that of the C calls, which reuse their buffers")
    for kind in ("f64", "csv"):
        raw = subprocess.check_output(["sample", kind, str(BUFFER_BYTES // 8)])[:BUFFER_BYTES]
        Path("raw").write_bytes(raw)
        stream, turns = gzs.compress(raw), []
        for _ in range(rounds):
            in_c = measure_in_c("gz", 0, 0, Path("raw"), budget)
            assert in_c
            calls = partial(gzs.compress, raw), partial(gzs.decompress, stream)
            turns.append(
                [*(least_seconds(call, budget, 2) for call in calls), in_c.encode_seconds, in_c.decode_seconds]
            )
        least = [min(column) for column in zip(*turns, strict=True)]
        print(f"{kind:8}{least[0] / least[2]:7.2f}x{least[1] / least[3]:7.2f}x", flush=True)


def run(paths: list[Path], rounds: int, budget: float) -> None:
    """Expects to be in a scratch folder."""
    warnings.simplefilter("ignore", gzs.ScanWarning)
    print("\nTyped tables, on one core, by the wall clock, with files in the page cache", flush=True)
    texts = [path for path in paths if path.suffix not in FIELDS]
    with one_core():
        run_corpus(texts, rounds)
        run_tools_on_corpus(texts, rounds)
        run_large(min(rounds, LARGE_ROUNDS))
    run_tools(min(rounds, LARGE_ROUNDS))
    run_calls(rounds, budget)
