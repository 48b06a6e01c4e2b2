"""Whole couplings at once: `lowering` on arrays, all copies and a whole level of c in one pass.

A coefficient is held as

    reduced = (-1)**(n_a+n_b+n_c) * z * sqrt(f * (j_a+1) * (j_b+1) / norm)

with f the square-free part of alpha! beta! gamma! / (S+1)! and the factorials of w_a * w_b / w_c.
The integers z of a block have no common factor, and the norm is what makes the squares sum to one.
docs/method.md, "The table kernel", derives the step for z.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import gcd, isqrt, lcm
from typing import NamedTuple

import numpy as np

from su3cg.engine import wide
from su3cg.engine.blocks import Block, entries, inverse_delta, layer, path_weight, primitive, spin
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.engine.squarefree import masks_below
from su3cg.engine.wide import Array, times

SLAB = 1 << 15
"""About how many coefficients are worked on together."""


class Slab(NamedTuple):
    """Some whole levels of c."""

    labels: tuple[Array, ...]  # m_a, n_a, m_b, n_b, m_c, n_c of each entry
    copies: list[wide.Roots]


def slabs(coupling: Coupling, seeds: Sequence[Block]) -> Iterator[Slab]:
    """Every coefficient of these copies, zeros too, in the order of `multiplets` and `entries`."""
    first, top, z = 0, sum(coupling.c), None
    level_rows = (min(coupling.c) + 1) * min(map(dimension, coupling[:2])) // 3
    height = max(1, 2 * SLAB // (level_rows * len(seeds) + 1))
    while first <= top:
        last = min(top, first + height - 1)
        grid = _Grid(coupling, range(max(0, first - 1), last + 1))
        levels = [_seed_level(coupling, seeds, grid) if z is None else z]
        for level in range(1, len(grid.levels) - 1):
            levels.append(grid.step(level, levels[-1]))
        skip = 0 if z is None else 1
        yield grid.normalised(skip, np.concatenate(levels[skip:], axis=1))
        first, z = last + 1, levels[-1]


def _labels(coupling: Coupling, levels: range) -> tuple[Array, ...]:
    """`entries` for every block of these levels: each one's block, m_a, n_a, m_b, n_b, m_c, n_c."""
    (p_a, q_a), (p_b, q_b), c = coupling
    m_c, n_c = np.array([multiplet for level in levels for multiplet in layer(c, level)]).T
    total = coupling.depth + m_c + n_c
    block, rest = wide.ranges(np.maximum(0, total - p_a - q_a), np.minimum(total, p_b + q_b))
    level, j_c = total[block] - rest, (c[1] + m_c - n_c)[block]
    reach = q_b - rest + 2 * np.minimum(p_b, rest)
    low = np.maximum(np.maximum(0, level - q_a), (j_c - reach - q_a + level) >> 1)
    i, m_a = wide.ranges(low, np.minimum(np.minimum(p_a, level), (j_c + reach - q_a + level) >> 1))
    block, rest, n_a, j_c = block[i], rest[i], level[i] - m_a, j_c[i]
    j_a = q_a + m_a - n_a
    low = np.maximum(np.maximum(0, rest - q_b), (np.abs(j_a - j_c) - q_b + rest) >> 1)
    i, m_b = wide.ranges(low, np.minimum(np.minimum(p_b, rest), (j_a + j_c - q_b + rest) >> 1))
    block = block[i]
    return block, m_a[i], n_a[i], m_b, rest[i] - m_b, m_c[block], n_c[block]


@lru_cache(maxsize=16)
def _steps(irrep: Pair, size: int) -> list[tuple[Array, Array]]:
    """By m, and then by n: R for the step there, and the mask of its factorials in w."""
    (p, q), masks = irrep, masks_below(size)
    m, n = np.arange(p + 1), np.arange(q + 1)
    return [
        (times((p + 1 - m) * (q + 1 + m), m), masks.of(p - m, q + m + 1, m)),
        (times((p + q + 2 - n) * (q + 1 - n), n), masks.of(p + q + 1 - n, q - n, n)),
    ]


class _Grid:
    """The entries of some levels of c, and the linear step into each level from the one before."""

    def __init__(self, coupling: Coupling, levels: range) -> None:
        (p_a, q_a), (p_b, q_b), (p_c, q_c) = coupling
        block, m_a, n_a, m_b, n_b, m_c, n_c = _labels(coupling, levels)
        self.block, self.labels = block, (m_a, n_a, m_b, n_b, m_c, n_c)
        self.starts = np.searchsorted(block, np.arange(block[-1] + 1))
        self.levels = np.searchsorted(m_c + n_c, np.arange(levels.start, levels.stop + 1)).tolist()

        j_a, j_b, j_c = q_a + m_a - n_a, q_b + m_b - n_b, q_c + m_c - n_c
        half = (j_a + j_b + j_c) >> 1
        alpha, beta, gamma = half - j_a, half - j_b, half - j_c
        self.sizes = (j_a + 1) * (j_b + 1)
        size = p_a + q_a + p_b + q_b + 3
        masks = masks_below(size)
        steps = [step for irrep in coupling for step in _steps(irrep, size)]
        mask = masks.of(alpha, beta, gamma, half + 1)
        for (_, of_index), index in zip(steps, self.labels, strict=True):
            mask ^= of_index.take(index, axis=0)
        self.f = masks.parts(mask)

        # A block comes from (m_c-1, n_c), or from (0, n_c-1). Keys rise with the position, and a
        # source that does not exist has the coefficient zero, so any position will do for it.
        along_m = m_c > 0
        per_m_a = p_b + 1
        per_level_b = per_m_a * (p_a + 1)
        per_m_c = per_level_b * (p_b + q_b + 1)
        per_level_c = per_m_c * (p_c + 1)
        key = wide.fitted(m_c + n_c, per_level_c * (p_c + q_c + 1)) * per_level_c
        key += m_c * per_m_c + (m_b + n_b) * per_level_b + m_a * per_m_a + m_b
        parent = key - per_level_c - along_m * per_m_c
        shifts = np.array([[per_m_a], [0], [per_level_b + 1], [per_level_b]])
        self.sources = np.searchsorted(key, parent - shifts)

        *of_factors, of_m_c, of_n_c = (
            r.take(index) for (r, _), index in zip(steps, self.labels, strict=True)
        )
        elements = times(np.stack(of_factors), np.where(along_m, of_m_c, of_n_c))
        spins = np.where(
            along_m,
            [beta * (half + 1), alpha * (gamma + 1), alpha * (half + 1), beta * (gamma + 1)],
            [
                gamma * (alpha + 1),
                (beta + 1) * (half + 2),
                gamma * (beta + 1),
                (alpha + 1) * (half + 2),
            ],
        )
        spins[:, : self.levels[1]] = 0
        squares = times(times(elements, spins), self.f.take(self.sources)) // self.f
        sign = 2 * along_m - 1
        factors = np.stack([sign * (j_b + 1), j_b + 1, j_a + 1, -sign * (j_a + 1)])
        self.coefficients = times(wide.exact_roots(squares), factors)
        self.growth = 4 * wide.largest(self.coefficients)
        # Every least common multiple that `step` takes divides this one.
        self.multiple = lcm(*np.flatnonzero(np.bincount(self.sizes)).tolist())

    def step(self, level: int, z: Array) -> Array:
        """z of a level from z of the one before."""
        before, start, stop = self.levels[level - 1 : level + 2]
        block, sizes = self.block[start:stop], self.sizes[start:stop]
        starts, block = self.starts[block[0] : block[-1] + 1] - start, block - block[0]
        z = wide.fitted(z, wide.largest(z) * self.growth)
        terms = z.take(self.sources[:, start:stop] - before, axis=1, mode="clip")
        total = (terms * self.coefficients[:, start:stop]).sum(axis=1)
        # total / sizes, times the least number that makes the whole block integral.
        shared = np.gcd(sizes, (total % sizes).astype(np.int64, copy=False))
        missing = sizes // shared
        multiple = wide.narrowed(np.lcm.reduceat(wide.fitted(missing, self.multiple), starts, 1))
        z = times(wide.narrowed(total // shared), multiple.take(block, axis=1) // missing)
        return wide.narrowed(z // wide.run_divisors(z, starts).take(block, axis=1))

    def normalised(self, level: int, z: Array) -> Slab:
        """The coefficients from this level on."""
        start = self.levels[level]
        labels = tuple(label[start:] for label in self.labels)
        block = self.block[start:] - self.block[start]
        # The squares are z * weighted. What a block shares is taken out first, to keep them small.
        weighted = times(z, times(self.f, self.sizes)[start:])
        shared = wide.run_divisors(weighted, self.starts[self.block[start] :] - start)
        weighted = weighted // shared.take(block, axis=1)
        negative = (z < 0) != (labels[1] + labels[3] + labels[5]) & 1
        rows = zip(z, weighted, negative, strict=True)
        return Slab(
            labels,
            [
                wide.normalised(wide.narrowed(x), wide.narrowed(y), block, minus)
                for x, y, minus in rows
            ],
        )


def _seed_level(coupling: Coupling, seeds: Sequence[Block], grid: _Grid) -> Array:
    """z of the highest multiplet: x times the root of the square part of its weight."""
    a, b, c = coupling
    rows = entries(coupling, (0, 0))
    bottoms = [inverse_delta(spin(a, row[:2]), spin(b, row[2:]), c[1]) for row in rows]
    # Each of these is a square times one number, which their common divisor takes out.
    parts = grid.f[: len(rows)].tolist()
    classes = [
        path_weight(*a, *row[:2]) * path_weight(*b, *row[2:]) * bottom * f
        for row, bottom, f in zip(rows, bottoms, parts, strict=True)
    ]
    shared = gcd(*classes)
    whole = lcm(*bottoms) * lcm(*parts)
    factors = [
        isqrt(number // shared) * (whole // (bottom * f))
        for number, bottom, f in zip(classes, bottoms, parts, strict=True)
    ]
    return wide.from_integers(
        [
            primitive(
                [seed.x.get(row, 0) * factor for row, factor in zip(rows, factors, strict=True)]
            )
            for seed in seeds
        ]
    )
