"""The public label types. Each accepts text, numbers or itself, and prints what it parses."""

from __future__ import annotations

import warnings
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from su3cg.errors import InputError, shorten
from su3cg.labels import parsing
from su3cg.labels.names import dimension, name_of
from su3cg.labels.numbers import Number
from su3cg.labels.systems import OCCUPATION, System, label_system


def _not_repeated(label: object, factor: object) -> NoReturn:
    """Labels are tuples, which `*` would repeat."""
    raise TypeError(f"{label!r} cannot be multiplied; `decompose` takes products of irreps")


class _Irrep(NamedTuple):
    p: int
    q: int


class Irrep(_Irrep):
    """The irrep (p,q) of SU(3).

    >>> Irrep("10bar"), Irrep(3, 2).dim, Irrep((4, 0)).name, Irrep(8) == (1, 1)
    (Irrep(0, 3), 42, "15'", True)
    """

    __slots__ = ()
    __mul__ = __rmul__ = _not_repeated

    def __new__(cls, p: IrrepLike, q: int | None = None) -> Irrep:
        if q is not None:
            p = (p, q)  # type: ignore[assignment]
        if isinstance(p, Irrep):
            return p
        given: Any = p
        given = given.tolist() if hasattr(given, "tolist") else given  # from NumPy
        if isinstance(given, (tuple, list)) and len(given) == 2:
            return tuple.__new__(cls, parsing.irrep_from_numbers(*given))
        return tuple.__new__(cls, parsing.parse_irrep(str(p)))

    @property
    def dim(self) -> int:
        """The number of states."""
        return dimension(self.p, self.q)

    @property
    def name(self) -> str:
        """The dimension name, such as 10bar or 15'."""
        return name_of(self.p, self.q)

    def __add__(self, other: tuple[Any, ...]) -> tuple[Any, ...]:
        if isinstance(other, Irrep):
            warnings.warn("+ joins the labels of two irreps; it is no direct sum", stacklevel=2)
        return super().__add__(other)

    def __str__(self) -> str:
        return f"({self.p},{self.q})"

    def __repr__(self) -> str:
        return f"Irrep({self.p}, {self.q})"


IrrepLike = Irrep | str | int | tuple[int, int]


class _Multiplet(NamedTuple):
    irrep: Irrep
    nu1: int
    I: Fraction


class Multiplet(_Multiplet):
    """An SU(2) multiplet of an irrep. `labels` says how the text or the numbers are read.

    >>> Multiplet("3,2:2,3/2") == Multiplet((3, 2), 2, 1.5)
    True
    >>> Multiplet("8:1,1/2", labels="hypercharge")
    Multiplet('1,1:0,1/2')
    """

    __slots__ = ()
    __mul__ = __rmul__ = _not_repeated

    def __new__(
        cls, label: MultipletLike | IrrepLike, *numbers: Number, labels: str = "occupation"
    ) -> Multiplet:
        if isinstance(label, Multiplet) and not numbers:
            return label
        return multiplet_of(*_read(label, numbers, labels, full=False)[:3])

    def text(self, labels: str = "occupation") -> str:
        """The label as it is typed in a label system."""
        return f"{self.irrep.p},{self.irrep.q}:{typed(self, label_system(labels))}"

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"Multiplet('{self}')"


class _State(NamedTuple):
    irrep: Irrep
    nu1: int
    nu2: int
    nu3: int
    I: Fraction


class State(_State):
    """A basis state of an irrep. `labels` says how the text or the numbers are read.

    >>> State("(5,1)241;3/2")
    State('5,1:2,4,1,3/2')
    >>> State("3:0,1,0,1/2").text("hypercharge")
    '1,0:1/3,1/2,1/2'
    """

    __slots__ = ()
    __mul__ = __rmul__ = _not_repeated

    def __new__(
        cls, label: StateLike | IrrepLike, *numbers: Number, labels: str = "occupation"
    ) -> State:
        if isinstance(label, State) and not numbers:
            return label
        return state_of(*_read(label, numbers, labels, full=True))

    @property
    def multiplet(self) -> Multiplet:
        """The multiplet that holds the state."""
        return multiplet_of(self.irrep, self.nu1, int(2 * self.I))

    def text(self, labels: str = "occupation") -> str:
        """The label as it is typed in a label system."""
        return f"{self.irrep.p},{self.irrep.q}:{typed(self, label_system(labels))}"

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"State('{self}')"


MultipletLike = Multiplet | str | tuple[IrrepLike, Number, Number]
StateLike = State | str | tuple[IrrepLike | Number, ...]
Member = Multiplet | State


def _read(
    label: object, numbers: tuple[Number, ...], labels: str, full: bool
) -> tuple[tuple[int, int], int, int, int]:
    system = label_system(labels)
    if isinstance(label, str) and not numbers:
        return parsing.parse_member(label, system, full)
    parts = (label, *numbers) if numbers else label
    if (
        not isinstance(parts, (tuple, list))
        or len(parts) < 3
        or isinstance(parts, (State, Multiplet))
    ):
        kind, example = ("state", "5,1:2,4,1,3/2") if full else ("multiplet", "3,2:2,3/2")
        raise InputError(f"{shorten(label)} is not a {kind}; write it like {example}")
    irrep = Irrep(parts[0])
    return irrep, *parsing.member_from_numbers(irrep, parts[1:], system, full)


def irrep_of(pair: tuple[int, int]) -> Irrep:
    """An irrep from numbers that are known to be valid; likewise the next two."""
    return tuple.__new__(Irrep, pair)


def multiplet_of(irrep: tuple[int, int], nu1: int, j: int) -> Multiplet:
    return tuple.__new__(Multiplet, (irrep_of(irrep), nu1, Fraction(j, 2)))


def state_of(irrep: tuple[int, int], nu1: int, j: int, projection: int) -> State:
    nu2 = (irrep[0] + 2 * irrep[1] - nu1 + projection) // 2
    return tuple.__new__(State, (irrep_of(irrep), nu1, nu2, nu2 - projection, Fraction(j, 2)))


def indices(member: Member) -> tuple[int, int]:
    """The engine's (m, n) of a multiplet, or of the multiplet that holds a state."""
    level = sum(member.irrep) - member.nu1
    m = (level + int(2 * member.I) - member.irrep.q) // 2
    return m, level - m


def ket_of(state: State) -> tuple[int, int, int]:
    """The engine's (m, n, doubled projection)."""
    return *indices(state), state.nu2 - state.nu3


def state_at(irrep: tuple[int, int], ket: tuple[int, int, int]) -> State:
    """The inverse of `ket_of`."""
    (p, q), (m, n, projection) = irrep, ket
    return state_of(irrep, p + q - m - n, q + m - n, projection)


def _numbers(member: Member) -> tuple[Irrep, int, int, int | None]:
    projection = member.nu2 - member.nu3 if isinstance(member, State) else None
    return member.irrep, member.nu1, int(2 * member.I), projection


def cells(member: Member, system: System = OCCUPATION) -> str:
    """The CSV cells of a multiplet or state."""
    return system.cells(*_numbers(member))


def typed(member: Member, system: System) -> str:
    """What is typed after the colon."""
    return system.text(*_numbers(member))


def titled(irrep: tuple[int, int]) -> str:
    """An irrep for people: its name beside (p,q)."""
    return f"{name_of(*irrep)} ({irrep[0]},{irrep[1]})"
