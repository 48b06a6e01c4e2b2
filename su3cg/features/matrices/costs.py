"""The estimates for coupling matrices and operators."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.core import Wanted
from su3cg.engine.costs import Size
from su3cg.engine.permutations.young import Shape, lowest_box, with_box_removed
from su3cg.engine.series import Pair, dimension, triple_casimir
from su3cg.features.irreps.costs import COUNTLESS
from su3cg.labels.types import Irrep
from su3cg.output.style import Style
from su3cg.run.limits import Cost

if TYPE_CHECKING:
    from su3cg.engine.operators.generators import Generator
    from su3cg.engine.paths import Steps
    from su3cg.engine.permutations.parentage import Generation

_CROWDING = 1.6
"""Most columns have the common weights, so there are more elements than `_column_size` suggests."""
_BYTES_PER_ELEMENT = 100
_BYTES_PER_FLOAT = 30 * _CROWDING
_SECONDS_PER_STATE = 4e-5


class MatrixWork(NamedTuple):
    """The estimate for a coupling matrix."""

    seconds: float
    elements: float
    needed: float  # the most elements that are held in order to make the others

    def in_cartesian_states(self, octets: int) -> MatrixWork:
        """Each octet mixes the states of two weights."""
        spread = 1.6**octets
        elements = self.elements * spread**0.75
        seconds = self.seconds + 2e-6 * self.elements * spread
        return MatrixWork(seconds, elements, self.needed * spread)

    def with_tables(self, steps: Steps, basis: Basis) -> MatrixWork:
        """Add the time for the full coefficients of every coupling."""
        tables = (basis.size(Selection(x, x.rhos), True) for step in steps for x in step)
        return self._replace(seconds=self.seconds + sum(table.seconds for table in tables))

    def cost(self, wanted: Wanted, streamed: bool, style: Style, advice: str) -> Cost:
        """Include the writing, since the runner judges that only when the labels are made."""
        style = style.resolved(False) if streamed else Style()
        seconds = self.seconds + style.seconds(self.size())
        each = 0 if streamed else _BYTES_PER_FLOAT if wanted == "float" else _BYTES_PER_ELEMENT
        memory = self.elements * each + self.needed * _BYTES_PER_ELEMENT
        return Cost("this matrix", seconds, memory, style.advice() or advice)

    def size(self) -> Size:
        return Size(self.elements * _CROWDING, 0, self.seconds)


def _column_size(factors: Sequence[Pair], basis: Basis) -> float:
    """Estimate the non-zero elements of a column: the rows that share its weight, or its M."""
    casimirs = sum(map(triple_casimir, factors))
    return max(1.0, min(prod(map(dimension, factors)), COUNTLESS) / basis.weights(casimirs))


def column_cost(factors: Sequence[Pair], basis: Basis) -> Cost:
    """Estimate one column, which needs no list of the couplings."""
    return Cost("one column of this matrix", 0, _column_size(factors, basis) * _BYTES_PER_ELEMENT)


def matrix_work(factors: Sequence[Pair], steps: Steps, basis: Basis, indices: str) -> MatrixWork:
    """Estimate a matrix without a symmetry, apart from its tables."""
    from su3cg.engine.paths import count_columns

    columns = count_columns(factors[0], steps)
    elements = _column_size(factors, basis) * columns
    seconds = elements * 6e-7 * (len(steps) - 0.8) ** 0.5 + columns * 1.5e-5
    # A whole copy is held before the last step, and in other indices after it too.
    whole = steps if indices != "standard" else steps[:-1]
    states = max(dimension(coupling.c) for coupling in whole[-1]) if whole else 0
    needed = states * _column_size(factors[: len(whole) + 1], basis)
    # The key of a state takes about as much memory as an element.
    keys = sum(map(dimension, factors)) + max(dimension(coupling.c) for coupling in steps[-1])
    return MatrixWork(seconds, elements, needed + keys)


def symmetrised_work(
    factors: Sequence[Pair],
    generations: Sequence[Generation],
    built: Iterable[Container[Any]],
    basis: Basis,
) -> MatrixWork:
    """Estimate a matrix with a symmetry, from each generation's nodes and those that are built."""
    seconds, most, tableaux = 0.0, 0.0, dict[Shape, int]({(): 1})
    for k, (generation, has_states) in enumerate(zip(generations, built, strict=True), 1):
        size, nodes, is_last = _column_size(factors[:k], basis), [0.0], k == len(generations)
        for (shape, c), node in generation.items():
            tableaux[shape] = sum(tableaux[smaller] for smaller in with_box_removed(shape).values())
            parents = 1 if shape[-1] == (1,) else len(node.parents[lowest_box(shape)[0]])
            length = 1 + parents / 6  # of the numbers, which grow with every orthogonalisation
            seconds += node.copies * parents**2 * length * 2e-5
            if (shape, c) in has_states:
                elements = node.copies * dimension(c) * size * length
                count = tableaux[shape] if is_last else 1
                nodes.append(count * elements)
                most = max(most, 2 * parents * elements / node.copies)  # A copy sums its parents.
                seconds += count * node.copies * 2e-3 + (parents + count - 1) * elements * 1e-6
        most = max(most, max(nodes) if is_last else sum(nodes))
    return MatrixWork(seconds, sum(nodes), most)


def row_labels_cost(rows: int, factors: int) -> Cost:
    """Estimate the list of all product states in a .npz or .mtx file."""
    return Cost("writing the row labels", rows * (3e-7 + 1e-7 * factors))


def row_label_bytes(rows: int, factors: int, kind: str) -> int:
    """Estimate the length of that list. In a .npz file it is compressed to a twentieth."""
    return rows * (4 * factors if kind == "npz" else 15 + 17 * factors)


def held_bytes(size: Size) -> float:
    """Estimate the memory of a job's rows as a `Matrix`."""
    return 150 * size.rows + size.digits


def generator_size(irrep: Irrep, generator: Generator) -> Size:
    """Estimate the rows of a generator. A C_ik that changes nu1 mostly leads to two states."""
    moving = sum(
        1 + (1 in modes and min(irrep) > 0) for modes in generator.weights if len({*modes}) > 1
    )
    rows = irrep.dim * max(1, moving)
    return Size(rows, 20 * rows, rows * 8e-7)


def generator_cost(irrep: Irrep) -> Cost:
    """Estimate a generator as a `Matrix`, most of which is the labels of its states."""
    return Cost(f"a matrix in {irrep}", irrep.dim * 5e-6, irrep.dim * 700)


def operator_cost(irrep: Irrep) -> Cost:
    """Estimate an operator on the states of one irrep, as a `Matrix`."""
    return Cost(f"a matrix in {irrep}", irrep.dim * _SECONDS_PER_STATE, irrep.dim * 1000)
