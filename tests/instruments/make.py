"""usage: make.py KIND ROWS >FILE. Small files as instruments write them, whose values are easy to check."""

import io
import math
import struct
import sys
import tarfile
from collections.abc import Callable


def sample(row: int, channel: int) -> int:
    return round(9000 * math.sin(row / (7 + channel))) + row * row % 13 - 100 * channel


def chunk(name: bytes, data: bytes, order: str = "<", size: int | None = None) -> bytes:
    return name + struct.pack(order + "I", len(data) if size is None else size) + data + bytes(len(data) % 2)


def wav(
    rows: int,
    channels: int = 2,
    width: int = 2,
    magic: bytes = b"RIFF",
    *,
    floats: bool = False,
    speakers: int = 0,
    piped: bool = False,
) -> bytes:
    """8,000 samples a second, with a chunk before the samples and, unless it was written to a pipe, one after."""
    order = ">" if magic == b"RIFX" else "<"
    values = [sample(row, channel) for row in range(rows) for channel in range(channels)]
    if floats:
        data = struct.pack(f"{order}{len(values)}f", *(value / 32768 for value in values))
    else:
        data = b"".join(value.to_bytes(width, "big" if order == ">" else "little", signed=True) for value in values)
    coding, row_bytes = 3 if floats else 1, channels * width
    fields = 0xFFFE if speakers else coding, channels, 8000, 8000 * row_bytes, row_bytes, 8 * width
    more = struct.pack("<HHII12x", 22, 8 * width, speakers, coding) if speakers else b""
    unknown = 0xFFFFFFFF if piped or magic == b"RF64" else None
    body = chunk(b"fmt ", struct.pack(order + "HHIIHH", *fields) + more, order) + chunk(b"JUNK", b"odd", order)
    body += chunk(b"data", data, order, unknown) + (b"" if piped else chunk(b"LIST", b"INFO by a test", order))
    if magic == b"RF64":
        body = chunk(b"ds64", struct.pack("<QQQI", len(body) + 40, len(data), rows, 0)) + body
    return chunk(magic, b"WAVE" + body, order, unknown)


def edf(records: int, rates: list[int], width: int = 2, kind: str = "") -> bytes:
    """Data records of half a second. Those of EDF+D start every ten seconds."""
    labels = ["EEG Fpz", "Resp", "SpO2"][: len(rates)]
    signals = [*zip(labels, rates, strict=True)]
    signals[1:1] = [("EDF Annotations", 8)] if kind else []
    magic, size = "0" if width == 2 else "\xffBIOSEMI", 256 * (len(signals) + 1)
    header = f"{magic:168}01.02.2410.00.00{size:<8}{kind:44}{records:<8}0.5     {len(signals):<4}"
    header += "".join(f"{label:16}" for label, _ in signals) + " " * 200 * len(signals)
    header += "".join(f"{rate:<8}" for _, rate in signals) + " " * 32 * len(signals)
    data = b""
    for record in range(records):
        for label, rate in signals:
            if label in labels:
                values = (sample(record * rate + i, labels.index(label)) for i in range(rate))
                data += b"".join(value.to_bytes(width, "little", signed=True) for value in values)
            else:
                data += f"+{10 * record}\x14\x14".encode().ljust(rate * width, b"\0")
    return header.encode("latin-1") + data


def tar(days: int) -> bytes:
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for day in range(days):
            rows = (f"{1700000000 + 86400 * day + 3600 * i},{sample(24 * day + i, 0) / 100}\n" for i in range(24))
            text = ("time,level\n" + "".join(rows)).encode()
            member = tarfile.TarInfo(f"{day:03}.csv")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text))
    return out.getvalue()


def log(rows: int) -> bytes:
    """Messages of three types, each after its length."""
    types = [sample(row, 0) % 3 for row in range(rows)]
    forms = [struct.Struct("<HcQ" + "f" * (2 + kind)) for kind in types]
    return b"".join(
        form.pack(form.size - 3, b"D", 1000 * row, *(sample(row // 9, kind + i) for i in range(2 + kind)))
        for row, (kind, form) in enumerate(zip(types, forms, strict=True))
    )


KINDS: dict[str, Callable[[int], bytes]] = {
    "stereo": wav,
    "mono24": lambda rows: wav(rows, 1, 3),
    "float": lambda rows: wav(rows, 2, 4, floats=True),
    "surround": lambda rows: wav(rows, 4, 3, speakers=0b1101),
    "rifx": lambda rows: wav(rows, magic=b"RIFX"),
    "rf64": lambda rows: wav(rows, magic=b"RF64"),
    "piped": lambda rows: wav(rows, piped=True),
    "edf": lambda rows: edf(rows // 50, [50, 50]),
    "bdf": lambda rows: edf(rows // 50, [50, 50], 3),
    "rates": lambda rows: edf(rows // 4, [4, 2, 1], kind="EDF+C"),
    "uneven": lambda rows: edf(rows // 6, [4, 5]),
    "gaps": lambda rows: edf(rows // 2, [2, 2], kind="EDF+D"),
    "tar": lambda rows: tar(rows // 24),
    "log": log,
}

sys.stdout.buffer.write(KINDS[sys.argv[1]](int(sys.argv[2])))
