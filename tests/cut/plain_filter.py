"""Compares gz-cut with a plain filter, on seeded ranges: plain_filter.py generated|CORPUS [SEED]."""

import random
import struct
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from pathlib import Path

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
Time = int | Fraction
Reader = Callable[[str], Time]


@dataclass
class Series:
    """A file's bytes, and what a cut of them should be made of."""

    name: str
    head: bytes
    rows: list[bytes]
    times: list[Time | None]
    spell: Callable[[Time], str]
    options: list[str] = field(default_factory=list)
    whole: bytes = b""
    separator: bytes = b""  # Only if splitting at it finds the fields, with the time in the first two.


def seconds(moment: datetime) -> int:
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH) // timedelta(seconds=1)


def as_date(time: Time) -> str:
    return (EPOCH + timedelta(seconds=int(time))).isoformat()


def as_clock(time: Time) -> str:
    return as_date(time)[11:19]


def as_number(time: Time) -> str:
    return str(time) if isinstance(time, int) else f"{float(time):.9f}"


def iso(text: str) -> int:
    return seconds(datetime.fromisoformat(text))


def slashed(text: str, day_first: bool) -> int:
    first, second, year = map(int, text.split("/"))
    return seconds(datetime(year, *((second, first) if day_first else (first, second)), tzinfo=UTC))


def spelled(pattern: str) -> Reader:
    return lambda text: seconds(datetime.strptime(text, pattern).replace(tzinfo=UTC))


# The lines above the data, the separator, the columns of the time, how to read them and how to write a bound.
TABLES: dict[str, tuple[int, str, slice, Reader, Callable[[Time], str]]] = {
    "air_quality_semicolon.csv": (1, ";", slice(1), lambda text: int(text[:2]) * 3600, as_clock),
    "campbell_toa5.dat": (4, ",", slice(1), iso, as_date),
    "ett_h1.csv": (1, ",", slice(1), iso, as_date),
    "hobo_logger.csv": (2, ",", slice(1, 2), spelled("%m/%d/%y %I:%M:%S %p"), as_date),
    "imu_short_walk.csv": (1, ",", slice(1), Fraction, as_number),
    "kalix_gauge_flows.csv": (1, ",", slice(1), iso, as_date),
    "kalix_interflow_dmy.csv": (1, ",", slice(1), lambda text: slashed(text, True), as_date),
    "kalix_source_results.res.csv": (24, ",", slice(1), iso, as_date),
    "nab_cpu_utilization.csv": (1, ",", slice(1), iso, as_date),
    "nab_nyc_taxi.csv": (1, ",", slice(1), iso, as_date),
    "server_kpi_epoch.csv": (1, ",", slice(1), int, as_date),
    "smard_luxembourg.csv": (1, ";", slice(2), iso, as_date),
    "solar_tracker.csv": (1, ",", slice(1), iso, as_date),
    "stocks_long.csv": (1, ",", slice(1, 2), iso, as_date),
    "stocks_ohlc.csv": (1, ",", slice(1, 2), iso, as_date),
    "tmy3_sand_point.csv": (2, ",", slice(2), lambda t: slashed(t[:10], False) + int(t[11:13]) * 3600, as_date),
    "vlinder_quoted.csv": (1, ",", slice(2), iso, as_date),
}


def records(name: str, data: bytes, layout: str) -> Series:
    size = 16 if layout == "tv" else 8
    rows = [data[at : at + size] for at in range(0, len(data), size)]
    return Series(name, b"", rows, [struct.unpack_from("<q", row)[0] for row in rows], as_number, ["-t", layout])


def corpus(folder: Path) -> Iterator[Series]:
    for name, (above, separator, columns, read, spell) in TABLES.items():
        lines = (folder / "csv" / name).read_bytes().splitlines(keepends=True)
        rows = [line for line in lines[above:] if line.strip(b",\r\n")]
        cells = (" ".join(row.decode("latin-1").replace('"', "").split(separator)[columns]) for row in rows)
        series = Series(name, b"".join(lines[:above]), rows, [read(cell) for cell in cells], spell, [], b"".join(lines))
        series.separator = separator.encode() if above == 1 and not name.startswith("vlinder") else b""
        yield series
    for path in sorted([*folder.glob("bin/*.tv"), *folder.glob("bin/*.i64")]):
        yield records(path.name, path.read_bytes(), path.suffix[1:])


def table(name: str, times: list[int], pattern: str, end: str = "\n", encoding: str = "utf-8") -> Series:
    """Rows of a time and two values. A `pattern` of "" writes epoch milliseconds."""
    mark = "," if "," in pattern or end == "\n" else "\t"
    stamps = [(EPOCH + timedelta(seconds=time)).strftime(pattern) or str(time * 1000) for time in times]
    rows = [f"{stamp}{mark}{i % 97 / 4}{mark}é{i % 3}{end}".encode(encoding) for i, stamp in enumerate(stamps)]
    head = mark.join(["date", "time", "a", "b"][0 if "," in pattern else 1 :]) + end
    bom = "\ufeff" if "16" in encoding else ""
    series = Series(name, (bom + head).encode(encoding), rows, list(times), as_date)
    series.separator = b"" if bom else mark.encode()
    return series


def untidy(series: Series, dice: random.Random) -> Series:
    """Adds a title, blank lines, repeated headers, ragged rows, quoted line breaks, missing times and a note."""
    header, series.head = series.head, b"Station 7\n\n" + series.head
    series.separator = b""
    lines = list(series.rows)
    for i in dice.sample(range(20, len(lines)), 30):
        stamp = series.rows[i].split(b",")[0]
        series.rows[i] = dice.choice([stamp + b",1\n", stamp + b",1,x,y\n", stamp + b',1,"x\n,y"\n', b",1,x\n"])
        if series.rows[i].startswith(b","):
            series.times[i] = None
        lines[i] = series.rows[i]
    for i in dice.sample(range(20, len(lines)), 12):
        lines[i] += dice.choice([b"\n", header, b"# restarted\n"])
    series.whole = series.head + b"".join(lines) + b"\nEnd of data\n"
    return series


def generated(dice: random.Random) -> Iterator[Series]:
    rising = [1_600_000_000 + 1800 * i for i in range(4000)]
    shuffled = [time + dice.randrange(-200, 200) * 1800 for time in rising]
    yield table("rising", rising, "%Y-%m-%dT%H:%M:%SZ")
    yield table("falling", rising[::-1], "%d/%m/%Y %H:%M:%S", "\r\n")
    yield table("unsorted", shuffled, "%m/%d/%Y,%I:%M:%S %p")
    yield table("epoch", shuffled, "")
    yield table("compact", rising, "%Y%m%d,%H%M%S", "\r")
    yield table("old", [time - 3_000_000_000 for time in rising], "%d %b %Y %H:%M:%S", encoding="latin-1")
    yield table("utf-16", rising, "%Y-%m-%d %H:%M:%S", "\r\n", "utf-16-le")
    yield untidy(table("untidy", rising, "%Y-%m-%d %H:%M:%S"), dice)
    yield records("records", b"".join(struct.pack("<qd", time - 1_603_000_000, 0.5) for time in shuffled), "tv")


def run(command: list[str], data: bytes) -> bytes:
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def pick(line: bytes, separator: bytes, columns: list[int]) -> bytes:
    text = line.rstrip(b"\r\n")
    fields = text.split(separator)
    return separator.join(fields[column] for column in columns) + line[len(text) :]


def check(series: Series, level: int, block_bytes: int, dice: random.Random) -> None:
    """Each kind has the letters of the options. A second cut, after "|", relies on the heads that the first wrote."""
    whole = series.whole or series.head + b"".join(series.rows)
    Path("cut.gzs").write_bytes(run(["gz-enc", f"-{level}", "-b", str(block_bytes), *series.options], whole))
    known = [time for time in series.times if time is not None]
    for kind in ("se", "s|e", "e", "r", "ser", *(("k|se", "rk") if series.separator else ())):
        start, end = sorted(dice.choices(known, k=2))
        first, last = sorted(dice.choices(range(1, len(series.rows) + 1), k=2))
        words = {"s": series.spell(start), "e": series.spell(end), "r": f"{first}-{last}"}
        wanted = [series.head] + [
            row
            for number, (row, time) in enumerate(zip(series.rows, series.times, strict=True), 1)
            if ("s" not in kind or (time is not None and time >= start))
            and ("e" not in kind or (time is not None and time < end))
            and ("r" not in kind or first <= number <= last)
        ]
        if "k" in kind:
            some = dice.randrange(series.head.count(series.separator) + 1)
            columns = [0, 1, some] if "|" in kind else [some]
            words["k"] = ",".join(str(column + 1) for column in columns)
            wanted = [pick(line, series.separator, columns) for line in wanted]
        cuts = [["gz-cut", *(f"-{letter}{words[letter]}" for letter in part)] for part in kind.split("|")]
        stream = run([*cuts[0], "cut.gzs"], b"")
        for cut in cuts[1:]:
            stream = run(cut, stream)
        if run(["gz-dec"], stream) != b"".join(wanted):
            sys.exit(f"{series.name}, at -{level} in blocks of {block_bytes}: {cuts} differs from the filter")


def main() -> None:
    dice = random.Random(sys.argv[2] if sys.argv[2:] else 6)
    if sys.argv[1] == "generated":
        for series in generated(dice):
            for level, block_bytes in ((1, 300), (3, 4096), (3, 50000)):
                check(series, level, block_bytes, dice)
    else:
        for series in corpus(Path(sys.argv[1])):
            check(series, dice.choice([1, 3]), dice.choice([16384, 65536, 1 << 22]), dice)


if __name__ == "__main__":
    main()
