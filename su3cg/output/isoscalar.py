"""Coefficients for people, laid out as in printed isoscalar tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from su3cg.engine.rows import Columns, Values
from su3cg.engine.series import Coupling, MemberKey
from su3cg.exact import ZERO
from su3cg.labels.numbers import plain_text
from su3cg.labels.systems import System
from su3cg.labels.types import irrep_title
from su3cg.memo import Memo
from su3cg.output.result import GRADE
from su3cg.output.terminal import ROWS_AT_ONCE, Screen, fitting_groups

Parity = Callable[[Coupling, int], int]
"""For a copy in a ⊗ a: 1 if it is even under exchange, -1 if it is odd, and else 0."""

_Block = dict[tuple[MemberKey, MemberKey], dict[int, tuple[str, ...]]]
"""The value cells of each copy, by the labels of a and b."""


class _Side(NamedTuple):
    """The column of c, a or b."""

    heading: str
    texts: Mapping[MemberKey, str]


def by_multiplet(
    screen: Screen, parts: Iterable[Columns], system: System, parity: Parity
) -> Iterator[str]:
    """Yield a block for each multiplet or state of each irrep c, with a column for each copy."""
    texts = [Memo(system.text)] * 3
    for coupling, group in groupby(parts, lambda columns: columns.labels[0].keys[0][0]):
        blocks: defaultdict[MemberKey, _Block] = defaultdict(lambda: defaultdict(dict))
        rhos: dict[int, None] = {}
        for columns in group:
            rhos[rho := columns.labels[0].keys[0][1]] = None
            keys: Iterable[Iterable[MemberKey]] = map(columns.for_each_row, (1, 2, 3))
            for a, b, c, cells in zip(*keys, screen.values(columns.values), strict=True):
                blocks[c][a, b][rho] = cells
        text = "\n" + screen.line("{} x {} -> {}".format(*map(irrep_title, coupling)), "bold")
        if coupling.a == coupling.b:
            text += screen.line(_symmetries(coupling, {rho: parity(coupling, rho) for rho in rhos}))
        headings = [f"{irrep}: {_names(system, next(iter(blocks)))}" for irrep in "cab"]
        sides = list(map(_Side, headings, texts))
        if screen.style.particles:
            sides = _with_particles(screen, coupling, sides)
        for table in _tables(screen, blocks, list(rhos), system, sides, coupling.multiplicity > 1):
            yield text + table
            text = ""


def _with_particles(screen: Screen, coupling: Coupling, sides: list[_Side]) -> list[_Side]:
    """Return names for the irreps that have them, so that a block reads Δ → N π, Σ K."""
    from su3cg.labels.particles import particle_names

    a, b, c = particle_names(coupling)
    shown = []
    for side, names, end in zip(sides, (c, a, b), (screen.spelled(" ->"), "", ""), strict=True):
        spelled = {
            key: (x if screen.unicode else plain_text(x, lower=False)) + end
            for key, x in names.items()
        }
        shown.append(_Side(side.heading[0], spelled) if names else side)
    return shown


def _symmetries(coupling: Coupling, parities: dict[int, int]) -> str:
    words = {1: "symmetric", -1: "antisymmetric", 0: "no exchange symmetry"}
    if set(coupling) == {(1, 1)}:
        words |= {1: "symmetric (d)", -1: "antisymmetric (f)"}
    if coupling.multiplicity == 1:
        return words[parities[1]]
    return ", ".join(f"rho={rho} {words[parity]}" for rho, parity in parities.items())


def _names(system: System, key: MemberKey) -> str:
    return ",".join(system.names(len(key) > 4, typed=True))


def _tables(
    screen: Screen,
    blocks: dict[MemberKey, _Block],
    rhos: list[int],
    system: System,
    sides: list[_Side],
    repeated: bool,
) -> Iterator[str]:
    headings, (of_c, of_a, of_b) = zip(*sides, strict=True)

    def order(pair: tuple[MemberKey, MemberKey]) -> tuple[int, ...]:
        return *system.basis.order(*pair), *pair[0][4:]

    [zero], kinds = screen.values(Values.of([ZERO])), screen.value_headings
    labels: list[list[str]] = []
    values: list[list[tuple[str, ...]]] = []
    breaks: list[int] = []
    for count, (c, block) in enumerate(blocks.items(), 1):
        breaks.append(len(labels))
        pairs = sorted(block, key=order) if rhos[1:] else block
        labels += [["", of_a[a], of_b[b]] for a, b in pairs]
        labels[breaks[-1]][0] = of_c[c]
        values += [[block[pair].get(rho, zero) for rho in rhos] for pair in pairs]
        if len(labels) >= ROWS_AT_ONCE or count == len(blocks):
            columns = zip(headings, *labels, strict=True)
            room = screen.width - sum(max(map(len, x)) + len(screen.gap) for x in columns)
            for part in fitting_groups(_widths(values, len(screen.gap)), room, len(screen.gap)):
                titles = list(headings)
                for i in part:
                    titles += [f" rho={rhos[i]}", ""][: len(kinds)] if repeated else kinds
                rows = [
                    names + [cell for i in part for cell in copies[i]]
                    for names, copies in zip(labels, values, strict=True)
                ]
                yield screen.table(titles, rows, breaks) + "\n" * (part[-1] + 1 < len(rhos))
            labels, values, breaks = [], [], []


def _widths(values: list[list[tuple[str, ...]]], gap: int) -> Iterator[int]:
    """Yield the width that the value columns of each copy take together."""
    for copy in zip(*values, strict=True):
        yield sum(max(6, *map(len, column)) + gap for column in zip(*copy, strict=True)) - gap


def by_irrep(screen: Screen, parts: Iterable[Columns], system: System) -> Iterator[str]:
    """Yield a line for each irrep, copy and spin, of coefficients that share their a and b."""
    rows = (
        row
        for columns in parts
        for row in zip(
            *map(columns.for_each_row, range(4)), screen.values(columns.values), strict=True
        )
    )
    for (a, b), group in groupby(rows, lambda row: row[1:3]):
        names = _names(system, a)
        for letter, key in ("a", a), ("b", b):
            yield screen.line(f"{letter} = {irrep_title(key[:2])} at {names} = {system.text(key)}")
        lines = (
            [irrep_title(coupling.c), str(coupling.grade), str(rho), system.text(c), *cells]
            for (coupling, rho), _, _, c, cells in group
        )
        yield from screen.tables(["c", "k", "rho", names, *screen.value_headings], lines)
        yield screen.line(f"The grade is {GRADE}.")
