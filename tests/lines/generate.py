"""usage: generate.py KIND RECORDS [SEED]

Writes made-up text of a kind that lines blocks are for, with readings that wander as real ones do.
"""

import json
import random
import sys
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import reduce
from operator import xor

START = 1_700_000_000


def readings(count: int, rng: random.Random) -> Iterator[tuple[int, str, float]]:
    """Gives the time, a host and its next reading. Hosts take turns at random."""
    levels = {f"web-{name}": rng.randrange(1000, 90000) for name in "abcdefgh"}
    for second in range(count):
        host = rng.choice(list(levels))
        levels[host] += rng.randint(-9, 9)
        yield START + second, host, levels[host] / 100


def iso(time: int) -> str:
    return datetime.fromtimestamp(time, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def nmea(time: int, _host: str, value: float) -> str:
    bodies = f"GPGLL,{6000 + value / 1000:.3f},N,{iso(time)[11:19].replace(':', '')},A", f"IIHDT,{time % 360},T"
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\r\n" for body in bodies)


def fix(time: int, host: str, value: float) -> str:
    body = f"35=X\x0152={iso(time).replace('-', '').replace('T', '-')[:-1]}\x0155={host}\x01270={value}\x01"
    message = f"8=FIX.4.4\x019={len(body)}\x01{body}"
    return f"{message}10={sum(message.encode()) % 256:03}\x01"


def book(time: int, host: str, value: float) -> str:
    bids = [[f"{value - step / 100:.2f}", 10 * (time % 7)] for step in range(time * 7 % 11)]
    return json.dumps({"ts": time, "symbol": host, "bids": bids}) + "\n"


def shuffled(time: int, host: str, value: float) -> str:
    fields = [f"load={value}", "up=1i", f"free={int(value * 100)}i", f"idle={time % 5}i"]
    random.Random(time).shuffle(fields)
    return f"sys,host={host} {','.join(fields)} {time}000000000\n"


def record(time: int, host: str, value: float) -> dict[str, object]:
    return {"time": iso(time), "tags": {"host": host, "ok": True}, "load": value}


KINDS: dict[str, Callable[[int, str, float], str]] = {
    "json": lambda *row: json.dumps(record(*row)) + "\n",
    "pretty": lambda *row: json.dumps(record(*row), indent=2) + ",\n",
    "minified": lambda *row: json.dumps(record(*row), separators=(",", ":")) + ",",
    "influx": lambda time, host, value: f"cpu,host={host} load={value},up=1i {time}000000000\n",
    "prom": lambda time, host, value: f'load{{host="{host}",job="node"}} {value} {time}000\n',
    "logfmt": lambda time, host, value: f'ts={iso(time)} host={host} load={value} msg="all is well"\n',
    "xml": lambda time, host, value: f'  <point host="{host}">\n    <t>{iso(time)}</t><v>{value}</v>\n  </point>\n',
    "log": lambda time, host, value: f"[{iso(time)}] INFO {host}: request took {value} ms\n",
    "arrays": lambda time, _, value: json.dumps([time, value, time % 7], indent=2) + ",\n",
    "python": lambda *row: f"{record(*row)}\n",
    "nmea": nmea,
    "fix": fix,
    "book": book,
    "shuffled": shuffled,
}

if __name__ == "__main__":
    rows = readings(int(sys.argv[2]), random.Random(int(sys.argv[3]) if sys.argv[3:] else 1))
    sys.stdout.buffer.write("".join(KINDS[sys.argv[1]](*row) for row in rows).encode())
