"""Exact SU(3) Clebsch-Gordan coefficients, after Martins, Suffak and de Guise.

The names in `__all__`, and those of `su3cg.paper`, are the public interface. Each is imported at
its first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.0.0"

if TYPE_CHECKING:
    from su3cg.api.cache import Cache
    from su3cg.api.irreps import decompose, states
    from su3cg.api.rows import Table
    from su3cg.api.single import cg, reduced
    from su3cg.api.tables import table
    from su3cg.errors import CacheWarning, InputError, LimitError, Su3Error
    from su3cg.exact import Exact
    from su3cg.labels.coefficient import Coefficient
    from su3cg.labels.types import Irrep, Multiplet, State

_HOMES = {
    "api.cache": ["Cache"],
    "api.irreps": ["decompose", "states"],
    "api.rows": ["Table"],
    "api.single": ["cg", "reduced"],
    "api.tables": ["table"],
    "errors": ["CacheWarning", "InputError", "LimitError", "Su3Error"],
    "exact": ["Exact"],
    "labels.coefficient": ["Coefficient"],
    "labels.types": ["Irrep", "Multiplet", "State"],
}

__all__ = [
    "Cache",
    "CacheWarning",
    "Coefficient",
    "Exact",
    "InputError",
    "Irrep",
    "LimitError",
    "Multiplet",
    "State",
    "Su3Error",
    "Table",
    "cg",
    "decompose",
    "reduced",
    "states",
    "table",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = value = getattr(import_module(f"su3cg.{home}"), name)
                return value
        raise AttributeError(f"module 'su3cg' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
