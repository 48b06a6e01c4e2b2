"""`Values` on arrays: signed roots of fractions, brought to lowest terms, summed and rounded."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from su3cg.digits import root_float
from su3cg.engine import limbs, wide
from su3cg.engine.columns import Columns, Labels, Values, from_limbs
from su3cg.engine.wide import Array, narrowed, pick, times

_HAS_LONG_DOUBLES = np.longdouble(1) + np.longdouble(2.0**-63) > 1


def packed(signs: Array, tops: Array, bottoms: Array) -> Values:
    """From fractions in lowest terms."""
    tops, bottoms, signs = narrowed(tops), narrowed(bottoms), signs.astype(np.int8, copy=False)
    if not wide.is_wide(tops, bottoms):
        return Values(signs, tops, bottoms)
    far = (bottoms >= wide.LIMIT) | (tops >= wide.LIMIT)
    large = np.stack([tops[far], bottoms[far]]).astype(object, copy=False)[None]
    numerators, denominators = (
        np.cumsum(far, dtype=np.int64) - 1,
        np.zeros(len(far), dtype=np.int64),
    )
    numerators[~far], denominators[~far] = tops[~far], bottoms[~far]
    return Values(signs, numerators, denominators, large)


def on_arrays(columns: Columns) -> Columns:
    if columns.has_arrays:
        return columns
    labels = (
        Labels(keys, codes if codes is None else wide.machine(codes))
        for keys, codes in columns.labels
    )
    return Columns(tuple(labels), packed(*map(wide.from_integers, columns.values[:3])))


def joined(parts: Sequence[Values]) -> Values:
    """The values of one after those of the other."""
    tops, large, count = [], [], 0
    for _, numerators, denominators, own in parts:
        if own is not None:
            numerators = numerators + (denominators == 0) * np.int64(count)
            count += own.shape[-1]
            large.append(own)
        tops.append(numerators)
    signs, bottoms = (np.concatenate([part[i] for part in parts]) for i in (0, 2))
    return Values(
        signs, np.concatenate(tops), bottoms, limbs.side_by_side(large) if large else None
    )


def lowest_terms(signs: Array, tops: Array, bottoms: Array) -> Values:
    shared = wide.divisors(tops, bottoms)
    return packed(signs, tops // shared, bottoms // shared)


def scaled(x: Array, tops: Array, bottoms: Array) -> Values:
    """x * sqrt(tops / bottoms)."""
    return lowest_terms(np.sign(x), x * x * tops, bottoms)


def products(first: Values, second: Values) -> Values:
    with wide.strict():
        tops, bottoms = map(times, first.integers(), second.integers())
        return lowest_terms(first.signs * second.signs, tops, bottoms)


def sums(values: Values, starts: Array) -> Values:
    """The sum of each run. The values of a run must be rational multiples of each other."""
    counts = np.diff(starts, append=len(values.signs))
    open_, total = np.arange(len(starts), dtype=np.intp), values.at(starts)
    done, order = [], []
    for step in range(1, int(counts.max()) + 1):
        going = counts[open_] > step
        done.append(total.at(~going))
        order.append(open_[~going])
        if len(open_ := open_[going]):
            with wide.strict():
                total = _added(total.at(going), values.at(starts[open_] + step))
    return joined(done).at(np.argsort(np.concatenate(order), kind="stable"))


def _added(first: Values, second: Values) -> Values:
    """Over one denominator the numerators are g x**2 and g y**2, and their sum is g (x ± y)**2."""
    (n, d), (m, e) = (map(narrowed, x.integers()) for x in (first, second))
    shared = wide.divisors(d, e)
    n, m = times(n, e // shared), times(m, d // shared)
    common = wide.divisors(n, np.where(m == 0, np.maximum(n, 1), m))
    x, y = wide.exact_roots(n // common), wide.exact_roots(m // common)
    total = narrowed(first.signs * x + second.signs * y)
    return lowest_terms(np.sign(total), times(times(total, total), common), times(d, e // shared))


def floats(values: Values) -> Array:
    """The doubles that `root_float` gives: the root of a correctly rounded quotient."""
    signs, tops, bottoms, large = values
    squares = tops / np.maximum(bottoms, 1)
    unsure = (bottoms == 0) | (np.maximum(tops, bottoms) > 2**53)
    if _HAS_LONG_DOUBLES and len(rows := np.flatnonzero(unsure)):
        near = rows[bottoms[rows] != 0]
        squares[near], unsure[near] = _quotients(np.stack([tops[near], bottoms[near]])[None])
        if large is not None and not wide.is_wide(large) and len(large) < 20:
            far = rows[bottoms[rows] == 0]
            squares[far], unsure[far] = _quotients(wide.pick(large, tops[far], -1))
    found: Array = np.sqrt(squares)
    found[unsure] = list(map(root_float, *values.at(unsure).lists()[1:]))
    found *= signs
    return found


def _quotients(fractions: Array) -> tuple[Array, Array]:
    """Of numbers in limbs; and whether the roundings in 64 bits could have changed a double."""
    tops, bottoms = from_limbs(fractions.astype(np.longdouble))
    quotients = tops / bottoms
    margins = quotients * (len(fractions) * 2.0**-62)
    low, high = (x.astype(np.float64) for x in (quotients - margins, quotients + margins))
    return low, low != high


def label_numbers(labels: Labels) -> Array:
    """Keys that are tuples of integers, as a column for each row."""
    return pick(wide.machine(labels.keys).T, labels.codes, 1)


def compact(labels: Labels) -> Labels:
    """With no more keys than rows, so that it is cheap to do something for each key."""
    keys, codes = labels
    if codes is None or len(keys) <= len(codes):
        return labels
    present, codes = np.unique(codes, return_inverse=True)
    return Labels([keys[code] for code in present.tolist()], codes)
