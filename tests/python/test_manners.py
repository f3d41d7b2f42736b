# mypy: allow-untyped-decorators
"""Long calls let other threads run, and can be interrupted. A scan outlasts a fork."""

import contextlib
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial

import gzs
import polars as pl
import pyarrow as pa
import pytest
from helpers import Trickle, sample

CSV = sample("csv", 100_000)
STREAM = gzs.compress(CSV, 1)
# Each of these would take a minute, if it were not interrupted.
ENDLESS = [STREAM] * 20_000


@pytest.fixture
def _no_switching() -> Iterator[None]:
    """Another thread now runs only if this one releases the GIL."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("_no_switching")
@pytest.mark.parametrize("name", ["compress", "decompress", "scan"])
def test_the_gil_is_released(name: str) -> None:
    call: Callable[[], object] = {
        "compress": lambda: gzs.compress(CSV),
        "decompress": lambda: gzs.decompress(STREAM),
        "scan": lambda: gzs.scan(STREAM, threads=1),
    }[name]
    call()
    may_run, has_run = threading.Event(), threading.Event()

    def run() -> None:
        may_run.wait()
        has_run.set()

    thread = threading.Thread(target=run)
    thread.start()
    may_run.set()
    ran_during_a_call = any(call() and has_run.is_set() for _ in range(500))
    thread.join()
    assert ran_during_a_call


def interrupt(call: Callable[[], object]) -> None:
    """Interrupts the call once it has used a little CPU time, and checks that it then stops, rather than finishes."""
    previous = signal.signal(signal.SIGPROF, signal.default_int_handler)
    start = sum(os.times()[:2])
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_PROF, 0.2)
            call()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    assert sum(os.times()[:2]) - start < 5


def test_coding_can_be_interrupted() -> None:
    data = CSV * 20
    interrupt(lambda: gzs.compress(data, 9, block_size=1 << 20))
    joined = STREAM * 2000
    interrupt(lambda: gzs.open(io.BytesIO(joined)).seek(0, os.SEEK_END))
    assert gzs.decompress(gzs.compress(CSV)) == CSV


def test_a_scan_can_be_interrupted_while_it_opens() -> None:
    interrupt(lambda: gzs.scan(ENDLESS))


@pytest.mark.parametrize("consumer", [pa.table, pl.DataFrame, lambda rows: gzs.write(os.devnull, rows)])
def test_a_scan_can_be_interrupted_in_its_consumer(consumer: Callable[[gzs.Scan], object]) -> None:
    def swallow_errors(scan: gzs.Scan) -> None:
        with contextlib.suppress(Exception):
            consumer(scan)

    for call in (swallow_errors, lambda scan: scan.read(consumer)):
        # An input that cannot seek spares the look ahead, and the condition leaves few rows.
        interrupt(partial(call, gzs.scan([*ENDLESS, Trickle()], where="pressure = 1005.01")))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_scan_can_be_read_after_a_fork() -> None:
    scan = gzs.scan(STREAM, threads=2)
    if (child := os.fork()) == 0:
        try:
            signal.alarm(60)
            os._exit(pa.table(scan).num_rows != 100_000)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
    assert pa.table(scan).num_rows == 100_000
