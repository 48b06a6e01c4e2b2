"""Loading the compiled library, with the cause and the cure if that fails."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable

from su3cg.engine.core import NoCoreError, sources
from su3cg.errors import shorten

_INSTALL = "run `pip install --verbose .` in the su3cg checkout or source archive"


def load() -> ctypes.CDLL:
    """Return the library that was built from today's sources, or raise `NoCoreError`."""
    path = os.path.join(sources.FOLDER, sources.LIBRARY)
    if not os.path.isdir(sources.FOLDER):
        raise NoCoreError("cannot be loaded from an archive such as a zipapp", "unpack the archive")
    if not os.path.exists(path):
        raise NoCoreError("is missing", f"install a C++ compiler such as g++, and {_INSTALL}")
    hooks = _interpreter_hooks()
    try:
        library = ctypes.PyDLL(path) if hooks else ctypes.CDLL(path)
    except OSError as error:
        raise NoCoreError(f"cannot be loaded ({error})", f"build it here: {_INSTALL}") from None
    built_from = library.su3cg_checksum() % 2**32 if hasattr(library, "su3cg_checksum") else -1
    if built_from < 0 or sources.checksum() not in (None, built_from):
        cure = f"rebuild it: {_INSTALL}, with -e for an editable install, or `make run`"
        raise NoCoreError("is stale: it was built from other sources", cure, is_faulty=True)
    if hooks:
        library.su3cg_start(*hooks)
    return library


def prove(compute: Callable[[], str], known: str) -> None:
    """Raise `NoCoreError` unless the library computes what is known.

    A wheel may hold a library that was built on another platform, and that has never run.
    """
    try:
        found = compute()
    except (ValueError, ArithmeticError, RuntimeError) as error:
        found = str(error)
    if found != known:
        state = f"fails its self-test, with {shorten(found)}"
        raise NoCoreError(state, f"build it here: {_INSTALL}", is_faulty=True)


def _interpreter_hooks() -> tuple[object, ...]:
    """Return the functions with which a long call releases Python's lock and hears Ctrl-C.

    A Python without them, such as PyPy, releases the lock for every call, and Ctrl-C waits for it.
    """
    names = "PyEval_SaveThread", "PyEval_RestoreThread", "PyErr_CheckSignals"
    try:
        return tuple(ctypes.pythonapi[name] for name in names) if hasattr(ctypes, "PyDLL") else ()
    except (AttributeError, TypeError):
        return ()
