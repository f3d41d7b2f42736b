"""BLOCKS: the kinds, layouts and records."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import lines
import tables
from columns import column
from failures import NEWER, Numbered, need
from libraries import zstandard_frame
from notation import Reader, as_signed, low_bits


class Block(NamedTuple):
    raw_bytes: int
    rows: int
    flags: int


class Field(NamedTuple):
    width: int
    order: Literal["little", "big"]


BEGINS_INSIDE_A_ROW = 4
WIDTHS = Numbered("type", {0: 1, 1: 2, 2: 4, 3: 8, 4: 1, 5: 2, 6: 4, 7: 8, 9: 2, 10: 4, 11: 8, 14: 3})


def read_layout(source: Reader) -> list[Field]:
    fields: list[Field] = []
    runs = 0
    another = True
    while another:
        runs += 1
        need(runs <= 256, "runs of a layout")
        byte = source.byte()
        need(byte < 128, "bit 7 of a run", NEWER)
        field = Field(WIDTHS[byte & 15], "big" if byte & 16 else "little")
        number = source.varint() + 1 if byte & 32 else 1
        need(len(fields) + number <= 16_384, "fields of a layout")
        fields += [field] * number
        another = bool(byte & 64)
    return fields


def record_size(layout: list[Field]) -> int:
    return sum(field.width for field in layout)


def word_width(field: Field) -> int:
    return 4 if field.width == 3 else field.width


class Link(NamedTuple):
    keeps: int
    terms: list[tuple[int, int]]


def read_link(body: Reader, layout: list[Field], i: int) -> Link:
    count, keeps = divmod(body.byte(), 2)
    need(count <= 2, "the terms of a link", NEWER)
    terms = [(i - body.varint(), as_signed(body.byte(), 8)) for _ in range(count)]
    need(all(0 <= j < i and word_width(layout[j]) == word_width(layout[i]) for j, _ in terms), "the field of a term")
    return Link(keeps, terms)


def columns_body(body: Reader, layout: list[Field], count: int, *, linked: bool, planar: bool) -> bytes:
    need(count > 0, "columns of no records")
    links = [read_link(body, layout, i) if linked else Link(0, []) for i in range(len(layout))]
    sizes = [body.varint() for _ in layout[1:]]
    stored = [*map(body.take, sizes), body.rest()]
    columns: list[list[int]] = []
    kept = []
    for field, link, source in zip(layout, links, map(Reader, stored), strict=True):
        kept.append([0] * count * link.keeps)
        words, bits = column(source, word_width(field), count, kept), 8 * word_width(field)
        for i in range(count if link.terms else 0):
            words[i] += sum(halves * as_signed(columns[j][i], bits) for j, halves in link.terms) >> 1
        columns.append(words)
        source.finish()
    cells = [
        [low_bits(word, 8 * field.width).to_bytes(*field) for word in words]
        for field, words in zip(layout, columns, strict=True)
    ]
    return b"".join(map(b"".join, cells if planar else zip(*cells, strict=True)))


def stored_body(body: Reader, layout: list[Field], count: int) -> bytes:
    return body.take(count * record_size(layout))


def zstd_body(body: Reader, layout: list[Field], count: int) -> bytes:
    need(count > 0, "a Zstandard frame of no records")
    return zstandard_frame(body.rest(), count * record_size(layout))


BODIES: Numbered[Callable[..., bytes]] = Numbered("body", {0: columns_body, 1: stored_body, 2: zstd_body})


def records(source: Reader, block: Block, *, planar: bool = False) -> bytes:
    form = source.byte()
    need(not form & ~23, "the form of records", NEWER)
    body = BODIES[form & 3]
    need(body is columns_body or not form & 16, "links without columns")
    if body is columns_body:
        body = partial(columns_body, linked=bool(form & 16), planar=planar)
    layout = read_layout(source)
    lead_bytes, frame_bytes = (source.varint(), source.varint()) if form & 4 else (0, 0)
    need(lead_bytes <= block.raw_bytes, "a lead longer than its block")
    lead = zstandard_frame(source.take(frame_bytes), lead_bytes) if frame_bytes else source.take(lead_bytes)
    count, tail_bytes = divmod(block.raw_bytes - lead_bytes, record_size(layout))
    tail = source.take(tail_bytes)
    need(not (planar and lead + tail), "a lead or a tail of planar records")
    need(block.rows == count or (block.flags & BEGINS_INSIDE_A_ROW and block.rows == count + 1), "rows of records")
    return lead + body(source, layout, count) + tail


def stored(source: Reader, block: Block) -> bytes:
    need(block.rows == block.flags == 0, "rows or flags of a stored block")
    return source.take(block.raw_bytes)


def zstd(source: Reader, block: Block) -> bytes:
    need(block.rows == block.flags == 0, "rows or flags of a zstd block")
    return zstandard_frame(source.rest(), block.raw_bytes)


def table(source: Reader, block: Block) -> bytes:
    return tables.decode(source, block.raw_bytes)


def text_lines(source: Reader, block: Block) -> bytes:
    return lines.decode(source, *block)


def inner_block(source: Reader, most: int, depth: int) -> bytes:
    (flags, kind), (raw_bytes, planar), rows = divmod(source.byte(), 16), divmod(source.varint(), 2), source.varint()
    need(0 < raw_bytes <= most and rows <= raw_bytes, "the raw bytes or rows of an inner block")
    payload, block = Reader(source.take(source.varint())), Block(raw_bytes, rows, flags)
    need(kind == 2 or not planar, "a planar block that is not records", NEWER)
    special: dict[int, Callable[[Reader, Block], bytes]] = {
        2: partial(records, planar=bool(planar)),
        5: partial(spans, depth=depth + 1),
    }
    raw = special.get(kind, KINDS[kind])(payload, block)
    payload.finish()
    return raw


def spans(source: Reader, block: Block, depth: int = 1) -> bytes:
    need(block.rows == block.flags == 0 and depth <= 2, "rows, flags or depth of a spans block")
    track_count, span_count = source.varint(), source.varint()
    need(track_count <= min(block.raw_bytes, 65_536), "tracks of a spans block")
    need(span_count <= min(block.raw_bytes, 4_194_304), "spans of a spans block")
    units, order = column(source, 4, track_count), column(source, 4, span_count)
    need(all(track < track_count for track in order), "a span of no track")
    listed = iter(column(source, 4, sum(not units[track] for track in order)))
    lengths = [units[track] or next(listed) for track in order]
    need(sum(lengths) == block.raw_bytes, "spans that do not add up")
    joined = b""
    while len(joined) < block.raw_bytes:
        joined += inner_block(source, block.raw_bytes - len(joined), depth)
    whole = Reader(joined)
    pieces = {i: whole.take(lengths[i]) for i in sorted(range(span_count), key=order.__getitem__)}
    return b"".join(pieces[i] for i in range(span_count))


KINDS: Numbered[Callable[[Reader, Block], bytes]] = Numbered(
    "block kind", {0: stored, 1: zstd, 2: records, 3: table, 4: text_lines, 5: spans}
)


def decode(kind: int, payload: bytes, block: Block) -> bytes:
    source = Reader(payload)
    raw = KINDS[kind](source, block)
    source.finish()
    return raw
