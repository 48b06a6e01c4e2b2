"""What `matrix` and `interaction` share: the steps through many factors, and their symbols."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from su3cg.cache.source import Source
from su3cg.engine.paths import Steps, coupling_steps
from su3cg.engine.series import Pair
from su3cg.errors import InputError
from su3cg.exact import Exact
from su3cg.features.recoupling.labels import Symbols
from su3cg.features.recoupling.symbols import SymbolJob
from su3cg.labels.types import Irrep, irrep_title
from su3cg.run.settings import Settings

LabelledPath = tuple[tuple[Irrep, int], ...]
"""A path as users get it."""


def first_few(names: Iterable[str]) -> str:
    some = list(islice(names, 13))
    return ", ".join(some[:12]) + ", ..." * (len(some) > 12)


def checked_steps(factors: Sequence[Irrep], final: Irrep | None) -> Steps:
    """Return the couplings that lead to the final irrep, or raise an error that lists others."""
    steps = coupling_steps(factors, final)
    if final is not None and final != steps[-1][0].c:
        content = first_few(map(irrep_title, sorted({coupling.c for coupling in steps[-1]})))
        raise InputError(
            f"{irrep_title(final)} does not occur in this product, which holds {content}"
        )
    return steps


def symbol_matrix(source: Source, kind: str, *irreps: Pair) -> dict[Any, dict[Any, Exact]]:
    """Return the non-zero U or Z symbols of three factors and a total, by row and then column.

    A row or a column is an intermediate irrep and its two copy numbers.
    """
    *factors, total = irreps
    found: dict[Any, dict[Any, Exact]] = {}
    job = SymbolJob(Symbols(kind, (*factors, None, None, total)), Settings(source.convention))
    for part in (x for some in job.split() for x in some.compute(source)):
        lines = (part.for_each_row(side, lambda key: (key[:2], *key[2:])) for side in (1, 2))
        for row, column, value in zip(*lines, part.values.exact(), strict=True):
            if value:
                found.setdefault(row, {})[column] = value
    return found
