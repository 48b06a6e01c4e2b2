"""How public results are pickled: as `su3cg.restore`, the name of a kind, and plain data.

A pickle so names no private module, and files may move. The names of the kinds and the meaning of
their data are permanent. `migrations` reads what earlier releases wrote.
"""

from __future__ import annotations

import copyreg
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

Kind = TypeVar("Kind", bound=type)

_HOMES = {
    "exact": "Exact",
    "features.batches.batch": "Batch Written",
    "features.matrices.matrix": "CoupledState CouplingMatrix ProductStates",
    "features.irreps.decompose": "Decomposition SymmetrisedTerm Term",
    "features.irreps.irrep": "Invariants",
    "features.lazy_table": "Estimate Table",
    "features.cache": "Cache CacheEntry CacheReport",
    "features.sparse_matrix": "Imaginary ImaginaryMatrix Matrix",
    "features.coefficients.verify": "Check",
    "features.coefficients.cg_via_weyl": "WeylSum WeylTerm",
    "labels.coefficient": "Coefficient Recoupling",
    "labels.members": "CartesianState",
    "labels.partitions": "SymmetrisedState",
    "labels.so3": "SO3Multiplet SO3State",
    "labels.types": "Irrep Multiplet State",
    "symbolic.formulas": "Formula SymbolicMultiplet",
}


@cache
def class_of(kind: str) -> Any:
    """Return today's class for a kind of result, or None if there is no such kind."""
    homes = (home for home, kinds in _HOMES.items() if kind in kinds.split())
    return next((getattr(import_module(f"su3cg.{home}"), kind) for home in homes), None)


def restore(kind: str, *data: Any) -> Any:
    """Rebuild a result from its pickle. `pickle` calls this, and a program has no need to."""
    if (cls := class_of(kind)) is None:
        raise ValueError(f"this su3cg has no result {kind!r}; a newer release may have pickled it")
    if hasattr(cls, "_from_plain"):
        return cls._from_plain(*data)
    return tuple.__new__(cls, data) if issubclass(cls, tuple) else cls(*data)


restore.__module__ = "su3cg"


def _reduce(result: Any) -> tuple[Any, tuple[Any, ...]]:
    if hasattr(type(result), "_plain"):
        data = result._plain()
    elif isinstance(result, tuple):
        data = result
    elif isinstance(result, list):
        data = (list(result),)
    else:
        data = vars(result).values()
    return restore, (type(result).__name__, *data)


def public_result(cls: Kind) -> Kind:
    """Make a class pickle through `restore`. Its name belongs in `_HOMES`.

    Its data are its items or its attributes, unless it has the method `_plain`, which returns them.
    They go to its constructor, unless it has the class method `_from_plain`.
    """
    copyreg.pickle(cls, _reduce)
    return cls


def former_names(package: str) -> Callable[[str], Any]:
    """Return the `__getattr__` of a package whose name was a module's in old pickles."""

    def former_name(name: str) -> Any:
        if name.startswith("__") or name[0].islower():  # Python asks for submodules too.
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module("su3cg.migrations").former_name(package, name)

    return former_name
