"""Coupled states of any number of factors, as sparse vectors in the product basis."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from su3cg.engine.bases.basis import Basis
from su3cg.engine.columns import Columns
from su3cg.engine.indexing import Array, counting, index_array, not_zero, ranges, run_bounds
from su3cg.engine.series import Coupling, Member, Pair
from su3cg.engine.values import Values
from su3cg.exact import Exact

_TERMS_AT_ONCE = 1 << 16
_LARGEST_KEY = 2**63
"""Below this, a state and a row fit one machine integer, which is quicker to sort."""


class Vectors(NamedTuple):
    """These are the non-zero components of the states of one copy, by state and then by row.

    States are numbered as `Basis.keys` has them, and rows in Kronecker order.
    """

    states: Array
    rows: Array
    values: Values


class Step(NamedTuple):
    """These are the full coefficients of one copy, by state of c, with each state by its number."""

    a: Array
    b: Array
    c: Array
    values: Values


def step_of(coupling: Coupling, basis: Basis, parts: Iterable[Columns]) -> Step:
    numbers, values = [], []
    for part in parts:
        labels = part.labels[1:]
        states = zip((_numbers(basis, irrep) for irrep in coupling), labels, strict=True)
        numbers.append(
            [index_array([of[key] for key in x.keys])[index_array(x.codes)] for of, x in states]
        )
        values.append(part.values)
    a, b, c = np.concatenate(numbers, axis=1)
    return Step(a, b, c, Values.join(values))


@lru_cache(maxsize=4)
def _numbers(basis: Basis, irrep: Pair) -> dict[Member, int]:
    return {key: number for number, key in enumerate(basis.keys(irrep, True))}


def coupled(vectors: Vectors | None, step: Step, dimension_b: int) -> Vectors:
    """Return the states with one more factor. None stands for those of the first factor."""
    if vectors is None:
        rows = step.a * dimension_b + step.b
        order = np.lexsort((rows, step.c))
        return Vectors(step.c, rows[order], step.values.at(order))
    starts = run_bounds(vectors.states)
    first, last = starts[step.a], starts[step.a + 1] - 1
    # Whole states of c, about _TERMS_AT_ONCE terms at a time.
    terms = np.cumsum(last - first + 1)
    marks = step.c[np.searchsorted(terms, range(0, int(terms[-1]), _TERMS_AT_ONCE))]
    cuts = np.unique(np.searchsorted(step.c, marks)).tolist()
    found = []
    for part in map(slice, cuts, [*cuts[1:], None]):
        line, at = ranges(first[part], last[part])
        line += part.start
        states, rows = step.c[line], vectors.rows[at] * dimension_b + step.b[line]
        found.append(_sum_terms(states, rows, (vectors.values, at), (step.values, line)))
    return joined(found)


def _sum_terms(
    states: Array, rows: Array, first: tuple[Values, Array], second: tuple[Values, Array]
) -> Vectors:
    """Add up the terms that have the same state and row.

    A term is a product. Each of its two factors is given by its place among some values.
    """
    height = int(rows.max()) + 1
    if (int(states.max()) + 1) * height < _LARGEST_KEY:
        order = np.argsort(states * height + rows, kind="stable")
    else:
        order = np.lexsort((rows, states))
    states, rows = states[order], rows[order]
    bounds = run_bounds(states, rows)
    left, right = (values.at(places[order]) for values, places in (first, second))
    sums = left.times(right, np.diff(bounds))
    kept = np.flatnonzero(not_zero(sums))
    leading = bounds[kept]
    return Vectors(
        states[leading], rows[leading], sums if len(kept) == sums.size else sums.at(kept)
    )


def unit(size: int) -> Vectors:
    """Return the states of one factor."""
    return Vectors(counting(size), counting(size), Values(b"1\n" * size))


def combined(*terms: tuple[Exact, Vectors]) -> Vectors:
    """Return a sum of multiples of vectors."""
    factors, parts = zip(*terms, strict=True)
    states, rows, values = joined(parts)
    owners = counting(len(parts)).repeat([len(part.rows) for part in parts])
    return _sum_terms(states, rows, (values, counting(len(rows))), (Values.of(factors), owners))


def linear_combination(terms: Sequence[tuple[Exact, Vectors, Step]], dimension_b: int) -> Vectors:
    """Return a sum of multiples of what `coupled` gives, computed as one coupling."""
    stack, steps, count = [], [], 0
    for factor, vectors, (a, b, c, values) in terms:
        stack.append(vectors._replace(states=vectors.states + count))
        steps.append((a + count, b, c, values.times(factor)))
        count += int(vectors.states[-1]) + 1
    a, b, c = (np.concatenate([step[i] for step in steps]) for i in range(3))
    order, values = np.argsort(c, kind="stable"), Values.join([step[3] for step in steps])
    return coupled(joined(stack), Step(a[order], b[order], c[order], values.at(order)), dimension_b)


def reordered(vectors: Vectors, places: Sequence[int], sizes: Sequence[int]) -> Vectors:
    """Return the states with their factors moved to these places, which have these sizes."""
    if list(places) == sorted(places):
        return vectors
    rest, rows = vectors.rows, np.zeros(len(vectors.rows), dtype=np.int64)
    for place in reversed(places):
        rest, state = np.divmod(rest, sizes[place])
        rows += state * prod(sizes[place + 1 :])
    order = np.lexsort((rows, vectors.states))
    return Vectors(vectors.states, rows[order], vectors.values.at(order))


def joined(parts: Iterable[Vectors]) -> Vectors:
    states, rows, values = zip(*parts, strict=True)
    return Vectors(np.concatenate(states), np.concatenate(rows), Values.join(values))


def rebased(
    given: Vectors, place: int | None, sizes: Sequence[int], new: Sequence[dict[int, Exact]]
) -> Vectors:
    """Return the vectors with other states for the factor at this place, or with None for c.

    New state k is the sum of new[k][i] times old state i. The order of the components is lost.
    """
    terms = sorted((i, k, x) for k, components in enumerate(new) for i, x in components.items())
    old_numbers, new_numbers = (index_array([term[axis] for term in terms]) for axis in (0, 1))
    stride = 1 if place is None else prod(sizes[place + 1 :])
    digits = given.states if place is None else given.rows // stride % sizes[place]
    is_order = len(terms) == len(new) and all(x == 1 for _, _, x in terms)
    if is_order:
        owner, term = counting(len(digits)), digits
    else:
        bounds = run_bounds(old_numbers)
        owner, term = ranges(bounds[digits], bounds[digits + 1] - 1)
    states, rows = given.states[owner], given.rows[owner]
    moved = states if place is None else rows
    moved += (new_numbers[term] - digits[owner]) * stride
    if is_order:
        return Vectors(states, rows, given.values)
    return _sum_terms(states, rows, (given.values, owner), (Values.of(x for *_, x in terms), term))


def in_order(given: Vectors) -> Vectors:
    """Return the same components by state and then by row."""
    order = np.lexsort((given.rows, given.states))
    return Vectors(given.states[order], given.rows[order], given.values.at(order))
