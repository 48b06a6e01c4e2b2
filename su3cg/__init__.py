"""Exact SU(3) Clebsch-Gordan coefficients, after Martins, Suffak and de Guise.

The names in `__all__`, and those of `su3cg.paper`, `su3cg.recouple` and `su3cg.tensors`, are the
public interface. Each is imported at its first use, so that the command line starts quickly.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from su3cg import forks  # noqa: F401 (it registers what os.fork must do)
from su3cg.version import __version__ as __version__

if TYPE_CHECKING:
    from su3cg.errors import CacheWarning, InputError, LimitError, Su3Error
    from su3cg.exact import Exact
    from su3cg.features.batches.batch import Batch, batch
    from su3cg.features.cache import Cache
    from su3cg.features.coefficients.cg_via_weyl import cg_via_weyl
    from su3cg.features.coefficients.formula import formula
    from su3cg.features.coefficients.reduced_and_cg import cg, reduced
    from su3cg.features.coefficients.scan import plot_scan, scan
    from su3cg.features.coefficients.table import table
    from su3cg.features.coefficients.verify import verify
    from su3cg.features.irreps.decompose import decompose
    from su3cg.features.irreps.irrep import irrep
    from su3cg.features.irreps.states import plot_states, states
    from su3cg.features.irreps.weyl import weyl
    from su3cg.features.lazy_table import Table
    from su3cg.features.matrices.brackets import brackets
    from su3cg.features.matrices.generator import generator
    from su3cg.features.matrices.interaction import interaction
    from su3cg.features.matrices.matrix import matrix
    from su3cg.features.matrices.rme import rme
    from su3cg.features.sparse_matrix import Matrix
    from su3cg.labels.coefficient import Coefficient
    from su3cg.labels.so3 import SO3Multiplet, SO3State
    from su3cg.labels.types import Irrep, Multiplet, State
    from su3cg.pickles import restore

    compiled: bool
    """Whether the compiled core is in use. SU3CG_PURE_PYTHON=1 does without it."""

_HOMES = {
    "errors": ["CacheWarning", "InputError", "LimitError", "Su3Error"],
    "exact": ["Exact"],
    "features.batches.batch": ["Batch", "batch"],
    "features.cache": ["Cache"],
    "features.coefficients.cg_via_weyl": ["cg_via_weyl"],
    "features.coefficients.formula": ["formula"],
    "features.coefficients.reduced_and_cg": ["cg", "reduced"],
    "features.coefficients.scan": ["plot_scan", "scan"],
    "features.coefficients.table": ["table"],
    "features.coefficients.verify": ["verify"],
    "features.irreps.decompose": ["decompose"],
    "features.irreps.irrep": ["irrep"],
    "features.irreps.states": ["plot_states", "states"],
    "features.irreps.weyl": ["weyl"],
    "features.lazy_table": ["Table"],
    "features.matrices.brackets": ["brackets"],
    "features.matrices.generator": ["generator"],
    "features.matrices.interaction": ["interaction"],
    "features.matrices.matrix": ["matrix"],
    "features.matrices.rme": ["rme"],
    "features.sparse_matrix": ["Matrix"],
    "labels.coefficient": ["Coefficient"],
    "labels.so3": ["SO3Multiplet", "SO3State"],
    "labels.types": ["Irrep", "Multiplet", "State"],
    "pickles": ["restore"],
}

__all__ = [
    "Batch",
    "Cache",
    "CacheWarning",
    "Coefficient",
    "Exact",
    "InputError",
    "Irrep",
    "LimitError",
    "Matrix",
    "Multiplet",
    "SO3Multiplet",
    "SO3State",
    "State",
    "Su3Error",
    "Table",
    "batch",
    "brackets",
    "cg",
    "cg_via_weyl",
    "compiled",
    "decompose",
    "formula",
    "generator",
    "interaction",
    "irrep",
    "matrix",
    "plot_scan",
    "plot_states",
    "reduced",
    "restore",
    "rme",
    "scan",
    "states",
    "table",
    "verify",
    "weyl",
]


class _FormerModules:
    """The last finder that Python asks for a module. Old pickles name some that are gone."""

    @staticmethod
    def find_spec(name: str, *_: object) -> Any:
        if name.startswith("su3cg.") and name != "su3cg.migrations":
            return import_module("su3cg.migrations").find_spec(name)
        return None


sys.meta_path.append(_FormerModules)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "compiled":
            return import_module("su3cg.engine.core").in_use().COMPILED
        if name in ("paper", "recouple", "tensors"):
            return import_module(f"su3cg.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = value = getattr(import_module(f"su3cg.{home}"), name)
                return value
        raise AttributeError(f"module 'su3cg' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
