"""The non-zero elements of a generator, from their closed forms, for many states at once.

C_ik with i, k in (2, 3) acts inside an isospin multiplet. Any other moves m or n by one, and its
element is that of T^(1/2) in docs/method.md, "Lowering", times an SU(2) coefficient with spin 1/2.
operators/elements.py finds the same numbers by the paper's general formulas.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from su3cg.engine.canonical.blocks import multiplets
from su3cg.engine.operators.generators import Generator
from su3cg.engine.rows import Values
from su3cg.engine.series import Pair
from su3cg.engine.vectors import Array, index_array, ranges
from su3cg.exact import exact_parts

_STATES_AT_ONCE = 1 << 12
_LARGEST_IN_64_BITS = 20_000
"""With no larger p + q, every product here fits a machine integer. Beyond it Python's are used."""


class States(NamedTuple):
    """Some states of an irrep: the multiplet (m, n) of each, and its doubled projection."""

    m: Array
    n: Array
    projection: Array


class GeneratorElements(NamedTuple):
    """Some non-zero elements, in the order of their bras and then of their kets."""

    bras: States
    kets: States
    values: Values


def numbers_of(irrep: Pair, states: States, in_pattern_order: bool) -> Array:
    """Return the place of each state in the standard order, or in that of the patterns."""
    (p, q), (m, n, projection) = irrep, states
    j, level = q + m - n, m + n
    if in_pattern_order:
        doubled = (q + 1) * m * (q + m + 1) + n * (2 * (q + m) - n + 3) + j - projection
        return index_array(doubled // 2)
    # All (m, n) below a level have q + 1 states on average. Those with m > p do not exist.
    beyond = np.maximum(level - p - 1, 0)
    lower_levels = (q + 1) * level * (level + 1) - (p + q + 2) * beyond * (beyond + 1)
    earlier = np.minimum(m, q - n)  # the multiplets of its level that come before a state's own
    return index_array((lower_levels + j + projection) // 2 + earlier * (j - earlier))


def _states(irrep: Pair, in_pattern_order: bool) -> Iterator[States]:
    """Yield all states in their order, some thousands at a time."""
    p, q = irrep
    by_pattern = ((m, n) for m in range(p + 1) for n in range(q + 1))
    runs: list[tuple[int, int, int, int]] = []
    count = 0
    for m, n in by_pattern if in_pattern_order else multiplets(irrep):
        for first in range(0, q + m - n + 1, _STATES_AT_ONCE):
            runs.append((m, n, first, last := min(first + _STATES_AT_ONCE - 1, q + m - n)))
            if (count := count + last - first + 1) >= _STATES_AT_ONCE:
                yield _in_runs(irrep, runs, in_pattern_order)
                runs, count = [], 0
    if runs:
        yield _in_runs(irrep, runs, in_pattern_order)


def _in_runs(irrep: Pair, runs: Iterable[Any], in_pattern_order: bool) -> States:
    """Return the states from a first to a last one in each of some multiplets."""
    m, n, first, last = index_array(runs).T
    owner, place = ranges(first, last)
    projection = 2 * place - (irrep[1] + m - n)[owner]
    found = m[owner], n[owner], -projection if in_pattern_order else projection
    return States(*(x.astype(object) if sum(irrep) > _LARGEST_IN_64_BITS else x for x in found))


_Term = tuple[tuple[int, int, int], Any, Any, Any]
"""How m, n and the projection change; and x, top and bottom of the element x sqrt(top/bottom)."""


def _terms(irrep: Pair, weights: dict[Pair, int], states: States) -> Iterator[_Term]:
    """Yield the terms of the sum of weight * C_ik, applied to each state."""
    (p, q), (m, n, projection) = irrep, states
    j = q + m - n
    if any(i == k for i, k in weights):
        nu2 = (q + m + n + projection) // 2
        nu = {1: p + q - m - n, 2: nu2, 3: nu2 - projection}
        yield (0, 0, 0), sum(weight * nu[i] for (i, _), weight in weights.items()), 1, 1
        return
    for (i, k), weight in weights.items():
        if 1 not in (i, k):
            shift = 2 if i == 2 else -2
            yield (0, 0, shift), weight, j * (j + 2) - projection * (projection + shift), 4
            continue
        shift = 1 if (i, k) in ((2, 1), (1, 3)) else -1
        sign = -weight if (i, k) == (1, 2) else weight
        # These are the squares of the SU(2) coefficients over j' + 1, for j' = j + 1 and j - 1.
        up = j + 2 + shift * projection, 2 * (j + 1) * (j + 2)
        down = j - shift * projection, 2 * (j + 1) * j
        if k == 1:
            yield (1, 0, shift), sign, (p - m) * (q + m + 2) * (m + 1) * up[0], up[1]
            yield (
                (0, 1, shift),
                sign * shift,
                (p + q + 1 - n) * (q - n) * (n + 1) * down[0],
                down[1],
            )
        else:
            yield (0, -1, shift), -sign, (p + q + 2 - n) * (q - n + 1) * n * up[0], up[1]
            yield (-1, 0, shift), sign * shift, (p - m + 1) * (q + m + 1) * m * down[0], down[1]


def generator_elements(
    irrep: Pair, generator: Generator, in_pattern_order: bool
) -> Iterator[GeneratorElements]:
    """Yield the elements of a generator, without its factor i if it has one.

    A row is the image of its bra under the transposed operator.
    """
    transposed = {(k, i): weight for (i, k), weight in generator.weights.items()}
    _, above, below = exact_parts(generator.factor)

    def order(term: _Term) -> tuple[int, ...]:
        m, n, projection = term[0]
        return (m, n, -projection) if in_pattern_order else (m + n, m, projection)

    for bras in _states(irrep, in_pattern_order):
        terms = sorted(_terms(irrep, transposed, bras), key=order)
        table = np.empty((3, len(bras.m), len(terms)), dtype=bras.m.dtype)
        for place, (_, *numbers) in enumerate(terms):
            table[0, :, place], table[1, :, place], table[2, :, place] = numbers
        bra, term = np.nonzero(table[0] * table[1])
        if len(bra):
            x, top, bottom = table[:, bra, term]
            roots = zip(x.tolist(), (top * above).tolist(), (bottom * below).tolist(), strict=True)
            rows = np.array(bras, dtype=x.dtype)[:, bra]
            changes = index_array([change for change, *_ in terms])
            yield GeneratorElements(
                States(*rows), States(*(rows + changes[term].T)), Values.from_roots(roots)
            )
