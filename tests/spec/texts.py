"""TABLES: counts, packed bytes and texts."""

from columns import column
from failures import need
from libraries import zstandard_frame
from notation import Reader


def at_most(number: int, bound: int, name: str) -> int:
    need(number <= bound, f"{name} above its bound")
    return number


def read_counts(source: Reader, n: int) -> list[int]:
    return [at_most(source.varint(), 2**32 - 1, "a count")] if n == 1 else column(source, 4, n)


def read_packed_bytes(source: Reader, n: int) -> bytes:
    k = source.varint() if n else 0
    return zstandard_frame(source.take(k), n) if k else source.take(n)


def read_texts(source: Reader, n: int, most_bytes: int) -> list[bytes]:
    lengths = read_counts(source, n)
    joined = Reader(read_packed_bytes(source, at_most(sum(lengths), most_bytes, "the size of texts")))
    return [joined.take(length) for length in lengths]
