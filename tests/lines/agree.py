"""usage: agree.py ROUNDS | agree.py FILE...

Checks that the scan gives the cells that other parsers do, and that a cut keeps the lines that a plain filter does:
on seeded random lines of each format, or on files. JSON is parsed by Python's json, and Prometheus text by
prometheus_client if that is installed. Influx and logfmt have no parser at hand, so those here are written as regular
expressions, from the formats' documents.
"""

import json
import math
import random
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

try:
    from prometheus_client.parser import text_string_to_metric_families
except ImportError:
    text_string_to_metric_families = None

Row = dict[str, Any]
Item = TypeVar("Item")

QUOTED = r'"(?:[^"\\]|\\.)*"'
NAME = r"(?:\\[,= ]|[^,= ])+"
STRINGS = ["a", "a b", " pad ", "", "NA", "null", "007", "1.5", 'say "hi"', "c:\\d"]
STRINGS += ["x=1,y", "é€😀", "{}", "a\nb", "# 1"]


def flatten(record: Row, path: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from flatten(value, f"{path}{key}.")
        elif value is not None:
            yield path + key, str(value).lower() if isinstance(value, bool) else value


def parse_json(line: str) -> Row:
    return dict(flatten(json.loads(line)))


def parts(pattern: str, line: str) -> tuple[str, ...]:
    found = re.fullmatch(pattern, line)
    assert found, line
    return found.groups()


def plain(name: str) -> str:
    return re.sub(r"\\([,= ])", r"\1", name)


def escape(name: str) -> str:
    return re.sub("([,= ])", r"\\\1", name)


def influx_value(text: str) -> str | float:
    if text[0] == '"':
        return re.sub(r'\\([\\"n])', lambda found: found[1].replace("n", "\n"), text[1:-1])
    if text[0] in "tTfF":
        return "true" if text[0] in "tT" else "false"
    return int(text[:-1]) if text[-1] in "iu" else float(text)


def parse_influx(line: str) -> Row:
    measurement, tags, fields, time = parts(
        rf"((?:\\[, ]|[^, ])+)((?:,{NAME}={NAME})*) ((?:,?{NAME}=(?:{QUOTED}|[^, ]+))+)(?: (-?\d+))?", line
    )
    row: Row = {"measurement": re.sub(r"\\([, ])", r"\1", measurement)}
    row |= {plain(key): plain(value) for key, value in re.findall(f",({NAME})=({NAME})", tags)}
    row |= {plain(key): influx_value(value) for key, value in re.findall(f"({NAME})=({QUOTED}|[^, ]+)", fields)}
    return row | ({"time": int(time)} if time else {})


def parse_prom(line: str) -> Row:
    metric, labels, value, time = parts(r"(\w*)(?:\{(.*)\})? (\S+)(?: (\d+))?", line)
    row = {key: json.loads(text, strict=False) for key, text in re.findall(rf"(\w+)=({QUOTED})", labels or "")}
    row |= {"metric": metric or row.pop("__name__"), "value": float(value)} | ({"time": int(time)} if time else {})
    if text_string_to_metric_families and metric:
        (sample,) = next(text_string_to_metric_families(line + "\n")).samples
        row |= sample.labels | {"metric": sample.name, "value": float(sample.value)}
    return row


def logfmt_value(text: str) -> Any:
    if text[0] == '"':
        return json.loads(text)
    return json.loads(text) if re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", text) else text


def parse_logfmt(line: str) -> Row:
    return {key: logfmt_value(value) for key, value in re.findall(rf"([^ =]+)=({QUOTED}|\S+)", line)}


def some(rng: random.Random, pairs: list[Item]) -> list[Item]:
    """Most of the pairs, at times in another order."""
    kept = [pair for pair in pairs if rng.random() < 0.8] or pairs[:1]
    return rng.sample(kept, len(kept)) if rng.random() < 0.2 else kept


def readings(rng: random.Random) -> list[tuple[str, Any]]:
    real = rng.choice([round(rng.gauss(0, 100), 2), rng.random() * 10 ** rng.randint(-9, 20)])
    return [("real", real), ("count", rng.randint(-(2**62), 2**62) >> rng.randrange(60))]


def iso(time: int) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat()


def make_json(rng: random.Random, time: int) -> str:
    inner = dict(
        some(rng, [("host", rng.choice(STRINGS)), ("k é", rng.random() < 0.5), ("no", None), ("deep", {"x": 1})])
    )
    pairs = some(rng, [*readings(rng), ("tags", inner), ("list", [1, {"a": "]"}][: rng.randrange(3)])])
    pairs.insert(rng.randrange(len(pairs)), ("time", iso(time)))
    return json.dumps(dict(pairs), ensure_ascii=rng.random() < 0.5, separators=rng.choice([None, (",", ":")]))


def make_influx(rng: random.Random, time: int) -> str:
    names = [text for text in STRINGS if text and "\n" not in text]
    tags = "".join(f",{escape(key)}={escape(rng.choice(names))}" for key in some(rng, ["host", "a b", "c=,"]))
    (_, real), (_, count) = readings(rng)
    note = json.dumps(rng.choice(STRINGS), ensure_ascii=False)
    fields = some(rng, [f"real={real}", f"count={count}i", f"my\\ note={note}", f"ok={rng.choice(['t', 'FALSE'])}"])
    measurement = rng.choice(["cpu", "disk\\ io", "a\\,b"])
    return f"{measurement}{tags} {','.join(fields)} {time}000000000"


def make_prom(rng: random.Random, time: int) -> str:
    labels = [f"{key}={json.dumps(rng.choice(STRINGS), ensure_ascii=False)}" for key in some(rng, ["host", "le", "_x"])]
    value = rng.choice([*dict(readings(rng)).values(), "+Inf", "NaN", 1])
    series = rng.choice(["up{%s}", "a_total{%s,}", '{__name__="dumped", %s}']) % ",".join(labels)
    return f"{series if rng.random() < 0.8 else 'bare'} {value} {time}000"


def make_logfmt(rng: random.Random, time: int) -> str:
    pairs = some(rng, [*readings(rng), ("msg", json.dumps("said " + rng.choice(STRINGS))), ("level", "info")])
    return " ".join(f"{key}={value}" for key, value in [("time", time), *pairs])


FORMATS = {
    ".jsonl": (parse_json, make_json),
    ".lp": (parse_influx, make_influx),
    ".prom": (parse_prom, make_prom),
    ".logfmt": (parse_logfmt, make_logfmt),
}


def run(command: list[str], data: bytes) -> bytes:
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def seconds(value: Any) -> int:
    """Of an ISO date, or of an epoch in any unit."""
    if isinstance(value, str):
        return math.floor(datetime.fromisoformat(re.sub(r"\.\d+", "", value).replace("Z", "+00:00")).timestamp())
    return int(str(value)[:10])


def same(got: Any, wanted: Any) -> bool:
    if isinstance(got, dict):
        return bool(got["seconds"] == seconds(wanted))
    return bool((json.loads(got) if isinstance(wanted, list) else got) == wanted)


def check_cells(data: bytes, rows: list[Row]) -> None:
    """A NaN is a missing cell, as in a table."""
    scanned = [json.loads(line) for line in run(["cells"], data).splitlines()]
    assert len(scanned) == len(rows), (len(scanned), len(rows))
    for got, row in zip(scanned, rows, strict=True):
        wanted = {key: value for key, value in row.items() if not (isinstance(value, float) and math.isnan(value))}
        assert got.keys() == wanted.keys(), (got, wanted)
        assert all(same(got[key], wanted[key]) for key in got), (got, wanted)


def cut(stream: bytes, *options: str) -> list[str]:
    return run(["gz-dec"], run(["gz-cut", "-q", *options], stream)).decode().split("\n")[:-1]


def check_cuts(
    stream: bytes, lines: list[str], rows: list[Row], parse: Callable[[str], Row], rng: random.Random
) -> None:
    key = next(key for key in ("time", "timestamp", "data.time") if any(key in row for row in rows))
    times = [seconds(row[key]) if key in row else None for row in rows]
    start, end = sorted(rng.choice([time for time in times if time]) + step for step in (0, 1))
    kept = [line for line, time in zip(lines, times, strict=True) if time and start <= time < end]
    assert cut(stream, "-s", iso(start), "-e", iso(end)) == kept
    first = rng.randrange(len(lines))
    assert cut(stream, "-r", f"{first + 1}-{first + 40}") == lines[first : first + 40]

    row = rng.choice(rows)
    numbers = [name for name, value in row.items() if isinstance(value, int | float) and name != key]
    chosen = [key, *numbers[:1], *[name for name in row if re.fullmatch(r"[\w.]+", name)][-2:]]
    if parse is parse_influx and not numbers:
        return
    always = ["measurement"] if parse is parse_influx else ["metric", "value"] if parse is parse_prom else []
    wanted = [{name: value for name, value in row.items() if name in {*chosen, *always}} for row in rows]
    got = [parse(line) for line in cut(stream, "-k", ",".join(chosen))]
    if parse is parse_influx:
        fields = {
            name for line in lines for name in re.findall(r"[ ,](\w+)=", re.split(r"(?<!\\)(?= )", line, maxsplit=1)[1])
        }
        wanted = [row for row in wanted if fields & row.keys()]
    assert repr([sorted(row.items()) for row in got]) == repr([sorted(row.items()) for row in wanted])


def check(data: bytes, parse: Callable[[str], Row], rng: random.Random, options: list[str]) -> None:
    lines = [line for line in data.decode().split("\n") if line and line[0] != "#"]
    rows = [parse(line) for line in lines]
    stream = run(["gz-enc", *options], data)
    check_cells(data, rows)
    check_cells(stream, rows)
    check_cuts(stream, lines, rows, parse, rng)


def check_round(seed: int) -> None:
    rng = random.Random(seed)
    for parse, make in FORMATS.values():
        times = [1_700_000_000 + 7 * i + rng.randrange(20) for i in range(rng.choice([40, 300]))]
        lines = [make(rng, time) + ("\n" if rng.random() < 0.98 else "\n\n# a comment\n") for time in times]
        options = [[], ["-b2000"], ["--compatible=1.0", "-b3000"], ["-w5m"], ["-b150"]][seed % 5]
        check("".join(lines).encode(), parse, rng, options)


if __name__ == "__main__":
    if sys.argv[1].isdigit():
        for number in range(int(sys.argv[1])):
            check_round(number)
    else:
        for path in map(Path, sys.argv[1:]):
            for flags in [], ["--compatible=1.0"]:
                check(path.read_bytes(), FORMATS[path.suffix][0], random.Random(1), flags)
