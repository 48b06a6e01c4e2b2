"""`generator`: a generator in one irrep, as a matrix or as rows that are written as they come."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from su3cg.cache.source import Source
from su3cg.engine import costs
from su3cg.engine.costs import Size
from su3cg.engine.operators import elements
from su3cg.engine.operators.cartesian import IndexedState, operator_between
from su3cg.engine.operators.elements import Ket
from su3cg.engine.rows import Columns, Labels
from su3cg.errors import InputError
from su3cg.exact import ONE, Exact
from su3cg.features.irreps.costs import states_cost
from su3cg.features.irreps.indices import indexing, system_for
from su3cg.features.matrices.costs import generator_size, operator_cost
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
from su3cg.labels.systems import GT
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
    elements_result,
    value_rows,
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
    filled, flags, values = operator_between(states, matrix.entries, imaginary)
    rows, columns = ([place[axis] for place in filled] for axis in (0, 1))
    is_mixed = len(set(flags)) > 1
    elements = numbered(matrix.shape, rows, columns, values, flags if is_mixed else None)
    found: Matrix[Any, Any] = Matrix._of(MatrixStore(labels, labels, elements))
    return times_i(found) if not is_mixed and (flags[0] if flags else imaginary) else found


def operator_result(title: str, matrix: Matrix[Any, Any], settings: Settings) -> Result:
    """Return a row for each non-zero element of an operator."""
    keys, elements = list(map(state_key, matrix.rows)), elements_of(matrix)
    labels = (*(Labels(keys, codes) for _, codes in elements.labels[:2]), *elements.labels[2:])
    check = partial(check_writing, elements.size, costs.PER_RECORD, settings.limits)
    fields = bra_and_ket(system_for(settings), True)
    return elements_result(title, fields, Columns(labels, elements.values), check)


class GeneratorJob(Job):
    """A generator's elements, each labelled by bra and ket, and if imaginary by a flag."""

    name = "generator"

    def __init__(self, irrep: IrrepLike, name: str, settings: Settings) -> None:
        self.settings = settings._replace(cache=False)
        self.irrep, self.operator = Irrep(irrep), generator_named(name)
        check_labels([self.irrep], settings.limits)
        if settings.indices == "gt":
            admit(states_cost(self.irrep, True), settings.limits)

    def title(self) -> str:
        return f"{self.operator.name} in {irrep_title(self.irrep)}"

    def fields(self) -> list[Field]:
        return bra_and_ket(self.settings.system, True)

    def size(self) -> Size:
        return generator_size(self.irrep)

    def compute(self, source: Source) -> Iterable[Columns]:
        return value_rows(self._rows())

    def _rows(self) -> Iterator[list[Any]]:
        """Yield the elements by row, which is the image of a bra under the transposed operator."""
        irrep, (_, weights, factor, imaginary) = self.irrep[:], self.operator
        transposed = {(k, i): weight for (i, k), weight in weights.items()}
        bras: Iterable[Ket] = elements.kets(irrep)
        for bra in sorted(bras, key=self._rank) if self.settings.indices == "gt" else bras:
            image = elements.apply_combination(irrep, transposed, factor, bra)
            for ket in sorted(image, key=self._rank):
                yield [(*irrep, *bra), (*irrep, *ket), *[True] * imaginary, image[ket]]

    def _rank(self, ket: Ket) -> tuple[int, ...]:
        """Return a key that sorts the states in the order of the indices."""
        if self.settings.indices == "gt":
            return tuple(GT.cells((*self.irrep, *ket)))
        return ket[0] + ket[1], ket[0], ket[2]


def generator_result(irrep: IrrepLike, name: str, settings: Settings) -> Result:
    """Return a row for each non-zero element of a generator."""
    job = GeneratorJob(irrep, name, settings)
    if settings.indices != "cartesian":
        return result_of(job)._replace(imaginary=job.operator.imaginary, for_people=None)
    matrix = generator(irrep, name, indices="cartesian", limits=settings.limits)
    return operator_result(job.title(), matrix, settings)
