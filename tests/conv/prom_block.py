"""usage: prom_block.py FOLDER | --archive

Makes a small Prometheus block from the description of the format: three series in two files of chunks, with a stale
marker and a tombstone. --archive writes its files to standard output as gzs_convert_memory takes a folder.
"""

import struct
import sys
from pathlib import Path

STALE = struct.pack(">Q", 0x7FF0000000000002)
# The labels of each series, and its chunks, each of one point: the file, the time in ms, and the value.
SERIES: list[tuple[dict[str, str], list[tuple[int, int, float | None]]]] = [
    ({"__name__": "http.duration", "service.name": 'a"b'}, [(0, 1000, 0.5)]),
    ({"__name__": "up", "job": "a"}, [(0, 2000, 1.0), (0, 3000, None), (1, 4000, 2.0)]),
    ({"__name__": "up", "job": "b"}, [(1, 5000, 3.0), (0, 6000, 4.0), (1, 7000, 5.0)]),
]
DELETED = (2, 5500, 6000)


def varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def signed(number: int) -> bytes:
    return varint(2 * number if number >= 0 else -2 * number - 1)


def checked(data: bytes) -> bytes:
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    return data + struct.pack(">I", crc ^ 0xFFFFFFFF)


def add_chunks(segments: list[bytearray], chunks: list[tuple[int, int, float | None]]) -> bytes:
    """Returns what the index says of them."""
    listing, last_time, last_place = varint(len(chunks)), 0, 0
    for number, (file, time, value) in enumerate(chunks):
        place = file << 32 | len(segments[file])
        chunk = b"\0\1" + signed(time) + (STALE if value is None else struct.pack(">d", value))
        segments[file] += varint(len(chunk)) + checked(b"\1" + chunk)
        if number:
            listing += varint(time - last_time) + varint(0) + signed(place - last_place)
        else:
            listing += signed(time) + varint(0) + varint(place)
        last_time, last_place = time, place
    return listing


def make_files() -> dict[str, bytes]:
    segments = [bytearray.fromhex("85bd40dd01000000") for _ in range(2)]
    symbols = sorted({text for labels, _ in SERIES for pair in labels.items() for text in pair})
    table = struct.pack(">I", len(symbols)) + b"".join(varint(len(text)) + text.encode() for text in symbols)
    index = bytes.fromhex("baaad70002") + struct.pack(">I", len(table)) + checked(table)
    start, ids = len(index), []
    for labels, chunks in SERIES:
        index += bytes(-len(index) % 16)
        ids.append(len(index) // 16)
        entry = varint(len(labels)) + b"".join(varint(symbols.index(text)) for pair in labels.items() for text in pair)
        entry += add_chunks(segments, chunks)
        index += varint(len(entry)) + checked(entry)
    # Postings would follow the series. A reader of every series needs none.
    index += b"\xff" * 8 + checked(struct.pack(">6Q", 5, start, 0, 0, len(index), len(index) + 4))
    stones = varint(ids[DELETED[0]]) + signed(DELETED[1]) + signed(DELETED[2])
    files = {"index": index, "tombstones": bytes.fromhex("0130ba3001") + checked(stones)}
    return files | {f"chunks/{number:06}": bytes(data) for number, data in enumerate(segments, 1)}


for name, content in make_files().items():
    if sys.argv[1] == "--archive":
        sys.stdout.buffer.write(name.encode() + b"\0" + varint(len(content)) + content)
    else:
        path = Path(sys.argv[1], name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
