"""The estimates for `interaction`, from counts of paths and a sample of its rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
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
        seconds += sum(steps[:-1]) * irreps * 1e-5 + _last_symbols_seconds(factors, pairs, steps)
        # No irrep of the product has more states than this cube.
        seconds += 5e-6 * min(prod(map(dimension, factors)), COUNTLESS) / ((p + q) / 2 + 1) ** 3
    memory, advice = sum(steps) * _BYTES_PER_COUPLING, ask_for({"one irrep": not has_final})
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
            seconds += steps[j - 2] * _symbol_seconds(before, factor, usual) / 4
    return seconds


@memoised_lookup
def _symbol_seconds(a: Pair, factor: Pair, c: Pair) -> float:
    """Estimate the symbols that carry an octet through one coupling."""
    from su3cg.features.recoupling.costs import groups_size
    from su3cg.features.recoupling.labels import Symbols

    symbols = Symbols("z", ((a[0], a[1]), (1, 1), (factor[0], factor[1]), None, None, c))
    return groups_size(list(symbols.groups()), 1).seconds


class InteractionWork(NamedTuple):
    """The estimate for some pairs and total irreps."""

    size: Size
    memory: float  # for one pair and one total irrep
    choices: float  # those of all paths together
    factors: int

    def cost(self, style: Style, has_final: bool) -> Cost:
        advice = ask_for({"one irrep": not has_final, "a pair of near factors": True})
        # A terminal gets a legend of all the paths, of which there are no more than rows.
        listed = self.size.rows * (100 + 8 * self.factors) * (style.format == "table")
        return Cost("this interaction", self.size.seconds, self.memory + listed, advice)

    def cost_of_holding(self) -> Cost:
        held = 2 * self.size.digits + 50 * self.size.rows + self.choices * _BYTES_PER_CHOICE
        return Cost("these matrices", memory=self.memory + held)


def interaction_work(totals: Sequence[Paths], pairs: Sequence[Pair]) -> InteractionWork:
    """Estimate the work from a few of the total irreps, and a few of the pairs."""
    some_totals = [totals[i] for i in costs.evenly_spaced(len(totals), _SAMPLED_TOTALS)]
    some_pairs = [pairs[i] for i in costs.evenly_spaced(len(pairs), _SAMPLED_PAIRS)]
    of_totals, of_pairs = len(totals) / len(some_totals), len(pairs) / len(some_pairs)
    each = [_pair_work(paths, pair) for paths in some_totals for pair in some_pairs]
    rows, digits, seconds = costs.total_size((size, of_totals * of_pairs) for size, _ in each)
    choices = [sum(len(x) for step in y.choices for x in step.values()) for y in some_totals]
    seconds += sum(choices) * of_totals * 1e-6 * (len(pairs) if totals[1:2] else 1)
    # Many pairs and totals share their symbols, of which each factor needs its own.
    recoupled = [pair for pair in pairs if pair != (1, 2)]
    places = range(
        min((i for i, _ in recoupled), default=1), max((j for _, j in recoupled), default=0) + 1
    )
    for place in places:
        shares = of_totals if place == len(totals[0].factors) else 1 / len(some_totals)
        seconds += shares * sum(_symbols_seconds(paths, place) for paths in some_totals)
    memory = max(held for _, held in each) + max(choices) * _BYTES_PER_CHOICE
    return InteractionWork(
        Size(rows, digits, seconds), memory, sum(choices) * of_totals, len(totals[0].factors)
    )


def _symbols_seconds(paths: Paths, place: int) -> float:
    """Estimate the symbols at one factor. One is needed for each two irreps that follow there."""
    steps = sorted({(a, c) for a, some in paths.choices[place - 1].items() for c, _ in some})
    a, c = steps[len(steps) // 2]
    return len(steps) * (3e-4 + 2 * _symbol_seconds(a, paths.factors[place - 1], c))


def _pair_work(paths: Paths, pair: Pair) -> tuple[Size, float]:
    """Estimate the elements of one pair without their symbols, and the bytes for making them."""
    i = pair[0]
    if pair == (1, 2):
        return Size(paths.count, 12 * paths.count, 1e-4 + paths.count * 1e-7), 50 * paths.count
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
    return Size(rows, rows * length, seconds), held + rows * (80 + 2 * length)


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
