"""TABLES: table columns, their values, and the fields that those give."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import digits
from columns import column
from failures import Numbered, need
from notation import Reader, as_signed, float_of, low_bits, word_of
from shapes import UNSIGNED, Shape, print_number, read_shape
from texts import at_most, read_texts
from times import Pattern

WORDS, TIME, SCALED, DIGITS, F64, F32 = range(6)
BITS = Numbered(
    "table column kind", {WORDS: [32], TIME: [64], SCALED: [32, 64], DIGITS: [32, 64], F64: [64], F32: [32]}
)


class Cell(NamedTuple):
    choice: int
    value: int = 0
    form: int = 0


def divide(p: float, number: float) -> float:
    """As IEEE 754 has it, where Python would raise an error."""
    return p / number if number != 0 else p * math.copysign(math.inf, number)


class TableColumn:
    def __init__(self, source: Reader, earlier: list["TableColumn"], rows: int, word_bytes: int) -> None:
        type_byte = source.byte()
        self.kind, self.bits = type_byte & 7, 64 if type_byte & 8 else 32
        self.grouped, self.product = bool(type_byte & 16), bool(type_byte & 128)
        need(self.bits in BITS[self.kind], "the bits of a table column")
        self.terms = []
        for _ in range(type_byte >> 5 & 3):
            distance, factor = source.varint(), source.signed()
            need(1 <= distance <= len(earlier), "the distance of a term")
            self.terms.append((earlier[-distance], factor))
        self.read_printing(source)
        if self.product:
            need(self.terms and all(abs(factor) == 1 for _, factor in self.terms), "the factors of a product")
            need(self.multiplies() and all(term.multiplies() for term, _ in self.terms), "the kinds of a product")
        self.words = read_texts(source, at_most(source.varint(), rows, "word count"), word_bytes)
        self.stored = self.read_stored(source, rows)
        self.cells: dict[int, Cell] = {}
        source.finish()

    def read_printing(self, source: Reader) -> None:
        self.pattern = Pattern(source) if self.kind == TIME else None
        self.scale = source.signed() if self.kind in (SCALED, DIGITS) else 0
        need(abs(self.scale) <= 1000, "the scale of a table column")
        self.precision = source.byte() if self.kind == DIGITS else 1
        need(1 <= self.precision <= 17, "the precision of a table column")
        self.shapes: list[Shape] = []
        self.shape_count = {WORDS: 0, TIME: 1}.get(self.kind, 0)
        if self.kind not in (WORDS, TIME):
            self.shape_count = source.byte()
            need(1 <= self.shape_count <= 32, "shape count")
            self.shapes = [read_shape(source) for _ in range(self.shape_count)]

    def has_value(self, choice: int) -> bool:
        return self.kind == WORDS or choice < self.shape_count

    def read_stored(self, source: Reader, rows: int) -> list[Cell]:
        options = self.shape_count + len(self.words)
        choices = column(source, 4, rows) if self.kind != WORDS and options > 1 else [0] * rows
        at_most(max(choices), options - 1, "a choice")
        count = sum(map(self.has_value, choices))
        need(count > 0, "no row chose a shape")
        values = iter(column(source, self.bits // 8, count))
        forms = iter(column(source, 4, count) if self.kind == TIME else [0] * count)
        return [Cell(c, next(values), next(forms)) if self.has_value(c) else Cell(c) for c in choices]

    def multiplies(self) -> bool:
        return self.kind == F64 or (self.kind == SCALED and 0 <= self.scale <= 22)

    def number(self, row: int) -> float:
        value = self.cells[row].value
        return float_of(value, 64) if self.kind == F64 else float(value) / float(10**self.scale)

    def prediction(self, row: int) -> int:
        if not self.product:
            return sum(factor * term.cells[row].value for term, factor in self.terms)
        p = 1.0
        for term, factor in self.terms:
            p = p * term.number(row) if factor == 1 else divide(p, term.number(row))
        if self.kind == F64:
            return 0 if math.isnan(p) else word_of(p, 64)
        q = p * float(10**self.scale)
        return int(q - 0.5 if q < 0 else q + 0.5) if abs(q) < 2**62 else 0

    def place(self, order: Sequence[int]) -> None:
        """Gives each row its cell, from those stored in this order."""
        for row, (choice, stored, form) in zip(order, self.stored, strict=True):
            value = as_signed(stored + self.prediction(row), self.bits) if self.has_value(choice) else 0
            self.cells[row] = Cell(choice, value, form)

    def decimal(self, value: int, shape: Shape) -> tuple[bool, int, int]:
        """Whether the number is negative, D and E."""
        if self.kind == SCALED:
            unsigned = shape.flags & UNSIGNED
            return (False, low_bits(value, 64), -self.scale) if unsigned else (value < 0, abs(value), -self.scale)
        if self.kind == DIGITS:
            least = 10 ** (self.precision - 1)
            decade, rest = divmod(abs(value) - 1, 9 * least)
            at_most(decade, 1000, "the decade")
            return value < 0, least + rest if value else 0, self.scale + decade - self.precision + 1
        x = abs(float_of(value, self.bits))
        need(math.isfinite(x), "a float that is not finite")
        return value < 0, *digits.at_precision(x, self.bits, shape.precision)

    def field(self, row: int) -> bytes:
        choice, value, form = self.cells[row]
        if self.kind == WORDS:
            need(0 <= value < len(self.words), "a word that does not exist")
            return self.words[value]
        if choice >= self.shape_count:
            return self.words[choice - self.shape_count]
        if self.pattern:
            return self.pattern.print(value, form)
        return print_number(self.shapes[choice], *self.decimal(value, self.shapes[choice]))


def key_order(keys: list[TableColumn | None], rows: int, series: Sequence[int]) -> list[int]:
    order = list(range(rows))
    for key in keys:
        values = series
        if key:
            need(not key.grouped and not key.terms, "a key that is grouped or has terms")
            key.place(range(rows))
            values = [key.cells[row].value for row in range(rows)]
        order.sort(key=[low_bits(value, 16) for value in values].__getitem__)
    return order


def read_columns(source: Reader, width: int, rows: int, word_bytes: int, series: Sequence[int]) -> list[TableColumn]:
    """Reads the keys and the table columns. With a series, that is key 0 and the columns count from 1."""
    implied: list[TableColumn | None] = [None] if series else []
    count = at_most(source.byte(), 4, "keys")
    keys = [at_most(source.varint(), len(implied) + width - 1, "a key") for _ in range(count)]
    columns: list[TableColumn] = []
    for _ in range(width):
        columns.append(TableColumn(Reader(source.take(source.varint())), columns, rows, word_bytes))
        word_bytes -= sum(map(len, columns[-1].words))
    numbered = [*implied, *columns]
    order = key_order([numbered[key] for key in keys], rows, series) if any(each.grouped for each in columns) else []
    for each in columns:
        each.place(order if each.grouped else range(rows))
    return columns


def read_fields(source: Reader, width: int, rows: int, text_bytes: int) -> Iterator[list[bytes]]:
    """Gives the fields of each row of a table."""
    columns = read_columns(source, width, rows, text_bytes, [])
    return ([each.field(row) for each in columns] for row in range(rows))
