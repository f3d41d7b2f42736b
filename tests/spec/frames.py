"""FRAMES: heads, payloads and the chain."""

from collections.abc import Iterator
from contextlib import suppress

import blocks
from failures import CUT_OFF, DAMAGED, NEWER, OVER_A_LIMIT, Failure, Numbered, need
from libraries import check
from notation import Reader, as_signed, low_bits

MARKER = b"\xf9\x67"
HEADER, BLOCK, END_MARK, RANGES = b"zbeR"
VERSIONS = Numbered("version", {1: "format 1"})
Ranges = list[tuple[int, int] | bytes | None]


def unmask(stored: bytes, s: int) -> bytes:
    keys = bytearray()
    while len(keys) < len(stored):
        s = low_bits(s + 0x9E3779B97F4A7C15, 64)
        k = low_bits((s ^ s >> 32) * 0xD6E8FEB86659FD93, 64)
        keys += (k ^ k >> 32).to_bytes(8, "little")
    return bytes(byte ^ key for byte, key in zip(stored, keys, strict=False))


class Payload:
    """The field of that name."""

    def __init__(self, fields: Reader) -> None:
        self.size, self.masked = divmod(fields.varint(), 2)
        need(self.size or not self.masked, "an empty payload is masked")
        self.check = fields.take(4) if self.size else check(b"")

    def read(self, source: Reader, limit: int = 67_174_400) -> bytes:
        need(self.size <= limit, "bytes of a payload", OVER_A_LIMIT)
        payload = source.take(self.size)
        if self.masked:
            payload = unmask(payload, int.from_bytes(self.check, "little"))
        need(check(payload) == self.check, "the check of a payload")
        return payload


class Head:
    def __init__(self, source: Reader) -> None:
        for byte in MARKER:
            need(source.byte() == byte, "no marker")
        self.tag, n = source.take(2)
        fields = source.take(n)
        self.check = source.take(4)
        need(check(MARKER + bytes([self.tag, n]) + fields) == self.check, "the check of a head")
        self.fields = Reader(fields.ljust(255, b"\0"))

    def finish(self) -> None:
        need(not any(self.fields.rest()), "a byte after the last field", NEWER)


class Stream:
    def __init__(self, header: Head, source: Reader) -> None:
        VERSIONS[header.fields.varint()]
        payload = Payload(header.fields)
        header.finish()
        *strings, after = payload.read(source, 65_536).split(b"\0")
        need(not after and len(strings) % 2 == 0 and all(strings[::2]), "metadata that is not entries")
        self.chain = check(bytes(4) + header.check)
        self.counts = (0, 0)

    def block(self, head: Head, source: Reader) -> bytes:
        fields = head.fields
        payload = Payload(fields)
        raw_bytes, raw_check = fields.varint(), fields.take(4)
        flags, kind = divmod(fields.byte(), 16)
        rows = fields.varint()
        greatest_time = fields.signed() + fields.varint() if flags & 3 else 0
        bytes_before, rows_before = fields.varint(), fields.varint()
        head.finish()
        need(raw_bytes <= 67_108_864, "raw bytes of a block", OVER_A_LIMIT)
        need(raw_bytes > 0, "a block of no bytes")
        need(rows <= raw_bytes, "more rows than bytes")
        need(greatest_time < 2**63, "the greatest time")
        need((bytes_before, rows_before) == self.counts, "the counts before a block")

        raw = blocks.decode(kind, payload.read(source), blocks.Block(raw_bytes, rows, flags))
        need(check(raw) == raw_check, "the raw check")
        self.chain = check(self.chain + head.check)
        self.counts = (bytes_before + raw_bytes, rows_before + rows)
        return raw

    def end(self, head: Head) -> None:
        chain, counts = head.fields.take(4), (head.fields.varint(), head.fields.varint())
        head.finish()
        need(counts == self.counts, "the counts of an end mark")
        need(chain == self.chain, "the chain")


def read_ranges(payload: bytes) -> Ranges:
    """An entry that is unknown or cut short ends the list, and is no fault. An outline is given as bytes."""
    source, entries = Reader(payload[4:]), Ranges()
    with suppress(Failure):
        while (form := source.byte()) <= 1:
            least = source.signed() if form else 0
            entries.append((least, as_signed(least + source.signed(), 64)) if form else None)
        if form == 2:
            entries.append(source.rest())
    return entries


def decode(data: bytes, ranges: list[Ranges]) -> Iterator[bytes]:
    """Gives the raw bytes of each block in turn, and adds to `ranges` what each ranges frame holds."""
    source = Reader(data, CUT_OFF)
    stream = None
    while source.left() or stream or not data:
        first = source.at == 0
        head = Head(source)
        if head.tag == HEADER:
            need(not stream, "a header inside a stream", CUT_OFF)
            stream = Stream(head, source)
        elif ord("A") <= head.tag <= ord("Z"):
            need(not first, "a skippable frame before the first header")
            payload = Payload(head.fields).read(source)
            if head.tag == RANGES:
                ranges.append(read_ranges(payload))
        elif stream and head.tag == BLOCK:
            yield stream.block(head, source)
        elif stream and head.tag == END_MARK:
            stream.end(head)
            stream = None
        else:
            need(head.tag in (BLOCK, END_MARK), f"tag {head.tag}", NEWER)
            raise Failure(f"{DAMAGED}: a frame outside a stream")
