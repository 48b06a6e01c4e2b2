"""The label systems: occupation, Elliott, hypercharge, patterns and SO(3).

Inside, a multiplet is the key (p, q, m, n), and a state adds the projection nu2 - nu3.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from su3cg.engine.bases.angular import SO3
from su3cg.engine.bases.basis import Basis
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.conventions import CONVENTIONS
from su3cg.errors import InputError, shorten
from su3cg.labels.numbers import fraction_spin


class System(NamedTuple):
    """A label system. Its first column holds the integer slope * nu1 + offset * (p + 2q)."""

    name: str
    slope: int
    offset: int
    divisor: int  # people read and write the first column divided by this
    columns: tuple[str, str, str]  # in CSV
    typed: tuple[str, str, str]  # in messages

    def names(self, full: bool, *, typed: bool = False) -> tuple[str, ...]:
        """Return the names of a multiplet's labels, or with `full` a state's, in CSV or typed."""
        first, spin, projection = self.typed if typed else self.columns
        if not full:
            return first, spin
        return (
            (first, "nu2", "nu3", spin) if self.name == "occupation" else (first, spin, projection)
        )

    def first(self, irrep: tuple[int, int], nu1: int) -> int:
        """Return the number in the first column."""
        return self.slope * nu1 + self.offset * (irrep[0] + 2 * irrep[1])

    @property
    def basis(self) -> Basis:
        """The basis that the system labels."""
        return CANONICAL

    @property
    def is_cached(self) -> bool:
        """Whether the cache labels multiplets in this system."""
        return self.name in ("occupation", "so3")

    @property
    def titles(self) -> tuple[str, str]:
        """The headings of tables of reduced and of full coefficients."""
        return "Reduced coefficients (isoscalar factors)", "Clebsch-Gordan coefficients"

    @property
    def spins(self) -> tuple[str, ...]:
        """The columns whose cells are doubled."""
        return self.columns[1:]

    def cells(self, key: tuple[int, ...]) -> tuple[int, ...]:
        """Return the numbers in the columns that `names` lists."""
        p, q, m, n, *projection = key
        nu1, j = p + q - m - n, q + m - n
        if projection and self.name == "occupation":
            nu2 = (q + m + n + projection[0]) // 2
            return nu1, nu2, nu2 - projection[0], j
        return self.first((p, q), nu1), j, *projection

    def text(self, key: tuple[int, ...]) -> str:
        """Return the labels as they are typed after the colon."""
        first, *rest = self.cells(key)
        whole = 2 * (len(rest) == 3)
        shown = first if self.divisor == 1 else Fraction(first, self.divisor)
        return ",".join([str(shown), *map(str, rest[:whole]), *map(fraction_spin, rest[whole:])])

    def symbolic_cells(self, irrep: tuple[Any, Any], nu1: Any, I: Any) -> list[Any]:
        """Return the two labels of a multiplet whose irrep, nu1 and I are polynomials."""
        return [self.first(irrep, nu1), I]


class _IntegerSystem(System):
    """A system in which all labels are whole numbers."""

    __slots__ = ()
    spins = ()

    def text(self, key: tuple[int, ...]) -> str:
        return ",".join(map(str, self.cells(key)))


class _PatternSystem(_IntegerSystem):
    """The system of Gelfand-Tsetlin patterns under (p+q,q,0), and `first` is m12 + m22."""

    __slots__ = ()

    def cells(self, key: tuple[int, ...]) -> tuple[int, ...]:
        _, q, m, n, *projection = key
        return q + m, n, *((q + m + n - doubled) // 2 for doubled in projection)

    def symbolic_cells(self, irrep: tuple[Any, Any], nu1: Any, I: Any) -> list[Any]:
        middle = self.first(irrep, nu1) / 2
        return [middle + I, middle - I]


class _AngularSystem(_IntegerSystem):
    """The one way to label the SO(3) basis."""

    __slots__ = ()
    basis = SO3
    titles = (
        "Reduced coefficients in the SO(3) basis",
        "Clebsch-Gordan coefficients in the SO(3) basis",
    )

    def cells(self, key: tuple[int, ...]) -> tuple[int, ...]:
        return *key[2:4], *(doubled // 2 for doubled in key[4:])


ANGULAR = _AngularSystem("so3", 1, 0, 1, ("kappa", "L", "M"), ("kappa", "L", "M"))
OCCUPATION = System("occupation", 1, 0, 1, ("nu1", "I", ""), ("nu1", "I", ""))
ELLIOTT = System("elliott", 3, -1, 1, ("epsilon", "Lambda", "M"), ("epsilon", "Lambda", "M"))
HYPERCHARGE = System("hypercharge", -3, 1, 3, ("Yx3", "I", "Iz"), ("Y", "I", "Iz"))
GT = _PatternSystem("gt", -1, 1, 1, ("m12", "m22", "m11"), ("m12", "m22", "m11"))
SYSTEMS = {system.name: system for system in (OCCUPATION, ELLIOTT, HYPERCHARGE, GT)}
BASES = CANONICAL.name, SO3.name
DEFAULTS = {name: SYSTEMS[convention.labels] for name, convention in CONVENTIONS.items()}


def label_system(labels: str | None, convention: str = "paper", basis: str = "canonical") -> System:
    """Return the system that was asked for, or the convention's own, and check all three names."""
    if convention not in DEFAULTS:
        raise InputError(f"unknown convention {shorten(convention)}; use {', '.join(DEFAULTS)}")
    if basis != CANONICAL.name:
        if basis != SO3.name:
            raise InputError(f"unknown basis {shorten(basis)}; use {', '.join(BASES)}")
        if labels is not None:
            refuse_in_so3("--labels", "its labels are always kappa, L and M")
        return ANGULAR
    if labels is None:
        return DEFAULTS[convention]
    if labels not in SYSTEMS:
        raise InputError(f"unknown labels {shorten(labels)}; use {', '.join(SYSTEMS)}")
    return SYSTEMS[labels]


def refuse_in_so3(what: str, cause: str) -> NoReturn:
    """Raise the error for an option that the SO(3) basis does not have."""
    raise InputError(f"{what} belongs to the SU(2) x U(1) basis, not to --basis so3: {cause}")
