"""The estimates for `interaction`, from counts of paths and a sample of its rows."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from math import prod
from typing import NamedTuple

from su3cg.caching import memoised_lookup
from su3cg.engine import costs
from su3cg.engine.costs import Size
from su3cg.engine.paths import Paths
from su3cg.engine.permutations.characters import irreps_below
from su3cg.engine.series import Pair, dimension, multiplicity
from su3cg.errors import ask_for
from su3cg.features.irreps.costs import COUNTLESS
from su3cg.output.style import Style
from su3cg.run.limits import Cost

_OCTET = 1, 1
_BYTES_PER_COUPLING, _BYTES_PER_CHOICE = 200, 200
_SAMPLED_TOTALS, _SAMPLED_PAIRS, _SAMPLED_ROWS = 5, 12, 3


def paths_cost(factors: Sequence[Pair], pairs: Sequence[Pair], has_final: bool) -> Cost:
    """Estimate an interaction from below, without the list of its paths, which can be long."""
    steps: list[float] = []  # the couplings of each factor after the first
    irreps, (p, q) = 1.0, factors[0]
    for count, factor in enumerate(factors[1:], 2):
        each = 1 if has_final and count == len(factors) else costs.couplings((p, q), factor)
        steps.append(irreps * each)
        p, q = p + factor[0], q + factor[1]
        irreps = min(steps[-1], irreps_below(p, q))
    seconds = sum(steps) * 1e-5
    if not has_final:
        seconds += sum(steps[:-1]) * irreps * 3e-6 + _last_symbols_seconds(factors, pairs, steps)
        # No irrep of the product has more states than this cube.
        seconds += 5e-6 * min(prod(map(dimension, factors)), COUNTLESS) / ((p + q) / 2 + 1) ** 3
    held = sum(steps[:-1]) + steps[-1] / (1 if has_final else irreps)  # one total at a time
    memory, advice = held * _BYTES_PER_COUPLING, ask_for({"one irrep": not has_final})
    return Cost("even a part of this interaction", seconds, memory, advice)


def _last_symbols_seconds(
    factors: Sequence[Pair], pairs: Sequence[Pair], steps: Sequence[float]
) -> float:
    """Estimate from below the symbols at the later factor of each pair, from one usual path."""
    recoupled = {j for _, j in pairs if j > 2}
    seconds, usual = 0.0, factors[0]
    for j in range(2, max(recoupled, default=0) + 1):
        before, factor = usual, factors[j - 1]
        some = sorted((x.c for x, _ in costs.sample(before, factor)), key=dimension)
        usual = some[len(some) // 2]
        if j in recoupled:
            seconds += steps[j - 2] * _symbol_size(before, factor, usual).seconds / 4
    return seconds


@memoised_lookup
def _symbol_size(a: Pair, factor: Pair, c: Pair) -> Size:
    """Estimate the symbols that carry an octet through one coupling."""
    from su3cg.features.recoupling.costs import groups_size
    from su3cg.features.recoupling.labels import Symbols

    symbols = Symbols("z", ((a[0], a[1]), _OCTET, (factor[0], factor[1]), None, None, c))
    return groups_size(list(symbols.groups()), 1)


class InteractionWork(NamedTuple):
    """The estimate for some pairs and total irreps."""

    size: Size
    choices: float  # those of all paths together
    factors: int

    def cost(self, style: Style, has_final: bool) -> Cost:
        advice = ask_for({"one irrep": not has_final, "a pair of near factors": True})
        # A terminal gets a legend of all the paths, of which there are no more than rows.
        listed = self.size.rows * (100 + 8 * self.factors) * (style.format == "table")
        return Cost("this interaction", self.size.seconds, self.size.memory + listed, advice)

    def cost_of_holding(self) -> Cost:
        held = 2 * self.size.digits + 50 * self.size.rows + self.choices * _BYTES_PER_CHOICE
        return Cost("these matrices", memory=self.size.memory + held)


def interaction_work(
    totals: Sequence[Paths], counts: Sequence[int], pairs: Sequence[Pair]
) -> InteractionWork:
    """Estimate the work from a few of the pairs, and a few of the totals with so many paths."""
    some_totals = [(totals[i], times) for i, times in _sample_by_paths(counts)]
    some_pairs = [pairs[i] for i in costs.evenly_spaced(len(pairs), _SAMPLED_PAIRS)]
    rows, digits, seconds, memory = costs.total_size(
        (_pair_size(paths, pair), times * len(pairs) / len(some_pairs))
        for paths, times in some_totals
        for pair in some_pairs
    )
    each = [sum(len(x) for step in y.choices for x in step.values()) for y, _ in some_totals]
    choices = sum(count * times for count, (_, times) in zip(each, some_totals, strict=True))
    seconds += choices * 2.5e-6 * (len(pairs) if len(totals) > 1 else 1)
    # Many pairs and totals share their symbols, of which each factor needs its own.
    recoupled = [pair for pair in pairs if pair != (1, 2)]
    places = range(
        min((i for i, _ in recoupled), default=1), max((j for _, j in recoupled), default=0) + 1
    )
    for place in places:
        is_last = place == len(some_totals[0][0].factors)
        for paths, times in some_totals:
            symbols = _symbols_size(paths, place)
            seconds += symbols.seconds * (times if is_last else times / len(totals))
            memory = max(memory, symbols.memory)
    size = Size(rows, digits, seconds, memory + max(each) * _BYTES_PER_CHOICE)
    return InteractionWork(size, choices, len(some_totals[0][0].factors))


def _sample_by_paths(counts: Sequence[int]) -> list[tuple[int, float]]:
    """Return some positions, each with the number that it stands for. Many paths are preferred."""
    if len(counts) <= _SAMPLED_TOTALS:
        return [(i, 1) for i in range(len(counts))]
    usual, order = sum(counts) / len(counts), sorted(range(len(counts)), key=counts.__getitem__)
    ends = list(accumulate(counts[i] + usual for i in order))
    step = ends[-1] / _SAMPLED_TOTALS
    chosen = (order[bisect_left(ends, (n + 0.5) * step)] for n in range(_SAMPLED_TOTALS))
    return [(i, step / (counts[i] + usual)) for i in chosen]


def _symbols_size(paths: Paths, place: int) -> Size:
    """Estimate the symbols at one factor. One is needed for each two irreps that follow there."""
    steps = sorted({(a, c) for a, some in paths.choices[place - 1].items() for c, _ in some})
    a, c = steps[len(steps) // 2]
    one = _symbol_size(a, paths.factors[place - 1], c)
    return one._replace(seconds=len(steps) * (3e-4 + 1.5 * one.seconds))


def _pair_size(paths: Paths, pair: Pair) -> Size:
    """Estimate the elements of one pair, without their symbols."""
    i = pair[0]
    if pair == (1, 2):
        return Size(paths.count, 12 * paths.count, 1e-4 + paths.count * 1e-7, 50 * paths.count)
    numbers = costs.evenly_spaced(paths.count, _SAMPLED_ROWS)
    partners = [
        sum(x) / len(x) for x in zip(*(_partners(paths, pair, n) for n in numbers), strict=True)
    ]
    ways = dict.fromkeys(paths.choices[i - 1], 1.0)  # the paths from factor i to each irrep
    seconds, length, held = 3e-4, 4.0, 0.0
    for place, kets in enumerate(partners, i):
        before, ways, tried = ways, defaultdict(float), 0
        for a, count in before.items():
            for c, _ in paths.choices[place - 1][a]:
                ways[c] += count
            tried += len(paths.choices[place - 1][a]) ** 2
        factor = paths.factors[place - 1]
        length += 1 + 0.5 * sum(factor) + min(factor) ** 2 * (place > 1)
        elements = sum(ways.values()) * kets
        seconds += 2e-4 + tried * (1 if place == i else min(kets, 6)) * 2e-6
        seconds += elements * 5e-7 * costs.slowdown(length)
        held = max(held, elements * (100 + 3 * length))
    rows = paths.count * partners[-1]
    seconds += rows * 2e-8 * (5 + len(paths.factors))
    return Size(rows, rows * length, seconds, held + rows * (80 + 2 * length))


def _partners(paths: Paths, pair: Pair, number: int) -> list[float]:
    """Return after each factor from i to j how many kets an octet links to one numbered bra."""
    bra, kets, found = (0, 0), dict[Pair, int](), list[float]()
    for place, choices in enumerate(paths.choices[: pair[1]], 1):
        kets = {bra: 1} if place == pair[0] else kets
        (bra, _), offset = max(
            (x for x in choices[bra].items() if x[1] <= number), key=lambda x: x[1]
        )
        number -= offset
        if place >= pair[0]:
            before, kets = kets, defaultdict(int)
            for a, count in before.items():
                for c, _ in choices[a]:
                    if c == bra or (place < pair[1] and multiplicity(c, _OCTET, bra)):
                        kets[c] += count
            found.append(sum(kets.values()))
    return found
