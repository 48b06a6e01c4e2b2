"""Reading the `symmetry` for equal factors, and the labels of symmetrised states."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from su3cg.engine.permutations.young import Group, Partition, Shape, Tableau
from su3cg.errors import InputError, shorten
from su3cg.labels.numbers import plain_text
from su3cg.labels.types import Irrep, State, irrep_title
from su3cg.pickles import public_result

SymmetryLike = str | Sequence[int] | Sequence[str | Sequence[int]]

_LONG_WORDS = {"symmetric": "sym", "antisymmetric": "anti", "antisym": "anti"}
_ROWS = r"(0|[1-9]\d{0,8})(?:\^([1-9]\d{0,3}))?"
"""The pattern of a row's length, and perhaps of how many rows have it."""


@public_result
class SymmetrisedState(NamedTuple):
    """A state with a definite symmetry under permutations of equal factors.

    It has a partition and a standard tableau for each group of them, a copy, and a state.
    """

    symmetry: Shape
    tableau: tuple[Tableau, ...]
    copy: int
    state: State

    @property
    def path(self) -> tuple[tuple[Irrep, int], ...]:
        """Only the final irrep and the copy, since the state sums over intermediate irreps."""
        return ((self.state.irrep, self.copy),)


def number_of_boxes(symmetry: SymmetryLike) -> int | None:
    """Return the size of a symmetry that is one partition in numbers."""
    texts = _text_for_each_group(symmetry)
    if len(texts) != 1 or not (rows := _parse_rows(body := _unbracketed(texts[0]))):
        return None
    if re.fullmatch("[1-9]{2,}", body) and list(body) == sorted(body, reverse=True):
        raise InputError(
            f"the symmetry {body} is ambiguous; write {','.join(body)}, "
            f"or for one row add --power {body}"
        )
    return sum(rows) or None


def _unbracketed(text: str) -> str:
    return re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", plain_text(text)).strip()


def _parse_rows(text: str) -> tuple[int, ...]:
    """Return the rows that a text such as 2,1^3 lists, or none if it is no such list."""
    if not re.fullmatch(rf"{_ROWS}(?:(?: *, *| +){_ROWS})*", text, re.ASCII):
        return ()
    given = re.findall(_ROWS, text)
    return tuple(int(row) for row, times in given for _ in range(int(times or 1)))


def groups_of(factors: Sequence[Irrep], symmetry: SymmetryLike) -> list[Group]:
    """Return a group for each irrep, in order of appearance. A lone factor has the shape [1]."""
    places: dict[Irrep, tuple[int, ...]] = {
        x: tuple(i for i, y in enumerate(factors) if y == x) for x in dict.fromkeys(factors)
    }
    equal, texts = [x for x in places if places[x][1:]], _text_for_each_group(symmetry)
    if not equal:
        raise InputError(
            "--symmetry needs equal factors, and no irrep is here twice; "
            "repeat one, as in 8 8 8, or give --power"
        )
    if len(texts) != len(equal):
        names = ", then ".join(f"the {len(places[x])} factors {irrep_title(x)}" for x in equal)
        raise InputError(
            f"give --symmetry once for each group of equal factors: {names}. It was given "
            f"{'once' if len(texts) == 1 else f'{len(texts)} times'}; `all` leaves a group free"
        )
    chosen = {
        x: _parse_partition(text, x, len(places[x])) for x, text in zip(equal, texts, strict=True)
    }
    return [Group(x, places[x], chosen.get(x, (1,))) for x in places]


def _text_for_each_group(symmetry: Any) -> list[str]:
    """Split a symmetry by groups. Numbers are the rows of one partition; [2][1,1] is two groups."""
    if isinstance(symmetry, str) or not isinstance(symmetry, Iterable):
        return re.split(r"(?<=\]) *(?=\[)", str(symmetry))
    parts = list(symmetry)
    if parts and not any(isinstance(part, Iterable) for part in parts):
        return [",".join(map(str, parts))]
    return [text for part in parts for text in _text_for_each_group(part)]


def _parse_partition(text: str, irrep: Irrep, size: int) -> Partition | None:
    """Read a partition of `size` equal factors. `all` gives None."""
    body = _unbracketed(text)
    words = {"sym": (size,), "anti": (1,) * size, "all": None}
    if (word := _LONG_WORDS.get(body, body)) in words:
        return words[word]
    fault = "is not a symmetry"
    if rows := _parse_rows(body):
        while rows[1:] and not rows[-1]:
            rows = rows[:-1]
        if sum(rows) != size:
            fault = f"is a partition of {sum(rows)}"
        elif list(rows) != sorted(rows, reverse=True):
            fault = "has a row that is longer than the one before"
        else:
            return rows
    valid = [",".join(map(str, rows)) for rows in islice(_partitions(size, size), 8)]
    raise InputError(
        f"{shorten(text)} {fault}; for {size} factors {irrep_title(irrep)} use sym, anti, all, "
        f"or a partition of {size}: {' or '.join(valid[:7])}{' and so on' * (len(valid) > 7)}"
    )


def _partitions(size: int, most: int) -> Iterator[Partition]:
    """Yield the partitions of `size` whose rows are no longer than `most`."""
    if not size:
        yield ()
    for first in range(min(size, most), 0, -1):
        yield from ((first, *rest) for rest in _partitions(size - first, first))


def symmetry_of(shape: Shape) -> Shape:
    """Return a shape without the partitions of lone factors."""
    return tuple(partition for partition in shape if partition != (1,))


def symmetry_text(symmetry: Shape) -> str:
    """Write a symmetry as [2,1], or as [2][1,1] for two groups."""
    return "".join(tableau_text([(partition,)]) for partition in symmetry)


def tableau_text(tableaux: Iterable[Tableau]) -> str:
    """Write tableaux so that [1,2/3] has the rows 1,2 and 3."""
    return "".join("[" + "/".join(",".join(map(str, row)) for row in x) + "]" for x in tableaux)
