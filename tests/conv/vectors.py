"""usage: vectors.py FOLDER

Checks gz-conv against one folder of vectors that other implementations wrote: each must decode to its points, and
those points must encode to its bytes.
"""

import csv
import hashlib
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

Row = dict[str, str]
FOLDER = Path(sys.argv[1])
VECTORS = FOLDER / "vectors"
FLOAT_CODES = {"f64": "d", "f32": "f", "f16": "e"}


def conv(*arguments: str | Path, data: bytes = b"") -> bytes:
    return subprocess.run(["gz-conv", "-qf", *arguments], input=data, stdout=subprocess.PIPE, check=True).stdout


def expect(what: object, got: object, wanted: object) -> None:
    if got != wanted:
        raise SystemExit(f"{what}:\n   got {got!r:.300}\nwanted {wanted!r:.300}")


def rows(name: str) -> list[Row]:
    with (VECTORS / name).open(newline="") as file:
        return list(csv.DictReader(file))


def field(row: Row, kind: str) -> bytes:
    if kind == "i64":
        return struct.pack("<q", int(row["timestamp"]))
    if "bits" in row:
        return int(row["bits"], 16).to_bytes(int(kind[1:]) // 8, "little")
    return struct.pack("<" + FLOAT_CODES[kind], float(row["value"]))


def records(name: str, layout: str) -> bytes:
    return b"".join(field(row, kind) for row in rows(name) for kind in layout.split(","))


def each_series(case: str) -> Iterator[tuple[str, str]]:
    """Yields the option that picks each series, and the file of its points."""
    for number, path in enumerate(sorted(VECTORS.glob(f"{case}.*csv")), 1):
        yield f"-pseries={number}", path.name


def both_ways(case: Row, form: str, layout: str, *options: str) -> None:
    path, points = VECTORS / case["file"], records(case["case"] + ".csv", layout)
    expect(f"decode {path}", conv("-i", form, "-t", layout, *options, path), points)
    if case.get("check") == "decode":
        return
    expect(f"encode {path}", conv("-i", layout, "-t", form, *options, data=points), path.read_bytes())
    # Text has no place for the payload of a NaN.
    if "special" not in case["case"]:
        text = VECTORS / (case["case"] + ".csv")
        column = [] if layout == "i64" else ["-pcolumns=value"]
        expect(f"encode {text} as {form}", conv("-t", form, *column, *options, text), path.read_bytes())


def paper(case: Row) -> None:
    form = {"gotsz": "go-tsz", "tszrs": "tsz-rs"}.get(case["dialect"], case["dialect"])
    given = {"start": case["header_time"], "bits": case["bits"], "count": case["points"] * (form == "beringei")}
    both_ways(case, form, "i64,f64", *(f"-p{key}={value}" for key, value in given.items() if value))


def gorillacompression(case: Row) -> None:
    kind = case["float_format"] or "f64"
    form, layout = {
        "values": ("py-values", kind),
        "timestamps": ("py-times", "i64"),
        "pairs": ("py-pairs", f"i64,{kind}"),
    }[case["mode"]]
    both_ways(case, form, layout, f"-pcount={case['count']}", f"-pwidth={kind[1:]}")


def prometheus(case: Row) -> None:
    if case["kind"] == "chunk":
        for writer in case["writer"].split():
            both_ways(case, "prom-chunk", "i64,f64", f"-pwriter={writer}")
        return
    path, inputs = VECTORS / case["file"], []
    for choice, name in each_series(case["case"]):
        inputs.append(Path(name).with_suffix(".tv"))
        inputs[-1].write_bytes(records(name, "i64,f64"))
        expect(f"decode {path}", conv("-t", "tv", choice, path), inputs[-1].read_bytes())
    options = ["-t", "prom-segment", "-pwriter=v2", f"-pchunks={case['chunk_points']}"]
    expect(f"encode {path}", conv(*options, *inputs), path.read_bytes())
    expect(f"{path} through gzs", conv(*options, "-i", "gzs", data=conv("-t", "gzs", path)), path.read_bytes())


def pixie(case: Row) -> None:
    index = VECTORS / (case["case"] + ".pxt")
    layout = "i64,f32" if case["codec"] == "1" else "i64,f64"
    streams = b""
    for (choice, name), line in zip(each_series(case["case"]), rows(index.name), strict=True):
        points = records(name, layout)
        expect(f"decode {index}", conv("-t", layout, choice, index), points)
        options = [f"-pstep={line['timestep'].strip()}", f"-pname={line['series_name']}"]
        conv("-i", layout, "-o", "one.pxt", *options, data=points)
        streams += conv("-t", "gzs", "one.pxt")
    if case["check"] == "decode":
        return
    for way, data in ("from its points", streams), ("through gzs", conv("-t", "gzs", index)):
        conv("-i", "gzs", "-o", "out.pxt", f"-pwriter={case['writer']}", data=data)
        for suffix in ".pxb", ".pxt":
            wanted = index.with_suffix(suffix)
            expect(f"encode {wanted} {way}", Path("out" + suffix).read_bytes(), wanted.read_bytes())


def netdata(case: Row) -> None:
    path, points = VECTORS / case["file"], rows(case["case"] + ".csv")
    words = b"".join(struct.pack("<I", int(point["word"], 16)) for point in points)
    page = bytearray(path.read_bytes())
    for start in range(0, len(page), 512):
        page[start : start + 8] = struct.pack("<Q", any(page[start : start + 8]))
    expect(f"decode {path}", conv("-t", "u32", path), words)
    expect(f"encode {path}", conv("-i", "u32", "-t", "netdata", data=words), page)
    if "unpacked" not in points[0]:
        return
    unpacked = [repr(value) for (value,) in struct.iter_unpack("<d", conv("-t", "f64", path))]
    expect(f"unpack {path}", unpacked, [point["unpacked"] for point in points])
    ordinary = [point for point in points if point["flags"] == "0x01000000"]
    packed = conv("-i", "f64", "-t", "netdata", "--lossy", data=b"".join(field(point, "f64") for point in ordinary))
    got = [word for (word,) in struct.iter_unpack("<I", conv("-i", "netdata", "-t", "u32", data=packed))]
    expect(f"pack {path}", got, [int(point["word"], 16) for point in ordinary])


def results_of_source(path: Path) -> None:
    body = path.read_text().partition("EOH\n")[2]
    wanted = [
        [date, *("nan" if cell == "-9999" else repr(float(cell)) for cell in cells)]
        for date, *cells in csv.reader(body.splitlines())
    ]
    table = conv("-t", "csv", path)
    lines = list(csv.reader(table.decode().splitlines()))[1:]
    expect(path, [[date, *(repr(float(cell)) for cell in cells)] for date, *cells in lines], wanted)
    expect(f"{path} again", conv("-i", "res.csv", "-t", "csv", data=conv("-t", "res.csv", path)), table)


def upstream(folder: Path) -> None:
    for number in 1, 2, 3:
        values = conv("-t", "f32be", f"-pseries={number}", folder / "three_rex_rain.pxt")
        digest = "5132d012bcea4dcc1ae75f93d0fc05c58a9d028d826e4c30bc3320d2e3d46c83"
        expect("three_rex_rain", hashlib.sha256(values).hexdigest(), digest)
    conv("-i", "gzs", "-o", "rain.pxt", data=conv("-t", "gzs", folder / "three_rex_rain.pxt"))
    expect("its points through gzs", conv("-t", "csv", "rain.pxt"), conv("-t", "csv", folder / "three_rex_rain.pxt"))
    results_of_source(folder / "routing.res.csv")
    results_of_source(folder / "missing_values.res.csv")


def blocks_of(data: bytes) -> list[bytes]:
    blocks = []
    while data:
        size = 12 + int.from_bytes(data[8:12], "little")
        blocks.append(data[:size])
        data = data[size:]
    return blocks


def pixie_old() -> None:
    index = FOLDER / "results.pid"
    digest = "c2e917f64eae9a7023327ced9e26f604e0765e3faeaa58852ee9ad3802a78732"
    expect(index, hashlib.sha256(conv("-t", "f64*249", index)).hexdigest(), digest)
    conv("-i", "gzs", "-o", "back.pid", data=conv("-t", "gzs", index))
    for suffix in ".pid", ".pib":
        expect(f"{suffix} through gzs", Path("back" + suffix).read_bytes(), index.with_suffix(suffix).read_bytes())
    conv("-i", "csv", "-o", "fresh.pid", data=conv("-t", "csv", index))
    theirs, ours = (blocks_of(path.read_bytes()) for path in (FOLDER / "results.pib", Path("fresh.pib")))
    expect("blocks from CSV that are Source's", sum(a == b for a, b in zip(theirs, ours, strict=True)), 248)


def main() -> None:
    if FOLDER.name == "pixie-old":
        pixie_old()
        return
    check = {call.__name__: call for call in (paper, gorillacompression, prometheus, pixie, netdata)}[FOLDER.name]
    cases = rows("cases.csv")
    expect("any cases", bool(cases), True)
    for case in cases:
        check(case)
    if check is pixie:
        upstream(FOLDER / "upstream")


main()
