"""`matrix`: from the product basis to the coupled one, for any number of factors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.api.arrays import MOST_LISTED, Matrix, elements, of_columns
from su3cg.api.irreps import states
from su3cg.api.views import View
from su3cg.cache.entries import Store
from su3cg.compute.source import CacheChoice, opened, sheets_of
from su3cg.engine import products
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.series import Coupling, Pair, dimension, series
from su3cg.errors import InputError
from su3cg.labels.systems import ANGULAR, System, label_system
from su3cg.labels.types import Irrep, IrrepLike, State, irrep_of, titled
from su3cg.output.fields import Field
from su3cg.output.files import Destination
from su3cg.output.matrices import Sparse, matrix_fields, write_matrix
from su3cg.output.progress import metered
from su3cg.output.style import Style
from su3cg.plan.limits import check_labels, check_memory
from su3cg.plan.requests import Request, copies_of

Path = tuple[tuple[Irrep, int], ...]

_BYTES_PER_ELEMENT = 100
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
class CouplingMatrix(Matrix[tuple[State, ...], CoupledState]):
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
        system = label_system(labels, self.convention, self._basis)
        write_matrix(file, Style(format, values, digits).checked(), self._sparse(system), system)

    def _sparse(self, system: System) -> Sparse:
        listed, found = self.shape[0] <= MOST_LISTED, elements(self)
        return Sparse(self._irreps(), self.columns, found, self.convention, listed, system.basis)

    def _table(self) -> tuple[Sequence[Field], Iterable[Columns]]:
        system = label_system(None, self.convention, self._basis)
        return matrix_fields(len(self._irreps()), system), self._sparse(system).parts()


def _steps(factors: Sequence[Irrep], final: Irrep | None) -> list[list[Coupling]]:
    """For each factor after the first, the couplings that lead on to the final irrep."""
    steps = []
    reached: set[Pair] = {factors[0]}
    for factor in factors[1:]:
        steps.append([coupling for irrep in sorted(reached) for coupling in series(irrep, factor)])
        reached = {coupling.c for coupling in steps[-1]}
    if final is not None:
        if final not in reached:
            content = ", ".join(map(titled, sorted(reached)[:12])) + ", ..." * (len(reached) > 12)
            raise InputError(
                f"{titled(final)} does not occur in this product, which holds {content}"
            )
        reached = {final}
        for step in reversed(steps):
            step[:] = [coupling for coupling in step if coupling.c in reached]
            reached = {coupling.a for coupling in step}
    return steps


def _column_size(factors: Sequence[Irrep], system: System) -> float:
    """Roughly the non-zero elements of a column: the rows that share its weight, or its M."""
    spread = sum(p * p + p * q + q * q + 3 * (p + q) for p, q in factors)
    weights = (spread + 1) ** 0.5 if system == ANGULAR else 1.5 * spread + 1
    return float(max(1.0, min(prod(factor.dim for factor in factors), 10**99) / weights))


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
    convention: str = "paper",
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> CouplingMatrix:
    """The orthogonal matrix of full coefficients, coupled left to right; or one irrep's columns.

    >>> matrix(3, 3, 3, irrep=1).shape
    (27, 1)
    """
    system = label_system(None, convention, basis)
    irreps, final = list(map(Irrep, factors)), None if irrep is None else Irrep(irrep)
    if len(irreps) < 2:
        raise InputError("a matrix needs at least two factors")
    check_labels([*irreps, final or (0, 0)], limits)
    height = prod(factor.dim for factor in irreps)
    check_memory(_column_size(irreps, system) * _BYTES_PER_ELEMENT, limits, "this matrix")
    if height >= _MOST_ROWS:
        raise InputError("this matrix has more than 2^62 rows, which no array can number")
    steps = _steps(irreps, final)
    width = _width(irreps[0], steps)
    size = width * _column_size(irreps, system)
    check_memory(size * _BYTES_PER_ELEMENT, limits, "this matrix", "keep one irrep, or else ")

    copies: dict[Path, Any] = {((irreps[0], 1),): None}
    with opened(cache) as store, metered("matrix", size * 5e-7, wanted=progress, steps=False):
        for step in steps:
            copies = dict(_coupled(copies, step, convention, system, store))
    columns: list[CoupledState] = []
    parts = []
    for last, paths in groupby(sorted(copies, key=lambda x: (x[-1][0], x)), lambda x: x[-1][0]):
        members = states(last, full=True, basis=basis, limits=False)
        for path in paths:
            vectors = copies.pop(path)
            parts.append(vectors._replace(states=vectors.states + len(columns)))
            columns += [CoupledState(path[1:], state) for state in members]
    numbers, rows, values = products.joined(parts)
    found = Columns((Labels(range(height), rows), Labels(range(width), numbers)), values)
    return of_columns(
        CouplingMatrix, found, _factors=irreps, columns=columns, convention=convention
    )


def _coupled(
    copies: dict[Path, Any], step: list[Coupling], convention: str, system: System, store: Store
) -> Iterator[tuple[Path, products.Vectors]]:
    for coupling in step:
        paths = [path for path in copies if path[-1][0] == coupling.a]
        request = Request(
            coupling, convention, copies_of(coupling, None), on_arrays=True, basis=system.basis
        )
        for rho, sheets in groupby(sheets_of(request, store), lambda sheet: sheet.rho):
            parts = (x for sheet in sheets for x in View(system, full=True).parts(sheet))
            full = products.step_of(coupling, system.basis, parts)
            for path in paths:
                vectors = products.coupled(copies[path], full, dimension(coupling.b))
                yield (*path, (irrep_of(coupling.c), rho)), vectors
