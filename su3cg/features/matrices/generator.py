"""`generator`: a generator in one irrep, as a matrix or as rows that are written as they come."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from su3cg.cache.source import Source
from su3cg.engine import costs
from su3cg.engine.costs import Size
from su3cg.engine.generator_elements import States, generator_elements, numbers_of
from su3cg.engine.operators import elements
from su3cg.engine.operators.cartesian import IndexedState, cartesian_states, operator_between
from su3cg.engine.operators.elements import Ket
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.vectors import Array
from su3cg.errors import InputError
from su3cg.exact import Exact
from su3cg.features.irreps.indices import indexing, system_for
from su3cg.features.matrices.costs import generator_cost, generator_size, operator_cost
from su3cg.features.sparse_matrix import (
    Matrix,
    MatrixStore,
    elements_from,
    elements_of,
    keep_matrix,
    numbered,
    times_i,
)
from su3cg.labels.generator_names import generator_named
from su3cg.labels.members import state_key
from su3cg.labels.types import (
    Irrep,
    IrrepLike,
    State,
    irrep_title,
)
from su3cg.output.result import (
    Field,
    Result,
    bra_and_ket,
    columns_of,
    elements_result,
    single_cell,
)
from su3cg.run.job import Job
from su3cg.run.limits import admit, check_labels, check_writing
from su3cg.run.repeats import remembered
from su3cg.run.runner import result_of
from su3cg.run.settings import Settings, settings_from


def operator_matrix(
    irrep: Irrep, action: Callable[[Ket], Mapping[Ket, Exact]], limits: bool
) -> Matrix[State, State]:
    """Return an operator in the basis of `states(irrep, full=True)`."""
    check_labels([irrep], limits)
    admit(operator_cost(irrep), limits)
    position = {ket: i for i, ket in enumerate(elements.kets(irrep))}
    found = {(position[bra], k): x for ket, k in position.items() for bra, x in action(ket).items()}
    basis = indexing(irrep, Settings()).labels
    return Matrix._of(
        MatrixStore(basis, basis, elements_from((irrep.dim,) * 2, dict(sorted(found.items()))))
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
    operator = generator_named(i if j is None else 10 * int(i) + int(j))
    check_labels([space], limits)
    admit(generator_cost(space), limits)
    states, by_pattern = indexing(space, settings), settings.indices == "gt"
    parts = list(generator_elements(space[:], operator, by_pattern))
    rows, columns = integers([]), integers([])
    for bras, kets, _ in parts:
        rows += integers(numbers_of(space, bras, by_pattern))
        columns += integers(numbers_of(space, kets, by_pattern))
    found = numbered((space.dim,) * 2, rows, columns, Values.join(part.values for part in parts))
    matrix: Matrix[Any, Any] = Matrix._of(MatrixStore(states.labels, states.labels, found))
    if states.states:
        return _in_cartesian_states(matrix, states.states, operator.imaginary)
    return times_i(matrix) if operator.imaginary else matrix


def _in_cartesian_states(
    matrix: Matrix[Any, Any], states: Sequence[IndexedState], imaginary: bool
) -> Matrix[Any, Any]:
    """Return a real operator, or i times it, between states that are sums of the standard ones."""
    filled, flags, values = operator_between(states, matrix.entries, imaginary)
    rows, columns = ([place[axis] for place in filled] for axis in (0, 1))
    is_mixed = len(set(flags)) > 1
    elements = numbered(matrix.shape, rows, columns, values, flags if is_mixed else None)
    found: Matrix[Any, Any] = Matrix._of(MatrixStore(matrix.rows, matrix.columns, elements))
    return times_i(found) if not is_mixed and (flags[0] if flags else imaginary) else found


def operator_result(title: str, matrix: Matrix[Any, Any], settings: Settings) -> Result:
    """Return a row for each non-zero element of an operator."""
    keys, elements = list(map(state_key, matrix.rows)), elements_of(matrix)
    labels = (*(Labels(keys, codes) for _, codes in elements.labels[:2]), *elements.labels[2:])
    check = partial(check_writing, elements.size, costs.PER_RECORD, settings.limits)
    fields = bra_and_ket(system_for(settings), True)
    return elements_result(title, fields, Columns(labels, elements.values), check)


class GeneratorJob(Job):
    """A generator's elements. Each column of a bra or a ket is a label, with few different keys."""

    name = "generator"

    def __init__(self, irrep: IrrepLike, name: str, settings: Settings) -> None:
        self.settings = settings._replace(cache=False)
        self.irrep, self.operator = Irrep(irrep), generator_named(name)
        check_labels([self.irrep], settings.limits)

    def title(self) -> str:
        return f"{self.operator.name} in {irrep_title(self.irrep)}"

    def fields(self) -> list[Field]:
        columns = columns_of(bra_and_ket(system_for(self.settings), True))
        return [Field([column], single_cell) for column in columns]

    def size(self) -> Size:
        return generator_size(self.irrep, self.operator)

    def compute(self, source: Source) -> Iterator[Columns]:
        by_pattern = self.settings.indices == "gt"
        for bras, kets, values in generator_elements(self.irrep[:], self.operator, by_pattern):
            labels = list(map(_by_value, (*self._cells(bras), *self._cells(kets))))
            if self.operator.imaginary:
                labels.append(Labels((False, True), integers([1]) * values.size))
            yield Columns(tuple(labels), values)

    def _cells(self, states: States) -> Sequence[Any]:
        """Return an array for each column that names these states."""
        if self.settings.indices == "cartesian":
            return [numbers_of(self.irrep, states, False) + 1]
        key: Any = *self.irrep, *states
        return self.settings.system.cells(key)


def _by_value(cells: Array) -> Labels:
    """Return the label that has these numbers in its rows."""
    least = int(cells.min())
    return Labels(range(least, int(cells.max()) + 1), integers(cells - least))


def generator_result(irrep: IrrepLike, name: str, settings: Settings) -> Result:
    """Return a row for each non-zero element of a generator."""
    job = GeneratorJob(irrep, name, settings)
    if settings.indices == "cartesian" and cartesian_states(job.irrep[:]):
        matrix = generator(irrep, name, indices="cartesian", limits=settings.limits)
        return operator_result(job.title(), matrix, settings)
    return result_of(job)._replace(imaginary=job.operator.imaginary, for_people=None)
