# mypy: allow-untyped-decorators
"""save and load, and the codecs."""

import io
import json
import sys
from pathlib import Path
from typing import Any

import gzs
import numcodecs
import numpy as np
import pytest
import xarray
import zarr
from helpers import tool

NUMBERS = ["?", "i1", "u1", "<i2", ">u2", "<i4", "<u4", ">i8", "<u8", "<f2", "<f4", ">f4", "<f8", "c8", ">c16", "g"]
RECORDS = [
    [("time", "M8[ms]"), ("value", ">f4"), ("flag", "u1")],
    [("température", "f8", (2, 3)), ("inner", [("a", "i2"), ("name", "U3")])],
    np.dtype([("a", "u1"), ("b", "f8")], align=True),
    [(f"channel_number_{i}", "i2") for i in range(600)],
]
DTYPES = [np.dtype(dtype) for dtype in (*NUMBERS, "M8[ns]", "m8[s]", "S5", *RECORDS)]


def noise(dtype: np.dtype[Any], *shape: int) -> Any:
    """Any bits at all, so NaNs with payloads too."""
    return np.frombuffer(np.random.default_rng(1).bytes(dtype.itemsize * int(np.prod(shape))), dtype).reshape(shape)


def walk(*shape: int) -> Any:
    steps = np.random.default_rng(2).integers(-3, 4, shape)
    return (steps.cumsum(axis=0) + 1000 * np.arange(shape[-1])) / 100


def npy(array: Any) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.filterwarnings("ignore:Stored array in format")
@pytest.mark.parametrize("dtype", DTYPES, ids=lambda dtype: str(dtype)[:20])
def test_arrays_come_back_with_shape_order_and_dtype(dtype: np.dtype[Any], tmp_path: Path) -> None:
    path, cube = tmp_path / "array.gzs", noise(dtype, 20, 5, 3)
    for array in (cube, cube.T, cube[::2, :, 1], cube[:0], cube[:1, 0, 0].reshape(())):
        gzs.save(path, array)
        loaded = gzs.load(path)
        assert (loaded.dtype, loaded.shape, np.isfortran(loaded)) == (dtype, array.shape, np.isfortran(array))
        assert loaded.flags.writeable
        # Padding is not kept when NumPy copies a record, so compare field by field.
        for name in dtype.names or [...]:
            assert loaded[name].tobytes() == array[name].tobytes()


def test_the_tools_see_a_npy_file(tmp_path: Path) -> None:
    array = walk(30000, 4)
    gzs.save(tmp_path / "a.gzs", array)
    assert tool("gz-dec", tmp_path / "a.gzs") == npy(array)
    assert (tmp_path / "a.gzs").stat().st_size < array.nbytes / 10
    assert np.array_equal(gzs.load(io.BytesIO(tool("gz-enc", stdin=npy(array)))), array)


def test_load_wants_one_whole_array() -> None:
    stream = gzs.compress(npy(walk(100, 2)))
    with pytest.raises(gzs.TruncatedError):
        gzs.load(io.BytesIO(stream[:-1]))
    with pytest.raises(ValueError, match="more after"):
        gzs.load(io.BytesIO(stream * 2))


@pytest.mark.parametrize("array", [np.array([{}, None]), np.ma.masked_array([1, 2], [True, False])])
def test_a_refused_array_leaves_the_old_file(array: Any, tmp_path: Path) -> None:
    path = tmp_path / "a.gzs"
    gzs.save(path, [1, 2, 3])
    with pytest.raises(ValueError):
        gzs.save(path, array)
    assert gzs.load(path).tolist() == [1, 2, 3]
    assert list(tmp_path.iterdir()) == [path]


def test_replacing_keeps_a_link_and_the_mode(tmp_path: Path) -> None:
    (tmp_path / "file").touch(0o600)
    (tmp_path / "link").symlink_to("file")
    gzs.save(tmp_path / "link", [1])
    assert gzs.load(tmp_path / "file").tolist() == [1]
    assert (tmp_path / "file").stat().st_mode & 0o777 == 0o600
    with pytest.raises(FileNotFoundError, match="absent/a"):
        gzs.save(tmp_path / "absent/a.gzs", [1])


@pytest.mark.parametrize("dtype", DTYPES, ids=lambda dtype: str(dtype)[:20])
def test_numcodecs_takes_every_dtype(dtype: np.dtype[Any]) -> None:
    codec = numcodecs.get_codec({"id": "gzs", "level": 3})
    assert codec.get_config() == {"id": "gzs", "level": 3}
    array = noise(dtype, 300, 2)
    stream = codec.encode(array)
    assert codec.decode(stream) == bytes(array.ravel().view("u1"))
    out = np.empty(array.nbytes, "u1")
    codec.decode(stream, out)
    assert bytes(out) == codec.decode(stream)
    assert codec.decode(codec.encode(array.T)) == codec.decode(stream)
    assert codec.decode(codec.encode(b"plain")) == b"plain"


@pytest.mark.parametrize(
    ("array", "layout"),
    [
        (walk(500, 3).astype(">f4"), "f32be*3"),
        (walk(20, 100), "f64"),
        (walk(500, 1).astype("c16"), "f64*2"),
        (np.zeros(500, RECORDS[0]), "i64,f32be,u8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_dtype_gives_the_layout(array: Any, layout: str) -> None:
    assert numcodecs.get_codec({"id": "gzs"}).encode(array) == gzs.compress(array.tobytes(), layout=layout)


@pytest.mark.parametrize("version", [2, 3])
def test_a_dataset_comes_back_through_xarray(version: int, tmp_path: Path) -> None:
    temperature = walk(4000, 5)
    temperature[7, 2] = np.nan
    dataset = xarray.Dataset(
        {"temperature": (("time", "site"), temperature), "count": ("time", np.arange(4000, dtype="i2"))},
        {"time": np.arange(4000).astype("M8[h]").astype("M8[ns]")},
    )
    codec = {"id": "gzs"} if version == 2 else {"name": "gzs", "configuration": {"level": 5}}
    encoding = {name: {"compressors": [codec]} for name in dataset.variables}
    encoding["temperature"]["chunks"] = (1500, 5)  # type: ignore[assignment]
    dataset.to_zarr(tmp_path, encoding=encoding, zarr_format=version, consolidated=False)
    xarray.testing.assert_identical(xarray.open_zarr(tmp_path, consolidated=False, chunks=None).load(), dataset)
    chunk = tmp_path / "temperature" / ("0.0" if version == 2 else "c/0/0")
    assert chunk.read_bytes() == gzs.compress(temperature[:1500], layout="f64*5")


def test_zarr_finds_the_codec_with_no_import(tmp_path: Path) -> None:
    codec, values = {"name": "gzs"}, walk(600, 4)
    zarr.create_array(tmp_path / "n", data=values, chunks=(100, 4), shards=(300, 4), compressors=codec)
    zarr.create_array(tmp_path / "s", shape=2, dtype=str, compressors=codec)[:] = ["one", "three"]
    script = "import json, sys, zarr; print(json.dumps([zarr.open(path)[:].tolist() for path in sys.argv[1:]]))"
    printed = tool(sys.executable, "-c", script, tmp_path / "n", tmp_path / "s")
    assert json.loads(printed) == [values.tolist(), ["one", "three"]]
