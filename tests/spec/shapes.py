"""TABLES: shapes, and printing a number."""

from typing import NamedTuple

from failures import NEWER, need
from notation import Reader

COMMA, PLUS, EXPONENT_PLUS, BARE, MARK, LEFT, FRACTION, UNSIGNED = (1 << bit for bit in range(8))


class Shape(NamedTuple):
    flags: int
    decimals: int
    field_width: int
    precision: int
    zeros: int
    letter: int
    exponent_digits: int
    below: int
    above: int
    prefix: bytes
    suffix: bytes
    thousands: bytes


def read_shape(source: Reader) -> Shape:
    present = source.varint()
    need(present < 4096, "the settings of a shape", NEWER)
    settings = [source.byte() if present >> bit & 1 else 0 for bit in range(12)]
    flags, decimals, field_width, prefix, suffix, precision, zeros, letter, digits, below, above, group = settings
    need(prefix <= 15 and suffix <= 15 and group <= 3, "a setting above its bound")
    texts = source.take(prefix), source.take(suffix), source.take(group)
    return Shape(flags, decimals, field_width, precision, zeros, letter, digits, below, above, *texts)


def sign(negative: bool, plus: int) -> bytes:
    return b"-" if negative else b"+" if plus else b""


def print_number(shape: Shape, negative: bool, d: int, e: int) -> bytes:
    figures = (b"%d" % d).rstrip(b"0")
    power = e + len(str(d)) - 1 if d else 0
    has_exponent = shape.letter and not -shape.below <= power < shape.above
    point = (0 if shape.flags & FRACTION else 1) if has_exponent else power + 1
    exponent = power + 1 - point
    if d == 0:
        point = exponent = 0
    after = max(len(figures) - point, shape.decimals)
    before = max(point, shape.zeros) or (0 if shape.flags & BARE and after else 1)

    def digit(place: int) -> bytes:
        return figures[place : place + 1] if 0 <= place < len(figures) else b"0"

    text = shape.prefix + sign(negative, shape.flags & PLUS)
    for to_come in reversed(range(before)):
        text += digit(point - 1 - to_come) + (shape.thousands if to_come and to_come % 3 == 0 else b"")
    if after or shape.flags & MARK:
        text += b"," if shape.flags & COMMA else b"."
    text += b"".join(map(digit, range(point, point + after)))
    if has_exponent:
        text += bytes([shape.letter]) + sign(exponent < 0, shape.flags & EXPONENT_PLUS)
        text += (b"%d" % abs(exponent)).zfill(shape.exponent_digits)
    text += shape.suffix
    text = text.ljust(shape.field_width) if shape.flags & LEFT else text.rjust(shape.field_width)
    need(len(text) <= 63, "a number of more than 63 bytes")
    return text
