"""Questions on a long table, on one thread: gz-agg beside DuckDB on Parquet, and conditions that skip blocks."""

import csv
import io
import math
import os
import shlex
import subprocess
import time

import duckdb
from processes import race, shell, wall_seconds

ROWS = 3_000_000
READINGS = ("temperature", "humidity", "pressure", "voltage", "signal")
# DuckDB is faster with date_trunc than with time_bucket.
HOURS = "select date_trunc('hour', time), device, {} from 'sensors.parquet' group by all order by all"
QUESTIONS = {
    "-w 1h -g device -k temperature": HOURS.format("avg(temperature)"),
    "-w 1h -g device": HOURS.format(", ".join(f"avg({name})" for name in READINGS)),
    "-W device=dev-107 -k temperature": "select avg(temperature) from 'sensors.parquet' where device = 'dev-107'",
}


def assert_same_answer(command: str, answer: list[tuple[object, ...]]) -> None:
    _, *rows = csv.reader(io.StringIO(subprocess.check_output(shlex.split(command), text=True)))
    for ours, theirs in zip(rows, answer, strict=True):
        for text, value in zip(ours, theirs, strict=True):
            if not (
                math.isclose(float(text), value) if isinstance(value, float) else text == str(value).replace(" ", "T")
            ):
                raise SystemExit(f"bench: {command} gives {ours}, and DuckDB {theirs}")


def run_questions(rounds: int) -> None:
    """gz-agg is timed as a whole process that writes CSV. DuckDB has started, and keeps its answer in a table."""
    database = duckdb.connect(config={"threads": 1, "enable_external_file_cache": False})
    database.execute("set enable_progress_bar = false")
    database.execute("copy (from 'sensors.csv') to 'sensors.parquet' (compression zstd)")
    sizes = [os.path.getsize(f"sensors.{suffix}") / 1e6 for suffix in ("gzs", "parquet")]
    print(f"\nQuestions on {ROWS} rows, against DuckDB {duckdb.__version__} on Parquet with zstd", end="")
    print(f" ({sizes[0]:.1f} and {sizes[1]:.1f} MB)")
    for options, query in QUESTIONS.items():
        command = f"gz-agg -T 1 {options} sensors.gzs"
        assert_same_answer(command, database.execute(query).fetchall())
        ours = theirs = math.inf
        for _ in range(rounds):
            ours = min(ours, wall_seconds(command))
            start = time.perf_counter()
            database.execute(f"create or replace temp table answer as {query}")
            theirs = min(theirs, time.perf_counter() - start)
        print(f"{theirs / ours:8.2f}x  {command} ({ours:.4f} s)  against  DuckDB ({theirs:.4f} s)", flush=True)


def run_rare(rounds: int) -> None:
    """One row has a tag and a value of its own, and the blocks are of the size that makes a hundred of them."""
    block_bytes = os.path.getsize("sensors.csv") // 100 + 200
    shell(f"sed '{ROWS * 2 // 3}s/,dev-[^,]*,[^,]*/,spare,99.00/' sensors.csv | gz-enc -b {block_bytes} >rare.gzs")
    print("\nA condition that one block in 100 meets, as a share of the time of gz-dec -T 1")
    for condition in ("device=spare", "'temperature>90'"):
        shell(f"[[ $(gz-cut -W {condition} rare.gzs | gz-dec | wc -l) == 2 ]]")
        for tool in ("gz-cut", "gz-agg -T 1"):
            command = f"{tool} -W {condition} rare.gzs"
            ours, whole = race(command, "gz-dec -T 1 rare.gzs", rounds)
            print(f"{100 * ours / whole:8.1f}%  {command} ({ours:.4f} s of {whole:.4f} s)", flush=True)


def run(rounds: int) -> None:
    """Expects to be in a scratch folder."""
    shell(f"sample sensors {ROWS} >sensors.csv; gz-enc sensors.csv >sensors.gzs")
    run_questions(rounds)
    run_rare(rounds)
