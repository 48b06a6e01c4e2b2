"""Coupled states of any number of factors, as sparse vectors in the product basis."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from su3cg.engine import roots, wide
from su3cg.engine.bases import Basis
from su3cg.engine.columns import Columns, Member, Values
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.wide import Array, pick
from su3cg.exact import Exact, exact_parts

_TERMS_AT_ONCE = 1 << 16


class Vectors(NamedTuple):
    """The non-zero components of the states of one copy, by state and then by row.

    States are numbered as `Basis.keys` has them, and rows in Kronecker order.
    """

    states: Array
    rows: Array
    values: Values


class Step(NamedTuple):
    """The full coefficients of one copy, by state of c, with each state by its number."""

    a: Array
    b: Array
    c: Array
    values: Values


def step_of(coupling: Coupling, basis: Basis, parts: Iterable[Columns]) -> Step:
    numbers, values = [], []
    for (_, *labels), some in parts:
        states = zip((_numbers(basis, irrep) for irrep in coupling), labels, strict=True)
        numbers.append([wide.machine([of[key] for key in x.keys])[x.codes] for of, x in states])
        values.append(some)
    a, b, c = np.concatenate(numbers, axis=1)
    return Step(a, b, c, roots.joined(values))


@lru_cache(maxsize=4)
def _numbers(basis: Basis, irrep: Pair) -> dict[Member, int]:
    return {key: number for number, key in enumerate(basis.keys(irrep, True))}


def coupled(vectors: Vectors | None, step: Step, dimension_b: int) -> Vectors:
    """With one more factor. None stands for the states of the first factor themselves."""
    if vectors is None:
        rows = step.a * dimension_b + step.b
        order = np.lexsort((rows, step.c))
        return Vectors(step.c, rows[order], step.values.at(order))
    starts = wide.machine(np.append(wide.runs(vectors.states)[0], len(vectors.states)))
    first, last = pick(starts, step.a), pick(starts, step.a + 1) - 1
    # Whole states of c, about _TERMS_AT_ONCE terms at a time.
    terms = np.cumsum(last - first + 1)
    marks = step.c[np.searchsorted(terms, range(0, int(terms[-1]), _TERMS_AT_ONCE))]
    cuts = np.unique(np.searchsorted(step.c, marks)).tolist()
    found = []
    for part in map(slice, cuts, [*cuts[1:], None]):
        line, at = map(wide.places, wide.ranges(first[part], last[part]))
        line += part.start
        states, rows = step.c[line], vectors.rows[at] * dimension_b + step.b[line]
        values = roots.products(vectors.values.at(at), step.values.at(line))
        found.append(_summed(Vectors(states, rows, values)))
    return joined(found)


def _summed(terms: Vectors) -> Vectors:
    """From terms in any order, of which several may be in one place."""
    height = int(terms.rows.max()) + 1
    keys = wide.fitted(terms.states, (int(terms.states.max()) + 1) * height) * height + terms.rows
    order = np.argsort(keys, kind="stable")
    same = wide.runs(keys[order])[0]
    values = roots.sums(terms.values.at(order), same)
    kept = np.flatnonzero(values.signs)
    first = order[same[kept]]
    return Vectors(terms.states[first], terms.rows[first], values.at(kept))


def _times(factor: Exact, values: Values) -> Values:
    one = roots.packed(*(wide.from_integers([part]) for part in exact_parts(factor)))
    return roots.products(values, one.at(np.zeros(len(values.signs), dtype=np.intp)))


def unit(size: int) -> Vectors:
    """The states of one factor."""
    ones = np.ones(size, dtype=np.int64)
    return Vectors(wide.counting(size), wide.counting(size), roots.packed(ones, ones, ones))


def combined(*terms: tuple[Exact, Vectors]) -> Vectors:
    """A sum of multiples of vectors."""
    return _summed(joined(x._replace(values=_times(factor, x.values)) for factor, x in terms))


def mixed(terms: Sequence[tuple[Exact, Vectors, Step]], dimension_b: int) -> Vectors:
    """A sum of multiples of what `coupled` gives, as one coupling from all the vectors at once."""
    stack, steps, count = [], [], 0
    for factor, vectors, (a, b, c, values) in terms:
        stack.append(vectors._replace(states=vectors.states + count))
        steps.append((a + count, b, c, _times(factor, values)))
        count += int(vectors.states[-1]) + 1
    a, b, c = (np.concatenate([step[i] for step in steps]) for i in range(3))
    order, values = np.argsort(c, kind="stable"), roots.joined([step[3] for step in steps])
    return coupled(joined(stack), Step(a[order], b[order], c[order], values.at(order)), dimension_b)


def reordered(vectors: Vectors, places: Sequence[int], sizes: Sequence[int]) -> Vectors:
    """With the factors, in the order of coupling, moved to these places, which have these sizes."""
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
    return Vectors(np.concatenate(states), np.concatenate(rows), roots.joined(values))
