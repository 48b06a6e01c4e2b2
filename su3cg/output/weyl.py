"""Writing a Weyl relation term by term."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from su3cg.exact import ONE, column_text
from su3cg.labels.coefficient import Coefficient, csv_line
from su3cg.labels.systems import System
from su3cg.labels.types import State, titled, typed
from su3cg.output.files import Destination, writing
from su3cg.output.records import EXACT, write_records
from su3cg.output.rows import View
from su3cg.output.style import Column, Style

if TYPE_CHECKING:
    from su3cg.api.via_weyl import WeylSum
    from su3cg.output.terminal import Screen


def write_weyl_sums(
    destination: Destination,
    style: Style,
    states: Sequence[State],
    sums: Sequence[WeylSum],
    system: System,
    convention: str,
) -> None:
    """For machines, a row for each term, and then the sum as term 0, with the given labels."""
    title = f"Weyl relation, convention: {convention}"
    with writing(destination) as file:
        style = style.resolved(file.isatty())
        if style.format == "table":
            from su3cg.output.terminal import Screen

            screen = Screen(file, style)
            file.write(screen.line(title, "bold"))
            for found in sums:
                file.writelines(_for_people(screen, states, found, system))
            return
        factors = [Column(name, "exact") for name in ("P_a", "P_b", "P_c", "coefficient")]
        columns = [
            *View(system, full=True).columns(),
            Column("term"),
            Column("phase"),
            *factors,
            EXACT,
        ]
        write_records(
            file,
            style,
            title,
            columns,
            (row for found in sums for row in _rows(states, found, system)),
        )


def _rows(states: Sequence[State], found: WeylSum, system: System) -> Iterator[list[object]]:
    lines = [
        (i, t[:3], found.phase, (*t.elements, t.coefficient, t.value))
        for i, t in enumerate(found.terms, 1)
    ]
    for number, (a, b, c), phase, values in [
        *lines,
        (0, states, 1, (ONE, ONE, ONE, found.value, found.value)),
    ]:
        labels = csv_line(Coefficient(a, b, c, found.rho, ONE), system).split(",")[:-1]
        yield [*labels, number, phase, *map(column_text, values)]


def _for_people(
    screen: Screen, states: Sequence[State], found: WeylSum, system: System
) -> Iterator[str]:
    a, b, c = (titled(state.irrep) for state in states)
    yield "\n" + screen.line(f"{a} x {b} -> {c}, rho={found.rho}, grade k = {found.grade}")
    yield screen.line(
        "<{}; {} | {}>".format(*(typed(state, system) for state in states))
        + f" under P{found.perm}, with phase {found.phase:+d}:"
    )
    if found.terms:
        first = found.terms[0]
        weights = (typed(state, system).split(",") for state in first[:3])
        spin = 3 if system.name == "occupation" else 1
        shown = [
            ",".join("I" + x if i == spin else cell for i, cell in enumerate(labels))
            for x, labels in zip("abc", weights, strict=True)
        ]
        yield screen.line("term = phase * P(a) * P(b) * P(c) * <{}; {} | {}>".format(*shown))
        rows = [
            [
                ", ".join(str(state.I) for state in term[:3]),
                *map(screen.exact, (*term.elements, term.coefficient, term.value)),
            ]
            for term in found.terms
        ]
        yield screen.table(["Ia, Ib, Ic", " P(a)", " P(b)", " P(c)", " coefficient", " term"], rows)
    total = " = ".join(map(str.strip, screen.values(found.value)))
    yield screen.line(
        f"sum = {total}, which is the direct value",
        "bold",
    )
