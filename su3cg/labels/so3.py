"""The labels of the SO(3) basis.

Each takes text, numbers or itself, and prints what it parses.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from su3cg.caching import memoised_lookup
from su3cg.engine.so3.content import bands
from su3cg.errors import InputError, shorten
from su3cg.labels.numbers import Number, range_text, whole_multiple
from su3cg.labels.parsing import without_ket
from su3cg.labels.types import Irrep, IrrepLike, Label, unchecked_irrep
from su3cg.pickles import public_result


class _SO3Label(Label):
    """What the multiplets and states of the SO(3) basis share."""

    __slots__ = ()

    @property
    def K(self: Any) -> int:
        """Elliott's band, from which Gram-Schmidt made this kappa."""
        return int(bands(self.irrep, self.L)[self.kappa - 1])

    def text(self: Any) -> str:
        """Return the label as it is typed."""
        return f"{self.irrep.p},{self.irrep.q}:{','.join(map(str, self[1:]))}"


class _SO3Multiplet(NamedTuple):
    irrep: Irrep
    kappa: int
    L: int


@public_result
class SO3Multiplet(_SO3Label, _SO3Multiplet):
    """The states of one angular momentum L in an irrep.

    `kappa` counts the multiplets that share their L.

    >>> SO3Multiplet("8,4:2,4").K, SO3Multiplet("8,0:L=2") == SO3Multiplet((8, 0), 1, 2)
    (2, True)
    """

    __slots__ = ()

    def __new__(cls, label: SO3MultipletLike | IrrepLike, *numbers: Number) -> SO3Multiplet:
        return tuple.__new__(cls, _read_fields(cls, label, numbers))


class _SO3State(NamedTuple):
    irrep: Irrep
    kappa: int
    L: int
    M: int


@public_result
class SO3State(_SO3Label, _SO3State):
    """A state of the SO(3) basis.

    >>> SO3State("8:L=2,M=-1").multiplet
    SO3Multiplet('1,1:1,2')
    """

    __slots__ = ()

    def __new__(cls, label: SO3StateLike | IrrepLike, *numbers: Number) -> SO3State:
        return tuple.__new__(cls, _read_fields(cls, label, numbers))

    @property
    def multiplet(self) -> SO3Multiplet:
        """The multiplet that holds the state."""
        return tuple.__new__(SO3Multiplet, self[:3])


SO3MultipletLike = SO3Multiplet | str | tuple[IrrepLike, Number, Number]
SO3StateLike = SO3State | str | tuple[IrrepLike | Number, ...]


_PLAIN = re.compile(r"\d{1,9},[-\d,:]{1,30}")


def so3_member_at(key: tuple[int, ...]) -> SO3Multiplet | SO3State:
    """Return the member with the engine's key (p, q, kappa, L), to which a state adds 2M."""
    p, q, kappa, L, *projection = key
    labels = unchecked_irrep((p, q)), kappa, L, *(x // 2 for x in projection)
    return cast(SO3State, tuple.__new__(SO3State if projection else SO3Multiplet, labels))


def _read_fields(kind: type[Any], label: Any, numbers: Sequence[Number]) -> Any:
    """Return the fields of a multiplet or state of this kind, from text or from numbers."""
    if type(label) is kind and not numbers:
        return label
    if type(label) is str and not numbers and _PLAIN.fullmatch(label):
        return _remembered_fields(kind, label, ())  # Such a text has no name that needs a note.
    return _new_fields(kind, label, numbers)


def _new_fields(kind: type[Any], label: Any, numbers: Sequence[Number]) -> Any:
    names = kind._fields[1:]
    what = f"{'state' if 'M' in names else 'multiplet'} {shorten(label)}"
    try:
        if isinstance(label, str) and not numbers:
            head, _, tail = without_ket(label).lower().partition(":")
            irrep, given = Irrep(head), _numbers_by_name(tail.replace(";", ",").split(","), names)
        elif numbers or (
            isinstance(label, (tuple, list)) and label and not isinstance(label, Label)
        ):
            first, *rest = (label, *numbers) if numbers else label
            irrep, given = (
                Irrep(cast(IrrepLike, first)),
                dict(zip(names, rest, strict=False)) if len(rest) == len(names) else {},
            )
        else:
            given = {}
        if not {*names[1:]} <= given.keys():
            short = ",".join(
                f"{name}={name.replace('L', '2').replace('M', '0')}" for name in names[1:]
            )
            raise InputError(
                f"in the SO(3) basis it is IRREP:{','.join(names)}, or like IRREP:{short} "
                "where kappa can only be 1"
            )
        return irrep, *_checked_labels(
            irrep, {name: whole_multiple(x, 1, name) for name, x in given.items()}
        )
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


_remembered_fields: Any = memoised_lookup(_new_fields)


def _numbers_by_name(parts: list[str], names: Sequence[str]) -> dict[str, Number]:
    """Assign numbers to the labels in order or by name. Those after a name go on from there."""
    given: dict[str, Number] = {}
    spellings, place = {name.lower(): i for i, name in enumerate(names)}, 0
    for part in parts:
        name, number = re.fullmatch(r"(?:(.*?) *=)?(.*)", part.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
        place = place if name is None else spellings.get(name, len(names))
        if place >= len(names) or names[place] in given:
            return {}
        given[names[place]], place = number, place + 1
    return given


def _checked_labels(irrep: Irrep, given: dict[str, int]) -> list[int]:
    """Return kappa, L and perhaps M, if the irrep has them."""
    L, (least, most) = given["L"], sorted(irrep)
    count = len(bands(irrep, L)) if L >= 0 else 0
    if not count:
        top, first = least + most, 1 if least % 2 else 2
        valid = range_text(first, top) if least else range_text(most % 2, most, 2)
        valid = f"{most % 2}, {valid}" if least and not least % 2 else valid
        raise InputError(f"{irrep} has no L = {L}; L can be {valid}")
    if (kappa := given.get("kappa", 1 if count == 1 else 0)) not in range(1, count + 1):
        fault = (
            f"no kappa = {kappa} at L = {L}"
            if "kappa" in given
            else f"{count} multiplets with L = {L}"
        )
        raise InputError(f"{irrep} has {fault}; kappa can be {range_text(1, count)}")
    if abs(given.get("M", 0)) > L:
        raise InputError(f"L = {L} has no M = {given['M']}; it can be {range_text(-L, L)}")
    return [kappa, L, given["M"]] if "M" in given else [kappa, L]
