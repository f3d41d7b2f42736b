"""Seeded random conditions, windows and groups: gz-cut -W and gz-agg must agree with a plain reference."""

import csv
import datetime as dt
import fnmatch
import io
import math
import operator
import random
import statistics
import subprocess
import sys
from collections import defaultdict
from fractions import Fraction
from typing import Any

Row = dict[str, Any]

EPOCH = dt.datetime(1970, 1, 1)
MONDAY = dt.datetime(1969, 12, 29)
TAGS = ["north", "south", "a,b", 'say "x"', "Zürich", "n 2", ""]
OPERATORS: dict[str, Any] = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
OPERATORS |= {">": operator.gt, ">=": operator.ge, "~": fnmatch.fnmatchcase}
SECONDS = {"700ms": 0.7, "90s": 90, "1h": 3600, "1d": 86400, "2w": 1209600}
MONTHS = {"1mo": 1, "5mo": 5, "1y": 12}
FUNCTIONS: dict[str, Any] = {"count": len, "sum": sum, "mean": statistics.mean, "min": min, "max": max}
FUNCTIONS |= {"first": lambda values: values[0], "last": lambda values: values[-1]}
FUNCTIONS |= {"stddev": lambda values: statistics.stdev(values) if len(values) > 1 else None}
NUMBERS = ["big", "level", "drift"]


def run(command: list[str], data: bytes) -> bytes:
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    assert done.returncode == 0, (command, done.stderr)
    return done.stdout


def spell_time(rng: random.Random, time: dt.datetime, spelling: str) -> str:
    if spelling == "ms":
        return str((time - EPOCH) // dt.timedelta(milliseconds=1))
    if spelling == "offset":
        zone = dt.timezone(dt.timedelta(minutes=rng.choice([-330, 0, 60])))
        return time.replace(tzinfo=dt.UTC).astimezone(zone).isoformat(timespec="milliseconds")
    return time.isoformat(" ", "milliseconds")


def make_rows(rng: random.Random, count: int) -> list[Row]:
    """Each row has its values, and under "cells" their text."""
    spelling = rng.choice(["ms", "offset", "plain"])
    start = dt.datetime(2023, 11, 5) if spelling == "ms" else dt.datetime(rng.choice([1890, 1969, 2023]), 11, 5)
    step = rng.choice([40, 7000, 9_000_000])
    rows: list[Row] = []
    for i in range(count):
        time = start + dt.timedelta(milliseconds=i // 2 * step)
        cells = {
            "time": spell_time(rng, time, spelling),
            "tag": "late" if i == count * 3 // 4 else rng.choice(TAGS),
            "unit": str(rng.choice([2, 10, -1])),
            "big": "" if rng.random() < 0.05 else str(rng.randrange(-(2**60), 2**63)),
            "level": "NA" if rng.random() < 0.1 else f"{rng.gauss(0, 50):.2f}",
            "drift": str(i // 10) + (".5" if i > 1500 and i % 400 == 0 else ""),
        }
        row: Row = {name: None if cells[name] in ("", "NA") else Fraction(cells[name]) for name in ["unit", *NUMBERS]}
        rows.append(row | {"time": time, "tag": cells["tag"] or None, "cells": cells})
    if rng.random() < 0.3:
        rng.shuffle(rows)
    return rows


def as_csv(rows: list[Row], names: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *([row["cells"][name] for name in names] for row in rows)])
    return text.getvalue().encode()


def choose_conditions(rng: random.Random, rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Returns the options, and the rows that pass."""
    options, passing = [], rows
    for name in rng.sample(["tag", "unit", *NUMBERS], rng.choice([0, 1, 1, 2])):
        sign = rng.choice(list(OPERATORS)[: None if name == "tag" else -1])
        present = [row for row in rows if row[name] is not None]
        present.sort(key=operator.itemgetter(name))
        row = rng.choice([present[0], present[-1], rng.choice(present)])
        value = rng.choice(["*or*", "?ate", "[A-Z]?rich"]) if sign == "~" else row[name]
        options += ["-W", f"{name} {sign} {value if name == 'tag' else row['cells'][name]}"]
        passing = [row for row in passing if row[name] is not None and OPERATORS[sign](row[name], value)]
    if rng.random() < 0.3:
        start = rng.choice(rows)["time"]
        options += ["-s", start.isoformat()]
        passing = [row for row in passing if row["time"] >= start]
    return options, passing


def window_start(time: dt.datetime, window: str) -> dt.datetime:
    if window in MONTHS:
        month = ((time.year - 1970) * 12 + time.month - 1) // MONTHS[window] * MONTHS[window]
        return dt.datetime(1970 + month // 12, month % 12 + 1, 1)
    return time - (time - (MONDAY if window.endswith("w") else EPOCH)) % dt.timedelta(seconds=SECONDS[window])


def check_figure(text: str, function: str, values: list[Fraction], name: str) -> None:
    want = FUNCTIONS[function](values) if values or function == "count" else None
    if want is None or not text:
        assert (text, want) == ("", None)
    elif function == "count" or (name == "big" and function not in ("mean", "stddev")):
        assert int(text) == want
    else:
        assert math.isclose(float(text), want, rel_tol=1e-12, abs_tol=1e-11), (function, name, text, float(want))


def check_aggregate(rng: random.Random, rows: list[Row], inputs: list[bytes]) -> None:
    """The inputs are one text, stored in several ways, so their outputs must be the same bytes."""
    options, passing = choose_conditions(rng, rows)
    window = rng.choice([*SECONDS, *MONTHS, ""])
    tags: list[str] = rng.choice([[], ["tag"], ["unit"], ["unit", "tag"]])
    functions = rng.sample(list(FUNCTIONS), rng.randint(1, 3))
    options += ["-k", ",".join(NUMBERS), "-a", ",".join(functions)]
    options += ["-w", window] * bool(window) + ["-g", ",".join(tags)] * bool(tags)
    outputs = {run(["gz-agg", "-T", str(1 + i), *options], data) for i, data in enumerate(inputs)}
    assert len(outputs) == 1, options

    gathered = defaultdict(list)
    for row in sorted(passing, key=lambda row: row["time"]):
        start = [window_start(row["time"], window)] if window else []
        gathered[(*start, *("" if row[name] is None else row[name] for name in tags))].append(row)
    header, *lines = csv.reader(io.StringIO(outputs.pop().decode()))
    figures = [(name, function) for name in NUMBERS for function in functions]
    assert header == ["time"] * bool(window) + tags + [f"{name}_{function}" for name, function in figures]
    assert len(lines) == len(gathered), options
    for line, key in zip(lines, sorted(gathered), strict=True):
        start = [dt.datetime.fromisoformat(line[0].removesuffix("Z"))] if window else []
        assert start + line[len(start) : len(key)] == [*key[: len(start)], *map(str, key[len(start) :])], options
        for text, (name, function) in zip(line[len(key) :], figures, strict=True):
            check_figure(text, function, [row[name] for row in gathered[key] if row[name] is not None], name)


def check_table(seed: int) -> None:
    rng = random.Random(seed)
    rows = make_rows(rng, 2400)
    names = list(rows[0]["cells"])
    raw = as_csv(rows, names)
    streams = [run(["gz-enc", *flags], raw) for flags in (["-1", "-b", "3K"], ["-b", "60K"])]
    for _ in range(4):
        options, passing = choose_conditions(rng, rows)
        kept = rng.choice([names, ["level", "time"]])
        options += ["-k", ",".join(kept)] if kept != names else ["-r", "1-"]
        assert run(["gz-dec"], run(["gz-cut", *options], rng.choice(streams))) == as_csv(passing, kept), options
    joined = run(["gz-enc"], as_csv(rows[:900], names)) + run(["gz-enc"], as_csv(rows[900:], names[::-1]))
    for _ in range(2):
        check_aggregate(rng, rows, [raw, *streams])
    check_aggregate(rng, rows, [joined])


if __name__ == "__main__":
    for number in range(int(sys.argv[1])):
        print("seed", number)
        check_table(number)
