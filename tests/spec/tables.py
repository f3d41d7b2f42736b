"""TABLES: the payload, and joining the text."""

from failures import DAMAGED, NEWER, Failure, Numbered, need
from notation import Reader
from table_columns import read_fields
from texts import at_most, read_counts, read_packed_bytes, read_texts

ENCODINGS = Numbered("encoding", {0: "", 1: "utf-16-le", 2: "utf-16-be"})
LINE_ENDS = Numbered("line end", {0: b"\n", 1: b"\r\n", 2: b"\r"})
FIRST_HALF, LAST_HALF = 8, 16
STACKED = 128
RESPELLED = 64
STAND_INS = range(14, 26)


def read_edits(source: Reader, width: int, rows: int, text_bytes: int) -> tuple[bytes, dict[int, tuple[int, bytes]]]:
    """Gives the head, and the missing count and text of each row that has an edit."""
    e = at_most(source.varint(), rows, "edits")
    gaps, missing = read_counts(source, e), read_counts(source, e)
    head, *texts = read_texts(source, e + 1, text_bytes)
    edits = {}
    row = -1
    for gap, count, text in zip(gaps, missing, texts, strict=True):
        row = at_most(row + 1 + gap, rows - 1, "the row of an edit")
        edits[row] = (at_most(count, width - 1, "missing"), text)
    return head, edits


def read_stack(source: Reader, text_bytes: int, separator: int) -> bytes:
    breaks = read_counts(source, at_most(source.varint(), min(524_288, text_bytes), "lines"))
    text = bytearray()
    while len(text) < text_bytes:
        given = source.varint()
        need(1 <= given <= text_bytes - len(text), "the bytes that a part gives")
        part = Reader(source.take(source.varint()))
        text += decode(part, given, is_part=True)
        part.finish()
    feeds = [at for at, byte in enumerate(text) if byte == 10]
    passed = 0
    for count in breaks:
        replaced = feeds[passed : passed + count]
        need(len(replaced) == count, "too few line feeds")
        for at in replaced:
            text[at] = separator
        passed += count + 1
    return bytes(text)


def read_respelled(source: Reader, text_bytes: int) -> bytes:
    rules = []
    for _ in range(at_most(source.varint(), 16, "rules")):
        code = source.take(at_most(source.varint(), 15, "the code of a rule"))
        need(len(code) > 0 and code[0] in STAND_INS, "the code of a rule")
        rules.append((code, source.take(at_most(source.varint(), 15, "the text of a rule"))))
    inner_bytes = at_most(source.varint(), 2 * text_bytes, "inner bytes")
    need(inner_bytes > 0, "inner bytes")
    inner = decode(source, inner_bytes, is_part=True)
    text = bytearray()
    at = 0
    while at < len(inner):
        byte = inner[at : at + 1]
        found = [rule for rule in rules if inner.startswith(rule[0], at)] if byte[0] in STAND_INS else [(byte, byte)]
        need(len(found) > 0, "a stand-in without a rule")
        code, own = found[0]
        text += own
        at += len(code)
    need(len(text) == text_bytes, "the respelled text")
    return bytes(text)


def read_text(source: Reader, text_bytes: int, separator: int, line_end: bytes, stacked: int) -> bytes:
    width = at_most(source.varint(), 65_536, "width")
    at_most(source.varint(), width - 1, "the key column")
    at_most(source.varint(), width, "the time column")
    at_most(source.varint(), width, "the clock column")
    preamble_bytes = source.varint()
    rows = at_most(source.varint(), 524_288, "coded rows")
    at_most(rows * width, min(8_388_608, text_bytes + 1), "coded rows times width")
    if stacked:
        need(not rows and preamble_bytes <= text_bytes, "the coded rows or preamble of a stacked table")
        if stacked & RESPELLED:
            return read_respelled(source, text_bytes)
        return read_stack(source, text_bytes, separator)
    head, edits = read_edits(source, width, rows, text_bytes) if rows else (read_packed_bytes(source, text_bytes), {})
    at_most(preamble_bytes, len(head), "preamble bytes")

    joint = b"" if separator in (0, 32) else bytes([separator])
    text = bytearray(head)
    for row, fields in enumerate(read_fields(source, width, rows, text_bytes) if rows else []):
        missing, end = edits.get(row, (0, line_end))
        text += joint.join(fields)
        text[len(text) - missing * len(joint) :] = end
        at_most(len(text), text_bytes, "the text")
    need(len(text) == text_bytes, "the text is short")
    return bytes(text)


def units(text: bytes, encoding: str) -> bytes:
    try:
        return text.decode("utf-8", "surrogatepass").encode(encoding, "surrogatepass")
    except UnicodeDecodeError as error:
        raise Failure(f"{DAMAGED}: the text is not UTF-8") from error


def decode(source: Reader, raw_bytes: int, is_part: bool = False) -> bytes:
    style, edges, separator = source.take(3)
    need((edges & ~RESPELLED if style & STACKED else edges) < 32, "bits 5 to 7 of edges", NEWER)
    encoding, line_end = ENCODINGS[style & 3], LINE_ENDS[style >> 2 & 3]
    stacked = style & STACKED | edges & RESPELLED
    need(not (is_part and (stacked or encoding)), "a part that is stacked or UTF-16")
    if not encoding:
        need(not edges & (FIRST_HALF | LAST_HALF), "a half without UTF-16")
        return read_text(source, raw_bytes, separator, line_end, stacked)
    first_half, last_half = (source.take(1 if edges & half else 0) for half in (FIRST_HALF, LAST_HALF))
    text_bytes = at_most(source.varint(), 3 * (raw_bytes // 2), "text bytes")
    raw = first_half + units(read_text(source, text_bytes, separator, line_end, stacked), encoding) + last_half
    need(len(raw) == raw_bytes, "the units do not come to the raw bytes")
    return raw
