"""Coefficients for people, laid out as in printed isoscalar tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import groupby

from su3cg.engine.series import Coupling
from su3cg.exact import ZERO, Exact
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.systems import System
from su3cg.labels.types import Member, State, titled, typed
from su3cg.output.terminal import ROWS_AT_ONCE, Screen

Parity = Callable[[Coupling, int], int]
"""For a copy in a ⊗ a: 1 if it is even under exchange, -1 if odd, 0 if neither."""

_Cells = dict[tuple[Member, Member], dict[int, Exact]]


def _coupling(row: Coefficient) -> Coupling:
    return Coupling(row.a.irrep, row.b.irrep, row.c.irrep)


@lru_cache(maxsize=4096)
def _label(member: Member, system: System) -> str:
    return typed(member, system)


def by_multiplet(
    screen: Screen, rows: Iterable[Coefficient], system: System, parity: Parity
) -> Iterator[str]:
    """For each multiplet or state of each irrep c, a block with a column for each copy."""
    for coupling, group in groupby(rows, _coupling):
        blocks: dict[Member, _Cells] = {}
        for row in group:
            blocks.setdefault(row.c, {}).setdefault((row.a, row.b), {})[row.rho] = row.value
        first = next(iter(blocks.values()))
        rhos = sorted({rho for values in first.values() for rho in values})
        a, b, c = map(titled, coupling)
        text = "\n" + screen.line(f"{a} x {b} -> {c}", "bold")
        if coupling.a == coupling.b:
            text += screen.line(_symmetries(coupling, {rho: parity(coupling, rho) for rho in rhos}))
        for table in _tables(screen, blocks, rhos, system, coupling.multiplicity > 1):
            yield text + table
            text = ""


def _symmetries(coupling: Coupling, parities: dict[int, int]) -> str:
    words = {1: "symmetric", -1: "antisymmetric", 0: "no exchange symmetry"}
    if set(coupling) == {(1, 1)}:
        words = {1: "symmetric (d)", -1: "antisymmetric (f)"}
    if coupling.multiplicity == 1:
        return words[parities[1]]
    return ", ".join(f"rho={rho} {words[parity]}" for rho, parity in parities.items())


def _order(pair: tuple[Member, Member]) -> tuple[object, ...]:
    a, b = pair
    return a.nu1, a.I, b.I, a.nu2 if isinstance(a, State) else 0


def _tables(
    screen: Screen, blocks: dict[Member, _Cells], rhos: list[int], system: System, repeated: bool
) -> Iterator[str]:
    names = ",".join(system.names(isinstance(next(iter(blocks)), State), typed=True))
    labels: list[list[str]] = []
    values: list[list[list[str]]] = []
    breaks: list[int] = []
    for count, (member, block) in enumerate(blocks.items(), 1):
        breaks.append(len(labels))
        for number, (a, b) in enumerate(sorted(block, key=_order)):
            labels.append(
                ["" if number else _label(member, system), _label(a, system), _label(b, system)]
            )
            values.append([screen.values(block[a, b].get(rho, ZERO)) for rho in rhos])
        if len(labels) >= ROWS_AT_ONCE or count == len(blocks):
            headings = [f"{irrep}: {names}" for irrep in "cab"]
            room = screen.width - sum(
                max(map(len, column)) + 2 for column in zip(headings, *labels, strict=True)
            )
            for part in _fitting(values, room):
                titles = list(headings)
                for i in part:
                    kinds = [" " + column.name for column in screen.style.value_columns()]
                    titles += [f" rho={rhos[i]}", ""][: len(kinds)] if repeated else kinds
                rows = [
                    [*label, *(cell for i in part for cell in copies[i])]
                    for label, copies in zip(labels, values, strict=True)
                ]
                yield screen.table(titles, rows, breaks) + "\n" * (part[-1] + 1 < len(rhos))
            labels, values, breaks = [], [], []


def _fitting(values: list[list[list[str]]], room: int) -> list[list[int]]:
    """The copies in groups, each of which fits the room side by side."""
    groups: list[list[int]] = []
    left = 0
    for i, copy in enumerate(zip(*values, strict=True)):
        width = sum(max(6, *map(len, column)) + 2 for column in zip(*copy, strict=True))
        if width > left or not groups:
            groups.append([])
            left = room + 2
        groups[-1].append(i)
        left -= width
    return groups


def by_irrep(screen: Screen, rows: Iterable[Coefficient], system: System) -> Iterator[str]:
    """Coefficients with the same labels in a and b: a line for each irrep, copy and spin."""
    for (a, b), group in groupby(rows, lambda row: (row.a, row.b)):
        names = ",".join(system.names(isinstance(a, State), typed=True))
        for letter, member in ("a", a), ("b", b):
            yield screen.line(
                f"{letter} = {titled(member.irrep)} at {names} = {typed(member, system)}"
            )
        kinds = [" " + column.name for column in screen.style.value_columns()]
        lines = (
            [
                titled(row.c.irrep),
                str(_coupling(row).grade),
                str(row.rho),
                _label(row.c, system),
                *screen.values(row.value),
            ]
            for row in group
        )
        yield from screen.tables(["c", "k", "rho", names, *kinds], lines)
