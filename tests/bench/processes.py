"""Whole processes, by the wall clock: beside the zstd tool, and cutting a large table."""

import os
import shlex
import subprocess
import time
from pathlib import Path
from statistics import geometric_mean

LARGE_BYTES = 256_000_000
LARGE_ROUNDS = 3
CSV_ROW_BYTES = 43
WIDE_ROW_BYTES = 314


def shell(command: str) -> None:
    subprocess.run(["bash", "-e", "-o", "pipefail", "-c", command], check=True)


def wall_seconds(pipeline: str) -> float:
    """Starts the commands without a shell, whose own start would outlast the short ones. Output is discarded."""
    stages = [shlex.split(stage) for stage in pipeline.split(" | ")]
    running: list[subprocess.Popen[bytes]] = []
    start = time.perf_counter()
    for stage in stages:
        source = running[-1].stdout if running else None
        sink = subprocess.DEVNULL if stage is stages[-1] else subprocess.PIPE
        running.append(subprocess.Popen(stage, stdin=source, stdout=sink))
        if source:
            source.close()
    if any(process.wait() for process in running):
        raise SystemExit(f"bench: failed: {pipeline}")
    return time.perf_counter() - start


def race(ours: str, theirs: str, rounds: int) -> tuple[float, float]:
    times = [(wall_seconds(ours), wall_seconds(theirs)) for _ in range(rounds)]
    return min(pair[0] for pair in times), min(pair[1] for pair in times)


def report(ours: str, theirs: str, rounds: int) -> None:
    our_seconds, their_seconds = race(ours, theirs, min(rounds, LARGE_ROUNDS))
    print(f"{their_seconds / our_seconds:8.2f}x  {ours} ({our_seconds:.4f} s)", end="")
    print(f"  against  {theirs} ({their_seconds:.4f} s)", flush=True)


def prepare(raw: bytes) -> None:
    Path("raw").write_bytes(raw)
    shell("gz-enc -1 raw >raw.gzs; gz-dec raw.gzs | cmp - raw; zstd -qf -1 raw")


def run_tools(paths: list[Path], rounds: int) -> None:
    """Expects to be in a scratch folder."""
    files = [path.read_bytes() for path in paths if path.suffix == ".f64"]
    if not files:
        return
    pairs = [("gz-enc -1 -T 1 raw", "zstd -1 --single-thread -c raw"), ("gz-dec -T 1 raw.gzs", "zstd -dc raw.zst")]
    print(f"\nWhole processes on each of {len(files)} f64 files, start-up included: geometric mean")
    gains: dict[tuple[str, str], list[float]] = {pair: [] for pair in pairs}
    for raw in files:
        prepare(raw)
        for pair in pairs:
            ours, theirs = race(*pair, 2 * rounds)
            gains[pair].append(theirs / ours)
    for pair in pairs:
        print(f"{geometric_mean(gains[pair]):8.2f}x  {pair[0]}  against  {pair[1]}")

    joined = b"".join(files)
    prepare(joined * max(1, LARGE_BYTES // len(joined)))
    print(f"\nWhole processes on those files joined and repeated to {os.path.getsize('raw') / 1e6:.0f} MB")
    for pair in pairs:
        report(*pair, rounds)


def run_cut(megabytes: int, rounds: int) -> None:
    """Expects to be in a scratch folder. Each cut is first compared with what grep or cut gives."""
    rows = megabytes * 1_000_000 // CSV_ROW_BYTES
    shell(f"sample csv {rows} >table; gz-enc table >table.gzs; zstd -qf table")
    middle = 1704067200 + 60 * (rows // 2)
    day, next_day = (time.strftime("%Y-%m-%d", time.gmtime(middle + later)) for later in (0, 86400))
    ours, theirs = f"gz-cut -s {day} -e {next_day} table.gzs | gz-dec", f"zstd -dc table.zst | grep ^{day}"
    shell(f"cmp <({ours} | tail -n +2) <({theirs})")
    print(f"\nOne day of a generated table of {os.path.getsize('table') / 1e6:.0f} MB, in the page cache")
    # Through cat, since grep stops at its first match if its output is /dev/null.
    report(f"{ours} | cat", f"{theirs} | cat", rounds)

    shell(f"sample wide {megabytes * 250_000 // WIDE_ROW_BYTES} >table; gz-enc table >table.gzs")
    ours = "gz-cut -k 8 table.gzs | gz-dec"
    shell(f"cmp <({ours}) <(cut -d, -f 8 table)")
    print(f"\nOne column of 50, from a generated table of {os.path.getsize('table') / 1e6:.0f} MB")
    report(ours, "gz-dec table.gzs", rounds)
