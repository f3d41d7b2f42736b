"""Encoding time on made-up input that a search for the best recipe might choke on, beside the time on real files."""

from pathlib import Path
from statistics import geometric_mean
from typing import Any

import memory
import numpy as np
from contenders import FIELDS

COUNT = 1 << 17
# The multiplier of the encoder's hash tables.
HASH_FACTOR = 0x9E3779B97F4A7C15


def generate() -> dict[str, Any]:
    """Arrays of 1 MiB, by file name."""
    random = np.random.default_rng(1)
    mantissas = random.integers(1, 2**52, COUNT, dtype="u8")
    colliding = np.arange(1, COUNT // 4, dtype="u8") * np.uint64(pow(HASH_FACTOR, -1, 2**64))
    colliding ^= colliding >> np.uint64(32)
    powers = 10.0 ** random.integers(0, 16, COUNT)
    return {
        "distinct_decimals.f64": random.permutation(COUNT) / 100,
        "distinct_reals.f64": random.normal(size=COUNT),
        "distinct.i32": random.permutation(2 * COUNT).astype("i4") * 7919,
        "two_values.f64": random.choice([np.pi, -np.e * 1e9], COUNT),
        "two_values.i16": random.choice([3, 30000], 4 * COUNT).astype("i2"),
        "sorted.f64": np.sort(random.normal(size=COUNT)),
        "sorted.i64": np.sort(random.integers(0, 2**62, COUNT)),
        "colliding_hashes.i64": random.choice(colliding, COUNT),
        "colliding_low_bits.i64": random.integers(0, COUNT // 4, COUNT) << 40,
        "every_exponent.f64": np.arange(COUNT, dtype="u8") % 2048 << np.uint64(52) | mantissas,
        "every_power_of_ten.f64": 10.0 ** random.integers(-300, 300, COUNT),
        "every_precision.f64": np.round(random.normal(size=COUNT) * powers) / powers,
        "nan_payloads.f64": np.uint64(0x7FF << 52) | mantissas,
        "nan_payloads.f32": np.uint32(0x7F800001) + np.arange(2 * COUNT, dtype="u4") * 31,
    }


def run(paths: list[Path], rounds: int, budget: float) -> None:
    """Expects to be in a scratch folder."""
    real = [path for path in paths if path.suffix in FIELDS]
    if not real:
        return
    made = {Path(name): values for name, values in generate().items()}
    for path, values in made.items():
        values.tofile(path)
    found = memory.measure(real + list(made), ["gz"], rounds, budget)
    given = memory.measure(list(made), ["gz-typed"], rounds, budget)
    usual = geometric_mean(found[path]["gz"].encode_seconds / path.stat().st_size for path in real)
    print(f"\nEncoding time for each byte at the default level, as a multiple of the mean of {len(real)} binary files")
    print(f"{'generated input':32}{'no layout':>12}{'true layout':>12}")
    for path in made:
        results = found[path]["gz"], given[path]["gz-typed"]
        print(f"{path.name:32}" + "".join(f"{r.encode_seconds / path.stat().st_size / usual:12.2f}" for r in results))
