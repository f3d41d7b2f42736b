"""What a second thread gains at each level, as whole processes on a large file."""

import os
import subprocess
import time
from pathlib import Path

from processes import race, shell, wall_seconds

# A level above the default that would take longer than this on one thread gets a shorter file.
MOST_SECONDS = 4.0
# Another tenant of the machine can halve one run, so the short ones are repeated.
ROUNDS = 7
LONG_ROUNDS = 2


def two_at_once_seconds(command: str) -> float:
    start = time.perf_counter()
    running = [subprocess.Popen(command.split(), stdout=subprocess.DEVNULL) for _ in range(2)]
    if any(process.wait() for process in running):
        raise SystemExit(f"bench: failed: {command}")
    return time.perf_counter() - start


def gain(tool: str, file: str, rounds: int) -> str:
    two, one = race(f"{tool} -T 2 {file}", f"{tool} -T 1 {file}", rounds)
    return f"{one:10.2f}{two:10.2f}{one / two:7.2f}x"


def run(paths: list[Path], megabytes: int) -> None:
    """Expects to be in a scratch folder."""
    joined = b"".join(path.read_bytes() for path in paths if path.suffix == ".f64")
    if not joined:
        return
    Path("once").write_bytes(joined)
    copies = max(1, megabytes * 1_000_000 // len(joined))
    with open("raw", "wb") as raw:
        for _ in range(copies):
            raw.write(joined)

    print("\nTwo threads against one: the f64 files joined and repeated, in the page cache; wall seconds")
    alone = "gz-enc -1 -T 1 raw"
    ceiling = 2 * min(wall_seconds(alone) for _ in range(3)) / min(two_at_once_seconds(alone) for _ in range(3))
    print(f"Two separate processes gain {ceiling:.2f}x on this machine, which is the most that threads can.")
    print(f"{'level':5}{'MB':>7}{'enc -T 1':>10}{'-T 2':>10}{'gain':>8}{'dec -T 1':>10}{'-T 2':>10}{'gain':>8}")
    for level in range(1, 10):
        seconds_a_copy = wall_seconds(f"gz-enc -{level} -T 1 once")
        if level > 5:
            copies = max(1, min(copies, int(MOST_SECONDS / seconds_a_copy)))
            os.truncate("raw", copies * len(joined))
        shell(f"gz-enc -{level} raw >raw.gzs; gz-dec raw.gzs | cmp - raw")
        encoding = gain(f"gz-enc -{level}", "raw", ROUNDS if level == 1 else LONG_ROUNDS)
        size = copies * len(joined) / 1e6
        print(f"{level:5}{size:7.0f}{encoding}{gain('gz-dec', 'raw.gzs', ROUNDS)}", flush=True)
    for name in ("once", "raw", "raw.gzs"):
        os.remove(name)
