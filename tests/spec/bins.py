"""THE BINS STEP."""

from typing import NamedTuple

from failures import need
from notation import LowBits, Reader, unzigzag


class Bin(NamedTuple):
    lower: int
    size: int


class Slot(NamedTuple):
    symbol: int
    frequency: int
    first: int


def golomb(bits: LowBits, k: int) -> int:
    z = 0
    while not bits(1):
        z += 1
        need(z <= 15, "too many zeros in a golomb field")
    return bits(z + k) + (1 << z + k) - (1 << k)


def number(bits: LowBits) -> int:
    n = golomb(bits, 0)
    need(n <= 64, "a number of more than 64 bits")
    return (1 << n - 1) + bits(n - 1) if n else 0


def rounded_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def read_bins(bits: LowBits, width: int) -> list[Bin]:
    count = golomb(bits, 2) + 1
    need(count <= 256, "too many bins")
    table = []
    last = end = 0
    for _ in range(count):
        size = last + unzigzag(golomb(bits, 0))
        need(0 <= size <= 8 * width, "the size of a bin")
        gap = unzigzag(number(bits))
        unit = min(size, last) % 64
        if gap != 0 and unit != 0 and bits(1):
            gap <<= unit
        table.append(Bin(end + gap, size))
        end += gap + (1 << size)
        last = size
    return table


def read_cells(bits: LowBits, contexts: int) -> list[int]:
    cells: list[int] = []
    while left := 64 - len(cells):
        c, n = bits((contexts - 1).bit_length()), golomb(bits, 1)
        need(c < contexts and n <= left, "a run of cells")
        cells += [c] * (n or left)
    return cells


def read_weights(bits: LowBits, count: int) -> list[int]:
    weights = []
    last = 0
    for _ in range(count):
        code = golomb(bits, (last.bit_length() + 1) // 2)
        last = code if code > 2 * last else last + unzigzag(code)
        need(last <= 1023, "a weight of a bin")
        weights.append(last * last)
    need(any(weights), "a context without weights")
    return weights


def share_out(weights: list[int], precision: int) -> list[Slot]:
    least, previous = 1, 0
    while least != previous:
        rare = sum(0 < weight < least for weight in weights)
        total = sum(weight for weight in weights if weight >= least)
        slots = (1 << precision) - rare
        previous, least = least, max(least, rounded_up(total, slots))
    share = rounded_up(slots << 32, total)
    table: list[Slot] = []
    so_far = 0
    for symbol, weight in enumerate(weights):
        if weight < least:
            frequency = min(weight, 1)
        else:
            before = so_far * share >> 32
            so_far += weight
            frequency = (so_far * share >> 32) - before
        table += [Slot(symbol, frequency, len(table))] * frequency
    return table


def read_symbols(source: Reader, bits: LowBits, bin_count: int, count: int) -> list[int]:
    """Reads the rest of the tables from `bits`, and then the symbols."""
    lanes, precision, contexts = 1 << bits(3), 10 + bits(2), bits(4) + 1
    need(lanes <= 64, "too many lanes")
    need(precision <= 12, "the precision of bins")
    rate, pivot, shift, cells = 0, 0, 0, [0] * 64
    if contexts > 1:
        rate, pivot, shift, cells = bits(3), bits(8), 10 - bits(3), read_cells(bits, contexts)
    slots = [share_out(read_weights(bits, bin_count), precision) for _ in range(contexts)]

    turns = rounded_up(count, lanes)
    state = [source.fixed(4) for _ in range(lanes)]
    activity = [0] * lanes
    symbols = [0] * (turns * lanes)
    for turn in range(turns):
        for lane in range(lanes):
            rest, slot = divmod(state[lane], 1 << precision)
            s, frequency, first = slots[cells[min(activity[lane] >> shift, 63)]][slot]
            state[lane] = frequency * rest + slot - first
            if state[lane] < 1 << 16:
                state[lane] = state[lane] << 16 | source.fixed(2)
            activity[lane] += (abs(s - pivot) << 8 - rate) - (activity[lane] >> rate)
            symbols[lane * turns + turn] = s
    need(state == [1 << 16] * lanes, "the final states")
    return symbols[:count]


def bins(source: Reader, width: int, count: int) -> list[int]:
    bits = LowBits(source)
    table = read_bins(bits, width)
    symbols = read_symbols(source, bits, len(table), count) if len(table) > 1 else [0] * count
    offsets = LowBits(source)
    return [table[s].lower + offsets(table[s].size) for s in symbols]
