"""The estimates for decompositions, lists of states and permuted states."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import log2
from operator import add

from su3cg.engine import costs
from su3cg.engine.permutations.characters import POWERS_FROM, distinct_weights, irreps_below
from su3cg.engine.permutations.young import Group, Partition
from su3cg.engine.series import Pair, dimension
from su3cg.labels.types import Irrep, State
from su3cg.run.limits import Cost

COUNTLESS = 10**99
"""Larger counts are cut down to this, so that they fit a float."""
BYTES_PER_TERM = 300
_BYTES_PER_LABEL = 300
_SECONDS_PER_TERM = 1e-5


def states_cost(irrep: Irrep, full: bool) -> Cost:
    """Estimate the list of an irrep's multiplets, or with `full` of its states."""
    count = irrep.dim if full else (irrep.p + 1) * (irrep.q + 1)
    return Cost(f"the list of states of {irrep}", memory=count * _BYTES_PER_LABEL)


def permutation_cost(state: State) -> Cost:
    """Estimate permuting a state, which grows with the states that share its weight."""
    from su3cg.engine.operators.weyl import kets_of_weight

    size, sharing = sum(state.irrep), len(kets_of_weight(state.irrep, *state[1:4]))
    return Cost("this permutation", sharing * size * (1.5e-6 + 7e-12 * size**2))


def product_cost(factors: Sequence[Pair]) -> Cost:
    """Estimate `characters.decompose`."""
    first, count = factors[0], factors.count(factors[0])
    count = count if count >= POWERS_FROM else 1
    bits = sum(log2(dimension(factor)) for factor in factors)
    found, seconds, (p, q) = 1.0, 0.0, (count * label for label in first)
    if count > 1:
        found = irreps_below(p, q)
        seconds = found * (distinct_weights(*first) + 6) * 3.5e-7 * (1 + bits / 4000)
    for factor in factors[count:]:
        step, p, q = found * costs.couplings((p, q), factor), p + factor[0], q + factor[1]
        found = min(step, irreps_below(p, q))
        seconds += min(step, 3 * irreps_below(p, q)) * 1.6e-6
    seconds += found * _SECONDS_PER_TERM
    return Cost("this product", seconds, found * (BYTES_PER_TERM + bits / 4))


def _partitions_within(outline: Partition, size: int) -> list[int]:
    """Return the number of partitions inside an outline, for each size from 0 to `size`."""
    below = [[1] + [0] * size]  # of the rows below, by the length that their first may have
    for most in reversed(outline):
        exactly = (([0] * n + below[min(n, len(below) - 1)])[: size + 1] for n in range(most + 1))
        below = list(accumulate(exactly, lambda x, y: list(map(add, x, y))))
    return below[-1]


def symmetry_cost(groups: Sequence[Group], every_generation: bool) -> Cost:
    """Estimate `characters.contents_by_symmetry`."""
    seconds, held, shapes, each, (p, q) = 0.0, 0.0, 1, 1.0, (0, 0)
    for group in groups:
        irrep, outline, before, start, alone = group.irrep, group.outline, shapes, each, not p + q
        seconds += (sum(irrep) + 1) ** 2 * 3e-6 * (len(group.places) > 1)
        counts = _partitions_within(outline, len(group.places))
        for size, count in enumerate(counts[1:], 1):
            shapes = min(before * count, COUNTLESS)
            products = each * costs.couplings((p, q), irrep)
            sums = (
                (size - 1)
                * (each / 3 + 1 if size > 3 or not alone else 1)
                * distinct_weights(*irrep)
            )
            p, q = p + irrep[0], q + irrep[1]
            most = start * distinct_weights(size * irrep[0], size * irrep[1])
            step = min(products, 3 * irreps_below(p, q)) * 2.5e-6 + sums * 3e-7 + size * 1e-5
            each = min(irreps_below(p, q), products, most)
            if sum(irrep) == 1:  # a partition of quarks is a single irrep
                each = min(each, 1 if alone else start * size * (1 + size / 8 * (len(outline) > 1)))
                if not every_generation:
                    step = _SECONDS_PER_TERM * each * (size == len(group.places))
            seconds, held = seconds + shapes * step, held + shapes * each * bool(step)
    seconds += shapes * each * _SECONDS_PER_TERM
    return Cost("this symmetrised product", seconds, held * BYTES_PER_TERM / 2)
