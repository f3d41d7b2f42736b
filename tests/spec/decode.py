"""A slow, plain decoder of gzs streams, written from gzs(5) alone so as to prove that page.

usage: decode.py [--unmet | --ranges] FILE...

Writes what the files decode to, and for each that fails, a line on standard error.
With --unmet it writes instead the numbers of the format's lists, and those next past them, that no file had.
With --ranges it writes a line for each ranges frame, with LEAST:GREATEST or a dash for each column, and any
outline in hex.

There is a module for each section of the page, with the page's names for things.
"""

import sys
from pathlib import Path

import frames
from failures import Failure, Numbered


def spell_entry(entry: tuple[int, int] | bytes | None) -> str:
    if isinstance(entry, bytes):
        return entry.hex()
    return f"{entry[0]}:{entry[1]}" if entry else "-"


def main(arguments: list[str]) -> int:
    list_unmet = arguments[:1] == ["--unmet"]
    list_ranges = arguments[:1] == ["--ranges"]
    lists = list_unmet or list_ranges
    ranges: list[frames.Ranges] = []
    status = 0
    for name in arguments[lists:]:
        try:
            for raw in frames.decode(Path(name).read_bytes(), ranges):
                sys.stdout.buffer.write(b"" if lists else raw)
        except Failure as failure:
            print(f"{name}: {failure}", file=sys.stderr)
            status = 1
    if list_unmet:
        sys.stdout.writelines(f"{line}\n" for each in Numbered.lists for line in each.unmet())
    for entries in ranges if list_ranges else []:
        print(*(spell_entry(entry) for entry in entries))
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
