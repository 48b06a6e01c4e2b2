"""Coupling factors from left to right: the paths of irreps, and the states at their ends."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain
from typing import Any

import numpy as np

from su3cg.engine import vectors
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.rows import Columns
from su3cg.engine.series import Coupling, Pair, dimension, multiplicity, series
from su3cg.engine.vectors import Array, index_array
from su3cg.memo import Memo, once

Path = tuple[tuple[Pair, int], ...]
"""The irrep and the copy after each coupling."""
Choice = tuple[Pair, int]
"""A path goes on with an irrep and a copy."""
Steps = list[list[Coupling]]
"""The couplings that each factor after the first can take part in."""
Copies = Callable[[Basis, Selection], Iterable[Iterable[Columns]]]
"""Gives the reduced coefficients of each selected copy, to be read one after the other."""

_SINGLET = 0, 0
_BYTES_HELD = 24e6
"""So much is kept of the states that paths share, and as much of the coefficients."""


def coupling_steps(factors: Sequence[Pair], final: Pair | None) -> Steps:
    """Return the couplings that lead to the final irrep; all of them, if the product lacks it."""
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
    if final is not None and final in reached:
        reached = {final}
        for step in reversed(steps):
            step[:] = [coupling for coupling in step if coupling.c in reached]
            reached = {coupling.a for coupling in step}
    return steps


class Paths:
    """The paths from the first factor to one total irrep, numbered in the order of `matrix`.

    The number of a path is a sum over its choices, so no list of the paths is ever needed.
    """

    def __init__(self, factors: Sequence[Pair], total: Pair, steps: Steps) -> None:
        """The steps may hold couplings that do not lead to the total."""
        self.factors, self.total = factors, total
        self.choices: list[dict[Pair, dict[Choice, int]]] = []
        """For each factor and each irrep before it, this says how many paths precede a choice."""
        self.endings: list[dict[Pair, int]] = [{total: 1}]
        """After so many factors, this says in how many ways each irrep can reach the total."""
        for step in reversed([[Coupling(_SINGLET, factors[0], factors[0])], *steps]):
            after = self.endings[-1]
            counts: dict[Pair, int] = {}
            choices: dict[Pair, dict[Choice, int]] = defaultdict(dict)
            for coupling in sorted(x for x in step if x.c in after):
                a, _, c = coupling
                for rho in coupling.rhos:
                    choices[a][c, rho] = before = counts.get(a, 0)
                    counts[a] = before + after[c]
            self.choices.append(dict(choices))
            self.endings.append(counts)
        self.choices.reverse()
        self.endings.reverse()
        self.count = self.endings[0][_SINGLET]

    def listed(self, label: Callable[[Pair], Any]) -> list[Any]:
        """Return the paths, with the `label` of each irrep in its place."""
        paths: list[tuple[Pair, Path]] = [(self.factors[0], ())]
        for choices in self.choices[1:]:
            named = {a: [(c, ((label(c), rho),)) for c, rho in x] for a, x in choices.items()}
            paths = [(c, path + step) for a, path in paths for c, step in named[a]]
        return [path for _, path in paths]

    def beginnings(self, factors: int) -> dict[Pair, Array]:
        """Return for each irrep after so many factors the number of each first path through it."""
        found = {_SINGLET: index_array([0])}
        for choices in self.choices[:factors]:
            parts = defaultdict(list)
            for a, numbers in found.items():
                for (c, _), offset in choices[a].items():
                    parts[c].append(numbers + offset)
            found = {c: np.concatenate(some) for c, some in parts.items()}
        return found

    def choices_of(self, numbers: Array) -> Iterator[tuple[list[Choice], Array]]:
        """Yield for each coupling its choices, and which of those each numbered path takes."""
        at, rest = np.zeros_like(numbers), numbers
        for every, starts, reached in self._ranges:
            taken = np.searchsorted(starts, at + rest, side="right") - 1
            yield every, taken
            at, rest = reached[taken], at + rest - starts[taken]

    @once
    def _ranges(self) -> list[tuple[list[Choice], Array, Array]]:
        """Lay the ways that follow each choice of a coupling end to end, as one range of numbers.

        Return the choices, where each begins in it, and where its irrep begins in the next range.
        """
        found = []
        for choices, after in zip(self.choices[1:], self.endings[2:], strict=True):
            first = dict(zip(after, accumulate(after.values(), initial=0), strict=False))
            every = [choice for some in choices.values() for choice in some]
            starts = index_array([0, *accumulate(after[c] for c, _ in every)])
            found.append((every, starts, index_array([first[c] for c, _ in every])))
        return found


def count_columns(first: Pair, steps: Steps) -> int:
    """Return the number of states at the ends of all paths."""
    counts: dict[Pair, int] = {first: 1}
    for step in steps:
        before, counts = counts, defaultdict(int)
        for coupling in step:
            counts[coupling.c] += before[coupling.a] * coupling.multiplicity
    return sum(count * dimension(c) for c, count in counts.items())


def full_coefficients(copies: Copies, basis: Basis, coupling: Coupling) -> Iterator[vectors.Step]:
    """Yield the full coefficients of each copy."""
    for copy in copies(basis, Selection(coupling, coupling.rhos)):
        yield vectors.step_of(coupling, basis, copy)


def coupled_states(
    steps: Steps, copies: Copies, basis: Basis, floats_only: bool = False
) -> Iterator[tuple[Path, Iterator[vectors.Vectors]]]:
    """Yield each path, by final irrep, with its states in pieces. Read those before the next path.

    With two factors, the components of a state are in no order, and may be `floats_only`.
    """
    if len(steps) > 1:
        maker = _StateMaker(steps, copies, basis)
        yield from ((path, maker.pieces(path)) for path in _paths(steps))
        return
    for coupling in sorted(steps[0]):
        size = dimension(coupling.b)
        for rho, copy in enumerate(copies(basis, Selection(coupling, coupling.rhos)), 1):
            pieces = vectors.step_in_pieces(coupling, basis, copy, floats_only)
            states = map(partial(vectors.of_two_factors, dimension_b=size), pieces)
            yield ((coupling.c, rho),), states


def _paths(steps: Steps) -> list[Path]:
    ending: dict[Pair, list[Path]] = {steps[0][0].a: [()]}
    for step in steps:
        before, ending = ending, defaultdict(list)
        for coupling in step:
            ends = [(coupling.c, rho) for rho in coupling.rhos]
            ending[coupling.c] += [(*path, end) for path in before[coupling.a] for end in ends]
    return [path for irrep in sorted(ending) for path in sorted(ending[irrep])]


class _StateMaker:
    """The states of a path, made from those of its beginning, which recent paths have shared."""

    def __init__(self, steps: Steps, copies: Copies, basis: Basis) -> None:
        self._factors = [steps[0][0].a, *(step[0].b for step in steps)]
        self._copies, self._basis = copies, basis
        self._states: Memo[vectors.Vectors] = Memo(limit=_BYTES_HELD)
        self._steps: Memo[vectors.Step] = Memo(limit=_BYTES_HELD)

    def pieces(self, path: Path) -> Iterator[vectors.Vectors]:
        """Yield the states of a path, going on from the longest beginning that is still held."""
        done = len(path) - 1
        while done and path[:done] not in self._states:
            done -= 1
        states = self._states.get(path[:done])
        for length in range(done + 1, len(path)):
            states = vectors.joined(self._with_last_factor(states, path[:length]))
            self._states.keep(path[:length], states, _bytes_of(states) + 8 * length)
        return self._with_last_factor(states, path)

    def _with_last_factor(
        self, earlier: vectors.Vectors | None, path: Path
    ) -> Iterator[vectors.Vectors]:
        """Yield the states of a path from those before its last coupling, if that has any."""
        a, b = path[-2][0][:] if path[1:] else self._factors[0], self._factors[len(path)]
        c, rho = path[-1]
        if (step := self._steps.get(key := (Coupling(a, b, c[:]), rho))) is None:
            step = self._step(*key)
            self._steps.keep(key, step, _bytes_of(step))
        if earlier is None:
            return iter([vectors.of_two_factors(step, dimension(b))])
        return vectors.coupled_in_pieces(earlier, step, dimension(b))

    def _step(self, coupling: Coupling, rho: int) -> vectors.Step:
        reduced = chain.from_iterable(self._copies(self._basis, Selection(coupling, (rho,))))
        return vectors.step_of(coupling, self._basis, reduced)


def _bytes_of(found: vectors.Vectors | vectors.Step) -> int:
    return 500 + len(found.values.text) + 32 * found.values.size
