"""Partitions and standard tableaux, which label the irreps of permutations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from su3cg.engine.series import Pair, dimension

Partition = tuple[int, ...]
Tableau = tuple[tuple[int, ...], ...]
Shape = tuple[Partition, ...]
"""A shape has a partition for each group of equal factors that has been begun."""


class Group(NamedTuple):
    """All the factors that are one irrep, perhaps only one.

    `places` are their positions in the product. The partition None stands for every partition.
    """

    irrep: Pair
    places: tuple[int, ...]
    partition: Partition | None

    @property
    def outline(self) -> Partition:
        """How long each row can be. There are no more rows than the irrep has states."""
        size, most = len(self.places), dimension(self.irrep)
        if self.partition is None:
            return tuple(size // row for row in range(1, min(size, most) + 1))
        return self.partition if len(self.partition) <= most else ()


def with_box_added(partition: Partition) -> Iterator[tuple[int, Partition]]:
    """Yield each row that can take a box, from the top, and the partition with that box."""
    for row, length in enumerate((*partition, 0)):
        if not row or partition[row - 1] > length:
            yield row, (*partition[:row], length + 1, *partition[row + 1 :])


def with_box_removed(shape: Shape) -> dict[int, Shape]:
    """Return each row of the last partition that can lose a box, lowest first, and what is left."""
    *before, last = shape
    found = {}
    for row in reversed(range(len(last))):
        if last[row] > (*last, 0)[row + 1]:
            rest = tuple(filter(None, (*last[:row], last[row] - 1, *last[row + 1 :])))
            found[row] = (*before, rest) if rest else tuple(before)
    return found


def lowest_box(shape: Shape) -> tuple[int, Shape]:
    """Return the row of the last box when the shape is filled row by row, and the rest of it."""
    return next(iter(with_box_removed(shape).items()))


def rim_hooks(partition: Partition) -> Iterator[tuple[int, int, Partition]]:
    """Yield each rim hook's length, its sign in the Murnaghan-Nakayama rule, and what it leaves."""
    for top, width in enumerate(partition):
        for bottom in range(top, len(partition)):
            above = *partition[:top], *(x - 1 for x in partition[top + 1 : bottom + 1])
            below = partition[bottom + 1 :]
            for kept in range(below[0] if below else 0, partition[bottom]):
                rest = tuple(filter(None, (*above, kept, *below)))
                yield width - kept + bottom - top, (-1) ** (bottom - top), rest


def tableaux_of(groups: Sequence[Group], rows: Sequence[int]) -> tuple[Tableau, ...]:
    """Return the tableaux in which the factors have these rows, group after group.

    The boxes hold the factors' places, counted from 1.
    """
    found, remaining = [], iter(rows)
    for group in groups:
        boxes: dict[int, list[int]] = {}
        for place in group.places:
            boxes.setdefault(next(remaining), []).append(place + 1)
        if len(group.places) > 1:
            found.append(tuple(map(tuple, boxes.values())))
    return tuple(found)
