"""One reduced coefficient. Programs ask for them in loops, so small couplings stay in memory."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from su3cg.compute.source import CacheChoice, is_kept, opened, seeds_of, sheets_of
from su3cg.engine.bases import CANONICAL
from su3cg.engine.blocks import Entry, value
from su3cg.engine.lowering import Blocks
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import Exact
from su3cg.plan import cost
from su3cg.plan.requests import Request, copies_of

_SMALL_ROWS = 50_000
_MOST_ROWS = 1_000_000


class _Lowered(dict[Any, list[Blocks]]):
    """The blocks of each copy, by coupling, convention and cache. `rows` is what they may reach."""

    rows = 0.0

    def clear(self) -> None:
        super().clear()
        self.rows = 0.0


lowered = _Lowered()


def _key(coupling: Coupling, convention: str, cache: CacheChoice) -> tuple[Any, ...]:
    """Another cache must get the seeds too."""
    folder = os.environ.get("SU3CG_CACHE_DIR") if cache is True else cache and os.fspath(cache)
    return coupling, convention, folder


def remembered(coupling: Coupling, convention: str, cache: CacheChoice) -> list[Blocks] | None:
    return lowered.get(_key(coupling, convention, cache))


def from_blocks(
    coupling: Coupling, copies: list[Blocks], rhos: Iterable[int], multiplet: Pair, entry: Entry
) -> list[Exact]:
    return [value(coupling, copies[rho - 1][multiplet], entry) for rho in rhos]


def coefficients(
    request: Request, multiplet: Pair, entry: Entry, cache: CacheChoice
) -> list[Exact]:
    """For each copy of a request for one entry."""
    coupling, every = request.coupling, copies_of(request.coupling, None)
    if request.direct:
        from su3cg.engine import symmetric

        return [symmetric.coefficient(coupling, request.convention, multiplet, entry)]
    rows = cost.copy_rows(coupling) * len(every)
    key, small = (
        _key(coupling, request.convention, cache),
        request.basis == CANONICAL and rows < _SMALL_ROWS,
    )
    with opened(cache) as store:
        if not small or (key not in lowered and is_kept(request)):
            if small:
                lowered[key] = []  # a second coefficient is the sign of a loop
            return [x for sheet in sheets_of(request, store) for x in sheet.columns.values.exact()]
        copies = [Blocks(coupling, seed) for seed in seeds_of(request, every, store)]
    if lowered.rows > _MOST_ROWS:
        lowered.clear()
    lowered[key] = copies
    lowered.rows += rows + 100
    return from_blocks(coupling, copies, request.rhos, multiplet, entry)
