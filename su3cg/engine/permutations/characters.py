"""The irreps in a power of one irrep, and in its parts of definite permutation symmetry.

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
"""The multiplicity of each irrep that occurs."""

POWERS_FROM = 4
"""Fewer equal factors are quicker multiplied one by one."""

_WEYL_DENOMINATOR = (0, 0, 1), (2, -1, -1), (-1, 2, -1), (3, 0, 1), (0, 3, 1), (2, 2, -1)


def weights(irrep: Pair) -> list[tuple[int, int, int]]:
    """Each weight and its multiplicity, which rises by one from each hexagon to the next."""
    p, q = irrep
    return [
        (p - 2 * i + j, q + i - 2 * j, count)
        for i, j in product(range(p + q + 1), repeat=2)
        if (count := 1 + min(i, j, p + q - i, p + q - j, p - i + j, q + i - j, p, q)) > 0
    ]


def distinct_weights(p: int, q: int) -> int:
    return (p * p + 4 * p * q + q * q + 3 * (p + q)) // 2 + 1


def irreps_below(p: int, q: int) -> float:
    """Roughly how many highest weights lie under this one."""
    return distinct_weights(p, q) / 6 + (p + q) / 4 + 5 / 6


def _dominant(x: int, y: int) -> tuple[Pair, int]:
    """The Weyl image without a negative label, and the sign of the reflections that lead there."""
    sign = 1
    while x < 0 or y < 0:
        x, y, sign = (-x, x + y, -sign) if x < 0 else (x + y, -y, -sign)
    return (x, y), sign


def power(irrep: Pair, exponent: int) -> Content:
    """Each weight of F = f**n follows from higher ones, since f dF = n F df for any derivation d.

    Here d multiplies a weight by the number of simple roots that it lies below the highest.
    """
    (p, q), (top_p, top_q) = irrep, (exponent * x for x in irrep)
    steps = [(p - x, q - y, p + q - x - y, count) for x, y, count in weights(irrep)[1:]]
    known = {(top_p, top_q): 1}

    def at(x: int, y: int) -> int:
        return known.get((x, y) if x >= 0 <= y else _dominant(x, y)[0], 0)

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
    """By Weyl's character formula, in time that follows the size of the result.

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
        (x, y), sign = _dominant(x + 1, y + 1)
        return sign * known.get((x - 1, y - 1), 0)

    for i in range(top_p + top_q + 1):
        for j in range(max(0, 2 * i - top_p), (top_q + i) // 2 + 1):
            x, y = top_p - 2 * i + j, top_q + i - 2 * j
            count = sum([sign * at(content, x + u, y + v) for u, v, sign in numerator])
            count -= sum([sign * at(found, x + u, y + v) for u, v, sign in _WEYL_DENOMINATOR[1:]])
            if count:
                found[x, y] = count
    return found


def _multiplied(content: Content, factor: Pair, top: Pair) -> Content:
    """As `_times`, or irrep by irrep if that is quicker."""
    each = min(distinct_weights(*x) for x in (factor, max(content, key=sum, default=factor)))
    if 3 * irreps_below(*top) < len(content) * each:
        return _times(content, factor, top)
    return series.multiplied(content, [factor])


def _above(top: Pair, factor: Pair) -> Pair:
    return top[0] + factor[0], top[1] + factor[1]


def decompose(factors: Sequence[Pair]) -> Content:
    """As `series.decompose`, but for large or many factors no costlier than the results."""
    first, count = factors[0], factors.count(factors[0])
    content, rest = {first: 1}, factors[1:]
    if count >= POWERS_FROM:
        content, rest = power(first, count), [x for x in factors if x != first]
    for factor in rest:
        content = _multiplied(content, factor, _above(max(content, key=sum), factor))
    return content


def _schur_terms(
    known: dict[Partition, Content], partition: Partition
) -> Iterable[tuple[int, Counter[Pair]]]:
    """For each length k, the signed sum over what the rim hooks of that length leave."""
    sums: defaultdict[int, Counter[Pair]] = defaultdict(Counter)
    for length, sign, rest in young.rim_hooks(partition):
        (sums[length].update if sign > 0 else sums[length].subtract)(known[rest])
    return sums.items()


def _schur(
    known: dict[Partition, Content],
    partition: Partition,
    irrep: Pair,
    own: Sequence[tuple[int, int, int]],
    top: Pair,
) -> Content:
    """n s_λ = Σ ± p_k s_μ, over the rim hooks λ/μ of every length k.

    The power sum p_k has k times the irrep's `own` weights. By the Racah-Speiser rule, they are
    added to each irrep plus (1, 1), which is then reflected back.
    """
    total: Counter[Pair] = Counter()
    shifted: defaultdict[Pair, int] = defaultdict(int)
    for k, content in _schur_terms(known, partition):
        if k == 1:
            total.update(_multiplied(content, irrep, top))
            continue
        for x, y, times in own:
            x, y = k * x + 1, k * y + 1
            for (p, q), count in content.items():
                shifted[p + x, q + y] += count * times
    for point, count in shifted.items():
        (p, q), sign = _dominant(*point)
        if p and q:
            total[p - 1, q - 1] += sign * count
    size = sum(partition)
    return {c: count // size for c, count in total.items() if count}


def _of_quarks(group: Group) -> dict[Partition, Pair]:
    """A partition of triplets is the Young diagram of their one irrep."""
    size = len(group.places)
    every = (
        (size - i - k, i, k) for k in range(size // 3 + 1) for i in range(k, (size - k) // 2 + 1)
    )
    rows = [(*group.outline, 0, 0)[:3]] * bool(group.outline) if group.partition else every
    found = {tuple(filter(None, x)): (x[0] - x[1], x[1] - x[2]) for x in rows}
    return found if group.irrep == (1, 0) else {x: (q, p) for x, (p, q) in found.items()}


def symmetrised(groups: Sequence[Group], every_level: bool = True) -> list[dict[Shape, Content]]:
    """For none of the factors, for the first, and so on to all: the irreps of every symmetry.

    A multiplicity counts whole irreps of the permutation groups. Without `every_level`, only the
    last is sure to be there.
    """
    levels: list[dict[Shape, Content]] = [{(): {(0, 0): 1}}]
    top = 0, 0
    for group in groups:
        if sum(group.irrep) == 1 and not every_level:
            top = reduce(_above, [group.irrep] * len(group.places), top)
            both = product(levels[-1].items(), _of_quarks(group).items())
            levels.append({(*x, rows): _multiplied(y, c, top) for (x, y), (rows, c) in both})
            continue
        own, room = weights(group.irrep) if group.places[1:] else [], (*group.outline, 0)
        tables: dict[Shape, dict[Partition, Content]] = {x: {(): y} for x, y in levels[-1].items()}
        partitions: set[Partition] = {()}
        for _ in group.places:
            partitions = {x for y in partitions for row, x in young.grown(y) if x[row] <= room[row]}
            top = _above(top, group.irrep)
            levels.append({})
            for (before, known), partition in product(tables.items(), partitions):
                known[partition] = _schur(known, partition, group.irrep, own, top)
                levels[-1][(*before, partition)] = known[partition]
    return levels
