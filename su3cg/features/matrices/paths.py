"""Coupling factors from left to right: the paths of irreps, and the states at their ends."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

from su3cg.cache.source import Source
from su3cg.engine import vectors
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.series import Coupling, Pair, dimension, multiplicity, series
from su3cg.errors import InputError
from su3cg.features.matrices.symmetrised import first_few
from su3cg.labels.types import Irrep, irrep_title, unchecked_irrep
from su3cg.memo import Memo

Path = tuple[tuple[Irrep, int], ...]
"""The irrep and the copy after each coupling."""

_BYTES_HELD = 24e6
"""So much is kept of the states that paths share, and as much of the coefficients."""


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


def count_columns(first: Pair, steps: list[list[Coupling]]) -> int:
    counts: dict[Pair, int] = {first: 1}
    for step in steps:
        before, counts = counts, defaultdict(int)
        for coupling in step:
            counts[coupling.c] += before[coupling.a] * coupling.multiplicity
    return sum(count * dimension(c) for c, count in counts.items())


def full_coefficients(source: Source, basis: Basis, coupling: Coupling) -> Iterator[vectors.Step]:
    """Yield the full coefficients of each copy."""
    sheets = source.sheets(basis, Selection(coupling, coupling.rhos))
    for _, copy in groupby(sheets, lambda sheet: sheet.rho):
        yield vectors.step_of(coupling, basis, copy)


def coupled_states(
    steps: list[list[Coupling]], source: Source, basis: Basis, exact: bool = True
) -> Iterator[tuple[Path, Iterator[vectors.Vectors]]]:
    """Yield each path, by final irrep, with its states in pieces. Read those before the next path.

    With two factors, the components of a state are in no order, and `Doubles` unless `exact`.
    """
    if len(steps) > 1:
        maker = _StateMaker(steps, source, basis)
        yield from ((path, maker.pieces(path)) for path in _paths(steps))
        return
    for coupling in sorted(steps[0]):
        sheets, size = (
            source.sheets(basis, Selection(coupling, coupling.rhos)),
            dimension(coupling.b),
        )
        for rho, copy in groupby(sheets, lambda sheet: sheet.rho):
            pieces = vectors.step_in_pieces(coupling, basis, copy, exact)
            states = map(partial(vectors.of_two_factors, dimension_b=size), pieces)
            yield ((unchecked_irrep(coupling.c), rho),), states


def _paths(steps: list[list[Coupling]]) -> list[Path]:
    ending: dict[Pair, list[Path]] = {steps[0][0].a: [()]}
    for step in steps:
        before, ending = ending, defaultdict(list)
        for coupling in step:
            ends = [(unchecked_irrep(coupling.c), rho) for rho in coupling.rhos]
            ending[coupling.c] += [(*path, end) for path in before[coupling.a] for end in ends]
    return [path for irrep in sorted(ending) for path in sorted(ending[irrep])]


class _StateMaker:
    """Makes the states of a path from those of its beginning, which recent paths have shared."""

    def __init__(self, steps: list[list[Coupling]], source: Source, basis: Basis) -> None:
        self._factors = [steps[0][0].a, *(step[0].b for step in steps)]
        self._source, self._basis = source, basis
        self._states: Memo[vectors.Vectors] = Memo(limit=_BYTES_HELD)
        self._steps: Memo[vectors.Step] = Memo(limit=_BYTES_HELD)

    def pieces(self, path: Path) -> Iterator[vectors.Vectors]:
        *before, (c, rho) = path
        a, b = before[-1][0][:] if before else self._factors[0], self._factors[len(path)]
        step = _held(self._steps, self._step, Coupling(a, b, c[:]), rho)
        if not before:
            return iter([vectors.of_two_factors(step, dimension(b))])
        earlier = _held(self._states, self._whole, path[:-1])
        return vectors.coupled_in_pieces(earlier, step, dimension(b))

    def _whole(self, path: Path) -> vectors.Vectors:
        return vectors.joined(self.pieces(path))

    def _step(self, coupling: Coupling, rho: int) -> vectors.Step:
        sheets = self._source.sheets(self._basis, Selection(coupling, (rho,)))
        return vectors.step_of(coupling, self._basis, sheets)


def _held(memo: Memo[Any], make: Callable[..., Any], *key: Any) -> Any:
    if (found := memo.get(key)) is None:
        found = make(*key)
        memo.keep(key, found, 500 + len(found.values.text) + 32 * found.values.size)
    return found
