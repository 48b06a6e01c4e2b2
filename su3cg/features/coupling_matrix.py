"""`matrix`: from the product basis to the coupled one, for any number of factors."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from su3cg.cache.source import CacheChoice, Source
from su3cg.engine import vectors
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.costs import Size
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import Coupling, Pair, dimension, multiplicity, series
from su3cg.engine.vectors import Array, index_array
from su3cg.errors import InputError, ask_for
from su3cg.exact import ONE
from su3cg.features.indices import Indexing, indexing
from su3cg.features.matrices import MOST_LISTED, Matrix, Store, elements_of, keep_matrix, numbered
from su3cg.features.symmetrised import (
    BYTES_PER_ELEMENT,
    CoupledCopy,
    FullCoefficients,
    Symmetrised,
    column_size,
    first_few,
)
from su3cg.labels.expressions import factors_of
from su3cg.labels.members import CARTESIAN, CartesianState, state_key
from su3cg.labels.partitions import SymmetrisedState, SymmetryLike, groups_of, repeat_factor
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, State, irrep_title, unchecked_irrep
from su3cg.memo import once
from su3cg.output.arrays import to_pandas
from su3cg.output.files import Destination
from su3cg.output.matrix_files import Sparse, write_matrix
from su3cg.output.result import NUMBERS, Field
from su3cg.output.style import Style
from su3cg.pickles import public_result
from su3cg.run.job import Job
from su3cg.run.limits import check_labels, check_memory, check_work, check_writing
from su3cg.run.repeats import remembered
from su3cg.run.runner import whole_result
from su3cg.run.settings import Settings, settings_from

Path = tuple[tuple[Irrep, int], ...]

_MOST_ROWS = 2**62
_SECONDS_PER_ELEMENT = 6e-7
_SURELY_SMALL = 64**3
"""A matrix with no more rows times states of a copy needs no estimate."""


@public_result
class CoupledState(NamedTuple):
    """`path` has the irrep and copy after each coupling, in order; the last is the state's."""

    path: Path
    state: State


@public_result
@dataclass(frozen=True)
class ProductStates(Sequence[tuple[State, ...]]):
    """These are the rows of a matrix that has too many for a list."""

    bases: Sequence[Sequence[State]]

    def __len__(self) -> int:
        return prod(map(len, self.bases))

    def __iter__(self) -> Iterator[tuple[State, ...]]:
        return product(*self.bases)

    def __getitem__(self, position: Any) -> Any:
        number, found = range(prod(map(len, self.bases)))[position], []
        if isinstance(number, range):
            return [self[i] for i in number]
        for basis in reversed(self.bases):
            number, place = divmod(number, len(basis))
            found.append(basis[place])
        return tuple(reversed(found))


@public_result
@dataclass(frozen=True, repr=False)
class CouplingMatrix(Matrix[tuple[State, ...], CoupledState | SymmetrisedState]):
    """The rows are the product states, in Kronecker order, and the columns the coupled ones."""

    convention: str

    def write(
        self,
        file: Destination = None,
        *,
        format: str | None = None,
        values: str | None = None,
        digits: int | None = None,
        labels: str | None = None,
    ) -> None:
        """Write it as the command does. A name that ends in .npz or .mtx chooses that format."""
        style = Style.of(locals())
        check = partial(check_writing, elements_of(self).size, 0, self._store.limits)
        write_matrix(self._sparse(labels), file, style, check)

    def to_pandas(self) -> Any:
        """Return a data frame that holds the command's CSV. It needs the `pandas` extra."""
        return to_pandas(self._sparse(None).result())

    def _sparse(self, labels: str | None) -> Sparse:
        """Return the matrix as the writers see it, by default in the labels given to `matrix`."""
        state = self.columns[0].state
        if hasattr(state, "L"):
            system = label_system(labels, self.convention, "so3")
        else:
            system = label_system(labels or self._store.labels, self.convention)
        system = CARTESIAN if isinstance(state, CartesianState) else system
        states = _states_by_factor(self._store.rows)
        bases = [list(map(state_key, some)) for some in states]
        listed = self.shape[0] <= MOST_LISTED
        return Sparse(bases, self.columns, elements_of(self), self.convention, listed, system)


def _states_by_factor(rows: Sequence[tuple[State, ...]]) -> Sequence[Sequence[State]]:
    return (
        rows.bases
        if isinstance(rows, ProductStates)
        else [list(dict.fromkeys(x)) for x in zip(*rows, strict=True)]
    )


class MatrixJob(Job):
    """Its labels are the row, the coupled state and a flag for i. It checks its arguments."""

    name = "matrix"

    def __init__(
        self,
        factors: Sequence[IrrepLike],
        irrep: IrrepLike | None,
        power: int | None,
        symmetry: SymmetryLike | None,
        settings: Settings,
    ) -> None:
        self.settings, limits = settings, settings.limits
        self.factors = irreps = repeat_factor(
            list(map(Irrep, factors_of(factors))), power, limits, symmetry
        )
        final = None if irrep is None else Irrep(irrep)
        groups = None if symmetry is None else groups_of(irreps, symmetry)
        if len(irreps) < 2:
            raise InputError("a matrix needs at least two factors")
        check_labels([*irreps, final or (0, 0)], limits)
        self.height, each = prod(x.dim for x in irreps), column_size(irreps, settings.basis)
        check_memory(each * BYTES_PER_ELEMENT, limits, "one column of this matrix")
        if self.height >= _MOST_ROWS:
            raise InputError("this matrix has more than 2^62 rows, which no array can number")
        self._steps = coupling_steps(irreps, final)
        self._symmetrised = None if groups is None else Symmetrised(groups, final, limits)
        self._final = final
        if not self._is_surely_small():
            self.size()  # This refuses what is past a limit.

    def _is_surely_small(self) -> bool:
        states = self.height if self._final is None or self.factors[2:] else self._final.dim
        return self._symmetrised is None and self.height * states <= _SURELY_SMALL

    def is_small(self) -> bool:
        return self._is_surely_small() or super().is_small()

    @once
    def _size(self) -> Size:
        settings, limits, irreps = self.settings, self.settings.limits, self.factors
        if self._symmetrised is None:
            elements = column_size(irreps, settings.basis) * _width(irreps[0], self._steps)
            advice = ask_for({"one irrep": self._final is None})
            check_memory(elements * BYTES_PER_ELEMENT, limits, "this matrix", advice)
            tables = (Selection(x, x.rhos) for step in self._steps for x in step)
            seconds = sum(settings.basis.size(table, True).seconds for table in tables)
            seconds += elements * _SECONDS_PER_ELEMENT * len(self._steps) ** 0.5
        else:
            seconds, elements = self._symmetrised.estimate(settings.basis)
            advice = "keep one irrep and one symmetry, or else "
            check_memory(elements * BYTES_PER_ELEMENT, limits, "this matrix", advice)
        if settings.indices == "cartesian":  # Each octet doubles the states that share a weight.
            spread = 1.6 ** irreps.count(Irrep(1, 1))
            seconds, elements = seconds + 1.2e-5 * elements * spread, elements * spread**0.5
            check_memory(elements * BYTES_PER_ELEMENT, limits, "this matrix", advice)
        check_work(seconds, limits, "this matrix", advice)
        return Size(elements, 0, seconds)

    def title(self) -> str:
        return " x ".join(map(irrep_title, self.factors))

    def fields(self) -> list[Field]:
        return NUMBERS

    def size(self) -> Size:
        return self._size

    def compute(self, source: Source) -> Iterator[Columns]:
        """Yield the non-zero elements of each copy of a final irrep, column after column."""
        full = partial(_full_coefficients, source, self.settings.basis)
        if self._symmetrised is None:
            copies = _copies(self.factors[0], self._steps, full)
        else:
            copies = self._symmetrised.copies(source, full)
        of_factors = [indexing(factor, self.settings) for factor in self.factors]
        for irrep, some in groupby(copies, lambda copy: copy.irrep):
            of_c = indexing(irrep, self.settings)
            for _, label, components in some:
                (states, rows, values), imaginary = _reindexed(components, of_factors, of_c)
                columns = Labels(list(map(label, of_c.labels)), integers(states))
                flags = Labels((False, True), None if imaginary is None else integers(imaginary))
                yield Columns((Labels(range(self.height), integers(rows)), columns, flags), values)

    def matrix(self) -> CouplingMatrix:
        """Compute the whole matrix."""
        columns: list[Any] = []
        parts, numbers = whole_result(self), []
        for part in parts:
            labels, states = part.labels[1]
            numbers.append(index_array(states) + len(columns))
            columns += labels
        rows = b"".join([part.labels[0].codes or b"" for part in parts])
        marks = None
        if any(1 in (part.labels[2].codes or ()) for part in parts):
            flags = (part.labels[2].codes or bytes(8 * part.size) for part in parts)
            marks = array("q", b"".join(flags))
        values = Values.join(part.values for part in parts)
        shape = self.height, len(columns)
        elements = numbered(shape, array("q", rows), np.concatenate(numbers), values, marks)
        system, limits = self.settings.system, self.settings.limits
        store = Store(self._rows(), columns, elements, None, system.name, limits)
        return CouplingMatrix._of(store, convention=self.settings.convention.name)

    def _rows(self) -> ProductStates:
        return ProductStates(
            [list(indexing(factor, self.settings).labels) for factor in self.factors]
        )


def _reindexed(
    given: vectors.Vectors, factors: Sequence[Indexing], c: Indexing
) -> tuple[vectors.Vectors, Array | None]:
    """Return a copy in other indices, and for each component whether i multiplies it, if any."""
    sizes = [len(factor.labels) for factor in factors]
    if c.places is not None:  # All states are the standard ones in another order.
        return vectors.renumbered(given, [x.places for x in factors], c.places), None
    changed = [(place, x.states) for place, x in [*enumerate(factors), (None, c)] if x.states]
    if not changed:
        return vectors.in_order(given) if len(factors) == 2 else given, None
    for place, states in changed:
        given = vectors.rebased(given, place, sizes, [state.components for state in states])
    given = vectors.in_order(given)
    # The power of i is that of the coupled state, less those of the factors' states.
    powers = np.zeros(len(given.rows), dtype=np.int64)
    for place, states in changed:
        own = index_array([state.imaginary for state in states])
        if place is None:
            powers += own[given.states]
        else:
            powers -= own[given.rows // prod(sizes[place + 1 :]) % sizes[place]]
    if not powers.any():
        return given, None
    signs = Values.of([ONE, -ONE]).at(powers // 2 % 2)
    return given._replace(values=given.values.times(signs)), powers % 2


def coupling_steps(factors: Sequence[Irrep], final: Irrep | None) -> list[list[Coupling]]:
    """Return for each factor after the first the couplings that lead on to the final irrep."""
    steps = []
    reached: set[Pair] = {factors[0]}
    for count, factor in enumerate(factors[1:], 2):
        step = []
        if final is not None and count == len(factors):
            step = [
                Coupling(x[:], factor[:], final[:])
                for x in sorted(reached)
                if multiplicity(x, factor, final)
            ]
        steps.append(step or [x for irrep in sorted(reached) for x in series(irrep, factor)])
        reached = {coupling.c for coupling in steps[-1]}
    if final is not None:
        if final not in reached:
            content = first_few(map(irrep_title, sorted(reached)))
            raise InputError(
                f"{irrep_title(final)} does not occur in this product, which holds {content}"
            )
        reached = {final}
        for step in reversed(steps):
            step[:] = [coupling for coupling in step if coupling.c in reached]
            reached = {coupling.a for coupling in step}
    return steps


def _width(first: Pair, steps: list[list[Coupling]]) -> int:
    counts: dict[Pair, int] = {first: 1}
    for step in steps:
        before, counts = counts, defaultdict(int)
        for coupling in step:
            counts[coupling.c] += before[coupling.a] * coupling.multiplicity
    return sum(count * dimension(c) for c, count in counts.items())


def _full_coefficients(source: Source, basis: Basis, coupling: Coupling) -> Iterator[vectors.Step]:
    """Yield the full coefficients of each copy."""
    sheets = source.sheets(basis, Selection(coupling, coupling.rhos))
    for _, copy in groupby(sheets, lambda sheet: sheet.rho):
        yield vectors.step_of(coupling, basis, copy)


def _copies(
    first: Irrep, steps: list[list[Coupling]], full: FullCoefficients
) -> Iterator[CoupledCopy]:
    """Yield a copy for each path, by final irrep. With two factors, its rows are in no order."""
    copies: dict[Path, Any] = {((first, 1),): None}
    for step in steps:
        before, copies = copies, {}
        for coupling in step:
            paths = [path for path in before if path[-1][0] == coupling.a]
            for rho, coefficients in enumerate(full(coupling), 1):
                for path in paths:
                    given = coefficients, dimension(coupling.b)
                    earlier = before[path]
                    coupled = (
                        vectors.coupled(earlier, *given)
                        if earlier
                        else vectors.of_two_factors(*given)
                    )
                    copies[(*path, (unchecked_irrep(coupling.c), rho))] = coupled
        del before
    for path in sorted(copies, key=lambda x: (x[-1][0], x)):
        yield CoupledCopy(path[-1][0], partial(CoupledState, path[1:]), copies.pop(path))


@remembered(keep_matrix)
def matrix(
    *factors: IrrepLike,
    irrep: IrrepLike | None = None,
    power: int | None = None,
    symmetry: SymmetryLike | None = None,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    indices: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> CouplingMatrix:
    """Return the orthogonal matrix of full coefficients, or the columns of one irrep in it.

    The factors are coupled from left to right.
    `power` and `symmetry` are those of `decompose`. With a symmetry there is a column for every
    standard tableau, copy and state, in Young's orthogonal form. `labels` names the label system
    that `write` and `to_pandas` use. `indices` is "standard", "gt" or "cartesian".

    >>> matrix(3, 3, 3, irrep=1).shape
    (27, 1)
    >>> matrix(3, power=3, symmetry=(2, 1)).columns[8].tableau
    (((1, 3), (2,)),)
    """
    return MatrixJob(factors, irrep, power, symmetry, settings_from(locals())).matrix()
