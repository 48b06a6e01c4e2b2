"""The public label types: `Irrep`, `Multiplet` and `State`.

Each accepts text, numbers or itself, and prints what it parses.
"""

from __future__ import annotations

import warnings
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, cast

from su3cg.caching import memoised_lookup
from su3cg.engine.series import dimension
from su3cg.errors import InputError, shorten
from su3cg.labels import parsing
from su3cg.labels.names import name_of
from su3cg.labels.numbers import Number
from su3cg.labels.systems import ELLIOTT, HYPERCHARGE, System, label_system
from su3cg.pickles import public_result


def _refuse_multiplication(label: object, factor: object) -> NoReturn:
    """Refuse `*`, which would repeat a label as it does any tuple."""
    raise TypeError(f"{label!r} cannot be multiplied; `decompose` takes products of irreps")


class _Irrep(NamedTuple):
    p: int
    q: int


@public_result
class Irrep(_Irrep):
    """The irrep (p,q) of SU(3).

    >>> Irrep("10bar"), Irrep(3, 2).dim, Irrep((4, 0)).name, Irrep(8) == (1, 1)
    (Irrep(0, 3), 42, "15'", True)
    """

    __slots__ = ()
    __mul__ = __rmul__ = _refuse_multiplication

    def __new__(cls, p: IrrepLike, q: int | None = None) -> Irrep:
        if q is None and isinstance(p, Irrep):
            return p
        return tuple.__new__(cls, labels_of_irrep(p if q is None else (p, q)))

    @property
    def dim(self) -> int:
        """The number of states."""
        return dimension(self)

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


IrrepLike = Irrep | str | int | tuple[int, int] | tuple[int, int, int]


def labels_of_irrep(label: Any) -> tuple[int, int]:
    """Return p and q of an irrep in any spelling, as a bare tuple."""
    if type(label) in (tuple, Irrep) and len(label) == 2:  # the usual label in a loop
        p, q = label
        if type(p) is int and type(q) is int and p >= 0 and q >= 0:
            return p, q
    given = label.tolist() if hasattr(label, "tolist") else label  # from NumPy
    if isinstance(given, (tuple, list)) and len(given) in (2, 3) and not isinstance(label, Label):
        return parsing.irrep_from_numbers(given)
    return parsing.parse_irrep(str(label))


class Label:
    """What the multiplets and states of both bases share."""

    __slots__ = ()
    __mul__ = __rmul__ = _refuse_multiplication

    def __str__(self: Any) -> str:
        return str(self.text())

    def __repr__(self) -> str:
        return f"{type(self).__name__}('{self}')"


class _CanonicalLabel(Label):
    """What the multiplets and states of the SU(2) x U(1) basis share."""

    __slots__ = ()

    @property
    def Y(self: Any) -> Fraction:
        """The hypercharge."""
        return Fraction(HYPERCHARGE.first(self.irrep, self.nu1), 3)

    @property
    def epsilon(self: Any) -> int:
        """Elliott's deformation label, which is -3Y."""
        return ELLIOTT.first(self.irrep, self.nu1)

    @property
    def Lambda(self: Any) -> Fraction:
        """Elliott's name for `I`."""
        return Fraction(self.I)

    def text(self: Any, labels: str = "occupation") -> str:
        """Return the label as it is typed in a label system."""
        return f"{self.irrep.p},{self.irrep.q}:{typed(self, label_system(labels))}"


class _Multiplet(NamedTuple):
    irrep: Irrep
    nu1: int
    I: Fraction


@public_result
class Multiplet(_CanonicalLabel, _Multiplet):
    """An SU(2) multiplet of an irrep. `labels` says how the text or numbers are read.

    >>> Multiplet("3,2:2,3/2") == Multiplet((3, 2), 2, 1.5)
    True
    >>> Multiplet("8:1,1/2", labels="hypercharge")
    Multiplet('1,1:0,1/2')
    """

    __slots__ = ()

    def __new__(
        cls, label: MultipletLike | IrrepLike, *numbers: Number, labels: str = "occupation"
    ) -> Multiplet:
        if isinstance(label, Multiplet) and not numbers:
            return label
        return cast(Multiplet, member_from(label, numbers, labels, False))


class _State(NamedTuple):
    irrep: Irrep
    nu1: int
    nu2: int
    nu3: int
    I: Fraction


@public_result
class State(_CanonicalLabel, _State):
    """A basis state of an irrep. `labels` says how the text or numbers are read.

    >>> State("(5,1)241;3/2")
    State('5,1:2,4,1,3/2')
    >>> State("3:0,1,0,1/2").text("hypercharge")
    '1,0:1/3,1/2,1/2'
    """

    __slots__ = ()

    def __new__(
        cls, label: StateLike | IrrepLike, *numbers: Number, labels: str = "occupation"
    ) -> State:
        if isinstance(label, State) and not numbers:
            return label
        return cast(State, member_from(label, numbers, labels, True))

    @property
    def multiplet(self) -> Multiplet:
        """The multiplet that holds the state."""
        return _unchecked_multiplet(self.irrep, self.nu1, int(2 * self.I))

    @property
    def Iz(self) -> Fraction:
        """The projection of the isospin."""
        return Fraction(self.nu2 - self.nu3, 2)

    @property
    def M(self) -> Fraction:
        """Elliott's name for `Iz`."""
        return self.Iz


MultipletLike = Multiplet | str | tuple[IrrepLike, Number, Number]
StateLike = State | str | tuple[IrrepLike | Number, ...]
Member = Multiplet | State


_LONGEST_REMEMBERED = 40
_SAFE_TO_REMEMBER = "0123456789,:./+-*abdegiklmnprstuxDIKLNOSX"
"""A label of only these characters never warns, as brackets and the w of hw or lw can."""


def member_from(label: object, numbers: tuple[Number, ...], labels: str, full: bool) -> Member:
    """Return a multiplet, or with `full` a state.

    Loops repeat their labels, so plain texts are remembered, and a note on a name comes once.
    """
    is_text = isinstance(label, str) and not numbers and len(label) <= _LONGEST_REMEMBERED
    plain = is_text and not cast(str, label).strip(_SAFE_TO_REMEMBER)
    return (_remembered_member if plain else _new_member)(label, numbers, labels, full)


def _new_member(label: object, numbers: tuple[Number, ...], labels: str, full: bool) -> Member:
    """Read a multiplet, or with `full` a state, afresh."""
    irrep, nu1, j, projection = _irrep_and_place(label, numbers, labels, full)
    return (
        _unchecked_state(irrep, nu1, j, projection) if full else _unchecked_multiplet(irrep, nu1, j)
    )


_remembered_member = memoised_lookup(_new_member)


def _irrep_and_place(
    label: object, numbers: tuple[Number, ...], labels: str, full: bool
) -> tuple[tuple[int, int], int, int, int]:
    """Return the irrep, nu1, 2I and the doubled projection, from text or from numbers."""
    system = label_system(labels)
    if isinstance(label, str) and not numbers:
        return parsing.parse_member(label, system, full)
    parts = (label, *numbers) if numbers else label
    if isinstance(parts, (tuple, list)) and parts and all(type(x) in (tuple, list) for x in parts):
        return parsing.parse_member(str(parts), system, full)  # the rows of a pattern
    if not isinstance(parts, (tuple, list)) or len(parts) < 3 or isinstance(parts, Label):
        kind, example = ("state", "5,1:2,4,1,3/2") if full else ("multiplet", "3,2:2,3/2")
        raise InputError(f"{shorten(label)} is not a {kind}; write it like {example}")
    irrep = Irrep(parts[0])
    return irrep, *parsing.place_from_numbers(parts[0], irrep, parts[1:], system, full)


def unchecked_irrep(pair: tuple[int, int]) -> Irrep:
    """Return the irrep with these labels, which are known to be valid."""
    return tuple.__new__(Irrep, pair)


def _unchecked_multiplet(irrep: tuple[int, int], nu1: int, j: int) -> Multiplet:
    """Return the multiplet with I = j/2, whose labels are known to be valid."""
    return tuple.__new__(Multiplet, (unchecked_irrep(irrep), nu1, Fraction(j, 2)))


def _unchecked_state(irrep: tuple[int, int], nu1: int, j: int, projection: int) -> State:
    """Return the state with this doubled isospin and projection, which are known to be valid."""
    nu2 = (irrep[0] + 2 * irrep[1] - nu1 + projection) // 2
    return tuple.__new__(
        State, (unchecked_irrep(irrep), nu1, nu2, nu2 - projection, Fraction(j, 2))
    )


def key_of(member: Member) -> tuple[int, ...]:
    """Return the engine's (p, q, m, n), to which a state adds its doubled projection."""
    (p, q), nu1, (top, bottom) = member[0], member[1], member.I.as_integer_ratio()
    m = (p - nu1 + 2 * top // bottom) // 2
    key = p, q, m, p + q - nu1 - m
    return (*key, member.nu2 - member.nu3) if len(member) == 5 else key


def member_at(key: tuple[int, ...]) -> Member:
    """Return the multiplet or state that has this key. This is the inverse of `key_of`."""
    p, q, m, n, *projection = key
    labels = (p, q), p + q - m - n, q + m - n
    return _unchecked_state(*labels, *projection) if projection else _unchecked_multiplet(*labels)


def multiplet_indices(member: Member) -> tuple[int, int]:
    """Return the engine's (m, n) of a multiplet, or of the multiplet that holds a state."""
    key = key_of(member)
    return key[2], key[3]


def ket_of(state: State) -> tuple[int, int, int]:
    """Return the engine's (m, n, doubled projection)."""
    return *multiplet_indices(state), state.nu2 - state.nu3


def state_at(irrep: tuple[int, int], ket: tuple[int, int, int]) -> State:
    """Return the state of an irrep that has this ket. This is the inverse of `ket_of`."""
    (p, q), (m, n, projection) = irrep, ket
    return _unchecked_state(irrep, p + q - m - n, q + m - n, projection)


def typed(member: Member, system: System) -> str:
    """Return what is typed after the colon."""
    return system.text(key_of(member))


def irrep_title(irrep: tuple[int, int]) -> str:
    """Write an irrep for people, with its name beside (p,q)."""
    return f"{name_of(*irrep)} ({irrep[0]},{irrep[1]})"
