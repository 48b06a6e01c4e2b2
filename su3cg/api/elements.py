"""`rme`, `generator` and `weyl`: operators inside one irrep."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, overload

from su3cg.api.arrays import Matrix
from su3cg.api.imaginary import times_i
from su3cg.compute.source import CacheChoice
from su3cg.engine import elements
from su3cg.engine import weyl as group
from su3cg.engine.elements import Ket
from su3cg.errors import InputError, shorten
from su3cg.exact import ZERO, Exact
from su3cg.labels.generators import generator_named
from su3cg.labels.members import read_member
from su3cg.labels.systems import ANGULAR, label_system
from su3cg.labels.types import (
    Irrep,
    IrrepLike,
    MultipletLike,
    State,
    StateLike,
    indices,
    ket_of,
    state_at,
)
from su3cg.plan import cost
from su3cg.plan.limits import check_labels, check_memory, check_work


@overload
def rme(
    final: MultipletLike, initial: MultipletLike, *, labels: str | None = ..., basis: str = ...,
    cache: CacheChoice = ..., limits: bool = ..., progress: bool = ...,
) -> Exact: ...  # fmt: skip
@overload
def rme(
    final: IrrepLike, *, basis: str, cache: CacheChoice = ..., limits: bool = ...,
    progress: bool = ...,
) -> Matrix[Any, Any]: ...  # fmt: skip
def rme(
    final: Any,
    initial: Any = None,
    *,
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Exact | Matrix[Any, Any]:
    """The reduced matrix element <final || T || initial> of the paper's SU(2) tensors.

    T is the lowering tensor whose rank is half the drop in nu1 (eq:kpowertensor), or the raising
    tensor of rank 1/2 if nu1 rises by one. It does not connect different irreps.

    >>> rme("8:1,1", "8:hw"), rme("8:hw", "8:1,0")
    (sqrt(3), -sqrt(3))

    In the SO(3) basis it is that of Elliott's quadrupole operator, with Q0 = 2 C11 - C22 - C33.
    An irrep alone then gives the matrix of them all.

    >>> rme("8,0:L=0", "8,0:L=2", basis="so3")
    4*sqrt(22)
    """
    system = label_system(labels, basis=basis)
    if system == ANGULAR:
        from su3cg.api import so3

        if initial is None:
            return so3.quadrupole_matrix(final, cache, limits, progress)
        return so3.quadrupole(final, initial, cache, limits, progress)
    if initial is None:
        raise InputError("rme needs two multiplets; an irrep alone goes with --basis so3")
    bra, ket = read_member(final, system, False), read_member(initial, system, False)
    check_labels([bra.irrep, ket.irrep], limits)
    if bra.irrep != ket.irrep:
        return ZERO
    if bra.nu1 > ket.nu1 + 1:
        raise InputError(
            f"nu1 rises by {bra.nu1 - ket.nu1} from {ket.text(system.name)} "
            f"to {bra.text(system.name)}, "
            "but the raising tensor has rank 1/2 only; nu1 may rise by 1, or fall by any amount"
        )
    element = elements.raising if bra.nu1 > ket.nu1 else elements.lowering
    return element(ket.irrep, indices(bra), indices(ket))


def operator_matrix(
    irrep: Irrep, action: Callable[[Ket], Mapping[Ket, Exact]], limits: bool
) -> Matrix[State, State]:
    """An operator in the basis of `states(irrep, full=True)`."""
    check_labels([irrep], limits)
    check_memory(irrep.dim * 1000, limits, f"a matrix in {irrep}")
    check_work(irrep.dim * cost.PER_STATE, limits, f"a matrix in {irrep}")
    position = {ket: i for i, ket in enumerate(elements.kets(irrep))}
    found = {(position[bra], k): x for ket, k in position.items() for bra, x in action(ket).items()}
    basis = [state_at(irrep, ket) for ket in position]
    return Matrix(basis, basis, dict(sorted(found.items())))


def generator(
    irrep: IrrepLike, i: int | str, j: int | None = None, *, limits: bool = True
) -> Matrix[State, State]:
    """The matrix of C_ij, which moves a quantum from mode j to mode i, in the basis of `states`.

    In place of i and j, a name gives I+, I-, U+, U-, V+, V-, Y, or Gell-Mann's T1 to T8. The quarks
    u, d and s are the modes 2, 3 and 1, and the basis of the triplet is s, d, u.

    >>> generator(3, 1, 2)
    [0  0  1]
    [0  0  0]
    [0  0  0]
    >>> generator(3, "T2")
    [0     0    0]
    [0     0  I/2]
    [0  -I/2    0]
    """
    space = Irrep(irrep)
    if j is not None and (i not in (1, 2, 3) or j not in (1, 2, 3)):
        raise InputError(f"there is no generator C_ij with i = {i!r}, j = {j!r}; each is 1, 2 or 3")
    _, weights, factor, imaginary = generator_named(i if j is None else 10 * int(i) + int(j))
    matrix = operator_matrix(space, partial(elements.combination, space, weights, factor), limits)
    return times_i(matrix) if imaginary else matrix


def permutation(perm: str | int) -> str:
    name = str(perm).strip().lower().removeprefix("p").strip("()")
    name = {"1": "e", "id": "e", "identity": "e", "21": "12", "31": "13", "32": "23"}.get(
        name, name
    )
    if name not in group.PERMUTATIONS:
        raise InputError(
            f"{shorten(perm)} is not a permutation; use 12, 13, 23, 123, 132, or e for none"
        )
    return name


def weyl(
    state: StateLike, perm: str | int, *, labels: str = "occupation", limits: bool = True
) -> dict[State, Exact]:
    """A state with its modes permuted. `perm` is a cycle: 123 takes mode 1 to 2, 2 to 3, 3 to 1.

    >>> weyl("8:1,1,1,1", 12)
    {State('1,1:1,1,1,0'): sqrt(3)/2, State('1,1:1,1,1,1'): -1/2}
    """
    state, name = State(state, labels=labels), permutation(perm)
    check_labels([state.irrep], limits)
    check_work(weyl_seconds(state), limits, "this permutation")
    image = group.permuted(state.irrep, name, ket_of(state))
    return {state_at(state.irrep, ket): value for ket, value in image.items()}


def weyl_seconds(state: State) -> float:
    return cost.permutation(state.irrep, len(group.kets_with(state.irrep, *state[1:4])))
