"""Measures gz beside its peers, and verifies each round trip. Run it as: make bench CORPUS=DIR BENCH='OPTIONS'."""

import argparse
import os
import re
import tempfile
from pathlib import Path

import awkward
import columnar
import memory
import processes
import queries
import sound
import threads
from contenders import BUILD, CONTENDERS, USUAL

PARTS = ("memory", "awkward", "tools", "threads", "sound", "cut", "tables", "queries")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("corpus", type=Path, help="files named *.f64, *.i32, *.tv and so on are binary; all others are text")
    add("-f", "--files", metavar="REGEX", default="", help="only the files whose path matches")
    add("-c", "--codecs", metavar="A,B", help=f"from {', '.join(CONTENDERS)}")
    add("-p", "--part", choices=PARTS, action="append", help="default: all, or with -f or -c only memory")
    add("-r", "--rounds", type=int, default=8, help="turns that each codec gets (8); slow ones get fewer")
    add("-s", "--seconds", type=float, default=0.01, help="time spent on repeats in each turn (0.01)")
    add("-m", "--megabytes", type=int, default=1000, help="of the large files for threads and cut (1000)")
    options = parser.parse_args()
    options.part = options.part or (["memory"] if options.files or options.codecs else PARTS)
    options.codecs = options.codecs.split(",") if options.codecs else USUAL
    if unknown := set(options.codecs) - set(CONTENDERS):
        parser.error(f"no such codec: {', '.join(unknown)}")
    return options


def find_files(corpus: Path, pattern: str) -> list[Path]:
    files = (path for path in corpus.rglob("*") if path.is_file() and path.stat().st_size)
    wanted = (path for path in files if re.search(pattern, str(path.relative_to(corpus))))
    return sorted(path for path in wanted if not path.name.startswith(("README", ".")))


def main() -> None:
    options = parse_options()
    paths = find_files(options.corpus.resolve(), options.files)
    if not paths:
        raise SystemExit(f"bench: no files to measure in {options.corpus}")
    os.environ["PATH"] = os.pathsep.join([str(BUILD / "bin"), str(BUILD / "tests/support"), os.environ["PATH"]])
    recordings = sound.find(options.corpus.resolve())
    if "memory" in options.part:
        memory.run(paths, options.codecs, options.rounds, options.seconds)
    with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
        os.chdir(scratch)
        if "awkward" in options.part:
            awkward.run(paths, options.rounds, options.seconds)
        if "tools" in options.part:
            processes.run_tools(paths, options.rounds)
        if "threads" in options.part:
            threads.run(paths, options.megabytes)
        if "sound" in options.part:
            sound.run(recordings, options.rounds)
        if "cut" in options.part:
            processes.run_cut(options.megabytes, options.rounds)
        if "tables" in options.part:
            columnar.run(paths, options.rounds, options.seconds)
        if "queries" in options.part:
            queries.run(options.rounds)


if __name__ == "__main__":
    main()
