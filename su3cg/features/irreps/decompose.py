"""`decompose`: the irreps of a product, perhaps by their permutation symmetry."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from math import log2
from operator import add
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from su3cg.digits import to_text
from su3cg.engine import costs, series
from su3cg.engine.permutations import characters
from su3cg.engine.permutations.characters import POWERS_FROM, distinct_weights, irreps_below
from su3cg.engine.permutations.young import Group, Partition, Shape
from su3cg.engine.series import Pair, dimension
from su3cg.errors import InputError
from su3cg.labels.expressions import factors_of, note_lone_pair
from su3cg.labels.partitions import (
    SymmetryLike,
    groups_of,
    repeat_factor,
    symmetry_of,
    symmetry_text,
)
from su3cg.labels.types import Irrep, IrrepLike, irrep_title, unchecked_irrep
from su3cg.output.progress import metered
from su3cg.output.result import Column, Field, Result, records
from su3cg.pickles import public_result
from su3cg.run.limits import check_labels, check_memory, check_work, check_writing
from su3cg.run.repeats import remembered
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from su3cg.engine.rows import Columns
    from su3cg.output.terminal import Screen

COUNTLESS = 10**99
_TERMS_SHOWN = 40
_BYTES_PER_TERM = 300
_SECONDS_PER_TERM = 2e-5


@public_result
class Term(NamedTuple):
    """This is an irrep of a product. Of two equal factors, it also counts even and odd copies."""

    irrep: Irrep
    multiplicity: int
    symmetric: int | None = None
    antisymmetric: int | None = None


@public_result
class SymmetrisedTerm(NamedTuple):
    """This says how often an irrep occurs with a partition for each group of equal factors."""

    irrep: Irrep
    multiplicity: int
    symmetry: Shape


@public_result
class Decomposition(list[Any]):
    """This is a list of terms, which a notebook shows as a direct sum."""

    def _repr_latex_(self) -> str:
        terms = []
        for term in self[:_TERMS_SHOWN]:
            name = re.sub(r"(\d+)('*)bar", r"\\overline{\1}\2", term.irrep.name)
            text = rf"{to_text(term.multiplicity)}\times" * (term.multiplicity > 1)
            text += rf"\mathbf{{{name}}}_{{{term.irrep}}}"
            if isinstance(term, SymmetrisedTerm):
                text += f"^{{{symmetry_text(term.symmetry)}}}"
            terms.append(text)
        rest = [rf"\dots\ ({len(self)}\text{{ irreps}})"] * (len(self) > _TERMS_SHOWN)
        return "$" + (r" \oplus ".join(terms + rest) or "0") + "$"


@overload
def decompose(
    *factors: IrrepLike,
    power: int | None = ...,
    symmetry: None = ...,
    limits: bool = ...,
    progress: bool = ...,
) -> list[Term]: ...
@overload
def decompose(
    *factors: IrrepLike,
    power: int | None = ...,
    symmetry: SymmetryLike,
    limits: bool = ...,
    progress: bool = ...,
) -> list[SymmetrisedTerm]: ...
@remembered(lambda terms: (partial(Decomposition, terms), len(terms) * _BYTES_PER_TERM))
def decompose(
    *factors: IrrepLike,
    power: int | None = None,
    symmetry: SymmetryLike | None = None,
    limits: bool = True,
    progress: bool = False,
) -> list[Any]:
    """Return the irreps of a product of any number of factors, by p and then q.

    `power` repeats the one factor. `symmetry` is "sym", "anti", "all" or a partition; or a list
    with one of those for each group of equal factors. A partition implies the power.

    >>> [(term.irrep.name, term.multiplicity) for term in decompose(3, 3, 3)]
    [('1', 1), ('8', 2), ('10', 1)]
    >>> decompose(3, power=3, symmetry=(2, 1))
    [SymmetrisedTerm(irrep=Irrep(1, 1), multiplicity=1, symmetry=((2, 1),))]
    """
    settings = settings_from(locals())
    return _terms(_read_factors(factors, power, symmetry, settings), symmetry, settings)


def _read_factors(
    factors: Sequence[IrrepLike],
    power: int | None,
    symmetry: SymmetryLike | None,
    settings: Settings,
) -> list[Irrep]:
    if not factors:
        raise InputError("decompose needs at least one irrep")
    labels = factors_of(factors)
    if power is None and symmetry is None:
        note_lone_pair(labels)
    irreps = repeat_factor(list(map(Irrep, labels)), power, settings.limits, symmetry)
    check_labels(irreps, settings.limits)
    return irreps


def _terms(irreps: list[Irrep], symmetry: SymmetryLike | None, settings: Settings) -> list[Any]:
    limits, progress = settings.limits, settings.progress
    if symmetry is not None:
        groups = groups_of(irreps, symmetry)
        seconds = checked_symmetry(groups, limits, every_level=False)
        with metered("decompose", seconds, wanted=progress, steps=False):
            contents = characters.contents_by_symmetry(groups, every_level=False)[-1]
        found = (
            SymmetrisedTerm(unchecked_irrep(c), count, symmetry_of(shape))
            for shape in sorted(contents, reverse=True)
            for c, count in contents[shape].items()
        )
        return Decomposition(sorted(found, key=lambda term: term.irrep))

    irreps = sorted(irreps, key=lambda irrep: (sum(irrep), irrep), reverse=True)
    with metered("decompose", checked_product(irreps, limits), wanted=progress, steps=False):
        terms = [
            Term(unchecked_irrep(c), n) for c, n in sorted(characters.decompose(irreps).items())
        ]
    if len(irreps) == 2 and irreps[0] == irreps[1]:
        for i, (c, count, _, _) in enumerate(terms):
            even = series.symmetric_copies(series.Coupling(irreps[0], irreps[1], c))
            terms[i] = Term(c, count, even, count - even)
    return Decomposition(terms)


def decomposition_result(
    factors: Sequence[IrrepLike],
    power: int | None,
    symmetry: SymmetryLike | None,
    settings: Settings,
) -> Result:
    """Return what the command prints: a row for each term, and for people also the direct sums."""
    irreps = _read_factors(factors, power, symmetry, settings)
    terms = _terms(irreps, symmetry, settings)
    columns = [*map(Column, ["p", "q", "dim"]), Column("name", "text"), Column("multiplicity")]
    if symmetry:
        columns.append(Column("symmetry", "text"))
        rows = ([*c, c.dim, c.name, count, symmetry_text(shape)] for c, count, shape in terms)
    else:
        columns += map(Column, ["symmetric", "antisymmetric"] * (terms[0].symmetric is not None))
        rows = ([*c, c.dim, c.name, *counts][: len(columns)] for c, *counts in terms)
    parts = [f"{irrep_title(irrep)}^{count}" for irrep, count in Counter(irreps).items()]
    title = " x ".join(parts if len(irreps) > 6 else map(irrep_title, irreps))

    def for_people(screen: Screen, pieces: Iterable[Columns]) -> Iterator[str]:
        yield from screen.listing([Field(columns)], pieces)
        yield "\n"
        yield from map(screen.line, _direct_sums(terms, screen.unicode))

    check = partial(check_writing, len(terms), costs.PER_RECORD, settings.limits)
    return records(title, columns, rows, check)._replace(for_people=for_people)


def _direct_sums(terms: Sequence[Any], unicode: bool) -> Iterator[str]:
    """Yield a line for each symmetry, with the smallest irreps first."""
    plus, times = (" \u2295 ", "\u00d7") if unicode else (" + ", "*")
    sums: dict[Any, list[Any]] = {} if terms else {(): []}
    for term in sorted(terms, key=lambda x: (x.irrep.dim, sum(x.irrep), x.irrep.q)):
        sums.setdefault(getattr(term, "symmetry", ()), []).append(term)
    for symmetry, some in sorted(sums.items(), reverse=True):
        names = [f"{to_text(n)}{times}" * (n > 1) + c.name for c, n, *_ in some[:_TERMS_SHOWN]]
        names += ["..."] * (len(some) > len(names))
        yield f"{symmetry_text(symmetry)}: " * bool(symmetry) + (plus.join(names) or "0")


def checked_product(factors: Sequence[Pair], limits: bool) -> float:
    """Estimate seconds for `characters.decompose`, unless it is past a limit."""
    first, count = factors[0], factors.count(factors[0])
    count = count if count >= POWERS_FROM else 1
    bits = sum(log2(dimension(factor)) for factor in factors)
    found, seconds, (p, q) = 1.0, 0.0, (count * label for label in first)
    if count > 1:
        found = irreps_below(p, q)
        seconds = found * (distinct_weights(*first) + 6) * 8e-7 * (1 + bits / 4000)
    for factor in factors[count:]:
        step, p, q = found * costs.couplings((p, q), factor), p + factor[0], q + factor[1]
        found = min(step, irreps_below(p, q))
        seconds += min(step, 3 * irreps_below(p, q)) * 4e-6
    check_work(seconds := seconds + found * _SECONDS_PER_TERM, limits, "this product")
    check_memory(found * (_BYTES_PER_TERM + bits / 4), limits, "this product")
    return seconds


def _partitions_within(outline: Partition, size: int) -> list[int]:
    """Return the number of partitions inside an outline, for each size from 0 to `size`."""
    below = [[1] + [0] * size]  # of the rows below, by the length that their first may have
    for most in reversed(outline):
        exactly = (([0] * n + below[min(n, len(below) - 1)])[: size + 1] for n in range(most + 1))
        below = list(accumulate(exactly, lambda x, y: list(map(add, x, y))))
    return below[-1]


def estimate_symmetry(groups: Sequence[Group], every_level: bool) -> tuple[float, float]:
    """Estimate seconds and bytes for `characters.contents_by_symmetry`."""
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
            step = min(products, 3 * irreps_below(p, q)) * 5e-6 + sums * 7e-7 + size * 1e-5
            each = min(irreps_below(p, q), products, most)
            if sum(irrep) == 1:  # a partition of quarks is a single irrep
                each = min(each, 1 if alone else start * size * (1 + size / 8 * (len(outline) > 1)))
                if not every_level:
                    step = _SECONDS_PER_TERM * each * (size == len(group.places))
            seconds, held = seconds + shapes * step, held + shapes * each * bool(step)
    return seconds + shapes * each * _SECONDS_PER_TERM / 2, held * _BYTES_PER_TERM / 2


def checked_symmetry(groups: Sequence[Group], limits: bool, every_level: bool) -> float:
    """Estimate seconds for `characters.contents_by_symmetry`, unless it is past a limit."""
    seconds, size = estimate_symmetry(groups, every_level)
    check_work(seconds, limits, "this symmetrised product")
    check_memory(size, limits, "this symmetrised product")
    return seconds
