"""A coupling matrix for people: each column as a sum of product states."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, repeat
from math import gcd, isqrt, lcm
from typing import Any

from su3cg.engine.series import Coupling, Pair
from su3cg.labels.cartesian import state_key
from su3cg.labels.particles import quark_names
from su3cg.labels.partitions import SymmetrisedState, symmetry_text, tableau_text
from su3cg.labels.systems import HYPERCHARGE, System
from su3cg.labels.types import irrep_title
from su3cg.memo import Memo
from su3cg.output.sparse import Coupled, Sparse
from su3cg.output.terminal import Screen

_Term = tuple[int, int, int, str]
"""This is an element's sign, numerator and denominator, and its product state."""


def _heading(column: Coupled, factors: Sequence[Pair]) -> str:
    if isinstance(column, SymmetrisedState):
        symmetry, tableau = symmetry_text(column.symmetry), tableau_text(column.tableau)
        irrep = irrep_title(column.state.irrep)
        return f"{irrep}, symmetry {symmetry}, tableau {tableau}, copy {column.copy}"
    parts, before = [], factors[0]
    for (c, rho), factor in zip(column.path, factors[1:], strict=True):
        repeated = Coupling(before, factor, c).multiplicity > 1
        parts.append(irrep_title(c) + f" rho={rho}" * repeated)
        before = c
    return parts[-1] + f", through {', '.join(parts[:-1])}" * (len(parts) > 1)


def _terms(matrix: Sparse, system: System) -> Iterator[tuple[int, _Term]]:
    """Yield each element, after its column."""
    named = quark_names() if system == HYPERCHARGE else {}
    ket = Memo(lambda key: named.get(key) or f"|{system.text(key)}>").__getitem__
    gap = " " if named and (0, 1) in matrix.factors else ""
    for part in matrix.parts():
        states = zip(
            *(part.for_each_row(2 + i, ket) for i in range(len(matrix.factors))), strict=True
        )
        units = (
            part.for_each_row(-1, ["", "i "].__getitem__)
            if matrix.elements.labels[2:]
            else repeat("")
        )
        rows = zip(part.values.parts(), units, states, strict=False)
        terms: Iterable[Any] = ((*x, unit + gap.join(state)) for x, unit, state in rows)
        yield from zip(part.for_each_row(1), terms, strict=True)


def _words(screen: Screen, terms: Sequence[_Term]) -> list[str]:
    size = screen.decimal if screen.style.values == "float" else screen.exact
    words = [
        f"{'-' if sign < 0 else '+'} {'' if n == d else size(1, n, d).strip() + ' '}{state}"
        for sign, n, d, state in terms
    ]
    return [words[0].removeprefix("+ "), *words[1:]]


def _factored(screen: Screen, terms: Sequence[_Term]) -> list[str]:
    """Return the words as books have them: uud first, and one root before whole numbers."""
    terms, sign = terms[::-1], terms[-1][0]
    top, bottom = gcd(*(term[1] for term in terms)), lcm(*(term[2] for term in terms))
    whole = [(s * sign, n // top * (bottom // d), 1, state) for s, n, d, state in terms]
    if (
        not terms[1:]
        or screen.style.values == "float"
        or any(isqrt(x[1]) ** 2 != x[1] for x in whole)
    ):
        return _words(screen, terms)
    first, *middle, last = _words(screen, whole)
    return [*_words(screen, [(sign, top, bottom, f"({first}")]), *middle, f"{last})"]


def sums(screen: Screen, matrix: Sparse, system: System) -> Iterator[str]:
    yield screen.line(f"States are |{','.join(system.names(True, typed=True))}>.")
    before, words = None, _factored if matrix.symmetrised else _words
    for k, terms in groupby(_terms(matrix, system), lambda term: term[0]):
        column = matrix.columns[k]
        if (copy := (column.path, getattr(column, "tableau", None))) != before:
            before = copy
            yield "\n" + screen.line(_heading(column, matrix.factors), "bold")
        first, *rest = words(screen, [term for _, term in terms])
        text = [f"|{system.text(state_key(column.state))}> = {first}"]
        for term in rest:
            if len(text[-1]) + len(term) >= screen.width:
                text.append("   ")
            text[-1] += " " + term
        yield "".join(map(screen.line, text))
