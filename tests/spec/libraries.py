"""What gzs(5) takes from other specifications, by way of the system's libxxhash and libzstd."""

from ctypes import CDLL, c_char_p, c_size_t, c_uint64, create_string_buffer

from failures import need

xxh3 = CDLL("libxxhash.so.0").XXH3_64bits
xxh3.argtypes, xxh3.restype = (c_char_p, c_size_t), c_uint64

libzstd = CDLL("libzstd.so.1")
frame_size = libzstd.ZSTD_findFrameCompressedSize
frame_size.argtypes, frame_size.restype = (c_char_p, c_size_t), c_size_t
decompress = libzstd.ZSTD_decompress
decompress.argtypes, decompress.restype = (c_char_p, c_size_t, c_char_p, c_size_t), c_size_t


def check(data: bytes) -> bytes:
    return int(xxh3(data, len(data))).to_bytes(8, "little")[:4]


def zstandard_frame(frame: bytes, size: int) -> bytes:
    need(frame.startswith(b"\x28\xb5\x2f\xfd"), "not a Zstandard frame")
    need(frame_size(frame, len(frame)) == len(frame), "not exactly one Zstandard frame")
    content = create_string_buffer(size)
    need(decompress(content, size, frame, len(frame)) == size, "a Zstandard frame of another size")
    return content.raw
