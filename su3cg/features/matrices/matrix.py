"""`matrix`: from the product basis to the coupled one, for any number of factors."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, product, starmap
from math import prod
from typing import Any, NamedTuple

import numpy as np

from su3cg.cache.source import CacheChoice, Source
from su3cg.caching import is_quick_matrix
from su3cg.engine import vectors
from su3cg.engine.core import Wanted
from su3cg.engine.costs import Size
from su3cg.engine.paths import Path, coupled_states, full_coefficients
from su3cg.engine.rows import Columns, Values
from su3cg.engine.vectors import Array, index_array
from su3cg.errors import InputError, ask_for
from su3cg.features.irreps.indices import Indexing, indexing, system_for
from su3cg.features.irreps.powers import repeat_factor
from su3cg.features.matrices.costs import column_cost, matrix_work, row_label_bytes, row_labels_cost
from su3cg.features.matrices.factors import LabelledPath, checked_steps
from su3cg.features.matrices.symmetrised import CoupledCopy, Symmetrised
from su3cg.features.sparse_matrix import (
    MOST_LISTED,
    Matrix,
    MatrixStore,
    elements_from,
    elements_of,
    keep_matrix,
    numbered,
)
from su3cg.labels.expressions import factors_of
from su3cg.labels.members import CARTESIAN, CartesianState, state_key
from su3cg.labels.partitions import SymmetrisedState, SymmetryLike, groups_of
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, State, unchecked_irrep
from su3cg.memo import once
from su3cg.output.arrays import doubles_of, to_pandas, zeros
from su3cg.output.files import Destination
from su3cg.output.matrix_files import file_kind, write_matrix
from su3cg.output.matrix_text import Elements, MatrixLayout, sums
from su3cg.output.progress import metered
from su3cg.output.result import Field, Result, ready
from su3cg.output.style import Style
from su3cg.output.terminal import Screen
from su3cg.pickles import public_result
from su3cg.run.job import Job
from su3cg.run.limits import admit, check_labels, check_writing, tell_of_row_labels
from su3cg.run.repeats import remembered
from su3cg.run.runner import result_of, whole_result
from su3cg.run.settings import Settings, settings_from

_OCTET = 1, 1
_MOST_ROWS = 2**62
_LARGE_FILE, _BYTES_IN_A_FILE = 5e7, 30
"""The bytes of a file that deserves a note, and those of one element in it."""


@public_result
class CoupledState(NamedTuple):
    """A column of a matrix: the irrep and copy after each coupling, and a state of the last."""

    path: LabelledPath
    state: State


@public_result
@dataclass(frozen=True)
class ProductStates(Sequence[tuple[State, ...]]):
    """The rows of a matrix that has too many for a list."""

    bases: Sequence[Sequence[State]]

    def __len__(self) -> int:
        return prod(map(len, self.bases))

    def __copy__(self) -> ProductStates:
        return ProductStates(list(map(list, self.bases)))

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
    """A matrix with a row for each product state, in Kronecker order, and coupled columns."""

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
        self._write(file, Style.of(locals()), labels)

    def to_pandas(self) -> Any:
        """Return a data frame that holds the command's CSV. It needs the `pandas` extra."""
        return to_pandas(self._result(self._layout(None), None))

    def _write(self, file: Destination, style: Style, labels: str | None = None) -> None:
        check = partial(check_writing, elements_of(self).size, 0, self._store.limits)
        layout = self._layout(labels)
        settings = Settings(style=style, limits=self._store.limits)
        _write(layout, self._result(layout, check), elements_of(self).size, file, settings)

    def _layout(self, labels: str | None) -> MatrixLayout:
        """Return the matrix as the writers see it, by default in the labels given to `matrix`."""
        column = self.columns[0]
        if hasattr(column.state, "L"):
            system = label_system(labels, self.convention, "so3")
        else:
            system = label_system(labels or self._store.labels, self.convention)
        rows = self._edited_fields().get("rows", self._store.rows)
        return MatrixLayout(
            [list(map(state_key, some)) for some in _states_by_factor(rows)],
            self.convention,
            CARTESIAN if isinstance(column.state, CartesianState) else system,
            listed=self.shape[0] <= MOST_LISTED,
            symmetrised=isinstance(column, SymmetrisedState),
        )

    def _result(self, layout: MatrixLayout, check: Callable[[Style], None] | None) -> Result:
        held = elements_of(self)
        if "entries" in vars(self):  # A new entry is the last, but writers go column by column.
            entries = sorted(self.entries.items(), key=lambda entry: entry[0][::-1])
            held = elements_from(self.shape, dict(entries))
        rows, columns, *flags = (index_array(label.codes) for label in held.labels)
        found = vectors.Vectors(columns, rows, held.values)
        elements = Elements(layout, 0, self.columns, found, flags[0] if flags else None)
        result = ready(layout.title, layout.fields(), [elements], check)
        return result._replace(imaginary=bool(flags), for_people=partial(sums, layout))


def _write(
    layout: MatrixLayout, result: Result, elements: float, file: Destination, settings: Settings
) -> None:
    """Write a matrix of so many elements. Two formats list every row, even an empty one."""
    kind, seconds = file_kind(file, settings.style), 0.0
    if kind and layout.listed:
        rows = layout.height, len(layout.bases)
        labels_take = admit(row_labels_cost(*rows), settings.limits)
        if (size := row_label_bytes(*rows, kind)) > max(_LARGE_FILE, _BYTES_IN_A_FILE * elements):
            tell_of_row_labels(layout.height, size)
            seconds = labels_take
    with metered("matrix", seconds, wanted=settings.progress, steps=False):
        write_matrix(layout, result, file, settings.style)


def _states_by_factor(rows: Sequence[tuple[State, ...]]) -> Sequence[Sequence[State]]:
    return (
        rows.bases
        if isinstance(rows, ProductStates)
        else [list(dict.fromkeys(x)) for x in zip(*rows, strict=True)]
    )


class MatrixJob(Job):
    """The non-zero elements of a coupling matrix, as `Elements`. Making it checks its arguments.

    The elements are either held by their reader until the end, or written as they are `streamed`.
    """

    name = "matrix"

    def __init__(
        self,
        factors: Sequence[IrrepLike],
        irrep: IrrepLike | None,
        power: int | None,
        symmetry: SymmetryLike | None,
        settings: Settings,
        *,
        wanted: Wanted = "exact",
        streamed: bool = False,
    ) -> None:
        self.settings, self.wanted, self._streamed = settings, wanted, streamed
        limits = settings.limits
        self.factors = irreps = repeat_factor(
            list(map(Irrep, factors_of(factors))), power, limits, symmetry
        )
        final = None if irrep is None else Irrep(irrep)
        groups = None if symmetry is None else groups_of(irreps, symmetry)
        if len(irreps) < 2:
            raise InputError("a matrix needs at least two factors")
        check_labels([*irreps, final or (0, 0)], limits)
        admit(column_cost(irreps, settings.basis), limits)
        self.height = prod(x.dim for x in irreps)
        if self.height >= _MOST_ROWS:
            raise InputError("this matrix has more than 2^62 rows, which no array can number")
        self._steps = checked_steps(irreps, final)
        self._symmetrised = None if groups is None else Symmetrised(groups, final, limits)
        self._final = final
        if not self._is_surely_small():
            self.size()  # This refuses what is past a limit.

    def _is_surely_small(self) -> bool:
        states = self.height if self._final is None or self.factors[2:] else self._final.dim
        return self._symmetrised is None and is_quick_matrix(self.height, states)

    def is_small(self) -> bool:
        return self._is_surely_small() or super().is_small()

    @once
    def _size(self) -> Size:
        settings, irreps, basis = self.settings, self.factors, self.settings.basis
        if self._symmetrised is None:
            work = matrix_work(irreps, self._steps, basis, settings.indices)
        else:
            work = self._symmetrised.work(basis)
        has_many = self._symmetrised is not None and self._symmetrised.has_many_symmetries
        advice = ask_for({"one irrep": self._final is None, "one symmetry": has_many})
        if settings.indices == "cartesian":
            work = work.in_cartesian_states(irreps.count(Irrep(_OCTET)))
        reader = self.wanted, self._streamed, settings.style, advice
        admit(work.cost(*reader), settings.limits)
        if self._symmetrised is None:  # Going through every coupling would delay a refusal.
            work = work.with_tables(self._steps, basis)
            admit(work.cost(*reader), settings.limits)
        return work.size()

    @once
    def _indexings(self) -> list[Indexing]:
        return [indexing(factor, self.settings) for factor in self.factors]

    @once
    def layout(self) -> MatrixLayout:
        settings = self.settings
        return MatrixLayout(
            [factor.keys for factor in self._indexings],
            settings.convention.name,
            system_for(settings),
            listed=self.height <= MOST_LISTED,
            symmetrised=self._symmetrised is not None,
        )

    def title(self) -> str:
        return self.layout.title

    def fields(self) -> list[Field]:
        return self.layout.fields()

    def size(self) -> Size:
        return self._size

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        return sums(self.layout, screen, parts)

    def compute(self, source: Source) -> Iterator[Columns]:
        """Yield the non-zero elements, column after column."""
        basis, first = self.settings.basis, 0
        # Cartesian states are sums, which need exact values. An array of floats needs no order.
        floats_only = self.wanted == "float" and self.settings.indices != "cartesian"
        is_sorted_later = self.wanted == "float" and not self._streamed and self.layout.listed
        if self._symmetrised is not None:
            copies = self._symmetrised.copies(
                source, partial(full_coefficients, source.copies, basis)
            )
        else:
            copies = starmap(
                _copy_at, coupled_states(self._steps, source.copies, basis, floats_only)
            )
        needs_order = not self.factors[2:] and not is_sorted_later
        for irrep, some in groupby(copies, lambda copy: copy.irrep):
            of_c = indexing(irrep, self.settings)
            for _, label, components in some:
                columns = _ColumnsOfCopy(label, of_c)
                for found, imaginary in _in_indices(components, self._indexings, of_c, needs_order):
                    part = Elements(self.layout, first, columns, found, imaginary)
                    yield from part.pieces() if self._streamed else [part]
                first += len(columns)

    def write(self, file: Destination) -> None:
        """Write the matrix while it is computed."""
        has_octet = _OCTET in (*self.factors, *(coupling.c for coupling in self._steps[-1]))
        may_be_imaginary = has_octet and self.settings.indices == "cartesian"
        result = result_of(self)._replace(imaginary=None if may_be_imaginary else False)
        _write(self.layout, result, self.size().rows, file, self.settings)

    def to_numpy(self, columns: int) -> Array:
        """Compute the whole matrix, which has so many columns, as a dense array."""
        parts: list[Any] = whole_result(self)
        is_complex = any(part.imaginary is not None for part in parts)
        found = zeros((self.height, columns), np.complex128 if is_complex else np.float64)
        for part in parts:
            found[part.rows, part.places + part.first] = doubles_of(part.values, part.imaginary)
        return found

    def matrix(self) -> CouplingMatrix:
        """Compute the whole matrix."""
        parts: list[Any] = whole_result(self)
        columns = [x for some in {x.first: x.columns for x in parts}.values() for x in some]
        rows, numbers, marks = array("q"), array("q"), None
        if any(part.imaginary is not None for part in parts):
            flags = (0 * x.rows if x.imaginary is None else x.imaginary for x in parts)
            marks = np.concatenate(list(flags))
        for part in parts:
            rows.frombytes(part.rows.tobytes())
            numbers.frombytes((part.places + part.first).tobytes())
            part.rows = part.places = None
        values = Values.join(part.values for part in parts)
        elements = numbered((self.height, len(columns)), rows, numbers, values, marks)
        system, limits = self.settings.system, self.settings.limits
        store = MatrixStore(self._rows(), columns, elements, None, system.name, limits)
        return CouplingMatrix._of(store, convention=self.settings.convention.name)

    def _rows(self) -> ProductStates:
        return ProductStates([list(factor.labels) for factor in self._indexings])


def _copy_at(path: Path, states: Iterable[vectors.Vectors]) -> CoupledCopy:
    labelled = tuple([(unchecked_irrep(irrep), rho) for irrep, rho in path])
    return CoupledCopy(labelled[-1][0], partial(CoupledState, labelled), states)


class _ColumnsOfCopy(Sequence[Any]):
    """The labels of one copy's columns, made on demand: they can outweigh the elements."""

    def __init__(self, label: Callable[[Any], Any], states: Indexing) -> None:
        self._label, self._states = label, states

    def __len__(self) -> int:
        return len(self._states.keys)

    def __getitem__(self, position: Any) -> Any:
        return self._label(self._states.label(self._states.keys[position]))

    def __iter__(self) -> Iterator[Any]:
        return map(self._label, self._states.each_label())


def _in_indices(
    pieces: Iterable[vectors.Vectors], factors: Sequence[Indexing], c: Indexing, needs_order: bool
) -> Iterable[tuple[vectors.Vectors, Array | None]]:
    """Return a copy in the wanted indices, with flags for the components that i multiplies."""
    if c.places is not None:  # All states are the standard ones in another order.
        places = [x.places for x in factors]
        return [(vectors.renumbered(vectors.joined(pieces), places, c.places), None)]
    if any(states := [x.states for x in (*factors, c)]):
        sizes = [len(x.keys) for x in factors]
        return [vectors.in_states(vectors.joined(pieces), sizes, states)]
    return ((vectors.in_order(x) if needs_order else x, None) for x in pieces)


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
