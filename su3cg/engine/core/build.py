"""Compiling the core. Installing does it through hook.py, and `make` runs this file as a script.

It imports nothing of su3cg, whose dependencies are not there while it is being built.
"""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
LIBRARY = "library.bin"
ZIG = [sys.executable, "-m", "ziglang", "c++"]

_LINKED = "library.dll" if sys.platform == "win32" else "library.so"
_FLAGS = ["-std=c++17", "-O2", "-shared", "-fPIC", "-fvisibility=hidden", "-fno-math-errno"]
_LINKING = (
    ["-static-libstdc++", "-static-libgcc", "-Wl,--exclude-libs,ALL", "-s"],
    ["-static"] * (sys.platform == "win32"),
)
"""With the first, the library needs no C++ runtime on the machine. Not every compiler has it."""

_PROBE = """
#include <cmath>
#include <optional>
#include <string_view>
#include <vector>
extern "C" int probe() { return int(std::vector<std::string_view>(__builtin_ctzll(2)).size()); }
"""


def _compile(compiler: Sequence[str], source: Path, target: Path, more: Sequence[str]) -> None:
    """Make a library that this Python can load, or raise OSError with the reason."""
    load = [sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])", str(target)]
    for linking in _LINKING[1:] if compiler == ZIG else _LINKING:
        command = [*compiler, *_FLAGS, *linking, *more, str(source), "-o", str(target)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if not done.returncode:
            done = subprocess.run(load, capture_output=True, text=True, errors="replace")
        if not done.returncode:
            return
    raise OSError(done.stderr)


def own_compiler() -> list[str] | None:
    """Return the command of a working C++17 compiler of this machine: CXX, or a usual one."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["c++", "g++", "clang++"]
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "probe.cpp")).write_text(_PROBE)
        for compiler in (shlex.split(name, posix=os.name == "posix") for name in names):
            try:
                _compile(compiler, source, Path(folder, _LINKED), [])
            except OSError:
                continue
            return compiler
    return None


def has_zig_wheel() -> bool:
    """Return whether the package ziglang, a compiler in a wheel, is published for this platform."""
    words = sysconfig.get_platform().split("-")
    machines = {
        "linux": ("x86_64", "aarch64", "i686", "armv7l"),
        "macosx": ("x86_64", "arm64", "universal2"),
        "win": ("amd64", "arm64"),
    }
    return words[-1] in machines.get(words[0], ())


def build(target: Path) -> None:
    """Put the library there. Raise OSError if no compiler succeeds."""
    compiler, flags = own_compiler(), shlex.split(os.environ.get("CXXFLAGS", ""))
    target.unlink(missing_ok=True)  # An old library must not outlive a failed build.
    if compiler is None and find_spec("ziglang") is None:
        raise FileNotFoundError("no working C++17 compiler was found")
    # Left alone, zig would use instructions that only this very processor has.
    flags = flags if compiler else ["-mcpu=baseline", "-s", *flags]
    with tempfile.TemporaryDirectory() as folder:
        _compile(compiler or ZIG, FOLDER / "library.cpp", built := Path(folder, _LINKED), flags)
        shutil.copy(built, target)


if __name__ == "__main__":
    try:
        build(Path(sys.argv[1]) if sys.argv[1:] else FOLDER / LIBRARY)
    except OSError as error:
        print(f"su3cg: the core was not built: {error}", file=sys.stderr)
        sys.exit(3 if isinstance(error, FileNotFoundError) else 1)  # The Makefile knows the 3.
