"""Coupled states of any number of factors, as sparse vectors in the product basis."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from su3cg.engine import roots, wide
from su3cg.engine.columns import Columns, Labels, Values
from su3cg.engine.wide import Array, pick

_TERMS_AT_ONCE = 1 << 16


class Vectors(NamedTuple):
    """The non-zero components of the states of one copy, by state and then by row.

    States are numbered as `elements.kets` has them, and rows in Kronecker order.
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


def _numbers(labels: Labels) -> Array:
    p, q, m, n, projection = wide.machine(labels.keys).T
    level = m + n
    # The states on each level, from its least and its largest spin.
    every = wide.counting(int(level.max()) + 1)
    low, high = np.maximum(0, every - q[0]), np.minimum(p[0], every)
    sizes = (high - low + 1) * (q[0] - every + low + high + 1)
    above, low = pick(np.cumsum(sizes) - sizes, level), pick(low, level)
    before = (m - low) * (q - level + low + m)
    return pick(above + before + ((q + m - n + projection) >> 1), labels.codes)


def step_of(parts: Iterable[Columns]) -> Step:
    numbers, values = zip(
        *((list(map(_numbers, x.labels[1:])), x.values) for x in parts), strict=True
    )
    a, b, c = np.concatenate(numbers, axis=1)
    return Step(a, b, c, roots.joined(values))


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
        height = int(rows.max()) + 1
        keys = wide.fitted(states, (int(states[-1]) + 1) * height) * height + rows
        order = np.argsort(keys, kind="stable")
        same = wide.runs(keys[order])[0]
        with wide.strict():
            products = roots.products(vectors.values.at(at[order]), step.values.at(line[order]))
            values = roots.sums(products, same)
        kept = np.flatnonzero(values.signs)
        found.append(Vectors(states[same[kept]], rows[order[same[kept]]], values.at(kept)))
    return joined(found)


def joined(parts: Iterable[Vectors]) -> Vectors:
    states, rows, values = zip(*parts, strict=True)
    return Vectors(np.concatenate(states), np.concatenate(rows), roots.joined(values))
