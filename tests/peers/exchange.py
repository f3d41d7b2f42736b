"""usage: exchange.py kalix|gorillacompression|numpy

Exchanges seeded series between gz-conv and one Python package, in both directions, in the current folder.
"""

import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

RANDOM = np.random.default_rng(5)
COUNT = 3000


def conv(*arguments: str, data: bytes = b"") -> bytes:
    return subprocess.run(["gz-conv", "-qf", *arguments], input=data, stdout=subprocess.PIPE, check=True).stdout


def expect(what: str, holds: bool) -> None:
    if not holds:
        raise SystemExit(f"failed: {what}")


def readings(width: int) -> Any:
    """A rounded walk with runs, noise and special values."""
    values = np.round(20 + RANDOM.normal(size=COUNT).cumsum(), 2)
    values[500:900] = values[500]
    values[1000:1200] = RANDOM.normal(size=200)
    values[50:56] = np.nan, np.inf, -np.inf, -0.0, 0.0, 5e-324
    return values.astype(f"<f{width // 8}")


def named(columns: dict[str, Any]) -> Any:
    table = np.zeros(COUNT, [(name, values.dtype) for name, values in columns.items()])
    for name, values in columns.items():
        table[name] = values
    return table


def records(*columns: Any) -> bytes:
    return bytes(named({f"f{i}": column for i, column in enumerate(columns)}).tobytes())


def with_kalix() -> None:
    import kalix
    import pandas as pd

    for width, start, step in (64, "1889-01-01", "D"), (32, "2020-01-01 00:15", "15min"):
        index = pd.date_range(start, periods=COUNT, freq=step, tz="UTC")
        times = index.as_unit("s").asi8
        columns = {name: readings(width) for name in ("node.gauge.dsflow", "user 2", "Zürich")}
        layout = f"i64,f{width}*3"

        kalix.write_pixie("theirs.pxt", pd.DataFrame(columns, index=index), use_64bit_precision=width == 64)
        expect("we read Kalix's points", conv("-t", layout, "theirs.pxt") == records(times, *columns.values()))

        np.save("table.npy", named({"time": times} | columns))
        conv("-o", "ours.pxt", "table.npy")
        frame = kalix.read_pixie("ours.pxt")
        expect("Kalix reads our times and names", frame.index.equals(index) and list(frame) == list(columns))
        for name, values in columns.items():
            expect("Kalix reads our values", frame[name].to_numpy(values.dtype).tobytes() == values.tobytes())

        conv("-i", "gzs", "-o", "again.pxt", data=conv("-t", "gzs", "theirs.pxt"))
        for name in "ours.pxt", "ours.pxb", "again.pxt", "again.pxb":
            expect(f"{name} is as Kalix's", Path(name).read_bytes() == Path("theirs" + name[-4:]).read_bytes())


def with_gorillacompression() -> None:
    import gorillacompression as peer

    steps = RANDOM.choice([60, 0, 61, 124, 316, 2108, 100000], COUNT, p=[0.88] + [0.02] * 6)
    times = 1_600_000_000 + steps.cumsum(dtype="<i8")
    for width in 64, 32, 16:
        values, kind = readings(width), f"f{width}"
        pairs = list(zip(times.tolist(), values.tolist(), strict=True))
        for form, layout, columns, theirs, decoder in (
            ("py-values", kind, [values], peer.ValuesEncoder.encode_all(values.tolist(), kind), peer.ValuesDecoder),
            ("py-times", "i64", [times], peer.TimestampsEncoder.encode_all(times.tolist()), peer.TimestampsDecoder),
            ("py-pairs", f"i64,{kind}", [times, values], peer.PairsEncoder.encode_all(pairs, kind), peer.PairsDecoder),
        ):
            points = records(*columns)
            got = conv("-i", form, "-t", layout, f"-pcount={COUNT}", f"-pwidth={width}", data=theirs["encoded"])
            expect(f"we read its {form} of {kind}", got == points)

            ours = conv("-i", layout, "-t", form, data=points)
            back = np.array(decoder.decode_all(theirs | {"encoded": ours})).reshape(COUNT, -1)
            narrowed = (back[:, i].astype(column.dtype) for i, column in enumerate(columns))
            expect(f"it reads our {form} of {kind}", records(*narrowed) == points)
            expect(f"our {form} of {kind} has its bytes", ours == theirs["encoded"])


def with_numpy() -> None:
    for code in "f8", "f4", "f2", "i8", "i4", "i2", "i1", "u8", "u4", "u2", "u1":
        kind = f"{code[0]}{int(code[1]) * 8}"
        vector = np.frombuffer(RANDOM.bytes(60 * int(code[1])), "<" + code)
        matrix = vector.reshape(20, 3)
        for array in vector, vector[:1], vector[:0], matrix:
            layout = kind if array.ndim == 1 else f"{kind}*3"
            for order in "<>":
                np.save("theirs.npy", array.astype(order + code))
                got = conv("-t", layout, "--time-column=none", "theirs.npy")
                expect(f"we read {order}{code} {array.shape}", got == array.tobytes())
            conv("-i", layout, "--time-column=none", "-o", "ours.npy", data=array.tobytes())
            ours = np.load("ours.npy")
            same = (ours.dtype, ours.shape, ours.tobytes()) == (array.dtype, array.shape, array.tobytes())
            expect(f"NumPy reads our {code} {array.shape}", same)

        np.save("theirs.npy", np.asfortranarray(matrix))
        got = conv("-t", f"{kind}*3", "--time-column=none", "theirs.npy")
        expect(f"we read {code} in Fortran's order", got == matrix.tobytes())

    times = 1_700_000_000_000 + 250 * np.arange(COUNT, dtype="<i8")
    table = named({"time": times, "it's, \\ °C": readings(64), "水位": readings(32)})
    np.save("theirs.npy", table)
    conv("-o", "ours.npy", "theirs.npy")
    ours = np.load("ours.npy")
    expect("names and types pass", ours.dtype == table.dtype and ours.tobytes() == table.tobytes())

    np.save("theirs.npy", named({"time": times.astype("<M8[ms]"), "level": table["水位"]}))
    expect("we read datetime64", conv("-t", "i64,f32", "theirs.npy") == records(times, table["水位"]))

    inner = np.dtype([("x", ">f4"), ("y", "u1", (2,))], align=True)
    mixed = np.dtype([("at", "M8[15m]"), ("tag", "S3"), ("°", inner)], align=True)
    for array in np.frombuffer(RANDOM.bytes(50 * mixed.itemsize), mixed), RANDOM.normal(size=(50, 3, 4)):
        np.save("theirs.npy", array)
        stream = subprocess.run(["gz-enc", "theirs.npy"], stdout=subprocess.PIPE, check=True).stdout
        cut = subprocess.run(["gz-cut", "-r", "11-30"], input=stream, stdout=subprocess.PIPE, check=True).stdout
        conv("-i", "gzs", "-o", "ours.npy", data=cut)
        ours, wanted = np.load("ours.npy"), np.load("theirs.npy")[10:30]
        expect("a cut has the type and shape", (ours.dtype, ours.shape) == (wanted.dtype, wanted.shape))
        values = [(part["°"]["y"] if part.dtype.names else part).tobytes() for part in (ours, wanted)]
        expect("a cut has the values", values[0] == values[1])


{"kalix": with_kalix, "gorillacompression": with_gorillacompression, "numpy": with_numpy}[sys.argv[1]]()
