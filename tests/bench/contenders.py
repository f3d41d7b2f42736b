"""The codecs that are measured in memory, and how one measurement of each is taken."""

import ctypes
import lzma
import os
import platform
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

BUILD = Path(os.environ["GZS_BUILD"])
TIMER_UNFIT = 3
VECTORS_OF_128_BITS = "sse4" if platform.machine() == "x86_64" else "neon"

# A binary file's suffix gives its fields. Only pcodec is told: gz finds the layout itself.
INTEGERS = {f".{sign}{bits}": [f"<{sign}{bits // 8}"] for sign in "iu" for bits in (16, 32, 64)}
FIELDS = INTEGERS | {".f16": ["<f2"], ".f32": ["<f4"], ".f64": ["<f8"], ".tv": ["<i8", "<f8"]}


@dataclass
class Result:
    stored_bytes: int
    encode_seconds: float
    decode_seconds: float


@dataclass
class Contender:
    measure: Callable[[Path, float], Result | None]
    suffixes: frozenset[str] | None = None

    def takes(self, path: Path) -> bool:
        return self.suffixes is None or path.suffix in self.suffixes


def least_seconds(call: Callable[[], object], budget: float, calls: int) -> float:
    times: list[float] = []
    while len(times) < calls or sum(times) < budget:
        start = time.thread_time()
        call()
        times.append(time.thread_time() - start)
    return min(times)


def keep_freed_memory() -> None:
    """pcodec and xz allocate in every call. Stop glibc from handing them fresh pages, which would be slow."""
    libc = ctypes.CDLL(None)
    trim_threshold, mmap_max = -1, -4
    if hasattr(libc, "mallopt"):
        libc.mallopt(trim_threshold, 2**31 - 1)
        libc.mallopt(mmap_max, 0)


def measure_in_c(
    library: str, level: int, codec: int, path: Path, budget: float, layout: str = "auto", cpu: str = ""
) -> Result | None:
    command = [str(BUILD / "tests/bench/timer"), library, str(level), str(codec), layout, str(budget)]
    environment = os.environ | {"GZS_CPU": cpu} if cpu else None
    with path.open("rb") as raw:
        done = subprocess.run(command, stdin=raw, stdout=subprocess.PIPE, env=environment, text=True, check=False)
    if done.returncode == TIMER_UNFIT:
        return None
    if done.returncode:
        raise SystemExit(f"bench: no round trip: {' '.join(command)} <{path}")
    size, encode, decode = done.stdout.split()
    return Result(int(size), float(encode), float(decode))


def measure_typed(path: Path, budget: float) -> Result | None:
    return measure_in_c("gz", 0, 0, path, budget, path.suffix[1:])


def measure_xz(path: Path, budget: float) -> Result:
    raw, stored = path.read_bytes(), b""

    def encode() -> None:
        nonlocal stored
        stored = lzma.compress(raw, preset=9)

    encode_seconds = least_seconds(encode, budget, 1)
    if lzma.decompress(stored) != raw:
        raise SystemExit(f"bench: no round trip: xz, {path}")
    return Result(len(stored), encode_seconds, least_seconds(lambda: lzma.decompress(stored), budget, 1))


def measure_pcodec(path: Path, budget: float) -> Result:
    """At its default level, given the true type and each field as its own array, and decoding into reused arrays."""
    import numpy as np
    from pcodec import ChunkConfig, standalone

    records = np.fromfile(path, np.dtype([(f"f{i}", field) for i, field in enumerate(FIELDS[path.suffix])]))
    total, config = Result(0, 0, 0), ChunkConfig()
    for name in records.dtype.names or ():
        values = records[name].copy()
        decoded = np.zeros_like(values)
        stored = standalone.simple_compress(values, config)
        total.stored_bytes += len(stored)
        total.encode_seconds += least_seconds(partial(standalone.simple_compress, values, config), budget, 2)
        total.decode_seconds += least_seconds(partial(standalone.simple_decompress_into, stored, decoded), budget, 2)
        if decoded.tobytes() != values.tobytes():
            raise SystemExit(f"bench: no round trip: pcodec, {path}")
    return total


# The codec numbers are those of enum gzs_codec. Level 0 leaves gz at its default.
CONTENDERS = {
    "gz-1": Contender(partial(measure_in_c, "gz", 1, 0)),
    "gz": Contender(partial(measure_in_c, "gz", 0, 0)),
    "gz-9": Contender(partial(measure_in_c, "gz", 9, 0)),
    "gz-128": Contender(partial(measure_in_c, "gz", 0, 0, cpu=VECTORS_OF_128_BITS)),
    "gorilla": Contender(partial(measure_in_c, "gz", 0, 2), frozenset(FIELDS)),
    "gorilla-rle": Contender(partial(measure_in_c, "gz", 0, 3), frozenset(FIELDS)),
    "gorilla32": Contender(partial(measure_in_c, "gz", 0, 4), frozenset({".f32", ".i32", ".u32"})),
    "tripack": Contender(partial(measure_in_c, "gz", 0, 5), frozenset(INTEGERS)),
    "pcodec": Contender(measure_pcodec, frozenset(FIELDS)),
    "zstd-1": Contender(partial(measure_in_c, "zstd", 1, 0)),
    "zstd-3": Contender(partial(measure_in_c, "zstd", 3, 0)),
    "xz-9": Contender(measure_xz),
    "memcpy": Contender(partial(measure_in_c, "memcpy", 0, 0)),
}
USUAL = list(CONTENDERS)
CONTENDERS["gz-portable"] = Contender(partial(measure_in_c, "gz", 0, 0, cpu="portable"))
CONTENDERS["gz-typed"] = Contender(measure_typed, frozenset(FIELDS))
CONTENDERS |= {f"gz-{level}": Contender(partial(measure_in_c, "gz", level, 0)) for level in range(2, 9)}
