"""usage: restarts.py SEED text|records

Feeds a real writer in pieces, stops it at a random byte and starts another, several times over. Then every reading
tool must give each whole row that was flushed once, and no other.
"""

import json
import math
import random
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

FIRST_TIME = 1_700_000_000
LOG = Path("log.gzs")


def value_of(row: int) -> int:
    return 100_000 + row * 7919 % 99_991


def row_bytes(row: int, is_text: bool) -> bytes:
    if is_text:
        return b"%d,%d\n" % (FIRST_TIME + row, value_of(row))
    return struct.pack("<qd", FIRST_TIME + row, value_of(row))


def run(*command: str | Path, data: bytes | None = None, statuses: tuple[int, ...] = (0,)) -> bytes:
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    assert done.returncode in statuses, (command, done.returncode, done.stderr)
    return done.stdout


def decoded_size() -> int:
    return len(run("gz-dec", LOG, statuses=(0, 1)))


def write_run(rng: random.Random, data: bytes, is_text: bool, stop: signal.Signals | None) -> None:
    """Returns once all of `data` is in the log and the writer is gone."""
    with LOG.open("ab") as log:
        command = ["gz-enc", "-F", "0"] + ([] if is_text else ["-t", "tv"])
        writer = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, bufsize=0)
    assert writer.stdin
    size, deadline = decoded_size(), time.monotonic() + 60
    cuts = sorted({rng.randint(1, len(data)) for _ in range(2)} | {len(data)})
    for start, end in zip([0, *cuts[:-1]], cuts, strict=True):
        writer.stdin.write(data[start:end])
        while decoded_size() < size + end:
            assert time.monotonic() < deadline
    if stop:
        writer.send_signal(stop)
        writer.wait()
    writer.stdin.close()
    writer.wait()


def make_log(rng: random.Random, is_text: bool) -> list[int]:
    """Returns the numbers of the whole rows."""
    whole: list[int] = []
    first = 0
    # With no signal, it is the program that feeds the writer that dies.
    stops = [None, signal.SIGKILL, signal.SIGTERM]
    for stop in [*rng.sample(stops, 3), rng.choice(stops[1:])]:
        count = rng.choice([3, 200])
        header = b"time,v\n" if is_text and (not first or rng.random() < 0.5) else b""
        rows = [row_bytes(first + i, is_text) for i in range(count)]
        size = rng.randint(1 if first else len(header + rows[0]), len(header) + count * len(rows[0]))
        write_run(rng, (header + b"".join(rows))[:size], is_text, stop)
        whole += range(first, first + max(size - len(header), 0) // len(rows[0]))
        first += count
    return whole


def values_in(csv: bytes) -> list[float]:
    return [float(line.split(b",")[-1]) for line in csv.splitlines() if line[:1].isdigit()]


def check(path: str | Path, whole: list[int], is_text: bool, options: list[str], status: int) -> None:
    values = [value_of(row) for row in whole]
    cut = run("gz-cut", *options, "-r", "1-", path, statuses=(status,))
    expected = (b"time,v\n" if is_text else b"") + b"".join(row_bytes(row, is_text) for row in whole)
    assert run("gz-dec", data=cut, statuses=(0, status)) == expected
    assert values_in(run("gz-conv", *options, "-t", "csv", path, statuses=(status,))) == values
    assert values_in(run("gz-agg", *options, "-w", "1s", "-a", "sum", path, statuses=(status,))) == values
    report = json.loads(run("gz-stat", *options, "-vj", path, statuses=(status,)))
    column = report["columns"][1]
    assert (report["rows"], column["min"], column["max"]) == (len(values), min(values), max(values))
    assert math.isclose(column["mean"], sum(values) / len(values), rel_tol=1e-12)


def main() -> None:
    rng, is_text = random.Random(sys.argv[1]), sys.argv[2] == "text"
    LOG.write_bytes(b"")
    whole = make_log(rng, is_text)
    check(LOG, whole, is_text, [], 1)
    check(LOG, whole, is_text, ["--recover"], 0)
    run("gz-cut", "--compact", "-f", "-o", "compact.gzs", LOG)
    assert run("gz-dec", "compact.gzs") == run("gz-dec", LOG, statuses=(1,))
    check("compact.gzs", whole, is_text, [], 0)


main()
