"""States of definite permutation symmetry, by fractional parentage.

A state of k factors is a sum over parents: the states of k - 1 factors that have its tableau
without the last box, each coupled to the last factor. The coefficients depend only on the two
shapes. They follow from the exchange of the last two factors, which is a Z matrix on copy labels.

All terms of any sum here are rational multiples of one root, so `Exact` can add them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

from su3cg.engine import vectors
from su3cg.engine.permutations import young
from su3cg.engine.permutations.characters import Content
from su3cg.engine.permutations.young import Shape
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.exact import ONE, ZERO, Exact
from su3cg.memo import Memo

Parent = tuple[Pair, int, int]
"""A parent is an irrep of one factor less, its copy from 0, and the rho of the last coupling."""
Combination = dict[Any, Exact]
Exchange = Callable[[Pair, Pair, Pair], dict[tuple[Pair, int, int], Combination]]
"""From a, b and total: the Z for (a ⊗ b) ⊗ b → total, by (ab, rho_ab, rho_ab_b)."""


class Node(NamedTuple):
    """An irrep with a symmetry, which has parents for each row of the last box."""

    copies: int
    parents: dict[int, list[Parent]]


Generation = dict[tuple[Shape, Pair], Node]
_Coefficients = dict[tuple[Shape, Pair], dict[int, list[Combination]]]
"""For each node and each row of its last box, a vector over the parents for each copy."""


def ancestry(factors: Sequence[Pair], contents: Sequence[dict[Shape, Content]]) -> list[Generation]:
    """Return the nodes that the last of `contents` descends from, factor by factor."""
    wanted = {(shape, c) for shape, content in contents[-1].items() for c in content}
    generations: list[Generation] = []
    for k, factor in reversed(list(enumerate(factors))):
        generation, earlier = {}, set()
        for shape, c in sorted(wanted):
            generation[shape, c] = node = Node(contents[k + 1][shape][c], {})
            for row, smaller in young.with_box_removed(shape).items():
                node.parents[row] = [
                    (a, copy, rho)
                    for a, count in sorted(contents[k][smaller].items())
                    for copy in range(count)
                    for rho in range(1, Coupling(a, factor, c).multiplicity + 1)
                ]
                earlier |= {(smaller, a) for a, _, _ in node.parents[row]}
        generations.append(generation)
        wanted = earlier
    return generations[::-1]


def _collect_terms(terms: Iterable[tuple[Any, Exact]]) -> Combination:
    """Return the vector in which the values of equal keys are added, and zeros are left out."""
    total: Combination = {}
    for key, value in terms:
        total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value}


def _linear_combination(*terms: tuple[Exact, Combination]) -> Combination:
    """Return the sum of factor * vector over the terms."""
    return _collect_terms(
        (key, factor * x) for factor, vector in terms for key, x in vector.items()
    )


def _box_content(shape: Shape, row: int) -> int:
    """Return the column minus the row of the last box in a row."""
    return shape[-1][row] - 1 - row


class _ParentageStep(NamedTuple):
    """The step to the coefficients for k factors from the `earlier` ones for k - 1."""

    earlier: _Coefficients
    factor: Pair
    exchange: Exchange

    def coefficients(self, shape: Shape, c: Pair, node: Node) -> dict[int, list[Combination]]:
        """Return a vector over the parents for each copy, by the row that holds the last box."""
        if shape[-1] == (1,):
            return {0: [{parent: ONE} for parent in node.parents[0]]}
        (lowest, first), *others = young.with_box_removed(shape).items()
        found = {lowest: list(self._orthonormal_copies(shape, c, node))}
        for row, other in others:
            # Young's orthogonal form: the exchange has sqrt(1 - 1/d**2) off its diagonal.
            distance = _box_content(shape, row) - _box_content(shape, lowest)
            size = Exact.sqrt(Fraction(distance**2, distance**2 - 1))
            found[row] = [
                self._project_on_parents(
                    self._exchange_last_two(x, first, row, c), other, lowest, node.parents[row]
                )
                for x in (_linear_combination((size, vector)) for vector in found[lowest])
            ]
        return found

    def _orthonormal_copies(self, shape: Shape, c: Pair, node: Node) -> Iterator[Combination]:
        """Yield the copies whose last box is in the lowest row, by Gram-Schmidt on parents.

        The parents are first projected on the shape. On them, the exchange has the eigenvalue
        1/d for each place of the last box, where d is the axial distance from the box before it.
        The projector is a polynomial in the exchange.
        """
        lowest, smaller = young.lowest_box(shape)
        before, parents = len(smaller[-1]) - 1, node.parents[lowest]
        eigenvalues = {
            row: Exact(Fraction(1, _box_content((larger,), row) - _box_content(smaller, before)))
            for row, larger in young.with_box_added(smaller[-1])
        }
        own, found = eigenvalues.pop(lowest), list[Combination]()
        for parent in parents:
            vector = {parent: ONE}
            for other in eigenvalues.values():
                exchanged = self._exchange_last_two(vector, smaller, before, c)
                image = self._project_on_parents(exchanged, smaller, before, parents)
                vector = _linear_combination(
                    (ONE / (own - other), image), (other / (other - own), vector)
                )
            if vector := _linear_combination(
                (ONE, vector), *((-x[parent], x) for x in found if parent in x)
            ):
                norm = Exact.sqrt(sum(x.square for x in vector.values()))
                found.append(_linear_combination((ONE / norm, vector)))
                yield found[-1]
            if len(found) == node.copies:
                return
        raise ArithmeticError("a symmetry has fewer states than its character says")

    def _exchange_last_two(
        self, vector: Combination, smaller: Shape, row: int, c: Pair
    ) -> Combination:
        """Expand a vector over parents into grandparents, and exchange its last two factors."""
        expanded = _collect_terms(
            ((a, copy, (ab, inner, outer)), x * y)
            for (ab, number, outer), x in vector.items()
            for (a, copy, inner), y in self.earlier[smaller, ab][row][number].items()
        )
        return _collect_terms(
            ((a, copy, *image), x * z)
            for (a, copy, line), x in expanded.items()
            for image, z in self.exchange(a, self.factor, c)[line].items()
        )

    def _project_on_parents(
        self, expanded: Combination, smaller: Shape, row: int, parents: list[Parent]
    ) -> Combination:
        """Return the components along these parents of a vector over grandparents."""
        return _collect_terms(
            ((ab, number, outer), expanded.get((a, copy, ab, inner, outer), ZERO) * y)
            for ab, number, outer in parents
            for (a, copy, inner), y in self.earlier[smaller, ab][row][number].items()
        )


def states(
    factors: Sequence[Pair],
    generations: Sequence[Generation],
    exchange: Exchange,
    steps: Callable[[Coupling], Iterable[vectors.Step]],
) -> Callable[[Shape, Pair], list[vectors.Vectors]]:
    """Return a function that makes the copies of one node of the last generation.

    They are those of the tableau that is filled row by row.
    """
    [first] = generations[0]
    coefficients: _Coefficients = {first: {0: [{((0, 0), 0, 1): ONE}]}}

    def copies(shape: Shape, c: Pair) -> list[vectors.Vectors]:
        return [vectors.unit(dimension(c))]

    make: Callable[[Shape, Pair], list[vectors.Vectors]] = copies
    for factor, generation, earlier in zip(
        factors[1:], generations[1:], nodes_filled_by_rows(generations)[:-1], strict=True
    ):
        step = _ParentageStep(coefficients, factor, cache(exchange))
        coefficients = {key: step.coefficients(*key, node) for key, node in generation.items()}
        parents = {key: make(*key) for key in earlier}
        full = Memo(lambda coupling: list(steps(coupling)))
        make = partial(_copies, parents, coefficients, factor, full)
    return make


def _copies(
    parents: dict[tuple[Shape, Pair], list[vectors.Vectors]],
    coefficients: _Coefficients,
    factor: Pair,
    full: Memo[list[vectors.Step]],
    shape: Shape,
    c: Pair,
) -> list[vectors.Vectors]:
    row, smaller = young.lowest_box(shape)
    return [
        vectors.linear_combination(
            [
                (x, parents[smaller, a][copy], full[Coupling(a, factor, c)][rho - 1])
                for (a, copy, rho), x in vector.items()
            ],
            dimension(factor),
        )
        for vector in coefficients[shape, c][row]
    ]


def nodes_filled_by_rows(generations: Sequence[Generation]) -> list[Generation]:
    """Return the nodes that `states` passes through."""
    found = [generations[-1]]
    for generation in reversed(generations[:-1]):
        wanted = set()
        for (shape, _), node in found[-1].items():
            row, smaller = young.lowest_box(shape)
            wanted |= {(smaller, a) for a, _, _ in node.parents[row]}
        found.append({key: generation[key] for key in sorted(wanted)})
    return found[::-1]


def with_every_tableau(
    shape: Shape, factors: Sequence[Pair], first: vectors.Vectors
) -> dict[tuple[int, ...], vectors.Vectors]:
    """Return one copy from `states` for each tableau, which is given by every factor's row.

    Exchanging two neighbours gives 1/d times the state, plus sqrt(1 - 1/d**2) times that of the
    tableau with the two exchanged. d is their axial distance.
    """
    boxes = [(i, row, n) for i, x in enumerate(shape) for row, k in enumerate(x) for n in range(k)]
    found, sizes = {tuple(row for _, row, _ in boxes): first}, list(map(dimension, factors))
    tableaux = [boxes]
    for boxes in tableaux:  # the list grows as they are reached
        known = found[tuple(row for _, row, _ in boxes)]
        for k, ((group, row, column), (other, lower, left)) in enumerate(pairwise(boxes)):
            places = [*range(k), k + 1, k, *range(k + 2, len(boxes))]
            rows = tuple(boxes[i][1] for i in places)
            if group == other and row < lower and left < column and rows not in found:
                inverse = Fraction(1, (left - lower) - (column - row))
                size = Exact.sqrt(1 / (1 - inverse**2))
                image = vectors.reordered(known, places, sizes)
                found[rows] = vectors.combined((size, image), (-size * inverse, known))
                tableaux.append([boxes[i] for i in places])
    return found
