"""What the tests share. `make check-python` puts the tools, and the generator `sample`, on PATH."""

import io
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


def tool(*command: str | os.PathLike[str], stdin: bytes = b"") -> bytes:
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout


def sample(kind: str, rows: int) -> bytes:
    return tool("sample", kind, str(rows))


def flip(stream: bytes, offset: int) -> bytes:
    return stream[:offset] + bytes([stream[offset] ^ 0xFF]) + stream[offset + 1 :]


def newer_stream() -> bytes:
    """The pinned stream whose blocks are of kinds that no release has yet."""
    lines = (ROOT / "tests/streams/newer/blocks.hex").read_text().splitlines()
    return bytes.fromhex("".join(line.partition("#")[0] for line in lines))


class Trickle(io.RawIOBase):
    """A file that cannot seek, and moves at most `step` bytes in each call."""

    def __init__(self, data: bytes = b"", step: int = 1000) -> None:
        self.buffer, self._step = io.BytesIO(data), step

    def readinto(self, target: Any) -> int:
        return self.buffer.readinto(memoryview(target)[: self._step])

    def write(self, data: Any) -> int:
        return self.buffer.write(data[: self._step])
