"""`cg_via_weyl`: a coefficient as a sum over coefficients in the dominant sector."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.cache.source import CacheChoice
from su3cg.engine.operators import weyl
from su3cg.engine.operators.elements import Ket
from su3cg.engine.rows import Columns, Values
from su3cg.engine.series import Coupling
from su3cg.errors import Su3Error
from su3cg.exact import ONE, ZERO, Exact, exact_parts
from su3cg.features.coefficients.costs import weyl_sum_cost
from su3cg.features.coefficients.reduced_and_cg import Members, read_members, values_by_copy
from su3cg.features.couplings import copies_of, occurring, one_copy
from su3cg.features.irreps.weyl import permutation
from su3cg.labels.numbers import fraction_spin
from su3cg.labels.systems import GT, OCCUPATION, System
from su3cg.labels.types import (
    State,
    StateLike,
    irrep_title,
    ket_of,
    key_of,
    state_at,
    typed,
)
from su3cg.output.result import GRADE, Column, Field, Result, coefficient_fields, ready, value_rows
from su3cg.pickles import public_result
from su3cg.run.limits import admit, check_labels
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from su3cg.output.terminal import Screen


@public_result
class WeylTerm(NamedTuple):
    """One term. Its `value` is the phase times the `elements` of P times the `coefficient`."""

    a: State
    b: State
    c: State
    elements: tuple[Exact, ...]
    coefficient: Exact
    value: Exact


@public_result
class WeylSum(NamedTuple):
    """A coefficient as the sum of terms. `phase` is (-1)**grade for an odd permutation, else 1."""

    rho: int
    perm: str
    grade: int
    phase: int
    terms: list[WeylTerm]
    value: Exact


def cg_via_weyl(
    a: StateLike,
    b: StateLike,
    c: StateLike,
    rho: int | None = None,
    *,
    perm: str | int | None = None,
    convention: str = "paper",
    labels: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
) -> WeylSum:
    """Return `cg` by eq:basicCGsymmetry, checked against the direct value.

    Unless `perm` is given, it is the permutation that takes c to nu1 >= nu2 >= nu3.

    >>> found = cg_via_weyl("(1,1)111;1", "(3,3)342;2", "(3,3)342;3", rho=2)
    >>> found.perm, found.phase, len(found.terms), found.value
    ('12', -1, 10, -2*sqrt(2)/15)
    """
    settings = settings_from(locals())
    return _weyl_sum(read_members(a, b, c, rho, True, settings), perm, settings)


def _weyl_sum(members: Members, perm: str | int | None, settings: Settings) -> WeylSum:
    x, y, z = states = members[:3]
    name = weyl.into_dominant_sector(z.irrep, ket_of(z)) if perm is None else permutation(perm)
    check_labels((state.irrep for state in states), settings.limits)
    coupling = occurring(x.irrep, y.irrep, z.irrep)
    admit(weyl_sum_cost(coupling, states), settings.limits)
    copy, settings = (
        one_copy(coupling, members.rho),
        settings._replace(limits=False, progress=False),
    )

    def full(*kets: Ket) -> Exact:
        first, second, third = _states(coupling, kets)
        return values_by_copy(Members(first, second, third, copy), settings)[copy]

    direct = full(*map(ket_of, states))
    phase, terms = weyl.determinant_phase(coupling, name), []
    for kets, elements, value in weyl.symmetry_terms(
        coupling, name, tuple(map(ket_of, states)), full
    ):
        first, second, third = _states(coupling, kets)
        terms.append(
            WeylTerm(first, second, third, elements, value, prod(elements, start=phase * value))
        )
    total = sum((term.value for term in terms), ZERO)
    if total != direct:
        raise Su3Error(
            f"the Weyl sum is {total}, but the direct value is {direct}; run `su3cg verify`"
        )
    return WeylSum(copy, name, coupling.grade, phase, terms, total)


def _states(coupling: Coupling, kets: tuple[Ket, ...]) -> list[State]:
    return list(map(state_at, coupling, kets))


def weyl_sums_result(members: Members, perm: str | None, settings: Settings) -> Result:
    """Return for each copy a row for each term, and then their sum as term 0."""
    states, system = members[:3], settings.system
    rhos = copies_of(occurring(*(state.irrep for state in states)), members.rho)
    sums = [_weyl_sum(members._replace(rho=rho), perm, settings) for rho in rhos]

    def for_people(screen: Screen, _: Iterable[Columns]) -> Iterator[str]:
        for found in sums:
            yield from _for_people(screen, states, found, system)
        yield screen.line(f"The grade is {GRADE}.")

    factors = [Column(name, "exact") for name in ("P_a", "P_b", "P_c", "coefficient")]
    fields = [*coefficient_fields(system, True), Field([Column("term"), Column("phase"), *factors])]
    parts = value_rows(row for found in sums for row in _rows(states, found))
    title = f"Weyl relation, convention: {settings.convention.name}"
    return ready(title, fields, parts)._replace(for_people=for_people)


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
    a, b, c = (irrep_title(state.irrep) for state in states)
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
    total = " = ".join(map(str.strip, next(screen.values(Values.of([found.value])))))
    yield screen.line(
        f"sum = {total}, which is the direct value",
        "bold",
    )
