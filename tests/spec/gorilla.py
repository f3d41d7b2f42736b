"""THE GORILLA AND TRIPACK STEPS: the five Gorilla steps."""

from functools import partial

from failures import need
from notation import HighBits, LowBits, Reader


def zero_codes(bits: HighBits, rle: bool, to_come: int) -> int:
    """How many codes the code 0 stands for."""
    if not rle:
        return 1
    k = 0
    while not bits(1):
        k += 1
        need(k <= 62, "too many zeros in the length of a run")
    r = 1 << k | bits(k)
    need(r <= to_come, "a run past the end")
    return r


def xor(source: Reader, width: int, count: int, rle: bool = False) -> list[int]:
    bits = HighBits(source)
    w = 8 * width
    b = w.bit_length() - 1
    words = [bits(w)]
    leading, meaningful = 0, w
    while len(words) < count:
        if not bits(1):
            words += words[-1:] * zero_codes(bits, rle, count - len(words))
            continue
        if bits(1):
            leading, meaningful = bits(b - 1), bits(b) + 1
            need(leading + meaningful <= w, "a window wider than the word")
        words.append(words[-1] ^ bits(meaningful) << (w - leading - meaningful))
    return words


def interval_change(bits: HighBits) -> int:
    """D, after the first 1 of its prefix."""
    n = next((n for n in (7, 9, 12, 32) if not bits(1)), 64)
    f = bits(n)
    return f if f <= 1 << (n - 1) else f - (1 << n)


def dod(source: Reader, width: int, count: int, rle: bool = False) -> list[int]:
    words = [source.signed()]
    if count >= 2:
        words.append(words[0] + source.signed())
    bits = HighBits(source)
    while len(words) < count:
        for d in [interval_change(bits)] if bits(1) else [0] * zero_codes(bits, rle, count - len(words)):
            interval = words[-1] - words[-2] + d
            words.append(words[-1] + interval)
    return words


xor_rle = partial(xor, rle=True)
dod_rle = partial(dod, rle=True)


def gorilla32(source: Reader, width: int, count: int) -> list[int]:
    bits = LowBits(source)
    words = [bits(32)]
    z = 0
    while len(words) < count:
        x = 0
        if not bits(1):
            z = z if bits(1) else bits(5)
            x = bits(32 - z)
        words.append(words[-1] ^ x)
    return words
