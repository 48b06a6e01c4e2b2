"""`generator`, `weyl` and `rme`: operators inside one irrep."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any, overload

from su3cg.cache.source import CacheChoice
from su3cg.engine import costs
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.operators import elements
from su3cg.engine.operators import weyl as weyl_group
from su3cg.engine.operators.elements import Ket
from su3cg.engine.rows import Columns, Labels, Values
from su3cg.errors import InputError, shorten
from su3cg.exact import ONE, ZERO, Exact, phase
from su3cg.features.irreps.indices import IndexedState, indexing, system_for
from su3cg.features.matrices import brackets as angular_momentum
from su3cg.features.sparse_matrix import (
    Matrix,
    Store,
    elements_from,
    elements_of,
    keep_matrix,
    numbered,
    times_i,
)
from su3cg.labels import types
from su3cg.labels.generator_names import generator_named
from su3cg.labels.members import AnyMember, key_of, read_member, state_key
from su3cg.labels.types import (
    Irrep,
    IrrepLike,
    MultipletLike,
    State,
    StateLike,
    ket_of,
    state_at,
)
from su3cg.output.progress import metered
from su3cg.output.result import (
    IRREP,
    Result,
    bra_and_ket,
    elements_result,
    member_field,
    ready,
    value_rows,
)
from su3cg.run.limits import check_labels, check_memory, check_work, check_writing
from su3cg.run.repeats import remembered
from su3cg.run.settings import Settings, settings_from

SECONDS_PER_STATE = 4e-5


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
    """Return the reduced matrix element <final || T || initial> of the paper's SU(2) tensors.

    T is the lowering tensor whose rank is half the drop in nu1 (eq:kpowertensor), or the raising
    tensor of rank 1/2 if nu1 rises by one. It does not connect different irreps.

    >>> rme("8:1,1", "8:hw"), rme("8:hw", "8:1,0")
    (sqrt(3), -sqrt(3))

    In the SO(3) basis it is that of Elliott's quadrupole operator, with Q0 = 2 C11 - C22 - C33.
    An irrep alone then gives the matrix of them all.

    >>> rme("8,0:L=0", "8,0:L=2", basis="so3")
    4*sqrt(22)
    """
    settings = settings_from(locals())
    if initial is None:
        return angular_momentum.QuadrupoleJob.of_irrep(final, settings).matrix()
    bra, ket = (read_member(label, settings.system, False) for label in (final, initial))
    return _reduced_element(bra, ket, settings)


def _reduced_element(bra: AnyMember, ket: AnyMember, settings: Settings) -> Exact:
    check_labels([bra.irrep, ket.irrep], settings.limits)
    if bra.irrep != ket.irrep:
        return ZERO
    if settings.basis is not CANONICAL:
        return angular_momentum.quadrupole(bra, ket, settings)
    if bra.nu1 > ket.nu1 + 1:
        raise InputError(
            f"nu1 rises by {bra.nu1 - ket.nu1} from {ket.text(settings.system.name)} "
            f"to {bra.text(settings.system.name)}, "
            "but the raising tensor has rank 1/2 only; nu1 may rise by 1, or fall by any amount"
        )
    element = elements.raising if bra.nu1 > ket.nu1 else elements.lowering
    return element(ket.irrep, types.multiplet_indices(bra), types.multiplet_indices(ket))


def element_result(final: MultipletLike, initial: MultipletLike, settings: Settings) -> Result:
    """Return the one row of a reduced matrix element."""
    bra, ket = (read_member(label, settings.system, False) for label in (final, initial))
    value, fields = (
        _reduced_element(bra, ket, settings),
        [IRREP, *bra_and_ket(settings.system, False)],
    )
    parts = value_rows([[ket.irrep, key_of(bra), key_of(ket), value]])
    return ready("Reduced matrix element", fields, parts)._replace(number=value)


def operator_matrix(
    irrep: Irrep, action: Callable[[Ket], Mapping[Ket, Exact]], limits: bool
) -> Matrix[State, State]:
    """Return an operator in the basis of `states(irrep, full=True)`."""
    check_labels([irrep], limits)
    check_memory(irrep.dim * 1000, limits, f"a matrix in {irrep}")
    check_work(irrep.dim * SECONDS_PER_STATE, limits, f"a matrix in {irrep}")
    position = {ket: i for i, ket in enumerate(elements.kets(irrep))}
    found = {(position[bra], k): x for ket, k in position.items() for bra, x in action(ket).items()}
    basis = indexing(irrep, Settings()).labels
    return Matrix._of(
        Store(basis, basis, elements_from((irrep.dim,) * 2, dict(sorted(found.items()))))
    )


@remembered(keep_matrix)
def generator(
    irrep: IrrepLike,
    i: int | str,
    j: int | None = None,
    *,
    indices: str = "standard",
    limits: bool = True,
) -> Matrix[Any, Any]:
    """Return the matrix of C_ij, which moves a quantum from mode j to i, on the list of `states`.

    In place of i and j, a name gives I+, I-, U+, U-, V+, V-, Y, or Gell-Mann's T1 to T8. The quarks
    u, d and s are the modes 2, 3 and 1, and the basis of the triplet is s, d, u.
    With `indices="gt"` the states go in pattern order, and "cartesian" gives Gell-Mann's matrices.

    >>> generator(3, 1, 2)
    [0  0  1]
    [0  0  0]
    [0  0  0]
    >>> generator(3, "T2")
    [0     0    0]
    [0     0  I/2]
    [0  -I/2    0]
    """
    space, settings = Irrep(irrep), settings_from(locals())
    if j is not None and (i not in (1, 2, 3) or j not in (1, 2, 3)):
        raise InputError(f"there is no generator C_ij with i = {i!r}, j = {j!r}; each is 1, 2 or 3")
    _, weights, factor, imaginary = generator_named(i if j is None else 10 * int(i) + int(j))
    matrix = operator_matrix(
        space, partial(elements.apply_combination, space, weights, factor), limits
    )
    if settings.indices != "standard":
        return _reindexed(matrix, imaginary, settings)
    return times_i(matrix) if imaginary else matrix


def _reindexed(
    matrix: Matrix[State, State], imaginary: bool, settings: Settings
) -> Matrix[Any, Any]:
    """Return a real operator, or i times it, between the states that the settings ask for."""
    wanted = indexing(matrix.rows[0].irrep, settings)
    labels, states, places = wanted.labels, wanted.states, wanted.places
    order = sorted(range(len(labels)), key=places.__getitem__ if places else None)
    states = states or [IndexedState({number: ONE}) for number in order]
    parts: defaultdict[int, list[tuple[int, Exact]]] = defaultdict(list)
    for new, state in enumerate(states):
        for old, component in state.components.items():
            parts[old].append((new, component))
    sums: defaultdict[tuple[int, int], Exact] = defaultdict(Exact)
    for (row, column), value in matrix.entries.items():
        for (i, left), (k, right) in product(parts[row], parts[column]):
            sums[i, k] += left * value * right
    # The power of i is that of the operator and the ket, less that of the bra.
    filled = sorted(place for place, value in sums.items() if value)
    powers = [imaginary + states[k].imaginary - states[i].imaginary for i, k in filled]
    values = Values.of(sums[x] * phase(power // 2) for x, power in zip(filled, powers, strict=True))
    rows, columns = ([place[axis] for place in filled] for axis in (0, 1))
    flags = [power % 2 for power in powers]
    is_mixed = len(set(flags)) > 1
    elements = numbered(matrix.shape, rows, columns, values, flags if is_mixed else None)
    found: Matrix[Any, Any] = Matrix._of(Store(labels, labels, elements))
    return times_i(found) if not is_mixed and (flags[0] if flags else imaginary) else found


def operator_result(title: str, matrix: Matrix[Any, Any], settings: Settings) -> Result:
    """Return a row for each non-zero element of an operator."""
    keys, elements = list(map(state_key, matrix.rows)), elements_of(matrix)
    labels = (*(Labels(keys, codes) for _, codes in elements.labels[:2]), *elements.labels[2:])
    check = partial(check_writing, elements.size, costs.PER_RECORD, settings.limits)
    fields = bra_and_ket(system_for(settings), True)
    return elements_result(title, fields, Columns(labels, elements.values), check)


def permutation(perm: str | int) -> str:
    """Return the standard name of a permutation of the three modes."""
    name = str(perm).strip().lower().removeprefix("p").strip("()")
    name = {"1": "e", "id": "e", "identity": "e", "21": "12", "31": "13", "32": "23"}.get(
        name, name
    )
    if name not in weyl_group.PERMUTATIONS:
        raise InputError(
            f"{shorten(perm)} is not a permutation; use 12, 13, 23, 123, 132, or e for none"
        )
    return name


def weyl(
    state: StateLike, perm: str | int, *, labels: str = "occupation", limits: bool = True
) -> dict[State, Exact]:
    """Return a state with its modes permuted. The cycle 123 takes 1 to 2, 2 to 3 and 3 to 1.

    >>> weyl("8:1,1,1,1", 12)
    {State('1,1:1,1,1,0'): sqrt(3)/2, State('1,1:1,1,1,1'): -1/2}
    """
    return _permuted(State(state, labels=labels), permutation(perm), Settings(limits=limits))


def _permuted(state: State, name: str, settings: Settings) -> dict[State, Exact]:
    check_labels([state.irrep], settings.limits)
    check_work(seconds := weyl_seconds(state), settings.limits, "this permutation")
    with metered("weyl", seconds, wanted=settings.progress, steps=False):
        image = weyl_group.apply_permutation(state.irrep, name, ket_of(state))
    return {state_at(state.irrep, ket): value for ket, value in image.items()}


def weyl_seconds(state: State) -> float:
    """Estimate the time to permute a state, which grows with the states that share its weight."""
    size, sharing = sum(state.irrep), len(weyl_group.kets_of_weight(state.irrep, *state[1:4]))
    return sharing * size * (3e-6 + 2e-11 * size**2)


def weyl_result(label: StateLike, perm: str, settings: Settings) -> Result:
    """Return a row for each component of a permuted state."""
    system = settings.system
    state, name = State(label, labels=system.name), permutation(perm)
    rows = ([key_of(ket), value] for ket, value in _permuted(state, name, settings).items())
    title = f"P{name} applied to {state.text(system.name)}"
    return ready(title, [member_field(system, True)], value_rows(rows))
