"""`table`: the coefficients of a product, or of a part of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from su3cg.cache.entries import Key
from su3cg.cache.source import CacheChoice, Sheet, Source
from su3cg.engine import costs
from su3cg.engine.bases.basis import Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.canonical.recursion import exchange_parity
from su3cg.engine.costs import Size, total_size
from su3cg.engine.rows import Columns
from su3cg.engine.series import Coupling, Pair, series
from su3cg.errors import InputError, add_advice, ask_for
from su3cg.features.couplings import check_rho, copies_of, named_copy, occurring
from su3cg.features.lazy_table import Table
from su3cg.labels.coefficient import Coefficient, coefficients
from su3cg.labels.expressions import sides_of, split_copy
from su3cg.labels.members import key_of, member_at, read_member
from su3cg.labels.numbers import plain_text
from su3cg.labels.systems import refuse_in_so3
from su3cg.labels.types import Irrep, IrrepLike, MultipletLike, irrep_title
from su3cg.memo import Memo, once
from su3cg.output.result import Field, coefficient_fields, coefficient_title
from su3cg.run.job import Call, Count, Job
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from su3cg.output.terminal import Screen

MOST_COUNTED_PAIRS = 500_000
"""With more pairs of multiplets than this, a dry run estimates the rows and does not count them."""
_SPLIT_FROM_PAIRS = 400
"""A product with fewer pairs of multiplets takes milliseconds, and is not split."""
_PYTHON_SECONDS = {"canonical": 1e-3, "so3": 1e-2}
"""Threads pay if a coupling takes longer than this on average, and processes if it does not."""
_SPLIT_BYTES = 4e6
"""A coupling with more output than this is done one copy at a time, to bound memory."""


class CoefficientJob(Job):
    """Any job whose rows are coupling coefficients. It is made of selections."""

    def selections(self) -> Iterable[Selection]:
        raise NotImplementedError

    def title(self) -> str:
        system, full = self.settings.system, self.settings.full
        return coefficient_title(system, full, self.settings.convention.name)

    def fields(self) -> list[Field]:
        return coefficient_fields(self.settings.system, self.settings.full)

    def split(self) -> Iterator[Job]:
        for selection in self.selections():
            job = SelectionJob(selection, self.settings)
            if selection.multiplets or job.size().bytes <= _SPLIT_BYTES:
                yield job
            else:
                copies = (selection._replace(rhos=(rho,)) for rho in selection.rhos)
                yield from (SelectionJob(copy, self.settings) for copy in copies)

    def gather(self, source: Source, known: dict[Key, bytes]) -> bool:
        found = [source.gather(self.settings.basis, x, known) for x in self.selections()]
        return all(found)

    def compute(self, source: Source) -> Iterable[Columns]:
        basis, zeros = self.settings.basis, self.settings.zeros
        wanted = "exact" if zeros or self.settings.full else self.wanted  # These read the text.
        sheets = (x for y in self.selections() for x in source.sheets(basis, y, wanted))
        parts: Iterable[Columns] = map(Sheet.with_zeros, sheets) if zeros else sheets
        if self.settings.full:
            from su3cg.engine.full import full_coefficients

            options = basis, zeros, self.wanted == "float"
            parts = (x for columns in parts for x in full_coefficients(columns, *options))
        return parts

    def is_long_for(self, couplings: int) -> bool:
        """Return whether the work outweighs what Python does for each of so many couplings."""
        in_python = _PYTHON_SECONDS[self.settings.basis.name]
        has_plain_zeros = self.settings.zeros and self.settings.basis is not CANONICAL
        return not has_plain_zeros and self.size().seconds > couplings * in_python

    def has_particle_names(self) -> bool:
        return self.settings.basis is CANONICAL

    def rows(self, columns: Columns) -> Iterator[Coefficient]:
        return coefficients(columns, self.settings.system)

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        from su3cg.output.isoscalar import by_multiplet

        seeds = Memo(self.settings.convention.seeds, limit=0)

        def parity(coupling: Coupling, rho: int) -> int:
            return exchange_parity(coupling, seeds[coupling][rho - 1])

        return by_multiplet(screen, parts, self.settings.system, parity)


class SelectionJob(CoefficientJob):
    """The work on one coupling."""

    def __init__(self, selection: Selection, settings: Settings) -> None:
        self.selection, self.settings = selection, settings
        self._size = settings.basis.size(selection, settings.full)

    def selections(self) -> list[Selection]:
        return [self.selection]

    def size(self) -> Size:
        return self._size


class Product(NamedTuple):
    """What a table is of: a ⊗ b, or only one irrep, multiplet or copy in it."""

    a: Pair
    b: Pair
    c: Pair | None = None
    multiplet: Pair | None = None  # the one that is kept of each c
    rho: int | None = None

    def smaller_factors(self) -> tuple[Pair, Pair]:
        """Return both factors less (rho - 1, rho - 1).

        The irreps of their product match those of ours that have a copy rho, since taking (1,1)
        from all three irreps takes one from the multiplicity.
        """
        (p_a, q_a), (p_b, q_b), less = self.a, self.b, (self.rho or 1) - 1
        return (p_a - less, q_a - less), (p_b - less, q_b - less)

    def restored(self, smaller: Coupling) -> Coupling:
        """Return our coupling that belongs to one of the `smaller_factors`."""
        (p, q), more = smaller.c, self.a[0] - smaller.a[0]
        return Coupling(self.a, self.b, (p + more, q + more))

    def couplings(self) -> Iterator[Coupling]:
        if self.c is not None:
            return iter([Coupling(self.a, self.b, self.c)])
        return map(self.restored, series(*self.smaller_factors()))

    def count_couplings(self) -> int:
        return 1 if self.c else costs.couplings(*self.smaller_factors())

    def selection(self, coupling: Coupling) -> Selection:
        multiplets = None if self.multiplet is None else (self.multiplet,)
        return Selection(coupling, copies_of(coupling, self.rho), multiplets)


class ProductJob(CoefficientJob):
    """The work on one table."""

    def __init__(self, product: Product, settings: Settings) -> None:
        self.product, self.settings = product, settings

    def selections(self) -> Iterator[Selection]:
        return map(self.product.selection, self.product.couplings())

    @property
    def _is_one_task(self) -> bool:
        a, b, *part = self.product
        plain_table = self.settings.basis is CANONICAL and not (self.settings.full or any(part))
        return plain_table and costs.pairs(a, b) < _SPLIT_FROM_PAIRS

    def split(self) -> Iterator[Job]:
        return iter([self]) if self._is_one_task else super().split()

    def size(self) -> Size:
        return self._size

    @once
    def _size(self) -> Size:
        product = self.product
        if self._is_one_task:
            return costs.small_product(product.a, product.b)
        if product.c is not None:
            return self._size_of(next(self.selections()))
        return total_size(
            (self._size_of(product.selection(product.restored(coupling))), share)
            for coupling, share in costs.sample(*product.smaller_factors())
        )

    def _size_of(self, selection: Selection) -> Size:
        basis, full = self.settings.basis, self.settings.full
        size = basis.size(selection, full)
        if self.settings.cache is False:
            return size
        stored = basis.size(selection, False) if full else size
        return size._replace(memory=size.memory + costs.entry_bytes(stored, len(selection.rhos)))

    def is_mostly_core(self) -> bool:
        return self.is_long_for(self.product.count_couplings())

    def check_size(self) -> None:
        """Refuse a table that is past the limit, and say how to ask for less."""
        a, b, c, multiplet, _ = self.product
        advice = ask_for({"one irrep": c is None, "one multiplet": multiplet is None})
        what = f"the table of {Irrep(a)} x {Irrep(b)}"
        admit(Cost.of(what, self.size(), advice), self.settings.limits)

    def count(self) -> Count:
        return Count(1, self.product.count_couplings(), self._count_rows())

    def _count_rows(self) -> int | None:
        from su3cg.engine.counts import count_rows

        (a, b, c, multiplet, rho), basis = self.product, self.settings.basis
        if costs.pairs(a, b) > MOST_COUNTED_PAIRS:
            return None
        selections = list(self.selections()) if c or multiplet or rho else None
        if selections and len(selections) > 1 and not multiplet:
            blocks = sum(basis.count_multiplets(x.coupling.c) for x in selections)
            if blocks > MOST_COUNTED_PAIRS / 2:
                return None
        return count_rows(a, b, selections, basis, self.settings.full)

    def as_call(self) -> Call:
        a, b, c, multiplet, rho = self.product
        system, part = self.settings.system, c and multiplet and (*c, *multiplet)
        return Call("table", (a, b, member_at(system, part) if part else c, rho))

    def stem(self) -> str:
        a, b, c, _, rho = self.product
        to = "" if c is None else "-to-{}.{}".format(*c)
        return "{}.{}x{}.{}".format(*a, *b) + to + ("" if rho is None else f"-rho{rho}")


def read_product(
    a: IrrepLike,
    b: IrrepLike | None,
    c: IrrepLike | MultipletLike | None,
    rho: int | None,
    settings: Settings,
) -> Product:
    """Return the checked product that a table's arguments name. The label c may name a copy."""
    c, copy = split_copy(c)
    if settings.highest_weight and settings.basis is not CANONICAL:
        refuse_in_so3("--highest-weight", "no L is the highest weight; name one, as in 8:1,2")
    multiplet, given = (0, 0) if settings.highest_weight else None, c
    if _names_a_multiplet(c):
        try:
            p, q, m, n = key_of(read_member(c, settings.system, False))
        except InputError as error:
            if not isinstance(c, str):
                add_advice(error, 'Three numbers as c are a multiplet; give rows as "2,1,0"')
            raise
        c, multiplet = (p, q), (m, n)
        if settings.highest_weight and multiplet != (0, 0):
            raise InputError(f"{given} is not the highest multiplet; leave out one of the two")
    irreps = [Irrep(irrep) for irrep in (a, b, c) if irrep is not None]
    check_labels(irreps, settings.limits)
    if a is None or b is None:
        raise InputError("a table needs two irreps")
    first, second, *rest = ((irrep.p, irrep.q) for irrep in irreps)
    if copy:
        rho = named_copy((first, second, *rest), copy, rho, settings)
    if rest:
        copies_of(occurring(first, second, rest[0]), rho)
    elif rho is not None:
        where = f"any irrep in {irrep_title(first)} x {irrep_title(second)}"
        check_rho(rho, min(*first, *second) + 1, where)
    return Product(first, second, rest[0] if rest else None, multiplet, rho)


def _names_a_multiplet(label: object) -> bool:
    if isinstance(label, str):
        return bool({":", ";"} & {*plain_text(label)})
    return isinstance(label, (tuple, list)) and len(label) == 3


def table_job(
    a: IrrepLike,
    b: IrrepLike | None,
    c: IrrepLike | MultipletLike | None,
    rho: int | None,
    settings: Settings,
) -> ProductJob:
    """Return the checked job for the arguments of `table`."""
    if c is None and b is not None and sides_of([a])[1:]:
        b, c = None, b
    if b is None:
        a, *rest = sides_of([a] if c is None else [a, "->", c]) or [a]
        b, c, *_ = *rest, None, None
    job = ProductJob(read_product(a, b, c, rho, settings), settings)
    job.check_size()
    return job


def table(
    a: IrrepLike,
    b: IrrepLike | None = None,
    c: IrrepLike | MultipletLike | None = None,
    rho: int | None = None,
    *,
    full: bool = False,
    highest_weight: bool = False,
    zeros: bool = False,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Table:
    """Return the reduced or the `full` coefficients of a ⊗ b; `c` keeps one irrep or multiplet.

    `a` alone may be the whole product, as in "8 x 8 -> 8s".

    >>> [row.value for row in table(3, "3bar", 1)]
    [-sqrt(6)/3, sqrt(3)/3]
    """
    return Table(table_job(a, b, c, rho, settings_from(locals())))
