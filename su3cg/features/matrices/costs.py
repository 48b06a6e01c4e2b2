"""The estimates for coupling matrices, operators and interactions."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.engine import costs
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.costs import Size
from su3cg.engine.permutations.characters import irreps_below
from su3cg.engine.permutations.young import Shape, lowest_box, with_box_removed
from su3cg.engine.series import Pair, dimension, triple_casimir
from su3cg.errors import ask_for
from su3cg.features.irreps.costs import COUNTLESS
from su3cg.labels.types import Irrep
from su3cg.output.style import Style
from su3cg.run.limits import Cost

if TYPE_CHECKING:
    from su3cg.engine.paths import Paths, Steps
    from su3cg.engine.permutations.parentage import Generation

_CROWDING = 1.6
"""Most columns have the common weights, so there are more elements than `_column_size` suggests."""
_BYTES_PER_ELEMENT = 100
_HELD_BYTES = {"whole": _BYTES_PER_ELEMENT, "npz": 30 * _CROWDING, "text": 0}
"""The memory that stays in use for each element. A .npz file is sorted by row at the end."""
BYTES_OF_AN_INTERACTION = 250
"""The memory for each of its elements."""
_BYTES_PER_PATH, _BYTES_PER_COUPLING = 500, 1200
_SECONDS_PER_STATE = 4e-5


class MatrixWork(NamedTuple):
    """The estimate for a coupling matrix."""

    seconds: float
    elements: float
    needed: float  # the most elements that are held in order to make the others

    def in_cartesian_states(self, octets: int, use: str) -> MatrixWork:
        """Each octet mixes the states of two weights, and imaginary rows are slow to write."""
        spread = 1.6**octets
        elements = self.elements * spread**0.75
        seconds = self.seconds + 2e-6 * self.elements * spread
        if octets and use == "text":
            seconds += elements * costs.PER_RECORD
        return MatrixWork(seconds, elements, self.needed * spread)

    def with_tables(self, steps: Steps, basis: Basis) -> MatrixWork:
        """Add the time for the full coefficients of every coupling."""
        tables = (basis.size(Selection(x, x.rhos), True) for step in steps for x in step)
        return self._replace(seconds=self.seconds + sum(table.seconds for table in tables))

    def cost(self, use: str, style: Style, advice: str) -> Cost:
        """Include the writing, since the runner judges that only when the labels are made."""
        style = style.resolved(False) if use == "text" else Style()
        seconds = self.seconds + style.seconds(self.size())
        memory = self.elements * _HELD_BYTES[use] + self.needed * _BYTES_PER_ELEMENT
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
                seconds += count * node.copies * 2e-3 + (parents + 2 * count - 2) * elements * 1e-6
        most = max(most, max(nodes) if is_last else sum(nodes))
    return MatrixWork(seconds, sum(nodes), most)


def held_bytes(size: Size) -> float:
    """Estimate the memory of a job's rows as a `Matrix`."""
    return 150 * size.rows + size.digits


def generator_size(irrep: Irrep) -> Size:
    """Estimate the rows of a generator."""
    return Size(2 * irrep.dim, 40 * irrep.dim, irrep.dim * _SECONDS_PER_STATE)


def operator_cost(irrep: Irrep) -> Cost:
    """Estimate an operator on the states of one irrep, as a `Matrix`."""
    return Cost(f"a matrix in {irrep}", irrep.dim * _SECONDS_PER_STATE, irrep.dim * 1000)


def paths_cost(factors: Sequence[Pair], pairs: Sequence[Pair], has_final: bool) -> Cost:
    """Estimate an interaction from below, without the list of its paths, which can be long."""
    steps: list[float] = []  # the couplings of each factor after the first
    irreps, (p, q) = 1.0, factors[0]
    for count, factor in enumerate(factors[1:], 2):
        each = 1 if has_final and count == len(factors) else costs.couplings((p, q), factor)
        steps.append(irreps * each)
        p, q = p + factor[0], q + factor[1]
        irreps = min(steps[-1], irreps_below(p, q))
    seconds = sum(steps) * 1e-5
    if not has_final:
        seconds += sum(steps[:-1]) * irreps * 1e-5 + _last_symbols_seconds(factors, pairs, steps)
        # No irrep of the product has more states than this cube.
        seconds += 5e-6 * min(prod(map(dimension, factors)), COUNTLESS) / ((p + q) / 2 + 1) ** 3
    memory, advice = sum(steps) * _BYTES_PER_COUPLING, ask_for({"one irrep": not has_final})
    return Cost("even a part of this interaction", seconds, memory, advice)


def _last_symbols_seconds(
    factors: Sequence[Pair], pairs: Sequence[Pair], steps: Sequence[float]
) -> float:
    """Estimate from below the symbols at the later factor of each pair, from one usual path."""
    recoupled = {j for _, j in pairs if j > 2}
    seconds, usual = 0.0, factors[0]
    for j in range(2, max(recoupled, default=0) + 1):
        before, factor = usual, factors[j - 1]
        some = sorted((x.c for x, _ in costs.sample(before, factor)), key=dimension)
        usual = some[len(some) // 2]
        if j in recoupled:
            seconds += steps[j - 2] * _symbol_seconds(before, factor, usual) / 4
    return seconds


def _symbol_seconds(a: Pair, factor: Pair, c: Pair) -> float:
    """Estimate the symbols that carry an octet through one coupling."""
    from su3cg.features.recoupling.costs import groups_size
    from su3cg.features.recoupling.labels import Symbols

    symbols = Symbols("z", ((a[0], a[1]), (1, 1), (factor[0], factor[1]), None, None, c))
    return groups_size(list(symbols.groups()), 1).seconds


def _interaction_elements(paths: Paths, pair: Pair) -> float:
    """Estimate the non-zero elements. Each factor from i to j lets two paths differ more."""
    reach = 1.0
    for factor in paths.factors[max(1, pair[0] - 1) : pair[1]] if pair != (1, 2) else ():
        growth = 1.5 + 1.5 * min(factor) + 0.1 * min(max(factor), 8)
        reach = min(reach * growth, paths.count / 2 + 0.5)
    return paths.count * reach


def interaction_cost(largest: Paths, pairs: Sequence[Pair], has_final: bool) -> Cost:
    """Estimate the memory for the total irrep that has the most paths."""
    held = max(_interaction_elements(largest, pair) for pair in pairs) * BYTES_OF_AN_INTERACTION
    advice = ask_for({"one irrep": not has_final, "a pair of near factors": True})
    return Cost("this interaction", 0, held + largest.count * _BYTES_PER_PATH, advice)


def interaction_size(totals: Sequence[Paths], pairs: Sequence[Pair]) -> Size:
    """Estimate these pairs. A symbol is needed for each two irreps that follow each other."""
    factors, some = totals[0].factors, [totals[i] for i in costs.evenly_spaced(len(totals), 5)]
    shares = len(totals) / len(some)
    rows = shares * sum(_interaction_elements(x, pair) for x in some for pair in pairs)
    recoupled = [pair for pair in pairs if pair != (1, 2)]
    seconds = rows * 1.5e-6 + len(totals) * (1e-4 + 2e-3 * len(recoupled))
    seconds += shares * sum(x.count for x in some) * len(pairs) * 5e-6 * len(factors)
    first = min((i for i, _ in recoupled), default=1)
    last = max((j for _, j in recoupled), default=0)
    for paths, place in product(some, range(first - 1, last)):
        steps = sorted({(a, c) for a, x in paths.choices[place].items() for c, _ in x})
        a, c = steps[len(steps) // 2]
        seconds += 2 * shares * len(steps) * _symbol_seconds(a, factors[place], c)
    return Size(rows, rows * (4 + 2 * sum(map(sum, factors))), seconds)
