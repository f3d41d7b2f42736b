"""Size and speed in memory, on one thread."""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from contenders import CONTENDERS, FIELDS, Result, keep_freed_memory

Results = dict[Path, dict[str, Result]]

GROUPS: dict[str, Callable[[Path], bool]] = {
    "binary": lambda path: path.suffix in FIELDS,
    "f64": lambda path: path.suffix == ".f64",
    "text": lambda path: path.suffix not in FIELDS,
}
PEERS = ("pcodec", "zstd-3", "xz-9", "memcpy")
# A call that lasts this long spans busy and quiet moments alike, and gets no more rounds than these.
SLOW_SECONDS = 0.1
SLOW_ROUNDS = 2


def measure(paths: list[Path], names: list[str], rounds: int, budget: float) -> Results:
    """Each round goes over all files and codecs, so that a busy moment does not spoil all turns of one."""
    results: Results = {path: {} for path in paths}
    for turn, path, name in product(range(rounds), paths, names):
        kept = results[path].get(name)
        is_done = turn >= SLOW_ROUNDS and (not kept or kept.encode_seconds > SLOW_SECONDS)
        if not is_done and CONTENDERS[name].takes(path) and (result := CONTENDERS[name].measure(path, budget)):
            kept = results[path].setdefault(name, result)
            kept.encode_seconds = min(kept.encode_seconds, result.encode_seconds)
            kept.decode_seconds = min(kept.decode_seconds, result.decode_seconds)
    return results


def figures(path: Path, result: Result) -> tuple[float, float, float]:
    """Ratio, and MB/s of raw data to encode and to decode: higher is better in all three."""
    raw = path.stat().st_size
    return raw / result.stored_bytes, raw / result.encode_seconds / 1e6, raw / result.decode_seconds / 1e6


def print_row(label: str, name: str, count: object, row: tuple[float, ...]) -> None:
    print(f"{label:32} {name:12}{count:>10}{row[0]:10.2f}{row[1]:10.1f}{row[2]:10.1f}", flush=True)


def print_heading(label: str, count: str) -> None:
    print(f"\n{label:32} {'codec':12}{count:>10}{'ratio':>10}{'enc MB/s':>10}{'dec MB/s':>10}")


def print_means(results: Results, names: list[str]) -> None:
    print_heading("geometric means", "files")
    for group, holds in GROUPS.items():
        for name in names:
            rows = [figures(path, row[name]) for path, row in results.items() if holds(path) and name in row]
            if rows:
                print_row(group, name, len(rows), tuple(map(geometric_mean, zip(*rows, strict=True))))


def print_comparison(results: Results, group: str, name: str, peer: str) -> None:
    paths = [path for path, row in results.items() if GROUPS[group](path) and name in row and peer in row]
    cells = []
    for i in range(3 if paths else 0):
        gains = [(figures(p, results[p][name])[i] / figures(p, results[p][peer])[i], p.stem) for p in paths]
        least, worst = min(gains)
        cells.append(f"{geometric_mean(gain for gain, _ in gains):7.2f} {f'({least:.2f} {worst[:16]})':24}")
    if cells:
        print(f"{group:7}{name:12}{peer:7}{''.join(cells)}".rstrip())


def run(paths: list[Path], names: list[str], rounds: int, budget: float) -> None:
    keep_freed_memory()
    print("In memory, one thread, least CPU time. gz is given no layout, and writes and checks its checksums.")
    print("pcodec is given each field as an array of its true type; it and zstd use no checksum.")
    print(f"Measuring {len(paths)} files in {rounds} rounds.", flush=True)
    results = measure(paths, names, rounds, budget)
    print_heading("file", "bytes")
    for path in paths:
        for name, result in results[path].items():
            print_row(path.name, name, result.stored_bytes, figures(path, result))
    print_means(results, names)
    print("\nTimes better than the peer: geometric mean (worst file)")
    print(f"{'files':7}{'codec':12}{'peer':10}{'size':32}{'encode':32}decode")
    for group in GROUPS:
        for name in (name for name in names if name not in (*PEERS, "zstd-1")):
            for peer in PEERS:
                print_comparison(results, group, name, peer)
