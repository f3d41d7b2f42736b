"""WAV files beside flac, as whole processes on one thread."""

import shlex
import shutil
from pathlib import Path

from processes import race, shell


def find(corpus: Path) -> list[Path]:
    """Those in the corpus, or else in a folder of samples beside it."""
    return sorted(corpus.rglob("*.wav")) or sorted(corpus.with_name("samples").rglob("*.wav"))


def run(paths: list[Path], rounds: int) -> None:
    """Expects to be in a scratch folder."""
    if not paths or not shutil.which("flac"):
        print("\nSound: skipped, since it takes flac and some *.wav files")
        return
    print("\nSound, start-up included: how many times as small and as fast as flac -8 and flac -d")
    print(f"{'size':>8}{'encode':>8}{'decode':>8}")
    for path in paths:
        name = shlex.quote(str(path))
        flac = f"flac --totally-silent -8 -c {name}"
        shell(f"gz-enc {name} >sound.gzs; gz-dec sound.gzs | cmp - {name}; {flac} >sound.flac")
        sizes = Path("sound.gzs").stat().st_size, Path("sound.flac").stat().st_size
        encoding = race(f"gz-enc -T 1 {name}", flac, rounds)
        decoding = race("gz-dec -T 1 sound.gzs", "flac --totally-silent -d -c sound.flac", rounds)
        print("".join(f"{theirs / ours:8.2f}" for ours, theirs in (sizes, encoding, decoding)), path.name)
