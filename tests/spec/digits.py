"""DECIMAL DIGITS AND FLOATS. The functions take a finite x >= 0, and give D and E."""

from decimal import Decimal

from notation import word_of


def shortest(x: float, bits: int) -> tuple[int, int]:
    """Works on exact integers that count 10^power. D may have trailing zeros, which printing drops."""
    if x == 0:
        return 0, 0
    fraction_bits, bias = (52, 1023) if bits == 64 else (23, 127)
    exponent, fraction = divmod(word_of(x, bits), 1 << fraction_bits)
    significand = fraction + (1 << fraction_bits if exponent else 0)
    twos = max(exponent, 1) - bias - fraction_bits - 2
    quarter, power = (5**-twos, twos) if twos < 0 else (2**twos, 0)

    # x is the nearest float up to halfway to each neighbour. Below a power of two the floats lie twice as close.
    exact = 4 * significand * quarter
    low = exact - (1 if fraction == 0 and exponent > 1 else 2) * quarter
    high = exact + 2 * quarter
    ends = (low, high) if significand % 2 == 0 else ()
    dropped = len(str(exact))
    fitting: list[tuple[int, int, int]] = []
    while not fitting:
        dropped -= 1
        unit = 10**dropped
        near = (exact // unit, exact // unit + 1)
        fitting = [(abs(d * unit - exact), d % 2, d) for d in near if low < d * unit < high or d * unit in ends]
    return min(fitting)[2], power + dropped


def rounded(x: float, n: int) -> tuple[int, int]:
    figures, exponent = f"{x:.{n - 1}e}".split("e")
    return int(figures.replace(".", "")), int(exponent) - (n - 1)


def at_precision(x: float, bits: int, precision: int) -> tuple[int, int]:
    if precision >= 20:
        return rounded(x, min(max(Decimal(x).adjusted() + 1 + precision - 20, 1), 19))
    return rounded(x, precision) if precision else shortest(x, bits)
