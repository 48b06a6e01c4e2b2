"""`decompose`: the irreps of a product, perhaps by their permutation symmetry."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from su3cg.caching import LARGEST_RESULT, bytes_of
from su3cg.digits import to_text
from su3cg.engine import costs, series
from su3cg.engine.permutations import characters
from su3cg.engine.permutations.young import Shape
from su3cg.errors import InputError
from su3cg.features.irreps.costs import BYTES_PER_TERM, product_cost, symmetry_cost
from su3cg.features.irreps.powers import repeat_factor
from su3cg.labels.expressions import factors_of, note_lone_pair
from su3cg.labels.partitions import (
    SymmetryLike,
    groups_of,
    symmetry_of,
    symmetry_text,
)
from su3cg.labels.types import Irrep, IrrepLike, irrep_title, unchecked_irrep
from su3cg.output.progress import metered
from su3cg.output.result import Column, Field, Result, records
from su3cg.pickles import public_result
from su3cg.run.limits import admit, check_labels, check_writing
from su3cg.run.repeats import Kept, remembered
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from su3cg.engine.rows import Columns
    from su3cg.output.terminal import Screen

_TERMS_SHOWN = 40


@public_result
class Term(NamedTuple):
    """An irrep of a product. For two equal factors, it also counts the even and odd copies."""

    irrep: Irrep
    multiplicity: int
    symmetric: int | None = None
    antisymmetric: int | None = None


@public_result
class SymmetrisedTerm(NamedTuple):
    """An irrep, and how often it occurs with one partition for each group of equal factors."""

    irrep: Irrep
    multiplicity: int
    symmetry: Shape


@public_result
class Decomposition(list[Any]):
    """A list of terms, which a notebook shows as a direct sum."""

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


def _keep_terms(terms: list[Any]) -> Kept:
    """Count the long multiplicities of a high power too, and the partitions of a symmetry."""
    size = len(terms) * BYTES_PER_TERM + sum([term[1].bit_length() for term in terms]) / 7
    if terms and isinstance(terms[0], SymmetrisedTerm) and size <= LARGEST_RESULT:
        size = bytes_of(terms)
    return partial(Decomposition, terms), size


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
@remembered(_keep_terms)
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
        seconds = admit(symmetry_cost(groups, every_generation=False), limits)
        with metered("decompose", seconds, wanted=progress, steps=False):
            contents = characters.contents_by_symmetry(groups, every_generation=False)[-1]
        found = (
            SymmetrisedTerm(unchecked_irrep(c), count, symmetry_of(shape))
            for shape in sorted(contents, reverse=True)
            for c, count in contents[shape].items()
        )
        return Decomposition(sorted(found, key=lambda term: term.irrep))

    irreps = sorted(irreps, key=lambda irrep: (sum(irrep), irrep), reverse=True)
    with metered("decompose", admit(product_cost(irreps), limits), wanted=progress, steps=False):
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
