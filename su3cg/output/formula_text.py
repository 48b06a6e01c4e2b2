"""Writing formulas for SymPy, LaTeX, Mathematica and people."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import groupby
from typing import TYPE_CHECKING

from su3cg.errors import InputError
from su3cg.labels.systems import System
from su3cg.output.formats import LATEX_PREAMBLE
from su3cg.output.result import Column, Result, coefficient_fields, columns_of, records
from su3cg.symbolic.formulas import ClosedForm, Conditions, SymbolicMultiplet
from su3cg.symbolic.notations import LatexNotation, MathematicaNotation, Notation

if TYPE_CHECKING:
    from su3cg.output.terminal import Screen

_VALIDITY = "Each holds where its three multiplets exist and their spins couple."

_MATHEMATICA_CONSTANTS = (
    "Pi Degree Infinity ComplexInfinity Indeterminate EulerGamma GoldenRatio GoldenAngle Catalan "
    "Glaisher Khinchin MachinePrecision True False Null Undefined Nothing Now Today Tomorrow "
    "Yesterday Here Red Green Blue Black White Gray Cyan Magenta Yellow Brown Orange Pink Purple"
)


def check_for_mathematica(symbols: Iterable[str]) -> None:
    """Refuse a symbol that has a value in Mathematica."""
    for name in symbols:
        if name in _MATHEMATICA_CONSTANTS.split():
            raise InputError(
                f"Mathematica would read the symbol {name} as its own constant; "
                "use one that begins with a small letter, like p, s or lamda"
            )


def formulas_result(
    rows: Sequence[ClosedForm], system: System, convention: str, format: str | None
) -> Result:
    """Return the result for formulas, whose cells are in the language of this format."""
    title = f"Reduced coefficients in closed form, convention: {convention}"
    variables = rows[0].names if rows else ()
    notation = (MathematicaNotation if format == "mathematica" else Notation)(variables)

    @cache
    def labels(member: SymbolicMultiplet) -> list[str]:
        own = system.symbolic_cells(member[:2], member.nu1, member.I)
        return [notation.polynomials[label] for label in own]

    names = [x.name for x in columns_of(coefficient_fields(system, False))] + ["exact", "holds"]
    columns = [Column(name, "integer" if name == "rho" else "raw") for name in names]
    cells = (
        [
            *(notation.polynomials[label] for member in row[:3] for label in member[:2]),
            row.rho,
            *(label for member in row[:3] for label in labels(member)),
            notation.value(row.value),
            notation.conditions[row.holds],
        ]
        for row in rows
    )
    return records(title, columns, cells)._replace(
        for_people=lambda screen, _: _for_people(screen, rows, system, notation),
        as_latex=partial(_document, title, rows, system, LatexNotation(variables)),
    )


def _copies(rows: Sequence[ClosedForm]) -> Iterator[tuple[list[ClosedForm], bool]]:
    """Yield the rows of each copy, and whether its irrep is repeated."""
    repeated = {row.c[:2] for row in rows if row.rho > 1}
    for (c, _), group in groupby(rows, lambda row: (row.c[:2], row.rho)):
        yield list(group), c in repeated


def _conditions(rows: Sequence[ClosedForm]) -> Conditions:
    """Return what a whole copy needs. The rest of each row's condition is the triangle rule."""
    plain = Notation(rows[0].names)
    return min((row.holds for row in rows), key=lambda holds: len(plain.conditions[holds]))


def _multiplet_text(member: SymbolicMultiplet, system: System, notation: Notation) -> str:
    first, spin = system.symbolic_cells(member[:2], member.nu1, member.I)
    return f"{notation.polynomials[first / system.divisor]}, {notation.polynomials[spin]}"


def _irrep_texts(row: ClosedForm, notation: Notation) -> list[str]:
    return [f"({notation.polynomials[x.p]},{notation.polynomials[x.q]})" for x in row[:3]]


def _for_people(
    screen: Screen, rows: Sequence[ClosedForm], system: System, notation: Notation
) -> Iterator[str]:
    """Yield a heading and a table for each copy."""
    names = ",".join(system.names(False, typed=True))
    multiplet = cache(partial(_multiplet_text, system=system, notation=notation))
    yield screen.line(_VALIDITY)
    for copy, repeated in _copies(rows):
        first, holds = copy[0], _conditions(copy)
        a, b, c = (text.replace(" ", "") for text in _irrep_texts(first, notation))
        yield "\n" + screen.line(f"{a} x {b} -> {c}" + f", rho={first.rho}" * repeated, "bold")
        condition = f"; for {notation.conditions[holds]}" * any(holds)
        yield screen.line(f"c: {names} = {multiplet(first.c)}{condition}")
        texts = ((multiplet(row.a), multiplet(row.b), notation.value(row.value)) for row in copy)
        cells = [list(map(screen.spelled, row)) for row in texts]
        yield screen.table([f"a: {names}", f"b: {names}", "coefficient"], cells)


def _document(
    title: str, rows: Sequence[ClosedForm], system: System, latex: LatexNotation
) -> Iterator[str]:
    """Yield displayed formulas, which unlike table cells can break across lines."""
    multiplet = cache(partial(_multiplet_text, system=system, notation=latex))
    yield LATEX_PREAMBLE
    yield "\\raggedright\\setlength{\\parskip}{2ex}\n"
    yield f"{title}; {system.name} labels. {_VALIDITY}\n\n"
    for copy, repeated in _copies(rows):
        (a, b, c), holds = _irrep_texts(copy[0], latex), _conditions(copy)
        heading = rf"{a}\otimes{b}\to{c}" + rf",\quad\rho={copy[0].rho}" * repeated
        yield f"\\subsection*{{${heading}$}}\n" + f"For ${latex.conditions[holds]}$:\n\n" * any(
            holds
        )
        for row in copy:
            a, b, c = map(multiplet, row[:3])
            yield f"$\\langle {a};\\ {b}\\,\\Vert\\,{c}\\rangle = {latex.value(row.value)}$\n\n"
    yield "\\end{document}\n"
