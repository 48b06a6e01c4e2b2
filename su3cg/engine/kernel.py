"""Whole couplings at once: `lowering` on arrays, all copies and a whole level of c in one pass.

A coefficient is held as

    reduced = (-1)**(n_a+n_b+n_c) * z * sqrt(f * (j_a+1) * (j_b+1) / norm)

with f the square-free part of alpha! beta! gamma! / (S+1)! and the factorials of w_a * w_b / w_c.
The integers z of a block are kept small, and the norm is what makes their squares sum to one.
docs/method.md, "The table kernel", derives the step for z.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from math import gcd, isqrt, lcm

import numpy as np

from su3cg.engine import grid, limbs, wide
from su3cg.engine.blocks import Block, entries, inverse_delta, layer, path_weight, spin
from su3cg.engine.columns import Columns, Labels
from su3cg.engine.integers import primitive
from su3cg.engine.normalise import normalised
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.engine.squarefree import masks_below
from su3cg.engine.wide import Array, narrowed, pick, times

SLAB = 1 << 16
"""About how many coefficients are worked on together."""
_LIMBS_FROM_ROWS = 150
"""In shorter levels, Python integers are quicker."""


def tables(coupling: Coupling, seeds: Mapping[int, Block]) -> Iterator[Columns]:
    """The non-zero coefficients of these copies: some levels of c for each, then the next."""
    first, top, z = 0, sum(coupling.c), None
    level_rows = (min(coupling.c) + 1) * min(map(dimension, coupling[:2])) // 3
    height = max(1, 2 * SLAB // (level_rows * len(seeds) + 1))
    while first <= top:
        last, skip = min(top, first + height - 1), min(first, 1)
        with wide.strict():
            slab = _Slab(coupling, range(first - skip, last + 1))
            levels = [z or _seed_level(coupling, list(seeds.values()), slab)]
            for level in range(1, len(slab.levels) - 1):
                levels.append(slab.step(level, levels[-1]))
            copies = [limbs.side_by_side(copy) for copy in zip(*levels[skip:], strict=True)]
            found = slab.normalised(skip, dict(zip(seeds, copies, strict=True)))
        yield from found
        first, z = last + 1, levels[-1]


@lru_cache(maxsize=16)
def _steps(irrep: Pair, size: int) -> list[tuple[Array, Array]]:
    """By m, and then by n: R for the step there, and the mask of its factorials in w."""
    (p, q), masks = irrep, masks_below(size)
    m, n = wide.counting(p + 1), wide.counting(q + 1)
    return [
        (times((p + 1 - m) * (q + 1 + m), m), masks.of(p - m, q + m + 1, m)),
        (times((p + q + 2 - n) * (q + 1 - n), n), masks.of(p + q + 1 - n, q - n, n)),
    ]


class _Slab:
    """The entries of some levels of c, and the linear step into each level from the one before."""

    def __init__(self, coupling: Coupling, levels: range) -> None:
        (p_a, q_a), (p_b, q_b), (p_c, q_c) = coupling
        multiplets = [multiplet for level in levels for multiplet in layer(coupling.c, level)]
        block, m_a, n_a, m_b, n_b, m_c, n_c = grid.entries(coupling, multiplets)
        self.coupling, self.labels = coupling, (m_a, n_a, m_b, n_b, m_c, n_c)
        self.starts, self.block = wide.runs(block)
        self.levels = np.searchsorted(m_c + n_c, range(levels.start, levels.stop + 1)).tolist()

        j_a, j_b, j_c = q_a + m_a - n_a, q_b + m_b - n_b, q_c + m_c - n_c
        half = (j_a + j_b + j_c) >> 1
        alpha, beta, gamma = half - j_a, half - j_b, half - j_c
        self.sizes = (j_a + 1) * (j_b + 1)
        size = coupling.span + 3
        masks = masks_below(size)
        steps = [step for irrep in coupling for step in _steps(irrep, size)]
        mask = masks.of(alpha, beta, gamma, half + 1)
        for (_, of_index), index in zip(steps, self.labels, strict=True):
            mask ^= pick(of_index, index)
        self.f = masks.parts(mask)

        # A block comes from (m_c-1, n_c), or from (0, n_c-1). Keys rise with the position, and a
        # source that does not exist has the coefficient zero, so any position will do for it.
        along_m = m_c > 0
        per_m_a = p_b + 1
        per_level_b = per_m_a * (p_a + 1)
        per_m_c = per_level_b * (p_b + q_b + 1)
        per_level_c = per_m_c * (p_c + 1)
        key = wide.fitted(m_c + n_c, per_level_c * (p_c + q_c + 1)) * per_level_c
        key += wide.fitted(m_c * (p_b + q_b + 1) + m_b + n_b, per_level_c) * per_level_b
        key += m_a * per_m_a + m_b
        parent = np.where(along_m, key - per_m_c, key) - per_level_c
        shifts = wide.machine([[per_m_a], [0], [per_level_b]])
        self.sources = np.searchsorted(key, parent - shifts)[[0, 1, 2, 2]]
        self.sources[2] -= 1

        *of_factors, of_m_c, of_n_c = (
            pick(r, index) for (r, _), index in zip(steps, self.labels, strict=True)
        )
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
        elements = np.stack(of_factors), np.where(along_m, of_m_c, of_n_c)
        roots = wide.roots_of_ratios([*elements, spins, self.f[self.sources]], self.f)
        sign = 2 * wide.machine(along_m) - 1
        factors = np.stack([sign * (j_b + 1), j_b + 1, j_a + 1, -sign * (j_a + 1)])
        self.coefficients = times(roots, factors)
        self.growth = 4 * wide.largest(self.coefficients)
        self.has_limbs = self.growth < 2**36 and len(block) > _LIMBS_FROM_ROWS * len(levels)
        # Every least common multiple of sizes divides this one.
        self.multiple = lcm(*np.flatnonzero(np.bincount(wide.places(self.sizes))).tolist())
        self.shares = self._shares(self.sizes[None], self.starts, self.block)[0]
        self.largest_share = wide.largest(self.shares)

    def _shares(self, divisors: Array, starts: Array, block: Array) -> Array:
        """The least common multiple of each block, over each of its members."""
        multiples = np.lcm.reduceat(wide.fitted(divisors, self.multiple), starts, 1)
        return narrowed(narrowed(multiples).take(block, axis=1) // divisors)

    def step(self, level: int, copies: list[Array]) -> list[Array]:
        """z of a level from z of the one before, in limbs. Copies of like size go together."""
        kinds = [(len(copy), copy.dtype.hasobject) for copy in copies]
        if len(set(kinds)) > 1:
            alike = {k: [z for z, x in zip(copies, kinds, strict=True) if x == k] for k in kinds}
            done = {kind: iter(self.step(level, some)) for kind, some in alike.items()}
            return [next(done[kind]) for kind in kinds]
        before, start, stop = self.levels[level - 1 : level + 2]
        block, sizes = self.block[start:stop], self.sizes[start:stop]
        starts, block = self.starts[block[0] : block[-1] + 1] - start, block - block[0]
        z = np.array(copies, dtype=copies[0].dtype).swapaxes(0, 1)
        sources, factors = self.sources[:, start:stop] - before, self.coefficients[:, start:stop]
        bound = wide.largest(z) * self.growth if len(z) == 1 and not wide.is_wide(z) else wide.LIMIT
        short, shares = bound < wide.LIMIT, self.shares[start:stop]
        if not (short or self.has_limbs):
            z = limbs.to_integers(z)[None]
        terms = z.take(sources, axis=2, mode="clip")
        # The new z is the sum of the terms over sizes, as small integers with those ratios.
        if not (short or wide.is_wide(z)):
            total = limbs.sums_of_products(terms, factors)
            if (found := limbs.least_integers(total, sizes, starts, block)) is not None:
                return list(map(limbs.shortened, found.swapaxes(0, 1)))
            total = limbs.to_integers(total)
        else:
            total = np.add.reduce(terms[0] * factors, 1)
        if whole := bound * self.largest_share < wide.LIMIT or wide.fits(total, shares):
            total *= shares
        total //= wide.run_divisors(total, starts).take(block, axis=1)
        if whole:
            return list(total[:, None])
        totals = list(map(narrowed, total))
        shared = np.gcd(sizes, wide.machine([x % sizes for x in totals]))
        parts = zip(totals, shared, self._shares(sizes // shared, starts, block), strict=True)
        return [self.held(times(x // divisor, share)) for x, divisor, share in parts]

    def held(self, z: Array) -> Array:
        z = narrowed(z)[None]
        return limbs.carried(z) if wide.is_wide(z) and self.has_limbs else z

    def normalised(self, level: int, copies: Mapping[int, Array]) -> list[Columns]:
        """The coefficients from this level on."""
        start = self.levels[level]
        indices = [label[start:] for label in self.labels]
        labels = list(map(grid.multiplet_labels, self.coupling, indices[::2], indices[1::2]))
        starts, block = wide.runs(self.block[start:])
        weights = times(self.f, self.sizes)[start:]
        weights = narrowed(weights // wide.run_divisors(weights[None], starts)[0][block])
        phases = 1 - 2 * ((indices[1] + indices[3] + indices[5]) & 1)
        found = []
        for rho, z in copies.items():
            kept = np.flatnonzero(z.any(axis=0))
            values = normalised((z * phases).take(kept, axis=1), weights[kept], block[kept])
            own = [Labels(keys, codes[kept]) for keys, codes in labels]
            found.append(Columns((Labels([(self.coupling, rho)]), *own), values))
        return found


def _seed_level(coupling: Coupling, seeds: Sequence[Block], slab: _Slab) -> list[Array]:
    """z of the highest multiplet: x times the root of the square part of its weight."""
    a, b, c = coupling
    rows = entries(coupling, (0, 0))
    bottoms = [inverse_delta(spin(a, row[:2]), spin(b, row[2:]), c[1]) for row in rows]
    # Each of these is a square times one number, which their common divisor takes out.
    parts = slab.f[: len(rows)].tolist()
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
    found = (
        primitive([seed.x.get(row, 0) * k for row, k in zip(rows, factors, strict=True)])
        for seed in seeds
    )
    return [slab.held(wide.from_integers(z)) for z in found]
