"""States in the product basis: sparse vectors for any number of factors.

The arrays here hold labels and row numbers, and never a value. NumPy's default integer has 32 bits
on some platforms, so every array names its type.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from math import prod
from typing import Any, NamedTuple

import numpy as np

from su3cg.caching import memoised
from su3cg.engine import core
from su3cg.engine.bases.basis import Basis
from su3cg.engine.operators.cartesian import IndexedState
from su3cg.engine.rows import Columns, Values, integers
from su3cg.engine.series import Coupling, MemberKey, Pair
from su3cg.exact import ONE, Exact

Array = np.ndarray[Any, np.dtype[Any]]


def index_array(numbers: Any) -> Array:
    """Return numbers that are known to be small, such as labels, as an array."""
    return np.asarray(numbers, dtype=np.int64)


def counting(stop: int) -> Array:
    return np.arange(stop, dtype=np.int64)


def ranges(low: Array, high: Array) -> tuple[Array, Array]:
    """Lay the ranges from low[i] to high[i] end to end; return each member's i, and the members."""
    counts = np.maximum(index_array(high) - low + 1, 0)
    owner = np.repeat(counting(len(counts)), counts.astype(np.intp, copy=False))
    return owner, counting(len(owner)) + (low + counts - np.cumsum(counts))[owner]


def run_bounds(*keys: Array) -> Array:
    """Return where each run of rows with equal keys starts, and where the last one ends."""
    edges = np.ones(len(keys[0]) + 1, dtype=bool)
    edges[1:-1] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return index_array(np.flatnonzero(edges))


def not_zero(values: Values) -> Array:
    """Return for each value whether it differs from zero."""
    found: Array = np.frombuffer(values.text, dtype=np.uint8)[
        index_array(values.starts)[:-1]
    ] != ord("0")
    return found


_TERMS_AT_ONCE = 1 << 16
_LARGEST_KEY = 2**63
"""Below this, a state and a row fit one machine integer, which is quicker to sort."""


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


def step_of(coupling: Coupling, basis: Basis, reduced: Iterable[Columns]) -> Step:
    """Return the full coefficients of the copy that has these reduced ones."""
    *numbers, values = zip(*step_in_pieces(coupling, basis, reduced), strict=True)
    a, b, c = map(np.concatenate, numbers)
    return Step(a, b, c, Values.join(values))


def step_in_pieces(
    coupling: Coupling, basis: Basis, reduced: Iterable[Columns], floats_only: bool = False
) -> Iterator[Step]:
    """Yield a copy's full coefficients by whole states of c."""
    layouts, route = [_layout(basis, irrep) for irrep in coupling], core.in_use()
    for part in reduced:
        labels: Any = [
            (codes, *map(integers, zip(*map(layout.__getitem__, keys), strict=True)))
            for layout, (keys, codes) in zip(layouts, part.labels[1:], strict=True)
        ]
        pieces = route.full_rows(part.values.text, labels, False, _TERMS_AT_ONCE, floats_only)
        for values, (a, b, c) in pieces:
            yield Step(
                index_array(a), index_array(b), index_array(c), Values.from_core(values, len(a))
            )


@partial(memoised, size=lambda layout: 500 + 300 * len(layout))
def _layout(basis: Basis, irrep: Pair) -> dict[MemberKey, tuple[int, int]]:
    """Return the spin of each multiplet, and the number of its first state."""
    keys = basis.keys(irrep, False)
    spins = list(map(basis.spin, keys))
    firsts = accumulate((j + 1 for j in spins), initial=0)
    return dict(zip(keys, zip(spins, firsts, strict=False), strict=True))


def of_two_factors(step: Step, dimension_b: int) -> Vectors:
    """Return the states of a first coupling. Their components are not yet in order of rows."""
    return Vectors(step.c, step.a * dimension_b + step.b, step.values)


def coupled(vectors: Vectors, step: Step, dimension_b: int) -> Vectors:
    """Return the states with one more factor."""
    return joined(coupled_in_pieces(vectors, step, dimension_b))


def coupled_in_pieces(vectors: Vectors, step: Step, dimension_b: int) -> Iterator[Vectors]:
    """Yield the states with one more factor, some whole states at a time."""
    starts = run_bounds(vectors.states)
    first, last = starts[step.a], starts[step.a + 1] - 1
    # Whole states of c, about _TERMS_AT_ONCE terms at a time.
    terms = np.cumsum(last - first + 1)
    marks = step.c[np.searchsorted(terms, range(0, int(terms[-1]), _TERMS_AT_ONCE))]
    cuts = np.unique(np.searchsorted(step.c, marks)).tolist()
    for part in map(slice, cuts, [*cuts[1:], None]):
        line, at = ranges(first[part], last[part])
        line += part.start
        states, rows = step.c[line], vectors.rows[at] * dimension_b + step.b[line]
        yield _sum_terms(states, rows, (vectors.values, at), (step.values, line))


def _order(states: Array, rows: Array) -> Array:
    """Return the places that sort some components by state and then by row."""
    height = int(rows.max(initial=0)) + 1
    if (int(states.max(initial=0)) + 1) * height < _LARGEST_KEY:
        return np.argsort(states * height + rows, kind="stable")
    return np.lexsort((rows, states))


def _sum_terms(
    states: Array, rows: Array, first: tuple[Values, Array], second: tuple[Values, Array]
) -> Vectors:
    """Add up the terms that have the same state and row.

    A term is a product. Each of its two factors is given by its place among some values.
    """
    order = _order(states, rows)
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


def in_states(
    given: Vectors, sizes: Sequence[int], new: Sequence[Sequence[IndexedState] | None]
) -> tuple[Vectors, Array | None]:
    """Return the vectors with new states for each factor and for c, where those are not None.

    The array, if there is one, says which components i multiplies.
    """
    changed = [(x, some) for x, some in zip([*range(len(sizes)), None], new, strict=True) if some]
    for place, states in changed:
        given = _rebased(given, place, sizes, [state.components for state in states])
    given = in_order(given)
    # The power of i is that of the coupled state, less those of the factors' states.
    powers = np.zeros(len(given.rows), dtype=np.int64)
    for place, states in changed:
        own = index_array([state.imaginary for state in states])
        if place is None:
            powers += own[given.states]
        else:
            powers -= own[given.rows // prod(sizes[place + 1 :]) % sizes[place]]
    if not powers.any():
        return given, None
    signs = Values.of([ONE, -ONE]).at(powers // 2 % 2)
    flags = powers % 2
    return given._replace(values=given.values.times(signs)), flags if flags.any() else None


def _rebased(
    given: Vectors, place: int | None, sizes: Sequence[int], new: Sequence[dict[int, Exact]]
) -> Vectors:
    """Return the vectors with other states for the factor at this place, or with None for c.

    New state k is the sum of new[k][i] times old state i. The order of the components is lost.
    """
    terms = sorted((i, k, x) for k, components in enumerate(new) for i, x in components.items())
    old_numbers, new_numbers = (index_array([term[axis] for term in terms]) for axis in (0, 1))
    stride = 1 if place is None else prod(sizes[place + 1 :])
    digits = given.states if place is None else given.rows // stride % sizes[place]
    bounds = run_bounds(old_numbers)
    owner, term = ranges(bounds[digits], bounds[digits + 1] - 1)
    states, rows = given.states[owner], given.rows[owner]
    moved = states if place is None else rows
    moved += (new_numbers[term] - digits[owner]) * stride
    return _sum_terms(states, rows, (given.values, owner), (Values.of(x for *_, x in terms), term))


def renumbered(given: Vectors, factors: Sequence[Any], c: Any) -> Vectors:
    """Return the vectors with a new number for each state of each factor, and of c."""
    rest, rows, stride = given.rows, 0, 1
    for places in reversed(factors):
        rest, state = np.divmod(rest, len(places))
        rows, stride = rows + index_array(places)[state] * stride, stride * len(places)
    return in_order(Vectors(index_array(c)[given.states], index_array(rows), given.values))


def in_order(given: Vectors) -> Vectors:
    """Return the same components by state and then by row."""
    order = _order(given.states, given.rows)
    return Vectors(given.states[order], given.rows[order], given.values.at(order))
