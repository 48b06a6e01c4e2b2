"""The special results of Martins, Suffak and de Guise, each computed as the paper states it.

All are in the `paper` convention. The functions that give one coefficient take the labels that
`reduced` or `cg` takes and return the same value by another route; docs/paper.md lists them.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

from su3cg.engine.canonical import blocks
from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.checks import closed_forms
from su3cg.engine.conventions import PAPER
from su3cg.engine.operators import elements, weyl
from su3cg.engine.operators.elements import Ket
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.errors import InputError
from su3cg.exact import ZERO, Exact, phase
from su3cg.features.coefficients.costs import nine_j_cost
from su3cg.features.coefficients.reduced_and_cg import cg, reduced
from su3cg.features.coefficients.table import table
from su3cg.features.couplings import occurring, one_copy
from su3cg.features.matrices.generator import operator_matrix
from su3cg.features.sparse_matrix import Matrix
from su3cg.labels.types import (
    Irrep,
    IrrepLike,
    Multiplet,
    MultipletLike,
    State,
    StateLike,
    ket_of,
    multiplet_indices,
    state_at,
)
from su3cg.run.limits import admit, check_labels

__all__ = [
    "chain",
    "crossing",
    "grade_zero",
    "hypergeometric",
    "interchange",
    "nine_j",
    "overlap",
    "self_conjugate",
    "tensor",
]


def _read(labels: tuple[MultipletLike, ...], limits: bool) -> tuple[Coupling, Pair, Entry]:
    a, b, c = map(Multiplet, labels)
    check_labels((a.irrep, b.irrep, c.irrep), limits)
    return (
        occurring(a.irrep, b.irrep, c.irrep),
        multiplet_indices(c),
        (*multiplet_indices(a), *multiplet_indices(b)),
    )


def _require(condition: bool, what: str) -> None:
    if not condition:
        raise InputError(f"this formula is for {what}; `reduced` and `cg` take any coupling")


def nine_j(
    a: MultipletLike,
    b: MultipletLike,
    c: MultipletLike,
    rho: int | None = None,
    *,
    limits: bool = True,
) -> Exact:
    """Return any reduced coefficient, from the highest weight by the sum over 9j symbols.

    >>> nine_j("3,2:2,3/2", "3,0:2,1/2", "0,5:4,2")
    sqrt(3)/5
    """
    coupling, multiplet, entry = _read((a, b, c), limits)
    rho = one_copy(coupling, rho)
    admit(nine_j_cost(coupling), limits)
    if not blocks.allowed(coupling, multiplet, entry):
        return ZERO
    highest = blocks.values(coupling, PAPER.seeds(coupling)[rho - 1])
    return closed_forms.nine_j_sum(coupling, highest, multiplet, entry)


def grade_zero(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, *, limits: bool = True
) -> Exact:
    """Return the highest multiplet of c for k = 0, as an SU(2) coefficient.

    >>> grade_zero("3,1:hw", "2,0:1,1/2", "3,2:hw")
    sqrt(15)/5
    """
    coupling, multiplet, entry = _read((a, b, c), limits)
    _require(coupling.grade == 0 and multiplet == (0, 0), "grade k = 0 and c at hw")
    return (
        closed_forms.grade_zero(coupling, entry)
        if blocks.allowed(coupling, multiplet, entry)
        else ZERO
    )


def chain(a: MultipletLike, b: MultipletLike, c: MultipletLike, *, limits: bool = True) -> Exact:
    """Return the highest multiplet of c in (p,q) x (lambda,0), by the recursions along chains.

    >>> chain("3,1:3,0", "2,0:hw", "4,0:hw")
    sqrt(14)/7
    """
    coupling, multiplet, entry = _read((a, b, c), limits)
    _require(coupling.b[1] == 0 and multiplet == (0, 0), "b = (lambda,0) and c at hw")
    return closed_forms.chains(coupling).get(entry, ZERO)


def _conjugate_pair(coupling: Coupling) -> tuple[int, int]:
    (lam, _), _, (sigma, _) = coupling
    _require(
        coupling == ((lam, 0), (0, lam), (sigma, sigma)), "(lambda,0) x (0,lambda) -> (sigma,sigma)"
    )
    return lam, sigma


def self_conjugate(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, *, limits: bool = True
) -> Exact:
    """Return the highest multiplet of (sigma,sigma) in (lambda,0) x (0,lambda), in factorials.

    >>> self_conjugate("2,0:2,0", "0,2:1,1/2", "1,1:hw")
    sqrt(10)/5
    """
    coupling, multiplet, entry = _read((a, b, c), limits)
    lam, sigma = _conjugate_pair(coupling)
    _require(multiplet == (0, 0), "c at hw")
    if not blocks.allowed(coupling, multiplet, entry):
        return ZERO
    return closed_forms.self_conjugate_highest(lam, sigma, entry[0])


def hypergeometric(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, *, limits: bool = True
) -> Exact:
    """Return any multiplet of (sigma,sigma) in (lambda,0) x (0,lambda), as a sum over 3F2.

    >>> hypergeometric("3:hw", "3bar:0,0", "8:1,0")
    sqrt(6)/3
    """
    coupling, multiplet, entry = _read((a, b, c), limits)
    lam, sigma = _conjugate_pair(coupling)
    if not blocks.allowed(coupling, multiplet, entry):
        return ZERO
    return closed_forms.self_conjugate(lam, sigma, lam - entry[0], multiplet)


def interchange(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, *, limits: bool = True
) -> Exact:
    """Return a reduced coefficient of (lambda,0) x (p,q), from that of (p,q) x (lambda,0).

    >>> interchange("3,0:2,1/2", "3,2:2,3/2", "0,5:4,2")
    -sqrt(3)/5
    """
    coupling, multiplet, _ = _read((a, b, c), limits)
    _require(coupling.a[1] == 0, "a = (lambda,0)")
    spins = sum(Multiplet(label).I for label in (a, b, c))
    sign = phase(sum(multiplet) + int(spins) - coupling.grade + coupling.b[1])
    return sign * reduced(b, a, c, labels="occupation", cache=False, limits=limits)


def crossing(a: StateLike, b: StateLike, c: StateLike, *, limits: bool = True) -> Exact:
    """Return a full coefficient of (p2,q2) x (0,lambda) -> (p1,q1), by crossing symmetry.

    It follows from one of (p1,q1) x (lambda,0) -> (p2,q2).

    >>> crossing("1:hw", "3bar:hw", "3bar:hw")
    1
    """
    x, y, z = State(a), State(b), State(c)
    coupling = _read((x.multiplet, y.multiplet, z.multiplet), limits)[0]
    _require(y.irrep.p == 0, "b = (0,lambda)")
    mirror = state_at(y.irrep[::-1], elements.conjugate(y.irrep, ket_of(y))[0])
    grade = Coupling(z.irrep, mirror.irrep, x.irrep).grade
    size = Exact.sqrt(Fraction(dimension(coupling.c), dimension(coupling.a)))
    sign = phase(mirror.nu2 + x.irrep.q - z.irrep.q + grade)
    return sign * size * cg(z, mirror, x, cache=False, limits=limits)


def overlap(state: StateLike, *, limits: bool = True) -> dict[Fraction, Exact]:
    """Return a state's overlap with the state of each I_12 at its weight, in the su(2)_12 basis.

    >>> overlap("8:1,1,1,0")
    {Fraction(0, 1): 1/2, Fraction(1, 1): -sqrt(3)/2}
    """
    state = State(state)
    check_labels([state.irrep], limits)
    return {Fraction(j, 2): x for j, x in weyl.overlaps_12(state.irrep, ket_of(state)).items()}


def tensor(irrep: IrrepLike, component: StateLike, *, limits: bool = True) -> Matrix[State, State]:
    """Return one component, a state of (sigma,sigma), of the tensor operator on (lambda,0).

    It is the sum of <s; n | component> (-1)**n_2 |s><n'|, where n' in (lambda,0) has the
    occupations lambda - n_i of the state n of (0,lambda).

    >>> tensor(3, "8:hw")
    [0  -1  0]
    [0   0  0]
    [0   0  0]
    """
    space, component = Irrep(irrep), State(component)
    _require(space.q == 0, "operators on (lambda,0)")
    dual = space[::-1]
    images: defaultdict[Ket, dict[Ket, Exact]] = defaultdict(dict)
    for a, b, c, _, value in table(
        space, dual, component.multiplet, full=True, cache=False, limits=limits
    ):
        if c == component and isinstance(a, State) and isinstance(b, State):
            images[elements.conjugate(dual, ket_of(b))[0]][ket_of(a)] = phase(b.nu2) * value
    return operator_matrix(space, images.__getitem__, limits)
