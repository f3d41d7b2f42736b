"""THE GORILLA AND TRIPACK STEPS: tripack."""

from collections.abc import Callable
from itertools import accumulate

from failures import NEWER, need
from notation import Reader, unzigzag

PATCHED, RUNNING, EXTENDED = 32, 64, 128
NEGATIVE, SCALED, BIG = 1, 2, 4


def flit(source: Reader) -> int:
    first = source.byte()
    if first == 0:
        return source.fixed(8)
    b = (first & -first).bit_length()
    return (first | source.fixed(b - 1) << 8) >> b


def read_items(source: Reader, n: int, read_number: Callable[[], int]) -> dict[int, int]:
    numbers: dict[int, int] = {}
    number = 0
    another = True
    while another:
        byte = source.byte()
        position = byte & 63
        need(max(numbers, default=-1) < position < n, "the position of an item")
        number = numbers[position] = number if byte & 64 else read_number()
        another = bool(byte & 128)
    return numbers


def vector(source: Reader, n: int, last_sum: int) -> tuple[list[int], int]:
    """Gives the results and the last sum."""
    head = source.byte()
    delta_bits, index_bits = (0, 1, 2, 4, 8, 16, 32, 64)[head & 7], (0, 1, 2, 4)[head >> 3 & 3]
    extras = source.byte() if head & EXTENDED else 0
    need(extras < 8, "the extras of a vector", NEWER)
    scale = flit(source) if extras & SCALED else 1
    first, *later = (flit(source) for _ in range(1 << index_bits))
    dictionary = list(accumulate(later, initial=-first if extras & NEGATIVE else first))
    indexes, deltas = source.packed(n, index_bits), source.packed(n, delta_bits)
    patches = read_items(source, n, lambda: unzigzag(flit(source))) if head & PATCHED else {}
    big = read_items(source, n, lambda: source.fixed(8)) if extras & BIG else {}
    results = []
    for i in range(n):
        last_sum = deltas[i] * scale + dictionary[indexes[i]] + patches.get(i, 0) + (last_sum if head & RUNNING else 0)
        results.append(big.get(i, last_sum))
    return results, last_sum


def tripack(source: Reader, width: int, count: int) -> list[int]:
    words: list[int] = []
    last_sum = 0
    while len(words) < count:
        results, last_sum = vector(source, min(64, count - len(words)), last_sum)
        words += results
    return words
