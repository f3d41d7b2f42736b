# mypy: allow-subclassing-any
"""Builds libgzs with its own configure script and Makefile, and links it into the extension module.

Set GZS_LIBRARY to the path of a libgzs.a, built from the same source, to use that instead.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# An sdist has a copy of the C source in this folder. In a checkout the source is around us.
BUNDLED = "libgzs"
ROOT = HERE / BUNDLED if (HERE / BUNDLED).is_dir() else HERE.parent.parent


def read_version() -> str:
    return str(re.findall(r'define GZS_VERSION "(.*)"', (ROOT / "lib/gzs.h").read_text())[0])


def build_library(folder: Path) -> str:
    # Through a link, since make cannot use a source path that has a space in it.
    (folder / "source").symlink_to(ROOT)
    make = shutil.which("gmake") or "make"
    # If a make runs pip, its variables must not reach this build.
    environment = {**os.environ, "MAKEFLAGS": ""}
    for command in (["sh", "source/configure"], [make, "-s", f"-j{os.cpu_count() or 1}", "build/libgzs.a"]):
        try:
            subprocess.run(command, cwd=folder, env=environment, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise SystemExit(f"gzs needs a C compiler, GNU make, xxHash and libzstd to build: {error}") from None
    return str(folder / "build/libgzs.a")


class BuildExtension(build_ext):
    def build_extension(self, extension: Extension) -> None:
        with tempfile.TemporaryDirectory() as folder:
            extension.extra_objects = [os.environ.get("GZS_LIBRARY") or build_library(Path(folder))]
            # setuptools does not know what the library depends on, and would keep an older module.
            self.force = True
            super().build_extension(extension)


class SourceDistribution(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        library = [path.relative_to(ROOT) for path in (ROOT / "lib").rglob("*.[ch]") if path.is_file()]
        paths = [path for path in library if path.parts[1] != "python"]
        for path in (*paths, Path("configure"), Path("Makefile.in"), Path("LICENSE")):
            target = Path(base_dir, BUNDLED, path)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / path, target)


def native_files(pattern: str) -> list[str]:
    return sorted(f"native/{path.name}" for path in (HERE / "native").glob(pattern))


setup(
    version=read_version(),
    ext_modules=[
        Extension(
            "gzs._native",
            sources=native_files("*.c"),
            depends=native_files("*.h"),
            include_dirs=[str(ROOT / "lib")],
            libraries=["zstd", "xxhash", "m"],
            extra_compile_args=["-std=c11", "-pthread", "-fvisibility=hidden"],
            extra_link_args=["-pthread", *(["-Wl,--exclude-libs,ALL"] if sys.platform == "linux" else [])],
            py_limited_api=True,
        )
    ],
    cmdclass={"build_ext": BuildExtension, "sdist": SourceDistribution},
    options={
        # As Py_LIMITED_API in native/module.h.
        "bdist_wheel": {"py_limited_api": "cp311"},
        "build": {"build_base": str(ROOT / "build/python")},
    },
)
