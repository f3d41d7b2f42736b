"""Keyword arguments, as the library takes them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypedDict, Unpack

from . import _native

DEFAULT_LEVEL = 5


class ReadingOptions(TypedDict, total=False):
    """What a table's text means, where its content does not show that. As the long options of gz-cut(1)."""

    time_column: str | int
    time_unit: str
    time_format: str
    date_order: str
    decimal: str
    separator: str
    header: int | str
    missing: str | float | Sequence[str | float]
    type: Mapping[str, str]
    layout: str


class EncodingOptions(ReadingOptions, total=False):
    """As the long options of gz-enc(1). Reading options are stored in the stream."""

    codec: str
    block_size: int
    compatible: str
    metadata: Mapping[str, str]


def as_pairs(options: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """Gives the library's name and text for each option. A list or a mapping repeats it, and None leaves it out."""
    for keyword, value in options.items():
        name = keyword.replace("_", "-")
        if isinstance(value, Mapping):
            yield from ((name, f"{key}={item}") for key, item in value.items())
        elif isinstance(value, list | tuple):
            yield from ((name, str(item)) for item in value)
        elif value is not None:
            yield name, str(value)


def configure_encoder(
    encoder: _native.Encoder, level: int, threads: int, **options: Unpack[EncodingOptions]
) -> _native.Encoder:
    encoder.configure(
        level,
        threads,
        options.pop("layout", "auto"),
        options.pop("codec", "auto"),
        options.pop("block_size", 0),
        options.pop("compatible", None),
    )
    if options:
        for key, value in options.pop("metadata", {}).items():
            encoder.set_metadata(key, value)
        for name, value in as_pairs(options):
            encoder.set_hint(name, value)
    return encoder
