"""`Source`: seeds, brackets and reduced coefficients, from the cache or else from the engine.

Reduced coefficients come in sheets, in the text that the cache keeps. A line of that text is
`nu1_a,I_a,nu1_b,I_b,nu1_c,I_c,exact`, or in the SO(3) basis has kappa and L. Only a single entry
can be zero.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import groupby, repeat
from typing import TYPE_CHECKING, Any

from su3cg.cache.entries import VOID, Key, Store, pairs_text
from su3cg.caching import memoised_lookup
from su3cg.digits import Form
from su3cg.engine import core
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.canonical.blocks import Block, allowed, parse_seed, seed_text
from su3cg.engine.conventions import Convention
from su3cg.engine.core import Piece, Wanted
from su3cg.engine.rows import Columns, Labels, Values
from su3cg.engine.series import Coupling, MemberKey, Pair
from su3cg.errors import Su3Error, mark_use_of_disk

_MALFORMED = "the cache holds a malformed table; `su3cg cache verify --drop` deletes it"


@memoised_lookup
def _key(basis: Basis, irrep: Pair, number: int) -> MemberKey:
    """Return the key of the multiplet that has this number in `read_rows`."""
    multiplet = basis.cached_multiplet(irrep, *divmod(number, 1 << 32))
    if multiplet is None:
        raise ValueError("a multiplet does not exist")
    return *irrep, *multiplet


class Sheet(Columns):
    """Whole blocks of one copy. If they are the cache's text, that is parsed only when needed."""

    def __init__(self, coupling: Coupling, rho: int, piece: Piece, basis: Basis) -> None:
        self.coupling, self.rho, self._piece, self.basis = coupling, rho, piece, basis
        self.text = piece.text

    def __getattr__(self, name: str) -> Any:
        if name not in ("labels", "values"):
            raise AttributeError(name)
        text, floats, found = self._piece
        try:
            values, found = (None, found) if found else core.in_use().read_rows(text)
            labels = [
                Labels(list(map(_key, repeat(self.basis), repeat(irrep), numbers)), codes)
                for irrep, (numbers, codes) in zip(self.coupling, found, strict=True)
            ]
        except ValueError:
            raise Su3Error(_MALFORMED) from None
        copy = Labels([(self.coupling, self.rho)])
        super().__init__((copy, *labels), Values(values, len(found[0][1]), floats))
        return getattr(self, name)

    def with_zeros(self) -> Sheet:
        """Return the same blocks with every entry that no selection rule forbids."""
        try:
            text = self.basis.with_zeros(self.coupling, self.text)
        except ValueError:
            raise Su3Error(_MALFORMED) from None
        return Sheet(self.coupling, self.rho, Piece(text), self.basis)

    def lines(self, texts: Sequence[Callable[[Any], str]], form: Form) -> str:
        """If the format spells the labels as the cache does, they are copied without being read."""
        if not (form.cached_labels and self.text):
            return super().lines(texts, form)
        start = texts[0]((self.coupling, self.rho))
        try:
            return core.in_use().write_rows(self.text, [([start], None)], form, self._piece.floats)
        except ValueError:
            raise Su3Error(_MALFORMED) from None

    def __reduce__(self) -> tuple[Any, ...]:
        """A text that is also a cache entry is one object, which pickle sends once."""
        return Sheet, (self.coupling, self.rho, self._piece, self.basis)


def pieces(text: bytes) -> Iterator[bytes]:
    """Cut a long text into parts of whole blocks."""
    start = 0
    while (end := text.find(b"\n", start + core.PIECE) + 1) > 0:
        of_c = text[text.rfind(b"\n", 0, end - 1) + 1 : end].split(b",")[4:6]
        while (after := text.find(b"\n", end) + 1) and text[end:after].split(b",")[4:6] == of_c:
            end = after
        yield text[start:end]
        start = end
    if start < len(text):
        yield text[start:]


if TYPE_CHECKING:
    from su3cg.engine.so3.overlaps import Brackets

CacheChoice = bool | str | os.PathLike[str]
"""True for the user's cache, False for none, or a folder."""


@contextmanager
def open_store(cache: CacheChoice) -> Iterator[Store]:
    """Open the store for one run."""
    if cache is False:
        yield VOID
        return
    mark_use_of_disk()
    from su3cg.cache.database import cache_folder
    from su3cg.cache.store import DiskStores

    with closing(DiskStores(cache_folder(None if cache is True else cache))) as store:
        yield store


class Source:
    """What a job computes from. It looks in a store first, and puts there what was missing."""

    def __init__(self, convention: Convention, store: Store = VOID) -> None:
        self.convention, self.store = convention, store
        self._latest: dict[Coupling, list[bytes]] = {}  # A large table asks for one copy at a time.

    def seed_texts(self, coupling: Coupling, rhos: Sequence[int]) -> list[bytes]:
        """Return the seeds of these copies. One that is missing brings all into the store."""
        if every := self._latest.get(coupling):
            return [every[rho - 1] for rho in rhos]
        if (found := self._stored_seeds(coupling, rhos)) is not None:
            return list(map(seed_text, found))
        return self._new_seeds(coupling, rhos)

    def seeds(self, coupling: Coupling, rhos: Sequence[int] | None = None) -> list[Block]:
        """Return the same as blocks, and by default those of every copy."""
        rhos = rhos or coupling.rhos
        return self._stored_seeds(coupling, rhos) or [
            *map(parse_seed, self._new_seeds(coupling, rhos))
        ]

    def _stored_seeds(self, coupling: Coupling, rhos: Sequence[int]) -> list[Block] | None:
        found = []
        for rho in rhos:
            if (text := self.store.get(key := self._seed_key(coupling, rho))) is None:
                return None
            try:
                found.append(parse_seed(text))
                check_seed_labels(coupling, found[-1])
            except ValueError:
                self.store.reject(key)
                return None
        return found

    def _new_seeds(self, coupling: Coupling, rhos: Sequence[int]) -> list[bytes]:
        every = self.convention.seed_texts(coupling)
        self._latest = {coupling: every}
        for rho, text in enumerate(every if self.store.largest else (), 1):
            self.store.put(self._seed_key(coupling, rho), text)
        return [every[rho - 1] for rho in rhos]

    def brackets(self, irrep: Pair, L: int | None) -> Brackets:
        """Return the overlaps of the two bases of an irrep, for one L or for all."""
        from su3cg.engine.so3.overlaps import heads_text, parse_brackets

        if (text := self.store.get(key := _brackets_key(irrep, L))) is not None:
            try:
                return parse_brackets(irrep, text)
            except (ValueError, IndexError, ZeroDivisionError):
                self.store.reject(key)
        self.store.put(key, text := heads_text(irrep, L))
        return parse_brackets(irrep, text)

    def sheets(
        self, basis: Basis, selection: Selection, wanted: Wanted = "exact"
    ) -> Iterator[Sheet]:
        """Yield the selected coefficients, copy after copy, each piece as soon as it is there.

        If only floats are wanted and those are quick, no rows are made for the store.
        """
        store, coupling = self.store, selection.coupling
        keys = {} if store.is_void else self._sheet_keys(basis, selection)
        held = {rho: store.get(key) for rho, key in keys.items()}
        missing = [rho for rho in selection.rhos if held.get(rho) is None]
        if keys and wanted == "float" and not basis.has_quick_floats(selection):
            wanted = "both"
        computed = basis.copy_pieces(selection._replace(rhos=missing), self, wanted)
        for rho in selection.rhos:
            if (text := held.pop(rho, None)) is not None:
                yield from (Sheet(coupling, rho, Piece(x), basis) for x in pieces(text))
                continue
            texts, room = [], store.largest if keys and wanted != "float" else 0
            for piece in next(computed):
                if room > 0:
                    texts.append(piece.text)
                    room -= len(piece.text)
                yield Sheet(coupling, rho, piece, basis)
            if room > 0:
                store.put(keys[rho], b"".join(texts))

    def copies(self, basis: Basis, selection: Selection) -> Iterator[Iterator[Sheet]]:
        """Yield the same sheets, those of one copy at a time."""
        return (some for _, some in groupby(self.sheets(basis, selection), lambda x: x.rho))

    def gather(self, basis: Basis, selection: Selection, known: dict[Key, bytes]) -> bool:
        """Add what the store has for a selection to `known`, and return whether that is all."""
        keys = self._sheet_keys(basis, selection)
        missing = [
            rho for rho in selection.rhos if rho not in keys or not self.copy(keys[rho], known)
        ]
        for rho in missing if basis.needs_seeds(selection) else ():
            self.copy(self._seed_key(selection.coupling, rho), known)
        for irrep, L in basis.needed_brackets(selection) if missing else ():
            self.copy(_brackets_key(irrep, L), known)
        return not missing

    def copy(self, key: Key, known: dict[Key, bytes]) -> bool:
        """Add an entry of the store to `known`, and return whether there is one."""
        if (text := self.store.get(key)) is not None:
            known[key] = text
        return text is not None

    def _seed_key(self, coupling: Coupling, rho: int) -> Key:
        return Key("seeds", self.convention.name, pairs_text(coupling), rho, "")

    def _sheet_keys(self, basis: Basis, selection: Selection) -> dict[int, Key]:
        """Return the key of each copy, or none if the rows are not worth keeping."""
        if not basis.is_worth_keeping(selection):
            return {}
        coupling, rhos, multiplets, entry = selection
        part = pairs_text(multiplets) if multiplets else ""
        if entry is not None:
            part += ";" + ",".join(map(str, entry))
        kind, irreps = basis.cache_kind, pairs_text(coupling)
        return {rho: Key(kind, self.convention.name, irreps, rho, part) for rho in rhos}


def _brackets_key(irrep: Pair, L: int | None) -> Key:
    return Key("brackets", "", pairs_text([irrep]), 0, "" if L is None else str(L))


def check_seed_labels(coupling: Coupling, seed: Block) -> None:
    """Raise ValueError unless every entry of a seed exists and obeys the selection rules."""
    (p_a, q_a), (p_b, q_b), _ = coupling
    for entry in seed.x:
        m_a, n_a, m_b, n_b = entry
        inside = 0 <= m_a <= p_a and 0 <= n_a <= q_a and 0 <= m_b <= p_b and 0 <= n_b <= q_b
        if not inside or not allowed(coupling, (0, 0), entry):
            raise ValueError("it holds labels that do not couple")
