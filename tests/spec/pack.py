"""THE PACK STEP."""

import math
from collections.abc import Callable
from typing import NamedTuple

from failures import NEWER, Numbered, need
from notation import Reader, as_signed, float_of, low_bits, unzigzag, word_of

ZIGZAG, RESTART, REBASE, PATCHES, NUDGES, REPLACEMENTS = 4, 8, 16, 32, 64, 128


def rotated(x: int, bits: int) -> int:
    return low_bits(x, bits) >> 1 | (x & 1) << (bits - 1)


def quotient(x: int, bits: int, e: int) -> float:
    return as_signed(x, bits) / float(10**e)


def widened(x: int) -> int:
    number = float_of(x, 32)
    return 0x7FF8000000000000 if math.isnan(number) else word_of(number, 64)


class Sort(NamedTuple):
    word_bits: tuple[int, ...]
    wide: bool  # L is 64 if W is
    greatest_exponent: int
    word: Callable[[int, int, int], int]  # of x, W and e


SORTS = (
    Sort((8, 16, 32, 64), True, 0, lambda x, w, e: x),
    Sort((8, 16, 32, 64), True, 0, lambda x, w, e: rotated(x, w)),
    Sort((32, 64), False, 20, lambda x, w, e: word_of(quotient(x, 32, e), w)),
    Sort((64,), True, 20, lambda x, w, e: word_of(quotient(x, 52, e), 64)),
    Sort((64,), False, 0, lambda x, w, e: widened(x)),
    Sort((64,), False, 0, lambda x, w, e: widened(rotated(x, 32))),
    Sort((64,), False, 20, lambda x, w, e: widened(word_of(quotient(x, 32, e), 32))),
    Sort((64,), False, 20, lambda x, w, e: word_of(as_signed(x, 32) * (1 / float(10**e)), 64)),
)
SORT_NUMBERS = Numbered("pack sort", dict(enumerate(SORTS)), field_bits=3)


def read_list(source: Reader, n: int, limit: int) -> list[tuple[int, int]]:
    k, b = source.byte() + 1, source.byte()
    need(b <= limit, "the bits of a list")
    if k < 32:
        positions = list(source.take(k))
    else:
        bitmap = source.fixed((n + 7) // 8)
        positions = [position for position in range(256) if bitmap >> position & 1]
    need(len(positions) == k and max(positions) < n, "the positions of a list")
    return list(zip(positions, source.packed(k, b), strict=True))


class State:
    def __init__(self, source: Reader, word_bits: int) -> None:
        self.source = source
        self.word_bits = word_bits
        self.sort, self.exponent = SORTS[0], 0
        self.divisor = 1
        self.start = self.base = self.last = self.slope = self.word = 0

    def restart(self) -> None:
        self.exponent, sort = divmod(self.source.byte(), 8)
        self.sort = SORT_NUMBERS[sort]
        need(self.exponent <= self.sort.greatest_exponent, "the exponent of a form", NEWER)
        need(self.word_bits in self.sort.word_bits, "a form for another width")
        self.start, self.divisor = self.source.signed(), self.source.varint()
        need(self.divisor != 0, "a divisor of 0")
        self.base = self.slope = 0
        self.last = self.start if self.divisor == 1 else 0

    def next_word(self, r: int, order: int, integer_bits: int) -> int:
        y = low_bits(self.base + r + (0, self.last, self.last + self.slope)[order], integer_bits)
        self.slope, self.last = y - self.last, y
        x = y if self.divisor == 1 else self.start + self.divisor * y
        return self.sort.word(x, self.word_bits, self.exponent)

    def varying_vector(self, flags: int, n: int) -> list[int]:
        source = self.source
        b = source.byte()
        if flags & RESTART:
            self.restart()
        integer_bits = 64 if self.sort.wide and self.word_bits == 64 else 32
        need(b <= integer_bits, "the bits of residuals")
        if flags & REBASE:
            self.base += source.signed()
        patches = read_list(source, n, integer_bits - b) if flags & PATCHES else []
        residuals = source.packed(n, b)
        for position, number in patches:
            residuals[position] |= number << b
        words = [self.next_word(unzigzag(r) if flags & ZIGZAG else r, flags & 3, integer_bits) for r in residuals]
        if flags & NUDGES:
            for position, number in read_list(source, n, self.word_bits):
                words[position] += unzigzag(number)
        if flags & REPLACEMENTS:
            pattern = source.fixed(self.word_bits // 8)
            for position, number in read_list(source, n, self.word_bits):
                words[position] = pattern ^ number
        return words

    def vector(self, n: int) -> list[int]:
        flags = self.source.byte()
        if flags & 3 != 3:
            words = self.varying_vector(flags, n)
        else:
            need(flags in (3, 7), "the flags of a constant vector", NEWER)
            words = [self.word if flags == 3 else self.source.fixed(self.word_bits // 8)] * n
        self.word = words[-1]
        return words


def pack(source: Reader, width: int, count: int) -> list[int]:
    state = State(source, 8 * width)
    return [word for start in range(0, count, 256) for word in state.vector(min(256, count - start))]
