"""Writing a Weyl relation term by term."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from su3cg.engine.columns import from_rows
from su3cg.engine.series import Coupling
from su3cg.exact import ONE, exact_parts
from su3cg.labels.numbers import fraction_spin
from su3cg.labels.systems import GT, OCCUPATION, System
from su3cg.labels.types import State, key_of, titled, typed
from su3cg.labels.weyl import WeylSum
from su3cg.output.fields import GRADE, Column, Field, coefficient_fields
from su3cg.output.files import Destination
from su3cg.output.records import styled, titled_screen, write_values
from su3cg.output.style import Style

if TYPE_CHECKING:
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
    with styled(destination, style) as (file, style):
        if style.format == "table":
            screen = titled_screen(file, style, title)
            for found in sums:
                file.writelines(_for_people(screen, states, found, system))
            file.write(screen.line(f"The grade is {GRADE}."))
            return
        factors = [Column(name, "exact") for name in ("P_a", "P_b", "P_c", "coefficient")]
        fields = [
            *coefficient_fields(system, True),
            Field([Column("term"), Column("phase"), *factors]),
        ]
        write_values(
            file, style, title, fields, (x for found in sums for x in _rows(states, found))
        )


def _rows(states: Sequence[State], found: WeylSum) -> Iterator[list[Any]]:
    copy = Coupling(*(state.irrep for state in states)), found.rho
    lines = [
        (i, t[:3], found.phase, (*t.elements, t.coefficient, t.value))
        for i, t in enumerate(found.terms, 1)
    ]
    for number, labels, phase, (*factors, value) in [
        *lines,
        (0, states, 1, (ONE, ONE, ONE, found.value, found.value)),
    ]:
        yield [copy, *map(key_of, labels), (number, phase, *factors), value]


def _with_any_spin(state: State, spin: str, system: System) -> str:
    cells = typed(state, system).split(",")
    if system is GT:
        middle = fraction_spin(state.nu2 + state.nu3)
        cells[:2] = f"{middle}+{spin}", f"{middle}-{spin}"
    else:
        cells[3 if system is OCCUPATION else 1] = spin
    return ",".join(cells)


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
        shown = map(_with_any_spin, found.terms[0][:3], ("Ia", "Ib", "Ic"), [system] * 3)
        yield screen.line("term = phase * P(a) * P(b) * P(c) * <{}; {} | {}>".format(*shown))
        rows = [
            [
                ", ".join(str(state.I) for state in term[:3]),
                *(screen.exact(*exact_parts(x)) for x in (*term.elements, *term[-2:])),
            ]
            for term in found.terms
        ]
        yield screen.table(["Ia, Ib, Ic", " P(a)", " P(b)", " P(c)", " coefficient", " term"], rows)
    total = " = ".join(map(str.strip, next(screen.values(from_rows([[found.value]]).values))))
    yield screen.line(
        f"sum = {total}, which is the direct value",
        "bold",
    )
