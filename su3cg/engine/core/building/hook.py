"""The step of `pip install` that compiles the core. If it fails, su3cg installs without it."""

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


def wheel_tag() -> str:
    """Return the narrowest tag of this machine, since the library was only seen to load here.

    Python's own platform would claim too much on macOS, where it may name two processors and an
    old system. The library knows nothing of Python, so the wheel serves every version.
    """
    portable = "manylinux", "musllinux"
    return "py3-none-" + next(tag for tag in platform_tags() if not tag.startswith(portable))


# The number of its type parameters differs between releases of hatchling, so none is given.
class CoreHook(BuildHookInterface):  # type: ignore[type-arg]
    @property
    def _tools(self) -> SimpleNamespace:
        return SimpleNamespace(
            **runpy.run_path(os.path.join(self.root, _PLACE, "building/build.py"))
        )

    @property
    def _is_wanted(self) -> bool:
        return os.environ.get("SU3CG_PURE_PYTHON", "") in ("", "0")

    def dependencies(self) -> list[str]:
        """Ask for a compiler in a wheel, but only if the machine has none of its own."""
        tools = self._tools
        try:
            needed = self._is_wanted and tools.has_zig_wheel() and tools.own_compiler() is None
        except OSError:
            return []  # The build meets the same fault, and reports it.
        return ["ziglang"] if needed else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not self._is_wanted:
            return
        tools, self._scratch = self._tools, tempfile.TemporaryDirectory()
        folder = tools.FOLDER if version == "editable" else Path(self._scratch.name)
        try:
            tools.build(folder / tools.LIBRARY)
        except OSError as error:
            self.app.display_warning(f"su3cg is built without its compiled core: {error}")
            return
        if version != "editable":
            build_data.update(pure_python=False, tag=wheel_tag())
            build_data["force_include"][str(folder / tools.LIBRARY)] = f"{_PLACE}/{tools.LIBRARY}"
