"""Writing formulas: for SymPy, LaTeX, Mathematica and people."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

import sympy

from su3cg.errors import InputError
from su3cg.labels.systems import System
from su3cg.output.formats import LATEX_PREAMBLE
from su3cg.output.result import Column, Result, coefficient_fields, columns_of, records
from su3cg.symbolic.formulas import Expression, Formula, SymbolicMultiplet

if TYPE_CHECKING:
    from su3cg.output.terminal import Screen

_VALIDITY = "Each holds where its three multiplets exist and their spins couple."

_MATHEMATICA_CONSTANTS = (
    "Pi Degree Infinity ComplexInfinity Indeterminate EulerGamma GoldenRatio GoldenAngle Catalan "
    "Glaisher Khinchin MachinePrecision True False Null Undefined Nothing Now Today Tomorrow "
    "Yesterday Here Red Green Blue Black White Gray Cyan Magenta Yellow Brown Orange Pink Purple"
)

Printer = Callable[[Expression], str]


def check_for_mathematica(symbols: Iterable[str]) -> None:
    """Refuse a symbol that has a value in Mathematica."""
    for name in symbols:
        if name in _MATHEMATICA_CONSTANTS.split():
            raise InputError(
                f"Mathematica would read the symbol {name} as its own constant; "
                "use one that begins with a small letter, like p, s or lamda"
            )


def _labels(member: SymbolicMultiplet, system: System) -> list[Expression]:
    return system.symbolic(member[:2], sympy.sympify(member.nu1), member.I)


def _parts(value: Expression) -> tuple[str, list[Expression], Expression]:
    """The sign, the factors before the root, and the root."""
    factors = list(sympy.Mul.make_args(value))
    sign = "-" if factors[0].is_number and factors[0] < 0 else ""
    factors[0] = -factors[0] if sign else factors[0]
    roots = [f for f in factors if f.is_Pow and f.exp == sympy.S.Half]
    return sign, [f for f in factors if f != 1 and f not in roots], roots[0] if roots else None


def _plain(value: Expression) -> str:
    sign, front, root = _parts(value)
    factors = [f"({f})" if f.is_Add or (f.is_Pow and f.exp < 0) else str(f) for f in front]
    return sign + ("*".join(factors + [str(root)] * (root is not None)) or "1")


def _latex(value: Expression) -> str:
    def product(factors: Sequence[Expression]) -> str:
        alone = len(factors) == 1
        return (
            r"\,".join(
                sympy.latex(f) if alone or not f.is_Add else f"({sympy.latex(f)})" for f in factors
            )
            or "1"
        )

    sign, front, root = _parts(value)
    if root is None:
        return sign + product(front)
    ratios = [sympy.fraction(factor) for factor in sympy.Mul.make_args(root.base)]
    top, bottom = (product([f for f in side if f != 1]) for side in zip(*ratios, strict=True))
    before = "".join(f"({sympy.latex(f)})" if f.is_Add else sympy.latex(f) for f in front)
    return (
        sign
        + before
        + (rf"\sqrt{{{top}}}" if bottom == "1" else rf"\sqrt{{\dfrac{{{top}}}{{{bottom}}}}}")
    )


def formulas_result(
    rows: Sequence[Formula], system: System, convention: str, format: str | None
) -> Result:
    """Return the result for formulas, whose cells are in the language of this format."""
    title = f"Reduced coefficients in closed form, convention: {convention}"
    show: Printer = sympy.mathematica_code if format == "mathematica" else str
    names = [x.name for x in columns_of(coefficient_fields(system, False))] + ["exact", "holds"]
    columns = [Column(name, "integer" if name == "rho" else "raw") for name in names]
    cells = (
        [
            *(show(label) for member in row[:3] for label in member[:2]),
            row.rho,
            *(show(label) for member in row[:3] for label in _labels(member, system)),
            (_plain if show is str else show)(row.value),
            show(row.holds),
        ]
        for row in rows
    )
    return records(title, columns, cells)._replace(
        for_people=lambda screen, _: _for_people(screen, rows, system),
        as_latex=partial(_document, title, rows, system),
    )


def _copies(rows: Sequence[Formula]) -> Iterator[tuple[list[Formula], bool]]:
    """The rows of each copy, and whether its irrep is repeated."""
    repeated = {row.c[:2] for row in rows if row.rho > 1}
    for (c, _), group in groupby(rows, lambda row: (row.c[:2], row.rho)):
        yield list(group), c in repeated


def _conditions(rows: Sequence[Formula]) -> Expression:
    """What holds for the whole copy. The rest of each row's condition is the triangle rule."""
    return min((row.holds for row in rows), key=lambda holds: len(str(holds)))


def _shown(member: SymbolicMultiplet, system: System, show: Printer) -> str:
    first, spin = _labels(member, system)
    return f"{show(first / system.divisor)}, {show(spin)}"


def _for_people(screen: Screen, rows: Sequence[Formula], system: System) -> Iterator[str]:
    names = ",".join(system.names(False, typed=True))
    yield screen.line(_VALIDITY)
    for copy, repeated in _copies(rows):
        first, holds = copy[0], _conditions(copy)
        a, b, c = (f"({member.p},{member.q})".replace(" ", "") for member in first[:3])
        yield "\n" + screen.line(f"{a} x {b} -> {c}" + f", rho={first.rho}" * repeated, "bold")
        yield screen.line(
            f"c: {names} = {_shown(first.c, system, str)}"
            + f"; for {holds}" * (holds != sympy.true)
        )
        cells = [
            [
                screen.spelled(text)
                for text in (
                    _shown(row.a, system, str),
                    _shown(row.b, system, str),
                    _plain(row.value),
                )
            ]
            for row in copy
        ]
        yield screen.table([f"a: {names}", f"b: {names}", "coefficient"], cells)


def _document(title: str, rows: Sequence[Formula], system: System) -> Iterator[str]:
    """Displayed formulas, which unlike table cells can break across lines."""
    yield LATEX_PREAMBLE
    yield "\\raggedright\\setlength{\\parskip}{2ex}\n"
    yield f"{title}; {system.name} labels. {_VALIDITY}\n\n"
    for copy, repeated in _copies(rows):
        a, b, c = (f"({sympy.latex(member.p)},{sympy.latex(member.q)})" for member in copy[0][:3])
        holds = _conditions(copy)
        heading = rf"{a}\otimes{b}\to{c}" + rf",\quad\rho={copy[0].rho}" * repeated
        yield f"\\subsection*{{${heading}$}}\n" + f"For ${sympy.latex(holds)}$:\n\n" * (
            holds != sympy.true
        )
        for row in copy:
            a, b, c = (_shown(member, system, sympy.latex) for member in row[:3])
            yield f"$\\langle {a};\\ {b}\\,\\Vert\\,{c}\\rangle = {_latex(row.value)}$\n\n"
    yield "\\end{document}\n"
