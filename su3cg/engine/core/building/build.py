"""Compiling the core. Installing does it through hook.py, and `make` runs this file as a script.

It imports nothing of su3cg, whose dependencies are not there while it is being built.
"""

from __future__ import annotations

import os
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from itertools import product
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent
_SOURCES = runpy.run_path(str(FOLDER / "sources.py"))
LIBRARY = _SOURCES["LIBRARY"]

_FLAGS = ["-std=c++17", "-O2", "-shared", "-fPIC", "-fvisibility=hidden", "-fno-math-errno"]
_FLAGS += ["-ffp-contract=off"]  # A fused multiply-add, as on ARM, would round differently.
_ZIG = [sys.executable, "-m", "ziglang", "c++", *_FLAGS, "-s"]
"""The compiler of the package ziglang. It puts its own C++ runtime into the library."""

PLATFORMS = {
    "manylinux2014_x86_64": ("x86_64-linux-gnu.2.17", "library.so"),
    "manylinux2014_aarch64": ("aarch64-linux-gnu.2.17", "library.so"),
    "musllinux_1_2_x86_64": ("x86_64-linux-musl", "library.so"),
    "macosx_11_0_arm64": ("aarch64-macos.11.0", "library.dylib"),
    "macosx_11_0_x86_64": ("x86_64-macos.11.0", "library.dylib"),
    "win_amd64": ("x86_64-windows-gnu", "library.dll"),
}
"""For each tag of a wheel, zig's name of the platform and the name that its linker expects."""

_LINKED = "library.dll" if sys.platform == "win32" else "library.so"
_LINKING = (
    [["-static", "-s"]]
    if sys.platform == "win32"
    else [["-static-libstdc++", "-static-libgcc", "-Wl,--exclude-libs,ALL", "-s"], []]
)
"""With the first, the library needs no C++ runtime on the machine. Not every compiler has it."""

_ONLY_ENTRY_POINTS = f"-Wl,--version-script={FOLDER / 'building/exports.map'}"
"""This hides every other symbol. On Linux an exported `operator new` would give way to that of any
C++ runtime in the process, whose exceptions the library's own runtime cannot catch."""
_EXPORTS = [_ONLY_ENTRY_POINTS] if sys.platform == "linux" else []

_PROBE = """
#include <cmath>
#include <optional>
#include <string_view>
#include <vector>
extern "C" int probe() { return int(std::vector<std::string_view>(__builtin_ctzll(2)).size()); }
"""


class NoCompilerError(OSError):
    """The machine has no compiler that works, and the package ziglang is not installed."""


def _words(variable: str) -> list[str]:
    """Split an environment variable as a shell would."""
    try:
        words = shlex.shlex(os.environ.get(variable, ""), posix=True)
        words.whitespace_split, words.commenters = True, ""
        if sys.platform == "win32":  # A backslash is part of a path there, and ' quotes nothing.
            words.escape, words.quotes = "", '"'
        return list(words)
    except ValueError as error:
        raise OSError(f"{variable} cannot be read: {error}") from None


def _compile(command: Sequence[str], source: Path, target: Path, try_out: bool = True) -> Path:
    """Make a library, and with `try_out` load it in this Python. A failure is an OSError."""
    load = [sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])", str(target)]
    # Zig would leave its runtime in the user's cache folder, which may not even be writable.
    env = dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], str(target.parent))
    env.update(os.environ)
    make = [*command, str(source), "-o", str(target)]
    for step in [make, load] if try_out else [make]:
        done = subprocess.run(step, capture_output=True, text=True, errors="replace", env=env)
        if done.returncode:
            raise OSError(done.stderr or f"{step[0]} ended with status {done.returncode}")
    return target


def own_compiler() -> list[str] | None:
    """Return a command of this machine that makes a C++17 library: CXX, or a usual compiler."""
    chosen = _words("CXX")
    compilers = [chosen] if chosen else [["c++"], ["g++"], ["clang++"]]
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "probe.cpp")).write_text(_PROBE)
        for compiler, linking in product(compilers, _LINKING):
            with suppress(OSError):
                _compile(command := [*compiler, *_FLAGS, *linking], source, Path(folder, _LINKED))
                return command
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
    target.unlink(missing_ok=True)  # An old library must not outlive a failed build.
    command = own_compiler()
    if command is None:
        if find_spec("ziglang") is None:
            raise NoCompilerError("no working C++17 compiler was found")
        # Left alone, zig would use instructions that only this very processor has.
        command = [*_ZIG, "-mcpu=baseline"]
    _build_with([*command, *_EXPORTS], _LINKED, target, try_out=True)


def build_for(platform: str, target: Path) -> None:
    """Put there the library for the wheel of a platform, which need not be this machine's."""
    if platform not in PLATFORMS:
        raise OSError(f"{platform!r} is no platform for a wheel; use {', '.join(PLATFORMS)}")
    zig_target, linked = PLATFORMS[platform]
    command = [*_ZIG, "-target", zig_target, "-mcpu=baseline"]
    if "linux" in platform:
        command.append(_ONLY_ENTRY_POINTS)
    if platform.startswith("macosx"):  # Its name would be the path of a temporary folder.
        command += ["-install_name", f"@rpath/{LIBRARY}"]
    _build_with(command, linked, target, try_out=False)
    if platform.startswith("musllinux"):  # The tag demands Alpine's name for the C library.
        patchelf = Path(sysconfig.get_path("scripts"), "patchelf")
        rename = ["--replace-needed", "libc.so", "libc.musl-x86_64.so.1"]
        subprocess.run([str(patchelf), *rename, str(target)], check=True)


def _build_with(command: Sequence[str], linked: str, target: Path, *, try_out: bool) -> None:
    options = [f"-DSU3CG_CHECKSUM={_SOURCES['checksum']()}u", *_words("CXXFLAGS")]
    source = FOLDER / "src/library.cpp"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(_compile([*command, *options], source, Path(folder, linked), try_out), target)


if __name__ == "__main__":
    try:
        build(Path(sys.argv[1]) if sys.argv[1:] else FOLDER / LIBRARY)
    except OSError as error:
        print(f"su3cg: the core was not built: {error}", file=sys.stderr)
        sys.exit(3 if isinstance(error, NoCompilerError) else 1)  # The Makefile knows the 3.
