"""`Values` on arrays: signed roots of fractions, brought to lowest terms, summed and rounded."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from su3cg.digits import root_float
from su3cg.engine import limbs, wide
from su3cg.engine.columns import Columns, Labels, Values
from su3cg.engine.wide import Array, narrowed, pick, times


def packed(signs: Array, tops: Array, bottoms: Array) -> Values:
    """From fractions in lowest terms."""
    tops, bottoms, signs = narrowed(tops), narrowed(bottoms), signs.astype(np.int8, copy=False)
    if not wide.is_wide(tops, bottoms):
        return Values(signs, tops, bottoms)
    far = (bottoms >= wide.LIMIT) | (tops >= wide.LIMIT)
    large = np.stack([tops[far], bottoms[far]]).astype(object, copy=False)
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
    tops, large = [], [np.empty((2, 0), dtype=object)]
    for _, numerators, denominators, own in parts:
        if own is not None:
            numerators = numerators + (denominators == 0) * np.int64(sum(len(x[0]) for x in large))
            large.append(own)
        tops.append(numerators)
    signs, bottoms = (np.concatenate([part[i] for part in parts]) for i in (0, 2))
    return Values(signs, np.concatenate(tops), bottoms, np.hstack(large) if large[1:] else None)


def lowest_terms(signs: Array, tops: Array, bottoms: Array) -> Values:
    shared = wide.divisors(tops, bottoms)
    return packed(signs, tops // shared, bottoms // shared)


def scaled(x: Array, tops: Array, bottoms: Array) -> Values:
    """x * sqrt(tops / bottoms)."""
    return lowest_terms(np.sign(x), x * x * tops, bottoms)


def _either(
    chosen: Array, first: Callable[..., Values], second: Callable[..., Values], *arrays: Array
) -> Values:
    """One function of the chosen rows of the arrays, and another of the rest."""
    if chosen.all() or not chosen.any():
        return (first if chosen[0] else second)(*arrays)
    here, there = np.flatnonzero(chosen), np.flatnonzero(~chosen)
    order = np.empty(len(chosen), dtype=np.intp)
    order[np.concatenate([here, there])] = wide.counting(len(chosen))
    parts = first(*(x[here] for x in arrays)), second(*(x[there] for x in arrays))
    return joined(parts).at(order)


def normalised(z: Array, weights: Array, run: Array) -> Values:
    """z * sqrt(weights / norm), where the squares of each run sum to one. No z is zero.

    Each run goes the quickest of three ways: in machine integers, in limbs, or in Python integers.
    """
    starts, run = wide.runs(run)
    signs, z = np.sign(z).astype(np.int8), np.abs(z)
    if wide.is_wide(z, weights):
        far = np.logical_or.reduceat((z >= wide.LIMIT) | (weights >= wide.LIMIT), starts)[run]
        return _either(far, _normalised_wide, _normalised_narrow, signs, z, weights, run)
    return _normalised_narrow(signs, z, weights, run)


def _normalised_narrow(signs: Array, z: Array, weights: Array, run: Array) -> Values:
    (starts, run), z, weights = wide.runs(run), wide.machine(z), wide.machine(weights)
    # The squares are z * weighted. What a run shares is taken out first, to keep them small.
    fits = z * weights.astype(np.float64) < wide.LIMIT / 2
    weighted = weights * np.where(fits, z, 1)
    weighted //= np.gcd.reduceat(weighted, starts)[run]
    sizes = np.where(fits, z * weighted.astype(np.float64), np.inf)
    slow = (np.add.reduceat(sizes, starts) >= wide.LIMIT / 2)[run]

    def in_machine(signs: Array, z: Array, _: Array, run: Array) -> Values:
        (starts, run), tops = wide.runs(run), z * weighted[~slow]
        return lowest_terms(signs, tops, np.add.reduceat(tops, starts)[run])

    return _either(slow, _normalised_in_limbs, in_machine, signs, z, weights, run)


def _normalised_in_limbs(signs: Array, z: Array, weights: Array, run: Array) -> Values:
    starts, run = wide.runs(run)
    sizes = np.add.reduceat(np.square(z, dtype=np.float64) * weights, starts)
    norms = limbs.norms(z, weights, starts, 2 * sizes.max())
    rest, first = limbs.cancelled(limbs.of_integers(norms).take(run, axis=1), z)
    rest, second = limbs.cancelled(rest, first)
    rest, third = limbs.cancelled(rest, weights)
    x, y, w = z // first, z // second, weights // third
    values = Values(signs, x * y * w, limbs.wrapped(rest))  # a top is no larger than its bottom
    [far] = (sizes[run] / first / second / third >= wide.LIMIT / 2).nonzero()
    if not len(far):
        return values
    tops = times(times(x[far], w[far]), y[far])
    bottoms = norms[run[far]] // times(times(second[far], third[far]), first[far])
    _, values.numerators[far], values.denominators[far], large = packed(signs[far], tops, bottoms)
    return values._replace(large=large)


def _normalised_wide(signs: Array, z: Array, weights: Array, run: Array) -> Values:
    starts, run = wide.runs(run)
    weighted = times(z, weights).astype(object, copy=False)
    norms = np.add.reduceat(weighted * z, starts)[run]
    # The two factors z cancel in turn, the second only by what the first did. That leaves small
    # numbers to Euclid.
    first = wide.divisors(norms, z)
    norms //= first
    second = wide.divisors(norms, times(first, weights))
    return packed(signs, weighted // second * (z // first), norms // second)


def products(first: Values, second: Values) -> Values:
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
    signs, tops, bottoms, _ = values
    far = np.flatnonzero((bottoms == 0) | (np.maximum(tops, bottoms) > 2**53))
    found: Array = np.sqrt(tops / np.maximum(bottoms, 1))
    found[far] = list(map(root_float, *values.at(far).lists()[1:]))
    found *= signs
    return found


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
