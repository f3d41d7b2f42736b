"""COLUMNS: the tree of steps, and the steps that have no section of their own."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import gorilla
from bins import bins
from failures import Numbered, need
from notation import Reader, as_signed, float_of, low_bits, word_of
from pack import pack
from signals import adapt
from tripack import tripack


class Tree(Reader):
    """Reads one column, and holds its steps to the limits."""

    def __init__(self, source: Reader, count: int, kept: Sequence[list[int]]) -> None:
        super().__init__(source.data)
        self.at = source.at
        self.kept = kept
        self.depth = 0
        self.allowance = 64 * count

    def column(self, width: int, count: int) -> list[int]:
        if count == 0:
            return []
        step = STEPS[self.byte()]
        self.depth += 1
        self.allowance -= count
        need(width in step.widths, "a width that the step does not take")
        need(step.long or count <= 524_288, "too many words for the step")
        need(self.depth <= 32, "steps nest too deep")
        need(self.allowance >= 0, "the counts of all steps")
        words = step.decode(self, width, count)
        self.depth -= 1
        return [low_bits(word, 8 * width) for word in words]

    def signed_column(self, width: int, count: int) -> list[int]:
        return [as_signed(word, 8 * width) for word in self.column(width, count)]

    def counts(self, n: int) -> list[int]:
        return self.column(4, n)

    def varint_within(self, least: int, most: int) -> int:
        number = self.varint()
        need(least <= number <= most, "a step's number is out of range")
        return number


def column(source: Reader, width: int, count: int, kept: Sequence[list[int]] = ([],)) -> list[int]:
    """`kept` has the residuals of the block's columns as far as this one, or an empty list where there are none."""
    tree = Tree(source, count, kept)
    words = tree.column(width, count)
    source.at = tree.at
    return words


def store(tree: Tree, width: int, count: int) -> list[int]:
    return [tree.fixed(width) for _ in range(count)]


def ramp(tree: Tree, width: int, count: int) -> list[int]:
    first, slope = tree.signed(), tree.signed()
    return [first + i * slope for i in range(count)]


def varints(tree: Tree, width: int, count: int) -> list[int]:
    return [tree.signed() for _ in range(count)]


def split(tree: Tree, width: int, count: int) -> list[int]:
    part = tree.varint_within(1, count)
    return [word for start in range(0, count, part) for word in tree.column(width, min(part, count - start))]


def scale(tree: Tree, width: int, count: int) -> list[int]:
    w, base, factor = tree.byte(), tree.signed(), tree.varint()
    need(w == 4 or w == width == 8, "the inner width of scale")
    return [base + factor * n for n in tree.signed_column(w, count)]


def decimal(tree: Tree, width: int, count: int) -> list[int]:
    w, k = tree.take(2)
    need(w in (4, width), "the inner width of decimal")
    need(k <= 22, "the power of decimal")
    return [word_of(float(n) / float(10**k), 8 * width) for n in tree.signed_column(w, count)]


def widen(tree: Tree, width: int, count: int) -> list[int]:
    x = []
    for word in tree.column(4, count):
        s, e, f = word >> 31, word >> 23 & 255, low_bits(word, 23)
        exponent = 2047 if e == 255 else 0 if e == f == 0 else e + 896
        x.append(s << 63 | exponent << 52 | f << 29)
    return x


def rounded(tree: Tree, _width: int, count: int) -> list[int]:
    k = tree.byte()
    need(k <= 12, "the places of rounded")
    products = [float_of(word, 32) * 10**k for word in tree.column(4, count)]
    return [word_of((round(p) if abs(p) < 2**51 else 0) / 10**k, 64) for p in products]


def order(tree: Tree, width: int, count: int) -> list[int]:
    top = 1 << (8 * width - 1)
    return [word ^ (top - 1) if word & top else word for word in tree.column(width, count)]


def dictionary(tree: Tree, width: int, count: int) -> list[int]:
    m = tree.varint_within(1, count)
    entries, ranks = tree.column(width, m), tree.counts(count)
    need(max(ranks) < m, "a rank past the entries")
    return [entries[rank] for rank in ranks]


def patch(tree: Tree, width: int, count: int) -> list[int]:
    m = tree.varint_within(0, count)
    x, skips, corrections = tree.column(width, count), tree.counts(m), tree.signed_column(4, m)
    i = -1
    for skip, correction in zip(skips, corrections, strict=True):
        i += skip + 1
        need(i < count, "a correction past the end")
        x[i] += correction
    return x


def merge(tree: Tree, width: int, count: int) -> list[int]:
    m = tree.varint_within(0, count)
    a, b = tree.counts(m), tree.counts(m)
    need(sum(a) + sum(b) <= count, "merge gives too many words")
    aside = iter(tree.column(width, sum(b)))
    kept = iter(tree.column(width, count - sum(b)))
    x: list[int] = []
    for j in range(m):
        x += islice(kept, a[j])
        x += islice(aside, b[j])
    return [*x, *kept]


def runs(tree: Tree, width: int, count: int) -> list[int]:
    m = tree.varint_within(0, count)
    lengths = tree.counts(m)
    need(sum(lengths) == count, "runs do not add up")
    return [head for head, length in zip(tree.column(width, m), lengths, strict=True) for _ in range(length)]


def repeats(tree: Tree, width: int, count: int) -> list[int]:
    m = tree.varint_within(0, count)
    a, b, distances = tree.counts(m), tree.counts(m), tree.counts(m)
    need(sum(a) + sum(b) <= count, "repeats gives too many words")
    fresh = iter(tree.column(width, count - sum(b)))
    x: list[int] = []
    for j in range(m):
        x += islice(fresh, a[j])
        need(1 <= distances[j] <= len(x), "the distance of a copy")
        for _ in range(b[j]):
            x.append(x[-distances[j]])
    return [*x, *fresh]


def delta(tree: Tree, width: int, count: int) -> list[int]:
    lag = tree.varint_within(1, count)
    x = [tree.signed()]
    for d in tree.column(width, count - 1):
        x.append(d + x[-1 if len(x) < lag else -lag])
    return x


def read_weights(tree: Tree, count: int) -> dict[int, int]:
    """The pairs of the linear step, as the weight of each lag."""
    pairs = tree.byte()
    need(1 <= pairs <= 32, "the number of pairs")
    weights = {}
    lag = 1
    for pair in range(pairs):
        lag += 2 + 2 * tree.varint() if pair else 0
        weights[lag], weights[lag + 1] = tree.signed(), tree.signed()
    need(all(-32_768 <= weight <= 32_767 for weight in weights.values()), "a weight of linear")
    need(lag < min(32_768, count), "the last lag")
    return weights


def linear(tree: Tree, width: int, count: int) -> list[int]:
    centre, up, down = tree.signed(), tree.byte(), tree.byte()
    need(up <= 16 and down <= 16, "a shift of linear")
    weights = read_weights(tree, count)
    residuals = tree.column(4, count)
    size = count // 8
    x = []
    for part in range(8):
        m: list[int] = []
        for i, r in enumerate(residuals[part * size : (part + 1) * size if part < 7 else count]):
            total = (2**down >> 1) + sum(weight * m[i - lag] for lag, weight in weights.items() if lag <= i)
            x.append(r + (as_signed(total, 32) >> down) * 2**up)
            m.append(max(-32_768, min(as_signed(x[-1] - centre, 32) >> up, 32_767)))
    return x


def adaptive(tree: Tree, _width: int, count: int) -> list[int]:
    centre, (up, stages, memory) = tree.signed(), tree.take(3)
    need(up <= 16 and stages in (8, 16) and 6 <= memory <= 12, "a number of adaptive")
    r, size = tree.column(4, count), 32
    while size * (128 // stages) < count:
        size += 64
    return [word + centre for at in range(0, count, size) for word in adapt(r[at : at + size], up, stages, memory)]


def affine(tree: Tree, width: int, count: int) -> list[int]:
    k, factor, offset = tree.byte(), float_of(tree.fixed(8), 64), float_of(tree.fixed(8), 64)
    need(k <= 23 and 2**-90 <= factor <= 2**90 and abs(offset) <= 2**90, "a number of affine")
    products = [n / factor if k == 23 else n / float(10**k) * factor for n in tree.signed_column(4, count)]
    return [word_of(product + offset, 8 * width) for product in products]


def mix(tree: Tree, _width: int, count: int) -> list[int]:
    own = tree.kept[-1]
    row, m = tree.varint_within(0, len(own) - count), tree.varint()
    drifts, m = m > 32, m - 32 * (m > 32)
    need(m <= 16, "the taps of mix")
    taps = [(tree.kept[-1 - tree.varint_within(1, len(tree.kept) - 1)], tree.signed()) for _ in range(m)]
    need(all(e and abs(weight) <= 2**24 for e, weight in taps), "a tap of mix")
    sums = [2048 + sum(weight * e[row + i] for e, weight in taps) for i in range(count)]
    if drifts:
        drift = [128 * as_signed(word, 16) for word in tree.column(4, (count + 511) // 512)]
        sums = [total + drift[i // 512] * taps[0][0][row + i] for i, total in enumerate(sums)]
    x = [as_signed(r + (total >> 12), 32) for r, total in zip(tree.column(4, count), sums, strict=True)]
    own[row : row + count] = x
    return x


def echo(tree: Tree, _width: int, count: int) -> list[int]:
    taps = [(tree.varint_within(256, count), tree.signed()) for _ in range(tree.varint_within(0, 8))]
    need(all(abs(weight) <= 2**24 for _, weight in taps), "a weight of echo")
    x: list[int] = []
    for r in tree.column(4, count):
        total = 2048 + sum(weight * x[-lag] for lag, weight in taps if lag <= len(x))
        x.append(as_signed(r + (total >> 12), 32))
    return x


class Step(NamedTuple):
    decode: Callable[[Tree, int, int], list[int]]
    widths: tuple[int, ...] = (1, 2, 4, 8)
    long: bool = False


STEPS = Numbered(
    "step",
    {
        0: Step(store, long=True),
        1: Step(ramp, long=True),
        2: Step(varints, long=True),
        3: Step(bins, (4, 8)),
        4: Step(split, long=True),
        5: Step(scale),
        6: Step(decimal, (4, 8)),
        7: Step(widen, (8,)),
        8: Step(order, (2, 4, 8)),
        9: Step(dictionary, (4, 8)),
        10: Step(patch, (4, 8)),
        11: Step(merge, (4, 8)),
        12: Step(runs, (4, 8)),
        13: Step(repeats, (4, 8)),
        14: Step(delta, (4, 8)),
        15: Step(linear, (4,)),
        16: Step(pack, long=True),
        17: Step(gorilla.xor, long=True),
        18: Step(gorilla.dod, long=True),
        19: Step(gorilla.xor_rle, long=True),
        20: Step(gorilla.dod_rle, long=True),
        21: Step(gorilla.gorilla32, (4,), long=True),
        22: Step(tripack, long=True),
        23: Step(rounded, (8,)),
        24: Step(adaptive, (4,)),
        25: Step(affine, (4, 8)),
        26: Step(mix, (4,)),
        27: Step(echo, (4,)),
    },
)
