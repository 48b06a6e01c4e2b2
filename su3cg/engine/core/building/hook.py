"""The step of `pip install` that compiles the core. If it fails, su3cg installs without it.

`make wheels` sets SU3CG_PLATFORM to the tag of a wheel. A failure is then an error.
"""

from __future__ import annotations

import os
import runpy
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

_PLACE = "su3cg/engine/core"


def own_platform() -> str:
    """Return the narrowest tag of this machine, since the library was only seen to load here.

    Python's own platform would claim too much on macOS, where it may name two processors and an
    old system. The library knows nothing of Python, so the wheel serves every version.
    """
    portable = "manylinux", "musllinux"
    return next(tag for tag in platform_tags() if not tag.startswith(portable))


# The number of its type parameters differs between releases of hatchling, so none is given.
class CoreHook(BuildHookInterface):  # type: ignore[type-arg]
    @property
    def _tools(self) -> SimpleNamespace:
        script = os.path.join(self.root, _PLACE, "building", "build.py")
        return SimpleNamespace(**runpy.run_path(script))

    @property
    def _is_wanted(self) -> bool:
        return os.environ.get("SU3CG_PURE_PYTHON", "") in ("", "0")

    @property
    def _platform(self) -> str:
        return os.environ.get("SU3CG_PLATFORM", "")

    def dependencies(self) -> list[str]:
        """Ask for a compiler in a wheel, but only if the machine has none of its own."""
        if self._platform:
            return ["patchelf", "ziglang"]
        tools = self._tools
        try:
            needed = self._is_wanted and tools.has_zig_wheel() and tools.own_compiler() is None
        except OSError:
            return []  # The build meets the same fault, and reports it.
        return ["ziglang"] if needed else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not (self._is_wanted or self._platform):
            return
        tools, self._scratch = self._tools, tempfile.TemporaryDirectory()
        folder = tools.FOLDER if version == "editable" else Path(self._scratch.name)
        library = folder / tools.LIBRARY
        try:
            if self._platform:
                tools.build_for(self._platform, library)
            else:
                tools.build(library)
        except OSError as error:
            if self._platform:
                raise SystemExit(f"su3cg: the wheel was not built: {error}") from None
            self.app.display_warning(f"su3cg is built without its compiled core: {error}")
            return
        if version != "editable":
            build_data.update(pure_python=False, tag=f"py3-none-{self._platform or own_platform()}")
            build_data["force_include"][str(library)] = f"{_PLACE}/{tools.LIBRARY}"
