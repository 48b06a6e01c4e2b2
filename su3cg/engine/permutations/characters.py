"""The irreps in a power of one irrep, and in its parts of definite symmetry.

Weights are in the labels (p, q), in which the simple roots are (2, -1) and (-1, 2).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import product

from su3cg.engine import series
from su3cg.engine.permutations import young
from su3cg.engine.permutations.young import Group, Partition, Shape
from su3cg.engine.series import Pair

Content = dict[Pair, int]
"""A content gives the multiplicity of each irrep that occurs."""

POWERS_FROM = 4
"""Fewer equal factors than this are multiplied more quickly one by one."""

_WEYL_DENOMINATOR = (0, 0, 1), (2, -1, -1), (-1, 2, -1), (3, 0, 1), (0, 3, 1), (2, 2, -1)


def weights(irrep: Pair) -> list[tuple[int, int, int]]:
    """Return each weight with its multiplicity, which rises by one from hexagon to hexagon."""
    p, q = irrep
    return [
        (p - 2 * i + j, q + i - 2 * j, count)
        for i, j in product(range(p + q + 1), repeat=2)
        if (count := 1 + min(i, j, p + q - i, p + q - j, p - i + j, q + i - j, p, q)) > 0
    ]


def distinct_weights(p: int, q: int) -> int:
    """Return the number of different weights in the irrep (p,q)."""
    return (p * p + 4 * p * q + q * q + 3 * (p + q)) // 2 + 1


def irreps_below(p: int, q: int) -> float:
    """Return roughly how many highest weights lie under this one."""
    return distinct_weights(p, q) / 6 + (p + q) / 4 + 5 / 6


def _dominant_image(x: int, y: int) -> tuple[Pair, int]:
    """Return the Weyl image without a negative label, and the sign of the reflections to it."""
    sign = 1
    while x < 0 or y < 0:
        x, y, sign = (-x, x + y, -sign) if x < 0 else (x + y, -y, -sign)
    return (x, y), sign


def content_of_power(irrep: Pair, exponent: int) -> Content:
    """Return the irreps in a tensor power, whose character is F = f**n.

    Each weight of F follows from higher ones, since f dF = n F df for any derivation d.

    Here d multiplies a weight by the number of simple roots that it lies below the highest.
    """
    (p, q), (top_p, top_q) = irrep, (exponent * x for x in irrep)
    steps = [(p - x, q - y, p + q - x - y, count) for x, y, count in weights(irrep)[1:]]
    known = {(top_p, top_q): 1}

    def at(x: int, y: int) -> int:
        return known.get((x, y) if x >= 0 <= y else _dominant_image(x, y)[0], 0)

    for i in range(top_p + top_q + 1):
        for j in range(max(not i, 2 * i - top_p), (top_q + i) // 2 + 1):
            x, y = top_p - 2 * i + j, top_q + i - 2 * j
            terms = (n * ((exponent + 1) * d - i - j) * at(x + u, y + v) for u, v, d, n in steps)
            known[x, y] = sum(terms) // (i + j)
    return {
        (x, y): count
        for x, y in known
        if (count := sum(sign * at(x + u, y + v) for u, v, sign in _WEYL_DENOMINATOR))
    }


def _times(content: Content, factor: Pair, top: Pair) -> Content:
    """Multiply a content by an irrep with Weyl's character formula.

    The time follows the size of the result.

    A content shifted by (1, 1) is an alternating function of the weights. The product's, times
    Weyl's denominator, is the content's times the factor's numerator. No irrep lies above `top`.
    """
    top_p, top_q = top
    a, b = factor[0] + 1, factor[1] + 1
    images = (a, b), (-a, a + b), (a + b, -b), (-a - b, a), (b, -a - b), (-b, -a)
    numerator = [
        (1 - x, 1 - y, sign) for (x, y), (_, _, sign) in zip(images, _WEYL_DENOMINATOR, strict=True)
    ]
    found: Content = {}

    def at(known: Content, x: int, y: int) -> int:
        if x >= 0 <= y:
            return known.get((x, y), 0)
        (x, y), sign = _dominant_image(x + 1, y + 1)
        return sign * known.get((x - 1, y - 1), 0)

    for i in range(top_p + top_q + 1):
        for j in range(max(0, 2 * i - top_p), (top_q + i) // 2 + 1):
            x, y = top_p - 2 * i + j, top_q + i - 2 * j
            count = sum([sign * at(content, x + u, y + v) for u, v, sign in numerator])
            count -= sum([sign * at(found, x + u, y + v) for u, v, sign in _WEYL_DENOMINATOR[1:]])
            if count:
                found[x, y] = count
    return found


def _content_times_irrep(content: Content, factor: Pair, top: Pair) -> Content:
    """Multiply a content by an irrep, as `_times` does or irrep by irrep, whichever is quicker."""
    each = min(distinct_weights(*x) for x in (factor, max(content, key=sum, default=factor)))
    if 3 * irreps_below(*top) < len(content) * each:
        return _times(content, factor, top)
    return series.multiplied(content, [factor])


def _highest_of_product(top: Pair, factor: Pair) -> Pair:
    """Return the highest irrep in the product of two."""
    return top[0] + factor[0], top[1] + factor[1]


def decompose(factors: Sequence[Pair]) -> Content:
    """Return what `series.decompose` does, in a time that follows the size of the result."""
    first, count = factors[0], factors.count(factors[0])
    content, rest = {first: 1}, factors[1:]
    if count >= POWERS_FROM:
        content, rest = content_of_power(first, count), [x for x in factors if x != first]
    for factor in rest:
        content = _content_times_irrep(
            content, factor, _highest_of_product(max(content, key=sum), factor)
        )
    return content


def _rim_hook_sums(
    known: dict[Partition, Content], partition: Partition
) -> Iterable[tuple[int, Counter[Pair]]]:
    """Return each length k, with the signed sum over what the rim hooks of that length leave."""
    sums: defaultdict[int, Counter[Pair]] = defaultdict(Counter)
    for length, sign, rest in young.rim_hooks(partition):
        (sums[length].update if sign > 0 else sums[length].subtract)(known[rest])
    return sums.items()


def _content_of_partition(
    known: dict[Partition, Content],
    partition: Partition,
    irrep: Pair,
    irrep_weights: Sequence[tuple[int, int, int]],
    top: Pair,
) -> Content:
    """Return the irreps in the Schur function s_λ of an irrep, from those of smaller partitions.

    The rule is n s_λ = Σ ± p_k s_μ, over the rim hooks λ/μ of every length k.

    The power sum p_k has k times the weights of the irrep. By the Racah-Speiser rule, they are
    added to each irrep plus (1, 1), which is then reflected back.
    """
    total: Counter[Pair] = Counter()
    shifted: defaultdict[Pair, int] = defaultdict(int)
    for k, content in _rim_hook_sums(known, partition):
        if k == 1:
            total.update(_content_times_irrep(content, irrep, top))
            continue
        for x, y, times in irrep_weights:
            x, y = k * x + 1, k * y + 1
            for (p, q), count in content.items():
                shifted[p + x, q + y] += count * times
    for point, count in shifted.items():
        (p, q), sign = _dominant_image(*point)
        if p and q:
            total[p - 1, q - 1] += sign * count
    size = sum(partition)
    return {c: count // size for c, count in total.items() if count}


def _irreps_of_triplets(group: Group) -> dict[Partition, Pair]:
    """Return the one irrep for each partition of triplets: the partition is its Young diagram."""
    size = len(group.places)
    every = (
        (size - i - k, i, k) for k in range(size // 3 + 1) for i in range(k, (size - k) // 2 + 1)
    )
    rows = [(*group.outline, 0, 0)[:3]] * bool(group.outline) if group.partition else every
    found = {tuple(filter(None, x)): (x[0] - x[1], x[1] - x[2]) for x in rows}
    return found if group.irrep == (1, 0) else {x: (q, p) for x, (p, q) in found.items()}


def contents_by_symmetry(
    groups: Sequence[Group], every_generation: bool = True
) -> list[dict[Shape, Content]]:
    """Return the irreps of every symmetry, for no factor, for the first, and so on to all.

    A multiplicity counts whole irreps of the permutation groups. Without `every_generation`, only
    the last is sure to be there.
    """
    generations: list[dict[Shape, Content]] = [{(): {(0, 0): 1}}]
    top = 0, 0
    for group in groups:
        if sum(group.irrep) == 1 and not every_generation:
            top = reduce(_highest_of_product, [group.irrep] * len(group.places), top)
            both = product(generations[-1].items(), _irreps_of_triplets(group).items())
            generations.append(
                {(*x, rows): _content_times_irrep(y, c, top) for (x, y), (rows, c) in both}
            )
            continue
        irrep_weights = weights(group.irrep) if group.places[1:] else []
        room = (*group.outline, 0)
        tables: dict[Shape, dict[Partition, Content]] = {
            x: {(): y} for x, y in generations[-1].items()
        }
        partitions: set[Partition] = {()}
        for _ in group.places:
            partitions = {
                x for y in partitions for row, x in young.with_box_added(y) if x[row] <= room[row]
            }
            top = _highest_of_product(top, group.irrep)
            generations.append({})
            for (before, known), partition in product(tables.items(), partitions):
                known[partition] = _content_of_partition(
                    known, partition, group.irrep, irrep_weights, top
                )
                generations[-1][(*before, partition)] = known[partition]
    return generations
