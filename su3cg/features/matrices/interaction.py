"""`interaction`: T_i · T_j in the coupled basis, by recoupling.

The generators of one factor are an octet tensor operator. Its reduced matrix elements are carried
from coupling to coupling by one Z symbol each, from factor i to factor j, where the other factor's
generators take the octet up. docs/method.md, "Interactions", has the steps.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import combinations, groupby, product
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from su3cg.cache.source import CacheChoice, Source
from su3cg.engine import costs, vectors
from su3cg.engine.canonical import blocks
from su3cg.engine.canonical.recursion import exchanged
from su3cg.engine.conventions import DRAAYER, Convention
from su3cg.engine.costs import Size
from su3cg.engine.permutations.characters import irreps_below
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.vectors import index_array, run_bounds
from su3cg.errors import InputError, ask_for, shorten
from su3cg.exact import ONE, ZERO, Exact
from su3cg.features.matrices.paths import Path, coupling_steps
from su3cg.features.matrices.symmetrised import symbol_matrix
from su3cg.features.recoupling.labels import Symbols
from su3cg.features.recoupling.symbols import SymbolJob
from su3cg.features.sparse_matrix import Matrix, matrix_of
from su3cg.labels.expressions import factors_of
from su3cg.labels.partitions import repeat_factor
from su3cg.labels.types import Irrep, IrrepLike, irrep_title, unchecked_irrep
from su3cg.memo import Memo
from su3cg.output.matrix_text import path_columns
from su3cg.output.result import NUMBERS, Column, Field
from su3cg.run.job import Job
from su3cg.run.limits import check_labels, check_memory, check_work
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from su3cg.output.terminal import Screen

_OCTET, _SINGLET = (1, 1), (0, 0)
_BYTES_PER_ELEMENT, _BYTES_PER_PATH = 250, 500
_SECONDS_PER_ELEMENT = 1.5e-6
_TOTALS_AT_ONCE = 256
"""The first two factors take less time for a total irrep than a task does."""

_Link = tuple[Pair, Pair, int]
"""This is the irreps that a bra and a ket have reached, and the copy of ket ⊗ octet → bra.

Before factor i and after factor j the two irreps are the same, and the copy is 0.
"""
_Choice = tuple[Pair, int]
"""A path goes on with an irrep and a copy."""
_Element = Callable[[_Link, Pair, _Choice, _Choice], Iterable[tuple[int, Exact]]]
"""From a link, a factor and the choices of bra and ket, it gives each next copy and its factor."""


class Paths:
    """These are the paths from the first factor to one total irrep, in the order of `matrix`."""

    def __init__(self, factors: Sequence[Irrep], total: Pair, steps: list[list[Coupling]]) -> None:
        """The steps may hold couplings that do not lead to the total."""
        self.factors, self.total = factors, total
        self.choices: list[dict[Pair, dict[_Choice, int]]] = []
        """For each factor and each irrep before it, this says how many paths precede a choice."""
        counts = {total: 1}
        for step in reversed([[Coupling(_SINGLET, factors[0], factors[0])], *steps]):
            after, counts = counts, defaultdict(int)
            self.choices.insert(0, defaultdict(dict))
            for coupling in sorted(x for x in step if x.c in after):
                for rho in coupling.rhos:
                    self.choices[0][coupling.a][coupling.c, rho] = counts[coupling.a]
                    counts[coupling.a] += after[coupling.c]
        self.count = counts[_SINGLET]

    def listed(self) -> list[Path]:
        paths: list[Path] = [((unchecked_irrep(_SINGLET), 1),)]
        for choices in self.choices:
            paths = [(*x, (unchecked_irrep(c), rho)) for x in paths for c, rho in choices[x[-1][0]]]
        return [path[2:] for path in paths]


@lru_cache(maxsize=256)
def _generator_copies(convention: Convention, irrep: Pair, octet_first: bool) -> dict[int, Exact]:
    """Return the generators as a sum of the copies of irrep ⊗ 8 → irrep, or of 8 ⊗ irrep → irrep.

    They are Draayer's first copy times the root of the Casimir operator. Its sign is fixed by the
    hypercharge of the highest weight, which is negative in every irrep.
    """
    coupling, (p, q) = Coupling(irrep, _OCTET, irrep), irrep
    if not p + q:
        return {}
    seed = DRAAYER.seeds(coupling)[0]
    size = Exact.sqrt(_casimir(irrep)) / Exact.sqrt(3)
    size *= blocks.value(coupling, seed, (0, 0, 0, 1)).sign
    if octet_first:
        coupling, seed = coupling.swapped, seed._replace(x=exchanged(coupling, seed.x))
    generators = blocks.values(coupling, seed)
    overlaps = (
        sum((x * generators.get(entry, ZERO) for entry, x in values.items()), ZERO)
        for values in (blocks.values(coupling, copy) for copy in convention.seeds(coupling))
    )
    return {rho: size * overlap for rho, overlap in enumerate(overlaps, 1) if overlap}


_symbols: Memo[dict[Any, dict[Any, Exact]]] = Memo(limit=2_000_000)


class _Transfer:
    """Each method is an `_Element`: what one factor does to the operator."""

    def __init__(self, source: Source) -> None:
        self._source = source

    def _symbol(self, kind: str, *irreps: Pair) -> dict[Any, dict[Any, Exact]]:
        if (found := _symbols.get(key := (self._source.convention, kind, irreps))) is None:
            found = symbol_matrix(self._source, kind, *irreps)
            _symbols.keep(key, found, sum(map(len, found.values())))
        return found

    def spectator(self, link: _Link, factor: Pair, bra: _Choice, ket: _Choice) -> Any:
        """A factor before i or after j leaves the two paths together."""
        return [(0, ONE)] if bra == ket else []

    def first(self, link: _Link, factor: Pair, bra: _Choice, ket: _Choice) -> Any:
        """Factor i takes an octet in, which U moves out to the coupled irrep."""
        u = self._symbol("u", link[0], factor, _OCTET, bra[0])
        generators = _generator_copies(self._source.convention, factor, False).items()
        for copy in Coupling(ket[0], _OCTET, bra[0]).rhos:
            row = u.get((*ket, copy), {})
            yield (
                copy,
                sum((g * row.get((factor, rho, bra[1]), ZERO) for rho, g in generators), ZERO),
            )

    def middle(self, link: _Link, factor: Pair, bra: _Choice, ket: _Choice) -> Any:
        """A factor between i and j is exchanged with the octet by Z."""
        row = self._symbol("z", link[1], _OCTET, factor, bra[0]).get((link[0], link[2], bra[1]), {})
        return ((x, row.get((*ket, x), ZERO)) for x in Coupling(ket[0], _OCTET, bra[0]).rhos)

    def last(self, link: _Link, factor: Pair, bra: _Choice, ket: _Choice) -> Any:
        """Factor j gives the octet out, and the two paths meet again."""
        if bra[0] == ket[0]:
            u = self._symbol("u", link[1], _OCTET, factor, bra[0])
            row = u.get((link[0], link[2], bra[1]), {})
            generators = _generator_copies(self._source.convention, factor, True).items()
            yield 0, sum((g * row.get((factor, rho, ket[1]), ZERO) for rho, g in generators), ZERO)


def _elements(paths: Paths, pair: Pair, source: Source) -> vectors.Vectors | None:
    """Return the non-zero elements, if there are any. Their `rows` are bra * paths + ket.

    The number of a path is a sum over its choices, so each factor adds to those `rows`.
    """
    transfer, (i, j) = _Transfer(source), pair
    links: list[_Link] = [(_SINGLET, _SINGLET, 0)]
    found = vectors.unit(1)
    for place, (factor, choices) in enumerate(zip(paths.factors, paths.choices, strict=True), 1):
        between = transfer.middle if i < place < j else transfer.spectator
        element: _Element = {i: transfer.first, j: transfer.last}.get(place, between)
        moves = []
        for number, link in enumerate(links):
            ways = product(choices[link[0]].items(), choices[link[1]].items())
            for (bra, row), (ket, column) in ways:
                for copy, value in element(link, (factor.p, factor.q), bra, ket):
                    if value:
                        moves.append(
                            ((bra[0], ket[0], copy), number, row * paths.count + column, value)
                        )
        if not moves:
            return None
        moves.sort(key=lambda move: move[0])
        reached, before, offsets, values = zip(*moves, strict=True)
        numbers = {link: number for number, link in enumerate(dict.fromkeys(reached))}
        after = index_array([numbers[link] for link in reached])
        found = vectors.coupled(
            found,
            vectors.Step(index_array(before), index_array(offsets), after, Values.of(values)),
            1,
        )
        if not found.values.size:
            return None
        # Terms can cancel, so only the links that are left are numbered anew.
        bounds, every = run_bounds(found.states), list(numbers)
        links = [every[number] for number in found.states[bounds[:-1]].tolist()]
        states = np.repeat(index_array(range(len(links))), np.diff(bounds).astype(np.intp))
        found = found._replace(states=states)
    return found


def _first_two(paths: Paths) -> Columns:
    """Return T_1 · T_2, which is (C_12 - C_1 - C_2) / 2 on the diagonal, without its zeros."""
    listed, alone = paths.listed(), sum(map(_casimir, paths.factors[:2]))
    of_irrep = Memo(lambda irrep: Values.of([Exact(Fraction(_casimir(irrep) - alone, 6))]).text)
    texts = [of_irrep[path[0][0]] for path in listed]
    places = integers(i for i, text in enumerate(texts) if text != b"0\n")
    return _labelled(paths, (1, 2), places, places, Values(b"".join([texts[i] for i in places])))


def _casimir(irrep: Pair) -> int:
    """Return three times the Casimir operator."""
    p, q = irrep
    return p * p + p * q + q * q + 3 * (p + q)


def _labelled(paths: Paths, pair: Pair, rows: Any, columns: Any, values: Values) -> Columns:
    both = integers(rows), integers(columns)
    labels = (Labels(keys, x) for keys in (range(paths.count), paths.listed()) for x in both)
    return Columns((Labels([(*pair, *paths.total)]), *labels), values)


def _cells_of_path(path: Path) -> list[int]:
    *inner, (_, rho) = path
    return [*(x for irrep, copy in inner for x in (*irrep, copy)), rho]


class InteractionJob(Job):
    """Its labels are the pair with the total irrep, the row, the column and their paths."""

    name = "interaction"

    def __init__(self, paths: Sequence[Paths], pairs: Sequence[Pair], settings: Settings) -> None:
        self.paths, self.pairs, self.settings = paths, pairs, settings
        self.factors = paths[0].factors

    def title(self) -> str:
        factors = " x ".join(map(irrep_title, self.factors))
        return f"T_i . T_j in {factors}, convention: {self.settings.convention.name}"

    def fields(self) -> list[Field]:
        names = [*path_columns(len(self.factors)), "rho"]
        paths = (
            Field([Column(x + end) for x in names], _cells_of_path) for end in ("_bra", "_ket")
        )
        return [Field(list(map(Column, ("i", "j", "p_c", "q_c")))), *NUMBERS, *paths]

    def split(self) -> Iterator[InteractionJob]:
        for pair in self.pairs:
            at_once = _TOTALS_AT_ONCE if pair == (1, 2) else 1
            for start in range(0, len(self.paths), at_once):
                yield InteractionJob(self.paths[start : start + at_once], [pair], self.settings)

    def elements(self, paths: Paths, pair: Pair) -> float:
        """Estimate the non-zero elements. Each factor from i to j lets two paths differ more."""
        reach = 1.0
        for factor in self.factors[max(1, pair[0] - 1) : pair[1]] if pair != (1, 2) else ():
            reach = min(
                reach * (1.5 + 1.5 * min(factor) + 0.1 * min(max(factor), 8)), paths.count / 2 + 0.5
            )
        return paths.count * reach

    def size(self) -> Size:
        return self._size

    @cached_property
    def _size(self) -> Size:
        """A symbol is needed for each two irreps that follow each other in a path."""
        some = [self.paths[i] for i in costs.evenly_spaced(len(self.paths), 5)]
        shares = len(self.paths) / len(some)
        rows = shares * sum(self.elements(x, pair) for x in some for pair in self.pairs)
        recoupled = [pair for pair in self.pairs if pair != (1, 2)]
        seconds = rows * _SECONDS_PER_ELEMENT + len(self.paths) * (1e-4 + 2e-3 * len(recoupled))
        seconds += shares * sum(x.count for x in some) * len(self.pairs) * 5e-6 * len(self.factors)
        first = min((i for i, _ in recoupled), default=1)
        last = max((j for _, j in recoupled), default=0)
        for paths, place in product(some, range(first - 1, last)):
            steps = list({(a, c) for a, x in paths.choices[place].items() for c, _ in x})
            a, c = sorted(steps)[len(steps) // 2]
            symbols = Symbols("z", (a, _OCTET, (*self.factors[place],), None, None, c))
            seconds += 2 * shares * len(steps) * SymbolJob(symbols, self.settings).size().seconds
        return Size(rows, rows * (4 + 2 * sum(map(sum, self.factors))), seconds)

    def compute(self, source: Source) -> Iterator[Columns]:
        for pair, paths in product(self.pairs, self.paths):
            if pair == (1, 2):
                yield from _first_two(paths).pieces()
            elif (found := _elements(paths, pair, source)) is not None:
                rows, columns = np.divmod(found.rows, paths.count)
                yield from _labelled(paths, pair, rows, columns, found.values).pieces()

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        from su3cg.output.interaction_text import interaction_layout

        paths, style = {x.total: x.listed() for x in self.paths}, self.settings.style
        both = style.values == "both" or style.digits is not None
        return interaction_layout(screen, parts, self.factors, self.pairs, paths, both)

    def matrix(self, pair: Pair) -> Matrix[Path, Path]:
        """Return the operator of one pair, with a block on the diagonal for each total irrep."""
        every = [path for paths in self.paths for path in paths.listed()]
        job = InteractionJob(self.paths, [pair], self.settings)
        return matrix_of(job, [lambda _, path: path] * 2, (every, every))


def _read_pair(pair: Any, count: int) -> Pair:
    """Return two different factors, the earlier one first, from a pair of numbers or its text."""
    try:
        given = pair.strip("()[] ").replace(",", " ").split() if isinstance(pair, str) else pair
        i, j = sorted(int(x) if isinstance(x, str) else x.__index__() for x in given)
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{shorten(pair)} is not a pair of factors; write it like 1,3") from None
    if i < 1 or j > count:
        raise InputError(f"there is no pair {i},{j}; the factors are counted from 1 to {count}")
    if i == j:
        raise InputError(f"a pair is two factors; T_{i} . T_{i} is the casimir2 of `su3cg irrep`")
    return i, j


def interaction_job(
    labels: Sequence[IrrepLike],
    pair: Any,
    irrep: IrrepLike | None,
    power: int | None,
    settings: Settings,
) -> InteractionJob:
    """Return the checked job for the arguments of `interaction`."""
    limits = settings.limits
    factors = repeat_factor(list(map(Irrep, factors_of(labels))), power, limits)
    if len(factors) < 2:
        raise InputError("an interaction needs at least two factors")
    final = None if irrep is None else Irrep(irrep)
    check_labels([*factors, final or _SINGLET], limits)
    every = combinations(range(1, len(factors) + 1), 2)
    pairs = list(every) if pair is None else [_read_pair(pair, len(factors))]
    # This bounds the couplings on the way, before they are listed.
    couplings, irreps, top = 0.0, 1.0, factors[0][:]
    for count, factor in enumerate(factors[1:], 2):
        each = 1 if final and count == len(factors) else costs.couplings((top[0], top[1]), factor)
        couplings += (step := irreps * each)
        earlier = couplings - step
        top = top[0] + factor.p, top[1] + factor.q
        irreps = min(step, irreps_below(*top))
    check_work((couplings + earlier * (0 if final else irreps)) * 1e-5, limits, "this interaction")
    check_memory(couplings * _BYTES_PER_PATH, limits, "this interaction")
    *steps, last = coupling_steps(factors, final)
    ending = groupby(sorted(last, key=attrgetter("c")), attrgetter("c"))
    paths = [Paths(factors, total, [*steps, list(some)]) for total, some in ending]
    if (largest := max(paths, key=lambda x: x.count)).count >= 2**31:
        raise InputError("an irrep of this product has more than 2^31 paths, too many for a matrix")
    job = InteractionJob(paths, pairs, settings)
    held = max(job.elements(largest, x) for x in pairs) * _BYTES_PER_ELEMENT
    advice = ask_for({"one irrep": final is None, "a pair of near factors": True})
    check_memory(held + largest.count * _BYTES_PER_PATH, limits, "this interaction", advice)
    return job


def interaction(
    *factors: IrrepLike,
    pair: Sequence[int] | str | None = None,
    irrep: IrrepLike | None = None,
    power: int | None = None,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Any:
    """Return T_i · T_j as a `Matrix` on the paths of `matrix`. The factors are counted from 1.

    Without `irrep` it has a block for each total irrep. Without `pair`, more than two factors
    give a dictionary with the matrix of every pair.

    >>> interaction(3, 3, "3bar", "3bar", pair=(1, 3), irrep=1)
    [      -1/3  -sqrt(2)/2]
    [-sqrt(2)/2        -5/6]
    """
    job = interaction_job(factors, pair, irrep, power, settings_from(locals()))
    check_memory(job.size().rows * _BYTES_PER_ELEMENT, limits, "these matrices")
    matrices = {x: job.matrix(x) for x in job.pairs}
    return matrices if len(matrices) > 1 else matrices[job.pairs[0]]
