"""`matrix`: from the product basis to the coupled one, for any number of factors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import NamedTuple

from su3cg.api.arrays import Matrix
from su3cg.api.irreps import states
from su3cg.api.tables import table
from su3cg.compute.source import CacheChoice
from su3cg.engine.series import Coupling, Pair, series
from su3cg.errors import InputError
from su3cg.exact import ONE, Exact
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, Member, State, irrep_of, titled
from su3cg.output.files import Destination
from su3cg.output.progress import metered
from su3cg.output.style import Style
from su3cg.plan.limits import check_labels, check_memory

Path = tuple[tuple[Irrep, int], ...]
_Vectors = dict[Member, dict[int, Exact]]
"""The states of one copy, each by row number."""

_BYTES_PER_ELEMENT = 400


class CoupledState(NamedTuple):
    """`path` has the irrep and copy after each coupling, in order; the last is the state's."""

    path: Path
    state: State


@dataclass(frozen=True, repr=False)
class CouplingMatrix(Matrix[tuple[State, ...], CoupledState]):
    """A row for each product state, in Kronecker order, and a column for each coupled state."""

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
        from su3cg.output.matrices import write_matrix

        write_matrix(
            file,
            Style(format, values, digits).checked(),
            self,
            label_system(labels, self.convention),
        )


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


def _size(factors: Sequence[Irrep], steps: list[list[Coupling]]) -> float:
    """Roughly the number of non-zero elements: each column has those rows that share its weight."""
    counts: dict[Pair, int] = {factors[0]: 1}
    for step in steps:
        before, counts = counts, defaultdict(int)
        for coupling in step:
            counts[coupling.c] += before[coupling.a] * coupling.multiplicity
    columns = sum(count * irrep_of(c).dim for c, count in counts.items())
    spread = sum(p * p + p * q + q * q + 3 * (p + q) for p, q in factors)
    return columns * max(1.0, prod(factor.dim for factor in factors) / (1.5 * spread + 1))


def matrix(
    *factors: IrrepLike,
    irrep: IrrepLike | None = None,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> CouplingMatrix:
    """The orthogonal matrix of full coefficients, coupled left to right; or one irrep's columns.

    >>> matrix(3, 3, 3, irrep=1).shape
    (27, 1)
    """
    label_system(None, convention)
    irreps, final = list(map(Irrep, factors)), None if irrep is None else Irrep(irrep)
    if len(irreps) < 2:
        raise InputError("a matrix needs at least two factors")
    check_labels([*irreps, final or (0, 0)], limits)
    height = prod(factor.dim for factor in irreps)
    check_memory(min(height, 10**99) * _BYTES_PER_ELEMENT, limits, "this matrix")
    steps = _steps(irreps, final)
    size = _size(irreps, steps)
    check_memory(size * _BYTES_PER_ELEMENT, limits, "this matrix", "keep one irrep, or else ")

    bases = [states(factor, full=True, limits=False) for factor in irreps]
    copies: dict[Path, _Vectors] = {
        ((irreps[0], 1),): {state: {i: ONE} for i, state in enumerate(bases[0])}
    }
    with metered("matrix", size * 1e-5, wanted=progress, steps=False):
        for step, basis in zip(steps, bases[1:], strict=True):
            copies = _coupled(copies, step, basis, convention, cache)
    columns: list[CoupledState] = []
    entries = {}
    for path in sorted(copies, key=lambda path: (path[-1][0], path)):
        for state in states(path[-1][0], full=True, limits=False):
            entries.update(
                {(i, len(columns)): x for i, x in sorted(copies[path][state].items()) if x}
            )
            columns.append(CoupledState(path[1:], state))
    return CouplingMatrix(list(product(*bases)), columns, entries, convention)


def _coupled(
    copies: dict[Path, _Vectors],
    step: list[Coupling],
    basis: Sequence[Member],
    convention: str,
    cache: CacheChoice,
) -> dict[Path, _Vectors]:
    position = {state: i for i, state in enumerate(basis)}
    found: defaultdict[Path, _Vectors] = defaultdict(lambda: defaultdict(dict))
    for coupling in step:
        paths = [path for path in copies if path[-1][0] == coupling.a]
        for a, b, c, rho, value in table(
            *coupling, full=True, convention=convention, cache=cache, limits=False
        ):
            for path in paths:
                vector, offset = found[(*path, (c.irrep, rho))][c], position[b]
                for row, amplitude in copies[path][a].items():
                    row, term = row * len(basis) + offset, amplitude * value
                    vector[row] = vector[row] + term if row in vector else term
    return found
