"""usage: spellings.py SEED COUNT

Writes random tables in random spellings. Cutting each, its statistics and its conversion must equal those of its clean
form, and the rows of the cut are also worked out here, without the tools.
"""

import csv
import datetime
import io
import json
import random
import subprocess
import sys
from collections.abc import Callable, Iterable
from typing import Any

STEP = datetime.timedelta(hours=5, minutes=15)
NARROW = "\u202f"


def spanish(t: datetime.datetime) -> str:
    return "p. m." if t.hour > 11 else "a. m."


# Each gives the names and the cells of a time's columns.
TIMES: dict[str, Callable[[datetime.datetime], dict[str, str]]] = {
    "iso": lambda t: {"time": f"{t:%Y-%m-%dT%H:%M:%S}"},
    "german": lambda t: {"Zeit": f"{t:%d.%m.%Y %H:%M}"},
    "narrow space": lambda t: {"time": f"{t:%m/%d/%Y %I:%M:%S}{NARROW}{t:%p}"},
    "spanish": lambda t: {"Fecha": f"{t:%d/%m/%Y}", "Hora": f"{t:%I:%M:%S} {spanish(t)}"},
    "go": lambda t: {"time": f"{t} +0000 UTC"},
    "go, east": lambda t: {"time": f"{t + datetime.timedelta(hours=1)} +0100 CET"},
    "java": lambda t: {"time": f"{t:%a %b %d %H:%M:%S} UTC {t.year}"},
    "javascript": lambda t: {"time": f"{t:%a %b %d %Y %H:%M:%S} GMT+0000 (Coordinated Universal Time)"},
    "day of year": lambda t: {"date": f"{t:%Y-%jT%H:%M:%S}"},
    "japanese": lambda t: {"日時": f"{t.year}年{t.month}月{t.day}日 {t.hour}時{t.minute:02}分"},
    "period": lambda t: {"period": f"{t:%d.%m.%Y %H:%M} - {t + STEP:%d.%m.%Y %H:%M}"},
    "short period": lambda t: {"period": f"{t:%Y-%m-%d %H:%M}-{t + STEP:%H:%M}"},
    "clock period": lambda t: {"date": f"{t:%Y-%m-%d}", "interval": f"{t:%H:%M}-{t + STEP:%H:%M}"},
    "clock first": lambda t: {"Time": f"{t:%H:%M}", "Date": f"{t:%Y-%m-%d}"},
    "own meridiem": lambda t: {"Date": f"{t:%m/%d/%Y}", "Time": f"{t:%I:%M}", "AM/PM": f"{t:%p}"},
    "hour and minute": lambda t: {"date": f"{t:%Y-%m-%d}", "hour": f"{t.hour}", "minute": f"{t.minute}"},
    "all parts": lambda t: dict(zip(["YYYY", "MM", "DD", "hh", "mm"], f"{t:%Y %m %d %H %M}".split(), strict=True)),
}

# Each spells a number from its sign and its digits.
NUMBERS: dict[str, Callable[[bool, str], str]] = {
    "plain": lambda negative, digits: "-" * negative + digits,
    "brackets": lambda negative, digits: f"({digits})" if negative else digits,
    "trailing minus": lambda negative, digits: digits + "-" * negative,
    "apostrophe": lambda negative, digits: "'-" * negative + digits,
    "minus sign": lambda negative, digits: "\u2212" * negative + digits,
    "unit": lambda negative, digits: "-" * negative + digits + " °C",
    "per cent": lambda negative, digits: "-" * negative + digits + "%",
    "dollars": lambda negative, digits: f"(${digits})" if negative else f"${digits}",
}

TAGS = [
    ["north", "south"],
    ["Room 12", "Room 14"],
    ["7 of 9", "A1 B2 C3"],
    ["00417", "02300"],
    ["89441000301234567891", "89441000301234567892"],
    ["a, 1; b", 'say "5"'],
    ["two\n3 lines", "one"],
]


def run(*command: str, given: bytes) -> bytes:
    done = subprocess.run(command, input=given, capture_output=True, check=False)
    assert done.returncode == 0, f"{command}: {done.stderr.decode()}"
    return done.stdout


def write(rows: list[list[Any]], separator: str = ",", quoting: Any = csv.QUOTE_MINIMAL, end: str = "\n") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=end).writerows(rows)
    return text.getvalue()


def make(rng: random.Random) -> tuple[list[datetime.datetime], bytes, bytes, dict[str, Any]]:
    """Returns the times, a clean table, the same in another spelling, and how that was chosen."""
    start = datetime.datetime(2024, rng.randint(1, 12), rng.randint(13, 20))
    times = [start + i * STEP for i in range(rng.choice([12, 40, 150]))]
    tags = rng.choice(TAGS)
    points = [(t, tags[i % 2], rng.randint(-999, 999), i) for i, t in enumerate(times)]
    how: dict[str, Any] = {
        "time": rng.choice(list(TIMES)),
        "number": rng.choice(list(NUMBERS)),
        "separator": rng.choice(",;\t|"),
        "quoting": rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "end": rng.choice(["\n", "\r\n"]),
        "header": rng.choice(["plain", "titles", "comment", "units", "repeated", "total"]),
        "tag first": rng.random() < 0.3,
    }
    mark = rng.choice(".,") if how["separator"] != "," else "."
    spell = TIMES[how["time"]]

    def line(time: Iterable[str], tag: str, rest: list[Any]) -> list[Any]:
        return [tag, *time, *rest] if how["tag first"] else [*time, tag, *rest]

    names = line(spell(start), "site", ["v", "n"])
    rows = [names]
    for t, tag, v, n in points:
        number = NUMBERS[how["number"]](v < 0, f"{abs(v) // 10}{mark}{abs(v) % 10}")
        rows.append(line(spell(t).values(), tag, [number, n]))
    if how["header"] == "units":
        rows.insert(1, line([""] * len(spell(start)), "", ["m/s", "[1]"]))
    if how["header"] == "repeated":
        rows.insert(len(rows) // 2, names)
    if how["header"] == "total":
        rows.append(["Total", *[""] * (len(names) - 3), "99999", "99999"])
    above = {"titles": "Export of station 7, north" + 2 * how["end"], "comment": "# made by a logger" + how["end"]}
    text = above.get(how["header"], "") + write(rows, how["separator"], how["quoting"], how["end"])
    clean = write([["time", "site", "v", "n"], *([t, tag, f"{v / 10:.1f}", n] for t, tag, v, n in points)])
    return times, clean.encode(), text.encode(), how


def answers(text: bytes, block: str, start: datetime.datetime, end: datetime.datetime) -> tuple[Any, ...]:
    stream = run("gz-enc", "-b", block, given=text)
    assert run("gz-dec", given=stream) == text
    cut = run("gz-cut", "-s", start.isoformat(), "-e", end.isoformat(), "-k", "n", given=stream)
    report = json.loads(run("gz-stat", "-vj", given=stream))
    figures = [[c[key] for key in ("min", "max", "mean", "missing")] for c in report["columns"] if c["name"] == "v"]
    table = list(csv.reader(io.StringIO(run("gz-conv", "-i", "gzs", "-t", "csv", given=stream).decode(), newline="")))
    # The time keeps its own name, and is marked as UTC if it had an offset.
    table = [table[0][1:], *([row[0].rstrip("Z"), *row[1:]] for row in table[1:])]
    return run("gz-dec", given=cut).decode().replace('"', "").split(), report["rows"], figures, table


def main() -> None:
    rng = random.Random(int(sys.argv[1]))
    for _ in range(int(sys.argv[2])):
        times, clean, text, how = make(rng)
        first, last = sorted(rng.sample(range(len(times)), 2))
        try:
            wanted = answers(clean, "1M", times[first], times[last])
            assert wanted[:2] == (["n", *map(str, range(first, last))], len(times))
            assert len(wanted[2]) == 1
            got = answers(text, rng.choice(["1K", "1M"]), times[first], times[last])
            for own, right in zip(got, wanted, strict=True):
                assert own == right, f"{str(own)[:300]} is not {str(right)[:300]}"
        except AssertionError as error:
            sys.exit(f"{how}\n{text[:400].decode(errors='replace')}\n{error}")


main()
