"""usage: forms.py GROUP

Writes one seeded table to ./clean, and again in each form of the group to ./forms/NAME.
"""

import random
import struct
import sys
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from pathlib import Path

ROWS = 3000
NAMES = ["time", "flow", "level", "site"]
SITES = ["north", "south", "Zürich"]

generator = random.Random(1)
TIMES = [datetime(2021, 3, 1, tzinfo=UTC) + timedelta(minutes=10 * row) for row in range(ROWS)]
FLOWS = [n / 100 for n in accumulate((generator.randint(-4000, 4000) for _ in TIMES), initial=90000)]
LEVELS = [n / 100 for n in accumulate((generator.randint(-60, 60) for _ in TIMES), initial=0)]
GAPS = {generator.randrange(ROWS) for _ in range(60)}

Number = Callable[[float], str]
Time = Callable[[datetime], str]


def fixed(x: float) -> str:
    return f"{x:.2f}"


def iso(t: datetime) -> str:
    return f"{t:%Y-%m-%d %H:%M:%S}"


def table(number: Number = fixed, time: Time = iso, missing: str = "", separator: str = ",") -> list[str]:
    rows = [NAMES]
    for i, t in enumerate(TIMES):
        rows.append([time(t), number(FLOWS[i]), missing if i in GAPS else number(LEVELS[i]), SITES[i // 400 % 3]])
    return [separator.join(row) for row in rows]


def saved(lines: list[str], end: str = "\n", encoding: str = "utf-8") -> bytes:
    return (end.join(lines) + end).encode(encoding)


def dialects() -> dict[str, bytes]:
    lines = table()
    rows = [line.split(",") for line in lines]
    tabs = table(separator="\t")
    filled = [line.split(",") for line in table(missing="NA")]
    return {
        "semicolon": saved(table(lambda x: fixed(x).replace(".", ","), separator=";")),
        "tab": saved(tabs),
        "pipe": saved(table(separator="|")),
        "comma-and-space": saved(table(separator=", ")),
        "aligned": saved([f"{t:19} {a:>10} {b:>8}  {site:8}" for t, a, b, site in filled]),
        "crlf": saved(lines, "\r\n"),
        "cr": saved(lines, "\r"),
        "no-last-line-end": saved(lines)[:-1],
        "no-header": saved(lines[1:]),
        "title-and-notes": saved(["Gauge 41, 2021", "# made by hand", "", *lines, "", "Source: the river office"]),
        "joined": saved([line for i in range(1, ROWS, 250) for line in [lines[0], *lines[i : i + 250]]]),
        "blank-rows": saved([line + "\n" * (i % 37 == 5) for i, line in enumerate(lines)]),
        "double-spaced": saved(lines, "\n\n"),
        "ragged": saved([line + ",checked" * (i % 50 == 7) for i, line in enumerate(lines)]),
        "trailing-separator": saved([line + "," for line in lines]),
        "quoted": saved([",".join(f'"{field}"' for field in row) for row in rows]),
        "quoted-separator": saved([line.replace("north", '"north, ""upper"""') for line in lines]),
        "quoted-line-break": saved([line.replace("south", '"south\nbank"') for line in lines]),
        "byte-order-mark": saved(lines, encoding="utf-8-sig"),
        "code-page": saved(lines, encoding="cp1252"),
        "utf-16le": b"\xff\xfe" + saved(tabs, "\r\n", "utf-16-le"),
        "utf-16be": b"\xfe\xff" + saved(tabs, "\r\n", "utf-16-be"),
        "utf-16-unmarked": saved(tabs, "\r\n", "utf-16-le"),
    }


def single(x: float) -> float:
    return float(struct.unpack("f", struct.pack("f", x))[0])


def fortran(x: float) -> str:
    digits, exponent = f"{abs(x):.5e}".replace(".", "").split("e")
    return f"{'-' * (x < 0)}0.{digits}D{int(exponent) + (x != 0):+03d}"


def numbers() -> dict[str, bytes]:
    spellings: dict[str, Number] = {
        "integer": lambda x: f"{round(x * 100)}",
        "nanoseconds": lambda x: f"{1700000000123456789 + round(x * 100)}",
        "least-integers": lambda x: f"{-(2**63) + 10**6 + round(x * 100)}",
        "unsigned": lambda x: f"{2**64 - 10**6 + round(x * 100)}",
        "shortest": repr,
        "mixed": lambda x: f"{x:g}",
        "trailing-zeros": lambda x: f"{x:.8f}",
        "17-digits": lambda x: f"{x:.17g}",
        "19-digits": lambda x: f"{x:.18e}",
        "f32-as-f64": lambda x: repr(single(x)),
        "f32-in-9-digits": lambda x: f"{single(x):.9g}",
        "f32-in-6-places": lambda x: f"{single(x):f}",
        "f32-in-15-places": lambda x: f"{single(x):.15f}",
        "15-places": lambda x: f"{x:.15f}",
        "exponent": lambda x: f"{x:e}",
        "short-exponent": lambda x: f"{x:.5E}".replace("E+0", "E").replace("E-0", "E-"),
        "long-exponent": lambda x: f"{x:.5E}".replace("E+", "E+0").replace("E-", "E-0"),
        "fortran": fortran,
        "plus": lambda x: f"{x:+.2f}",
        "flush-right": lambda x: f"{x:10.2f}",
        "flush-left": lambda x: f"{x:<10.2f}",
        "leading-zeros": lambda x: f"{x:+09.2f}",
        "decimal-comma": lambda x: f'"{x:.2f}"'.replace(".", ","),
        "thousands": lambda x: f'"{x:,.2f}"',
        "thousands-points": lambda x: f'"{x:_.2f}"'.replace(".", ",").replace("_", "."),
        "thousands-spaces": lambda x: f"{x:_.2f}".replace("_", "\u00a0"),
        "unit": lambda x: f"{x:.2f} kWh",
    }
    forms = {name: saved(table(number)) for name, number in spellings.items()}
    return forms | {f"missing-{word}": saved(table(missing=word)) for word in ["NA", "nan", "-9999"]}


def day_ends_at_24(t: datetime) -> str:
    return f"{t:%m/%d/%Y %H:%M}" if t.hour or t.minute else f"{t - timedelta(days=1):%m/%d/%Y} 24:00"


def times() -> dict[str, bytes]:
    spellings: dict[str, Time] = {
        "zulu": lambda t: f"{t:%Y-%m-%dT%H:%M:%SZ}",
        "fraction-and-offset": lambda t: f"{t:%Y-%m-%dT%H:%M:%S.%f}+05:30",
        "day-first": lambda t: f"{t:%d.%m.%Y %H:%M}",
        "two-digit-year": lambda t: f"{t:%m/%d/%y %H:%M}",
        "unpadded": lambda t: f"{t.month}/{t.day}/{t.year} {t.hour}:{t:%M}",
        "month-name": lambda t: f"{t:%d-%b-%Y %H:%M}",
        "am-pm": lambda t: f'"{t:%B} {t.day}, {t:%Y %I:%M %p}"',
        "24": day_ends_at_24,
        "compact": lambda t: f"{t:%Y%m%d %H%M%S}123",
        "digits-only": lambda t: f"{t:%Y%m%d%H%M%S}",
        "epoch-seconds": lambda t: f"{t.timestamp():.0f}",
        "epoch-fraction": lambda t: f"{t.timestamp():.3f}",
        "epoch-nanoseconds": lambda t: f"{t.timestamp():.0f}000000000",
        "before-1970": lambda t: iso(t.replace(year=1889)),
    }
    lines = table()
    return {name: saved(table(time=time)) for name, time in spellings.items()} | {
        "two-columns": saved(["date," + lines[0], *(line.replace(" ", ",") for line in lines[1:])]),
        "descending": saved([lines[0], *lines[:0:-1]]),
    }


def with_column(make: Callable[[int], str]) -> bytes:
    lines = table()
    return saved([lines[0] + ",more", *(f"{line},{make(i)}" for i, line in enumerate(lines[1:]))])


def relations() -> dict[str, bytes]:
    long = ["time,name,value"]
    for i, t in enumerate(TIMES):
        long += [f"{iso(t)},flow,{FLOWS[i]:.2f}", f"{iso(t)},level,{LEVELS[i]:.2f}"]
    return {
        "copy": with_column(lambda i: fixed(FLOWS[i])),
        "follower": with_column(lambda i: fixed(FLOWS[i] + 0.25 + i // 100 / 100)),
        "difference": with_column(lambda i: "" if i in GAPS else fixed(FLOWS[i] - LEVELS[i])),
        "product": with_column(lambda i: "" if i in GAPS else f"{FLOWS[i] * LEVELS[i]:.4f}"),
        "ratio": with_column(lambda i: "" if i in GAPS else repr(LEVELS[i] / FLOWS[i])),
        "long": saved(long),
    }


def main() -> None:
    groups = {"dialects": dialects, "numbers": numbers, "times": times, "relations": relations}
    Path("clean").write_bytes(saved(table()))
    Path("forms").mkdir()
    for name, data in groups[sys.argv[1]]().items():
        Path("forms", name).write_bytes(data)


main()
