"""usage: arrow_corpus.py text|records FILE...

Has pyarrow validate what gz-conv -t arrow makes of each file of the corpus, raw and compressed, and compares every
cell with a reading that uses none of gz: the csv module and strptime for text, and NumPy for records.
"""

import csv
import re
import subprocess
import sys
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

MISSING = {"", "NA", "NAN", "NaN", "nan", "-", "?"}


@dataclass
class Dialect:
    """How a file is spelled. Columns count from 0."""

    times: dict[int, str] = field(default_factory=lambda: {0: "iso"})
    separator: str = ","
    decimal: str = "."
    header: int | None = 0  # the line with the names, comments aside
    row: str = r'"?\d'  # how a line of data starts
    has_clock_column: bool = False  # the second column, which is joined to the first


DIALECTS = {
    "air_quality_semicolon.csv": Dialect({0: "%H.%M.%S"}, ";", ","),
    "campbell_toa5.dat": Dialect(header=1),
    "hobo_logger.csv": Dialect({1: "%m/%d/%y %I:%M:%S %p"}, header=1),
    "imu_short_walk.csv": Dialect({}),
    "kalix_interflow_dmy.csv": Dialect({0: "%d/%m/%Y"}),
    "kalix_source_results.res.csv": Dialect(header=None, row=r"\d{4}-"),
    "server_kpi_epoch.csv": Dialect({0: "epoch"}),
    "smard_luxembourg.csv": Dialect({0: "iso", 2: "iso"}, ";", ",", has_clock_column=True),
    "stocks_long.csv": Dialect({1: "iso"}),
    "stocks_ohlc.csv": Dialect({1: "iso"}),
    "surfrad_alamosa.dat": Dialect({}, " ", header=None, row=" 2016 "),
    "tmy3_sand_point.csv": Dialect({0: "%m/%d/%Y"}, header=1, row=r"\d\d/", has_clock_column=True),
    "usgs_daily_stats.tsv": Dialect({}, "\t", row="USGS"),
    "vlinder_quoted.csv": Dialect(has_clock_column=True),
}


def convert(path: Path, form: str, layout: str) -> Any:
    stream = subprocess.check_output(["gz-enc", "-t", layout, path])
    Path("input.gzs").write_bytes(stream)
    tables = []
    for arguments in (["-i", form, str(path)], ["input.gzs"]):
        table = pa.ipc.open_stream(subprocess.check_output(["gz-conv", "-q", "-t", "arrow", *arguments])).read_all()
        table.validate(full=True)
        tables.append(table)
    assert tables[0].schema == tables[1].schema, path
    return tables


def read_time(cell: str, pattern: str) -> Any:
    if pattern == "epoch":
        return datetime.fromtimestamp(int(cell), UTC)
    time = datetime.fromisoformat(cell) if pattern == "iso" else datetime.strptime(cell, pattern)
    return time.time() if pattern.startswith("%H") else time


def read_column(cells: list[str], dialect: Dialect) -> list[Any]:
    """Numbers if all are, and none has a leading zero as codes do; else text."""
    given = [None if cell.strip() in MISSING else cell.strip() for cell in cells]
    try:
        if not any(cell and re.match(r"0\d", cell) for cell in given):
            return [cell and float(cell.replace(dialect.decimal, ".")) for cell in given]
    except ValueError:
        pass
    return given


def read_text(path: Path) -> tuple[list[str], list[list[Any]]]:
    dialect = DIALECTS.get(path.name, Dialect())
    lines = [line for line in path.read_text("utf-8-sig").splitlines() if not line.startswith("#")]

    def split(line: str) -> list[str]:
        return line.split() if dialect.separator == " " else next(csv.reader([line], delimiter=dialect.separator))

    names = [] if dialect.header is None else split(lines[dialect.header])
    cells = zip(*(split(line) for line in lines if re.match(dialect.row, line)), strict=True)
    columns: list[list[Any]] = [list(column) for column in cells]
    for index, column in enumerate(columns):
        if index in dialect.times:
            columns[index] = [read_time(cell, dialect.times[index]) for cell in column]
        elif index != 1 or not dialect.has_clock_column:
            columns[index] = read_column(column, dialect)
    if dialect.has_clock_column:
        del names[1]
        clocks = ([int(part) for part in (clock + ":0").split(":")] for clock in columns.pop(1))
        offsets = (timedelta(hours=parts[0], minutes=parts[1], seconds=parts[2]) for parts in clocks)
        columns[0] = [day + offset for day, offset in zip(columns[0], offsets, strict=True)]
    return names, columns


def check_text(path: Path) -> None:
    names, columns = read_text(path)
    for table in convert(path, "csv", "auto"):
        for ours, name in zip(table.column_names, names, strict=False):
            assert ours == name or not name, f"{path}: {ours} is not {name}"
        for name, ours, theirs in zip(table.column_names, table.columns, columns, strict=True):
            for row, pair in enumerate(zip(ours.to_pylist(), theirs, strict=True)):
                assert pair[0] == pair[1], f"{path}: {name}, row {row + 1}: {pair}"


def check_records(path: Path) -> None:
    layout = path.suffix[1:]
    fields = ["<i8", "<f8"] if layout == "tv" else [f"<{layout[0]}{int(layout[1:]) // 8}"]
    records = np.fromfile(path, [(f"f{index}", name) for index, name in enumerate(fields)])
    for table in convert(path, layout, layout):
        for index, (column, name) in enumerate(zip(table.columns, fields, strict=True)):
            values = column.to_numpy()
            assert values.dtype == name and column.null_count == 0, path
            assert values.tobytes() == records[f"f{index}"].tobytes(), path


if __name__ == "__main__":
    assert sys.argv[2:]
    for argument in sys.argv[2:]:
        {"text": check_text, "records": check_records}[sys.argv[1]](Path(argument))
