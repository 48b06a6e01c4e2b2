"""`cg_via_weyl`: a coefficient as a sum over coefficients in the dominant sector."""

from __future__ import annotations

from math import prod

from su3cg.api.elements import permutation, weyl_seconds
from su3cg.api.single import cg, copies, read_coupling
from su3cg.compute.source import CacheChoice
from su3cg.engine import weyl
from su3cg.engine.bases import CANONICAL
from su3cg.engine.elements import Ket
from su3cg.engine.series import Coupling
from su3cg.errors import Su3Error
from su3cg.exact import ZERO, Exact
from su3cg.labels.systems import label_system
from su3cg.labels.types import State, StateLike, indices, ket_of, state_at
from su3cg.labels.weyl import WeylSum, WeylTerm
from su3cg.plan import cost
from su3cg.plan.limits import check_labels, check_work
from su3cg.plan.requests import Request, occurring, one_copy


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
    """`cg` by eq:basicCGsymmetry, checked against the direct value.

    Unless `perm` is given, it is the permutation that takes c to nu1 >= nu2 >= nu3.

    >>> found = cg_via_weyl("(1,1)111;1", "(3,3)342;2", "(3,3)342;3", rho=2)
    >>> found.perm, found.phase, len(found.terms), found.value
    ('12', -1, 10, -2*sqrt(2)/15)
    """
    system = label_system(labels, convention)
    x, y, z, rho = read_coupling(a, b, c, rho, system, True, convention, limits)
    states = x, y, z
    name = weyl.into_dominant_sector(z.irrep, ket_of(z)) if perm is None else permutation(perm)
    check_labels((state.irrep for state in states), limits)
    coupling = occurring(x.irrep, y.irrep, z.irrep)
    count = prod(len(weyl.kets_with(state.irrep, *state[1:4])) for state in states)
    each = (
        Request(coupling, convention, (1,), (indices(z),), (*indices(x), *indices(y)))
        .size()
        .seconds
    )
    check_work(
        cost.weyl_sum(coupling, count, each) + sum(map(weyl_seconds, states)), limits, "this sum"
    )
    copy = one_copy(coupling, rho)
    direct = copies(x, y, z, copy, CANONICAL, convention, cache, limits)[copy]

    def full(*kets: Ket) -> Exact:
        first, second, third = _states(coupling, kets)
        return cg(first, second, third, copy, convention=convention, cache=cache, limits=False)

    phase, terms = weyl.determinant_phase(coupling, name), []
    for kets, elements, value in weyl.relation(coupling, name, tuple(map(ket_of, states)), full):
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
