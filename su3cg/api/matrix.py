"""`matrix`: from the product basis to the coupled one, for any number of factors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, product
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.api.arrays import MOST_LISTED, Matrix, elements, of_columns
from su3cg.api.irreps import states
from su3cg.api.symmetrised import Copy, Full, Symmetrised, first_few
from su3cg.api.views import View
from su3cg.cache.entries import Store
from su3cg.compute.source import CacheChoice, opened, sheets_of
from su3cg.engine import products
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.series import Coupling, Pair, dimension, series
from su3cg.engine.values import integers
from su3cg.errors import InputError
from su3cg.labels.partitions import SymmetrisedState, SymmetryLike, groups_of, repeated
from su3cg.labels.products import factors_of
from su3cg.labels.systems import System, label_system
from su3cg.labels.types import Irrep, IrrepLike, State, irrep_of, titled
from su3cg.output.arrays import to_pandas
from su3cg.output.files import Destination
from su3cg.output.matrices import write_matrix
from su3cg.output.progress import metered
from su3cg.output.sparse import Sparse, matrix_fields
from su3cg.output.style import Style
from su3cg.plan import cost
from su3cg.plan.limits import ask_for, check_labels, check_memory, check_work, tell_of_slow_route
from su3cg.plan.powers import BYTES_PER_ELEMENT, column_size
from su3cg.plan.requests import Request, copies_of

Path = tuple[tuple[Irrep, int], ...]

_MOST_ROWS = 2**62


class CoupledState(NamedTuple):
    """`path` has the irrep and copy after each coupling, in order; the last is the state's."""

    path: Path
    state: State


@dataclass(frozen=True)
class ProductStates(Sequence[tuple[State, ...]]):
    """The rows of a matrix that has too many for a list."""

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


@dataclass(frozen=True, repr=False)
class CouplingMatrix(Matrix[tuple[State, ...], CoupledState | SymmetrisedState]):
    """A row for each product state, in Kronecker order, and a column for each coupled state."""

    convention: str

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name != "rows" or "_factors" not in vars(self):
                return super().__getattr__(name)
            rows = ProductStates(
                [states(x, full=True, basis=self._basis, limits=False) for x in self._factors]
            )
            return vars(self).setdefault(name, rows if self.shape[0] > MOST_LISTED else list(rows))

    @property
    def _basis(self) -> str:
        return "canonical" if isinstance(self.columns[0].state, State) else "so3"

    def _irreps(self) -> Sequence[Irrep]:
        return vars(self).get("_factors") or [state.irrep for state in self.rows[0]]

    @property
    def shape(self) -> tuple[int, int]:
        return prod(map(dimension, self._irreps())), len(self.columns)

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
        system = self._system(labels)
        style, limits = Style(format, values, digits).checked(), vars(self).get("_limits", False)
        write_matrix(file, style, self._sparse(system), system, limits)

    def _system(self, labels: str | None) -> System:
        """Return the label system of this name, or by default the one given to `matrix`."""
        name = vars(self).get("_labels") if labels is None else labels
        return label_system(name, self.convention, self._basis)

    def _sparse(self, system: System) -> Sparse:
        listed, found = self.shape[0] <= MOST_LISTED, elements(self)
        return Sparse(self._irreps(), self.columns, found, self.convention, listed, system.basis)

    def to_pandas(self) -> Any:
        """A data frame that holds the command's CSV. It needs the `pandas` extra."""
        system = self._system(None)
        sparse = self._sparse(system)
        fields, count = matrix_fields(sparse, system), len(sparse.factors) + 3
        frame = to_pandas(fields[:count], (Columns(x[:count], y) for x, y in sparse.parts()))
        for columns, cells in fields[count:]:  # the texts, which no array of numbers can hold
            texts = zip(*map(cells, self.columns), strict=True)
            for (name, _), text in zip(columns, texts, strict=True):
                frame.insert(len(frame.columns) - 2, name, frame["column"].map(text.__getitem__))
        return frame


def _steps(factors: Sequence[Irrep], final: Irrep | None) -> list[list[Coupling]]:
    """For each factor after the first, the couplings that lead on to the final irrep."""
    steps = []
    reached: set[Pair] = {factors[0]}
    for factor in factors[1:]:
        steps.append([coupling for irrep in sorted(reached) for coupling in series(irrep, factor)])
        reached = {coupling.c for coupling in steps[-1]}
    if final is not None:
        if final not in reached:
            content = first_few(map(titled, sorted(reached)))
            raise InputError(
                f"{titled(final)} does not occur in this product, which holds {content}"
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


def matrix(
    *factors: IrrepLike,
    irrep: IrrepLike | None = None,
    power: int | None = None,
    symmetry: SymmetryLike | None = None,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> CouplingMatrix:
    """The orthogonal matrix of full coefficients, coupled left to right; or one irrep's columns.

    `power` and `symmetry` are those of `decompose`. With a symmetry there is a column for every
    standard tableau, copy and state, in Young's orthogonal form. `labels` names the label system
    that `write` and `to_pandas` use.

    >>> matrix(3, 3, 3, irrep=1).shape
    (27, 1)
    >>> matrix(3, power=3, symmetry=(2, 1)).columns[8].tableau
    (((1, 3), (2,)),)
    """
    label_system(labels, convention, basis)
    system = label_system(None, convention, basis)
    irreps = repeated(list(map(Irrep, factors_of(factors))), power, limits, symmetry)
    final = None if irrep is None else Irrep(irrep)
    groups = None if symmetry is None else groups_of(irreps, symmetry)
    if len(irreps) < 2:
        raise InputError("a matrix needs at least two factors")
    check_labels([*irreps, final or (0, 0)], limits)
    height, size = prod(factor.dim for factor in irreps), column_size(irreps, system.basis)
    check_memory(size * BYTES_PER_ELEMENT, limits, "one column of this matrix")
    if height >= _MOST_ROWS:
        raise InputError("this matrix has more than 2^62 rows, which no array can number")
    steps = _steps(irreps, final)
    if groups is None:
        size *= _width(irreps[0], steps)
        advice = ask_for({"one irrep": final is None})
        check_memory(size * BYTES_PER_ELEMENT, limits, "this matrix", advice)
        seconds = size * cost.PER_ELEMENT * len(steps) ** 0.5 + sum(
            _request(x, convention, system).size(full=True).seconds for step in steps for x in step
        )
        check_work(seconds, limits, "this matrix", advice)
    else:
        symmetrised = Symmetrised(groups, final, limits)
        seconds = symmetrised.checked_seconds(system.basis)

    tell_of_slow_route(seconds)
    columns: list[CoupledState | SymmetrisedState] = []
    parts = []
    with opened(cache) as store, metered("matrix", seconds, wanted=progress, steps=False):
        full = partial(_full, convention, system, store)
        if groups is None:
            copies = _copies(irreps[0], steps, full)
        else:
            copies = symmetrised.copies(convention, store, full)
        for last, some in groupby(copies, lambda copy: copy[0]):
            members = states(last, full=True, basis=basis, limits=False)
            for _, label, vectors in some:
                parts.append(vectors._replace(states=vectors.states + len(columns)))
                columns += map(label, members)
    numbers, rows, values = products.joined(parts)
    found = Columns(
        (Labels(range(height), integers(rows)), Labels(range(len(columns)), integers(numbers))),
        values,
    )
    return of_columns(
        CouplingMatrix,
        found,
        _factors=irreps,
        _labels=labels,
        _limits=limits,
        columns=columns,
        convention=convention,
    )


def _request(coupling: Coupling, convention: str, system: System) -> Request:
    rhos = copies_of(coupling, None)
    return Request(coupling, convention, rhos, basis=system.basis)


def _full(
    convention: str, system: System, store: Store, coupling: Coupling
) -> Iterator[products.Step]:
    """The full coefficients of each copy."""
    request = _request(coupling, convention, system)
    for _, sheets in groupby(sheets_of(request, store), lambda sheet: sheet.rho):
        parts = (x for sheet in sheets for x in View(system, full=True).parts(sheet))
        yield products.step_of(coupling, system.basis, parts)


def _copies(first: Irrep, steps: list[list[Coupling]], full: Full) -> Iterator[Copy]:
    """One for each path, by final irrep."""
    copies: dict[Path, Any] = {((first, 1),): None}
    for step in steps:
        before, copies = copies, {}
        for coupling in step:
            paths = [path for path in before if path[-1][0] == coupling.a]
            for rho, coefficients in enumerate(full(coupling), 1):
                for path in paths:
                    vectors = products.coupled(before[path], coefficients, dimension(coupling.b))
                    copies[(*path, (irrep_of(coupling.c), rho))] = vectors
        del before
    for path in sorted(copies, key=lambda x: (x[-1][0], x)):
        yield path[-1][0], partial(CoupledState, path[1:]), copies.pop(path)
