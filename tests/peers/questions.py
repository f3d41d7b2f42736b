"""usage: questions.py FILE...

Asks gz-cut and gz-agg seeded random questions about each table of the corpus that has a time, and compares their
answers with those of DuckDB and NumPy. These get the table from a reading that uses none of gz.
"""

import csv
import io
import math
import random
import subprocess
import sys
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
from arrow_corpus import DIALECTS, Dialect, read_text

QUESTIONS = 25
EPOCH = datetime(1970, 1, 1)
WINDOWS = {"250ms": "250 ms", "7s": "7 s", "45m": "45 min", "1h": "1 hour", "1d": "1 day", "3d": "3 day"}
CALENDAR = {"1w": "7 day", "1mo": "1 month", "5mo": "5 month", "1y": "1 year", "10y": "10 year"}
FUNCTIONS = {name: f"{name}({{}})" for name in ("count", "sum", "mean", "min", "max", "stddev")}
FUNCTIONS |= {end: f"{end}({{0}} order by t, n) filter ({{0}} is not null)" for end in ("first", "last")}
# The times that are in no one column of dates. Times of day and seconds from the start count from 1970.
TIMES = {
    "air_quality_semicolon.csv": lambda columns: [datetime.combine(EPOCH, clock) for clock in columns[0]],
    "imu_short_walk.csv": lambda columns: [EPOCH + timedelta(microseconds=int(s * 1e6 + 1e-4)) for s in columns[0]],
    "surfrad_alamosa.dat": lambda columns: [
        datetime(int(year), int(month), int(day), int(hour), int(minute))
        for year, _, month, day, hour, minute in zip(*columns[:6], strict=True)
    ],
}
TIME_COLUMNS = {"imu_short_walk.csv": 1, "surfrad_alamosa.dat": 6}
OPTIONS = {"surfrad_alamosa.dat": ["--time-column=1,3,4,5,6"]}
WITHOUT_TIME = {"usgs_daily_stats.tsv"}


@dataclass
class Table:
    """Columns go by their numbers in the file, from 1. In DuckDB they are c1, c2 and so on, beside t and the row n."""

    path: Path
    stream: bytes
    lines: list[bytes]  # the header and all rows
    database: Any
    times: list[datetime]
    numbers: dict[int, list[Any]]
    tags: dict[int, list[Any]]

    def groups(self) -> list[int]:
        """gz-agg keeps a tag such as "?" as it is spelled, where the other reading has lost it."""
        return [number for number, column in self.tags.items() if None not in column]

    def has_dates(self) -> bool:
        return self.times[0].date() != EPOCH.date()


def load(path: Path, rng: random.Random) -> Table:
    dialect = DIALECTS.get(path.name, Dialect())
    _, columns = read_text(path)
    times = TIMES[path.name](columns) if path.name in TIMES else columns[min(dialect.times)]
    times = [moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment for moment in times]
    numbered = {i + 1 + (i > 0 and dialect.has_clock_column): column for i, column in enumerate(columns)}

    def having(kind: type) -> dict[int, list[Any]]:
        some = (item for item in numbered.items() if item[0] > TIME_COLUMNS.get(path.name, 0))
        return {number: column for number, column in some if any(isinstance(cell, kind) for cell in column)}

    numbers, tags = having(float), having(str)
    cells = {f"c{number}": column for number, column in (numbers | tags).items()}
    database = duckdb.connect(config={"threads": 1})
    database.register("data", pa.table(cells | {"t": times, "n": range(len(times))}))
    stream = subprocess.check_output(["gz-enc", "-b", rng.choice(["20K", "150K"]), *OPTIONS.get(path.name, []), path])
    lines = run(["gz-dec"], run(["gz-cut", "-r", "1-"], stream)).splitlines()
    return Table(path, stream, lines, database, times, numbers, tags)


def run(command: list[str], data: bytes) -> bytes:
    return subprocess.run([*command, "-q"], input=data, stdout=subprocess.PIPE, check=True).stdout


def aggregate(table: Table, options: list[str]) -> list[list[str]]:
    return list(csv.reader(io.StringIO(run(["gz-agg", *options], table.stream).decode())))[1:]


def choose_conditions(table: Table, rng: random.Random) -> tuple[list[str], str, list[Any]]:
    """Returns the options, and the same as SQL with its parameters."""
    options, tests, values = [], ["true"], []
    for _ in range(rng.randrange(3)):
        number, column = rng.choice(list((rng.choice([table.numbers, table.tags]) or table.numbers).items()))
        value = rng.choice([cell for cell in column if cell is not None])
        sign = rng.choice(["=", "!=", "<", "<=", ">", ">="] + ["~", "="] * (number in table.tags))
        value = f"*{value[-1]}" if sign == "~" else value
        options += ["-W", f"{number} {sign} '{value}'" if number in table.tags else f"{number} {sign} {value!r}"]
        tests.append(f"c{number} {'glob' if sign == '~' else sign} ?")
        values.append(value)
    if table.has_dates() and rng.random() < 0.4:
        ends = sorted(rng.sample(table.times, 2))
        options += ["-s", ends[0].isoformat(), "-e", ends[1].isoformat()]
        tests.append("t >= ? and t < ?")
        values += ends
    return options, " and ".join(tests), values


def choose_window(table: Table, rng: random.Random) -> tuple[str, str]:
    windows = WINDOWS | CALENDAR if table.has_dates() else dict(list(WINDOWS.items())[:4])
    window, interval = rng.choice(list(windows.items()))
    origin = "1969-12-29" if window == "1w" else "1970-01-01"
    return window, f"time_bucket(interval '{interval}', t, timestamp '{origin}')"


def read_start(text: str) -> datetime:
    if "-" in text:
        return datetime.fromisoformat(text.removesuffix("Z"))
    if ":" in text:
        return datetime.combine(EPOCH, time.fromisoformat(text))
    return EPOCH + timedelta(seconds=float(text))


def agrees(text: str, value: Any) -> bool:
    if value is None or not text:
        return value is None and not text
    if isinstance(value, datetime):
        return read_start(text) == value
    return text == value if isinstance(value, str) else math.isclose(float(text), value, rel_tol=1e-9, abs_tol=1e-9)


def check_question(table: Table, rng: random.Random) -> None:
    selection, test, values = choose_conditions(table, rng)
    window, bucket = choose_window(table, rng)
    columns = rng.sample(list(table.numbers), min(2, len(table.numbers)))
    functions = rng.sample(list(FUNCTIONS), 3)
    options = ["-k", ",".join(map(str, columns)), "-a", ",".join(functions)]
    keys = []
    if rng.random() < 0.8:
        options += ["-w", window]
        keys.append(bucket)
    if table.groups() and rng.random() < 0.7:
        groups = rng.sample(table.groups(), rng.randint(1, min(2, len(table.groups()))))
        options += ["-g", ",".join(map(str, groups))]
        keys += [f"c{number}" for number in groups]
    figures = [FUNCTIONS[function].format(f"c{number}") for number in columns for function in functions]
    query = f"select {', '.join(keys + figures)} from data where {test} group by all having count(*) > 0"
    theirs = table.database.execute(f"{query} order by all", values).fetchall()
    ours = aggregate(table, selection + options)
    assert len(ours) == len(theirs), (table.path, selection, options)
    for pair in zip(ours, theirs, strict=True):
        assert all(agrees(*cells) for cells in zip(*pair, strict=True)), (table.path, selection, options, pair)

    passing = table.database.execute(f"select n from data where {test} order by n", values).fetchall()
    head, rows = table.lines[: -len(table.times)], table.lines[-len(table.times) :]
    cut = run(["gz-dec"], run(["gz-cut", "-r", "1-", *selection], table.stream)).splitlines()
    assert cut == head + [rows[n] for (n,) in passing], (table.path, selection)


def check_correlation(table: Table, rng: random.Random) -> int:
    """Between two columns, or between the groups of one. Returns how many coefficients it has compared."""
    window, bucket = choose_window(table, rng)
    columns = rng.sample(list(table.numbers), min(2, len(table.numbers)))
    tag = rng.choice(table.groups()) if table.groups() and rng.random() < 0.7 else 0
    options = ["-w", window, "-k", str(columns[0]), "-g", str(tag)] if tag else ["-w", window]
    options += [] if tag else ["-k", ",".join(map(str, columns))]
    header = next(csv.reader(io.StringIO(run(["gz-agg", *options], table.stream).decode())))
    series: dict[str, dict[datetime, float]] = {}
    for number, name in zip(columns[:1] if tag else columns, header[1:], strict=False):
        label = f"c{tag}" if tag else "?"
        query = f"select {label}, {bucket}, mean(c{number}) from data where c{number} is not null group by all"
        for key, start, mean in table.database.execute(query, [] if tag else [name.removesuffix("_mean")]).fetchall():
            series.setdefault(key, {})[start] = mean
    chosen = rng.choice(sorted(series))
    ranking = aggregate(table, [*options, f"--correlate={chosen}"])
    coefficients = [float(r) for _, r, _ in ranking if r]
    assert coefficients == sorted(coefficients, reverse=True)
    compared = 0
    for name, r, count in ranking:
        common = sorted(series[chosen].keys() & series.get(name, {}).keys())
        assert int(count) == len(common), (table.path, options, name)
        x, y = (np.array([series[key][start] for start in common]) for key in (chosen, name))
        # Means that differ only by rounding have an r that means nothing.
        if len(common) > 1 and all(np.ptp(values) > 1e-9 * np.abs(values).max() for values in (x, y)):
            assert math.isclose(float(r), np.corrcoef(x, y)[0, 1], abs_tol=1e-7), (table.path, options, name)
            compared += 1
    return compared


def main(paths: list[Path]) -> None:
    compared = 0
    for path in paths:
        rng = random.Random(path.name)
        table = load(path, rng)
        for _ in range(QUESTIONS):
            check_question(table, rng)
        compared += sum(check_correlation(table, rng) for _ in range(QUESTIONS // 5))
    assert compared
    print(f"{len(paths)} tables, {QUESTIONS * len(paths)} questions, {compared} correlations")


if __name__ == "__main__":
    main([path for path in map(Path, sys.argv[1:]) if path.name not in WITHOUT_TIME])
