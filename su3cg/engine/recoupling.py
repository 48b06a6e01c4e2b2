"""Recoupling coefficients, as scalar products of the highest-weight vectors of two schemes.

Each vector is a sum over multiplets of two reduced coefficients; an SU(2) 6j symbol relates the
two schemes. In the integer form of `blocks`, the roots of the weights pair off with those of the
6j symbol, so all the sums are rational (docs/method.md, "Recoupling").
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import isqrt, lcm, prod
from operator import mul
from typing import NamedTuple

from su3cg.engine import lowering
from su3cg.engine.blocks import Block, Entry, inverse_delta, path_weight, spin, triangle, values
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import racah_sum
from su3cg.exact import ZERO, Exact, phase, signed_root

Seeds = Callable[[Coupling], Sequence[Block]]
Rows = list[list[Exact]]
Triple = tuple[Pair, Pair, Pair]


def schemes(kind: str, factors: Triple, middle: Pair, total: Pair) -> tuple[Coupling, Coupling]:
    """The inner and the outer coupling: of (ab)c for `ab`, of a(bc) for `u`, of (ac)b for `z`."""
    a, b, c = factors
    if kind == "u":
        return Coupling(b, c, middle), Coupling(a, middle, total)
    if kind == "z":
        b, c = c, b
    return Coupling(a, b, middle), Coupling(middle, c, total)


class _Vectors(NamedTuple):
    """A scheme's vectors, one for each pair of copies: integers times the root of a scale."""

    terms: list[tuple[Triple, int]]  # the multiplets of a, b and c, and the intermediate spin
    numbers: list[list[int]]
    scales: list[Fraction]


def _blocks(
    coupling: Coupling, seed: Block, wanted: Sequence[Pair]
) -> dict[Pair, tuple[dict[Entry, int], Fraction]]:
    """Each block's x, and the rational that would give it the scale of the seed over w_c."""
    found = lowering.Blocks(coupling, seed)
    squares = {
        key: found[key].scale * path_weight(*coupling.c, *key) / seed.scale for key in wanted
    }
    return {
        key: (found[key].x, Fraction(isqrt(s.numerator), isqrt(s.denominator)))
        for key, s in squares.items()
    }


def _vectors(kind: str, inner: Coupling, outer: Coupling, seeds: Seeds) -> _Vectors:
    def split(entry: Entry) -> tuple[Pair, Pair]:
        """The multiplets of the intermediate irrep and of the last factor."""
        return (entry[2:], entry[:2]) if kind == "u" else (entry[:2], entry[2:])

    tops, inners = seeds(outer), seeds(inner)
    entries = sorted({entry for top in tops for entry in top.x})
    wanted = sorted({split(entry)[0] for entry in entries})
    copies = [_blocks(inner, seed, wanted) for seed in inners]
    below = {
        key: sorted({entry for blocks in copies for entry in blocks[key][0]}) for key in wanted
    }
    terms, places, divisors = [], [], []
    for entry in entries:
        middle, last = split(entry)
        j = spin(inner.c, middle)
        divisor = inverse_delta(spin(outer.a, entry[:2]), spin(outer.b, entry[2:]), outer.c[1])
        for lower in below[middle]:
            x, y = lower[:2], lower[2:]
            terms.append(({"ab": (x, y, last), "u": (last, x, y), "z": (x, last, y)}[kind], j))
            places.append((entry, middle, lower))
            divisors.append(divisor * inverse_delta(spin(inner.a, x), spin(inner.b, y), j))
    whole = lcm(*divisors)
    sizes = [(j + 1) * (whole // divisor) for (_, j), divisor in zip(terms, divisors, strict=True)]
    numbers, scales = [], []
    for seed, blocks in zip(inners, copies, strict=True):
        common = lcm(*(ratio.denominator for _, ratio in blocks.values()))
        factors = {key: int(ratio * common) for key, (_, ratio) in blocks.items()}
        part = [
            size * factors[middle] * blocks[middle][0].get(lower, 0)
            for size, (_, middle, lower) in zip(sizes, places, strict=True)
        ]
        for top in tops:
            numbers.append(
                [x * top.x.get(place[0], 0) for x, place in zip(part, places, strict=True)]
            )
            scales.append(seed.scale * top.scale / (whole * common) ** 2)
    return _Vectors(terms, numbers, scales)


def three(
    kind: str,
    factors: Triple,
    total: Pair,
    lefts: Sequence[Pair],
    rights: Sequence[Pair],
    seeds: Seeds,
) -> Iterator[tuple[Pair, Pair, Rows]]:
    """U or Z for each intermediate irrep ab of `lefts` and bc or ac of `rights`.

    Rows go by the copies (rho_ab, rho_ab_c), and columns likewise by the inner and the outer copy.
    """
    left = {ab: _vectors("ab", *schemes("ab", factors, ab, total), seeds) for ab in lefts}
    places: defaultdict[Triple, dict[int, int]] = defaultdict(dict)
    count, positions = 0, {}
    for ab, vectors in left.items():
        for triple, j in vectors.terms:
            if j not in places[triple]:
                places[triple][j], count = count, count + 1
        positions[ab] = [places[triple][j] for triple, j in vectors.terms]
    weights = {
        triple: prod(
            path_weight(*x, *of_x) * (spin(x, of_x) + 1)
            for x, of_x in zip(factors, triple, strict=True)
        )
        for triple in places
    }
    for middle in rights:
        right = _vectors(kind, *schemes(kind, factors, middle, total), seeds)
        moved = [[0] * count for _ in right.numbers]
        for source, (triple, j) in enumerate(right.terms):
            j_a, j_b, j_c = map(spin, factors, triple)
            for j_ab, place in places.get(triple, {}).items():
                if kind == "u":
                    symbol = phase((j_a + j_b + j_c + total[1]) // 2) * racah_sum(
                        j_a, j_b, j_ab, j_c, total[1], j
                    )
                else:
                    symbol = phase((j_b + j_c + j_ab + j) // 2) * racah_sum(
                        j_b, j_a, j_ab, j_c, total[1], j
                    )
                symbol *= weights[triple]
                for image, numbers in zip(moved, right.numbers, strict=True):
                    image[place] += symbol * numbers[source]
        for ab, vectors in left.items():
            picked = [[image[place] for place in positions[ab]] for image in moved]
            rows = [
                [
                    _scaled(sum(map(mul, numbers, column)), scale, other)
                    for column, other in zip(picked, right.scales, strict=True)
                ]
                for numbers, scale in zip(vectors.numbers, vectors.scales, strict=True)
            ]
            yield ab, middle, rows


def _scaled(number: int, first: Fraction, second: Fraction) -> Exact:
    top = number * abs(number) * first.numerator * second.numerator
    return signed_root(top, first.denominator * second.denominator)


def _overlaps(
    coupling: Coupling, seeds: Seeds, others: list[dict[Entry, Exact]], sign: int
) -> Rows:
    """Of the highest-weight blocks with others whose SU(2) phases differ by (-1)**gamma."""
    a, b, c = coupling
    return [
        [
            sum(
                (
                    sign * phase(triangle(spin(a, e[:2]), spin(b, e[2:]), c[1])[2]) * x * other[e]
                    for e, x in own.items()
                    if e in other
                ),
                ZERO,
            )
            for other in others
        ]
        for own in (values(coupling, seed) for seed in seeds(coupling))
    ]


def exchange(coupling: Coupling, seeds: Seeds) -> Rows:
    """<b a; c rho' | a b; c rho>, with a row for each rho."""
    blocks = (values(coupling.swapped, seed) for seed in seeds(coupling.swapped))
    return _overlaps(
        coupling, seeds, [{e[2:] + e[:2]: x for e, x in block.items()} for block in blocks], 1
    )


def conjugation(coupling: Coupling, seeds: Seeds, zeta: bool = False) -> Rows:
    """The conjugate of copy rho, in the copies of the conjugate coupling; a row for each rho.

    The highest multiplet of c goes to the lowest of its conjugate. The phases (-1)**(nu2 - q) of
    `elements.conjugate` multiply to a constant, which the books' zeta does not have.
    """
    mirror, ((p_a, q_a), (p_b, q_b), (_, q_c)) = coupling.conjugate, coupling
    blocks = (values(mirror, lowering.lower_to(mirror, seed, mirror.c)) for seed in seeds(mirror))
    others = [
        {
            (p_a - n_a, q_a - m_a, p_b - n_b, q_b - m_b): x
            for (m_a, n_a, m_b, n_b), x in block.items()
        }
        for block in blocks
    ]
    return _overlaps(
        coupling, seeds, others, 1 if zeta else phase(coupling.grade + q_a + q_b + q_c)
    )
