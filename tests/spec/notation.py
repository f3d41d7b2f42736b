"""Notation: numbers and fields, read from bytes and from bits."""

import struct

from failures import DAMAGED, need


def low_bits(number: int, bits: int) -> int:
    return number & ((1 << bits) - 1)


def as_signed(number: int, bits: int) -> int:
    half = 1 << (bits - 1)
    return low_bits(number + half, bits) - half


def unzigzag(z: int) -> int:
    return (z >> 1) ^ -(z & 1)


def float_of(word: int, bits: int) -> float:
    return float(struct.unpack("<d" if bits == 64 else "<f", low_bits(word, bits).to_bytes(bits // 8, "little"))[0])


def word_of(number: float, bits: int) -> int:
    """For 32 bits this rounds to nearest, ties to even."""
    return int.from_bytes(struct.pack("<d" if bits == 64 else "<f", number), "little")


class Reader:
    """Takes fields from the front of some bytes. `shortage` is the way to fail if they run out."""

    def __init__(self, data: bytes, shortage: str = DAMAGED) -> None:
        self.data = data
        self.shortage = shortage
        self.at = 0

    def left(self) -> int:
        return len(self.data) - self.at

    def take(self, size: int) -> bytes:
        need(size <= self.left(), "more bytes are needed than are left", self.shortage)
        self.at += size
        return self.data[self.at - size : self.at]

    def rest(self) -> bytes:
        return self.take(self.left())

    def finish(self) -> None:
        need(self.left() == 0, "bytes are left over")

    def fixed(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def byte(self) -> int:
        return self.fixed(1)

    def varint(self) -> int:
        number = shift = 0
        while True:
            byte = self.byte()
            need(shift < 63 or byte <= 1, "a varint of more than 64 bits")
            number |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                return number

    def signed(self) -> int:
        return unzigzag(self.varint())

    def packed(self, k: int, b: int) -> list[int]:
        bits = LowBits(self)
        return [bits(b) for _ in range(k)]


class Bits:
    """Takes a byte only when a field needs it, so the spare bits of the last one go with this object."""

    def __init__(self, source: Reader) -> None:
        self.source = source
        self.held = 0
        self.count = 0


class LowBits(Bits):
    """Bytes are filled, and fields written, from the lowest bit."""

    def __call__(self, n: int) -> int:
        while self.count < n:
            self.held |= self.source.byte() << self.count
            self.count += 8
        field = low_bits(self.held, n)
        self.held >>= n
        self.count -= n
        return field


class HighBits(Bits):
    """Bytes are filled, and fields written, from the highest bit."""

    def __call__(self, n: int) -> int:
        while self.count < n:
            self.held = self.held << 8 | self.source.byte()
            self.count += 8
        self.count -= n
        field = self.held >> self.count
        self.held = low_bits(self.held, self.count)
        return field
