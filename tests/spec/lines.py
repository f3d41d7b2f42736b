"""LINES: templates, and the groups of table columns that fill their slots."""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import xor
from typing import NamedTuple

from failures import Numbered, need
from libraries import zstandard_frame
from notation import Reader
from table_columns import read_columns
from texts import at_most, read_counts, read_texts

FORMATS = Numbered("line format", {0: "", 1: "JSON Lines", 2: "Influx", 3: "Prometheus", 4: "logfmt"})
NO_SLOT, XOR, SUM, FIRST_COLUMN = range(4)
FOLLOWERS = 8


class Part(NamedTuple):
    text: bytes
    slot: int


def guessed(codes: list[int]) -> list[int]:
    followers: dict[int, list[int]] = {}
    symbols = []
    last = unseen = 0
    for code in codes:
        row = followers.setdefault(last, [0] * FOLLOWERS)
        last = row[code] if code < FOLLOWERS else unseen if code == FOLLOWERS else code - FOLLOWERS - 1
        unseen += code == FOLLOWERS
        del row[min(code, FOLLOWERS - 1)]
        row.insert(0, last)
        symbols.append(last)
    return symbols


LIST_FORMS: Numbered[Callable[[list[int]], list[int]]] = Numbered("list form", {0: list, 1: guessed})


def read_list(source: Reader, n: int, symbols: int) -> list[int]:
    numbers = LIST_FORMS[source.byte()](read_counts(source, n))
    at_most(max(numbers), symbols - 1, "a symbol")
    return numbers


def read_cells(
    source: Reader, groups: list[int], series_of_rows: list[list[int]], raw_bytes: int
) -> dict[int, Iterator[bytes]]:
    members: list[list[int]] = []
    for number, group in enumerate(groups):
        if at_most(group, len(members), "a group") == len(members):
            members.append([])
        members[group].append(number)
    cells: dict[int, Iterator[bytes]] = {}
    word_bytes = raw_bytes
    for numbers in members:
        series = series_of_rows[numbers[0]]
        need(series and all(len(series_of_rows[n]) == len(series) for n in numbers), "the rows of a group")
        columns = read_columns(source, len(numbers), len(series), word_bytes, series)
        for number, column in zip(numbers, columns, strict=True):
            word_bytes -= sum(map(len, column.words))
            cells[number] = map(column.field, range(len(series)))
    return cells


def join(records: list[list[Part]], cells: dict[int, Iterator[bytes]], raw_bytes: int) -> bytes:
    text = bytearray()
    summed = 0
    for parts in records:
        start = len(text)
        for part in parts:
            text += part.text
            if part.slot == XOR:
                at_most(len(text) - start, 255, "the bytes before an XOR")
                text += b"%02X" % reduce(xor, text[start:][1:-1], 0)
            elif part.slot == SUM:
                since = text[summed:]
                text += b"%03d" % (sum(since[since.index(b"8=") : -3]) % 256 if b"8=" in since else 0)
                summed = len(text)
            elif part.slot != NO_SLOT:
                text += next(cells[part.slot - FIRST_COLUMN])
            at_most(len(text), raw_bytes, "the text")
    need(len(text) == raw_bytes, "the text is short")
    return bytes(text)


def templates_body(source: Reader, raw_bytes: int) -> bytes:
    most = min(raw_bytes, 8_388_608)
    r = at_most(source.varint(), most, "records")
    t = at_most(source.varint(), min(r, 131_072), "templates")
    p = at_most(source.varint(), min(most, 131_072), "parts")
    c = at_most(source.varint(), min(p, 4096), "columns")
    need(t and p, "no templates or no parts")
    parts = list(map(Part, read_texts(source, p, raw_bytes), read_counts(source, p)))
    at_most(max(part.slot for part in parts), FIRST_COLUMN + c - 1, "a slot")
    lengths, own_series = read_counts(source, t), read_counts(source, t)
    need(min(lengths) > 0, "a template of no parts")
    listed = iter(read_list(source, at_most(sum(lengths), most, "listed parts"), p))
    templates = [[parts[next(listed)] for _ in range(length)] for length in lengths]
    at_most(sum(len(part.text) for template in templates for part in template), raw_bytes, "the templates' text")
    numbers = read_list(source, r, t)
    at_most(sum(lengths[number] for number in numbers), most, "the parts of all records")
    series_of_rows: list[list[int]] = [[] for _ in range(c)]
    series = 0
    for number in numbers:
        series = own_series[number] or series
        for part in templates[number]:
            if part.slot >= FIRST_COLUMN:
                series_of_rows[part.slot - FIRST_COLUMN].append(series)
    cells = read_cells(source, read_counts(source, c), series_of_rows, raw_bytes)
    return join([templates[number] for number in numbers], cells, raw_bytes)


def stored_body(source: Reader, raw_bytes: int) -> bytes:
    return source.take(raw_bytes)


def zstd_body(source: Reader, raw_bytes: int) -> bytes:
    return zstandard_frame(source.rest(), raw_bytes)


BODIES = Numbered("lines body", {0: stored_body, 1: zstd_body, 2: templates_body})


def decode(source: Reader, raw_bytes: int, rows: int, flags: int) -> bytes:
    has_format = FORMATS[source.byte()]
    if has_format:
        source.take(source.byte())
    body = BODIES[source.byte()]
    need(has_format or rows == flags == 0, "rows or flags without a line format")
    return body(source, raw_bytes)
