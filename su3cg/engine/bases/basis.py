"""`Basis`: all that code which serves both bases of an irrep must know of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from su3cg.engine.canonical.blocks import Block, Entry
from su3cg.engine.core import Piece, Wanted
from su3cg.engine.costs import Size
from su3cg.engine.series import Coupling, MemberKey, Pair

if TYPE_CHECKING:
    from su3cg.engine.conventions import Convention
    from su3cg.engine.so3.overlaps import Brackets


class Selection(NamedTuple):
    """Some reduced coefficients of one coupling: some copies, and perhaps only a part of each."""

    coupling: Coupling
    rhos: Sequence[int]
    multiplets: tuple[Pair, ...] | None = None  # These belong to c, and None stands for all.
    entry: Entry | None = None  # None stands for whole blocks.


class Ingredients(Protocol):
    """What coefficients are made from, which a cache may have."""

    convention: Convention

    def seed_texts(self, coupling: Coupling, rhos: Sequence[int]) -> list[bytes]:
        """Return the seeds of these copies, in the text of `blocks.seed_text`."""

    def seeds(self, coupling: Coupling, rhos: Sequence[int] | None = None) -> list[Block]:
        """Return the seeds of these copies, or of all."""

    def brackets(self, irrep: Pair, L: int | None) -> Brackets:
        """Return the overlaps of the two bases of an irrep, for one L or for all."""


class Basis(ABC):
    """A sorting of an irrep's states into multiplets of SU(2), each named by two numbers."""

    name: str
    cache_kind: str
    """The kind of the cache's entries that hold reduced coefficients."""

    @abstractmethod
    def multiplets(self, irrep: Pair) -> Iterable[Pair]:
        """Return the multiplets of an irrep, in the order of a table."""

    @abstractmethod
    def count_multiplets(self, irrep: Pair) -> int:
        """Return the number of multiplets without listing them."""

    @abstractmethod
    def has(self, irrep: Pair, multiplet: Pair) -> bool:
        """Return whether an irrep has this multiplet."""

    @abstractmethod
    def spin(self, key: MemberKey) -> int:
        """Return the doubled spin of a multiplet or a state."""

    @abstractmethod
    def level(self, multiplet: Pair, depth: int = 0) -> int:
        """Return the number that adds up in a coupling. A multiplet of c needs the depth."""

    @abstractmethod
    def order(self, a: MemberKey, b: MemberKey) -> tuple[Any, ...]:
        """Return a key that sorts the entries of a block as a table does."""

    @abstractmethod
    def entries(self, coupling: Coupling, multiplet: Pair) -> list[Entry]:
        """Return the entries of a block that no selection rule forbids, in that order."""

    @abstractmethod
    def cache_label(self, key: MemberKey) -> str:
        """Return the two cells of a multiplet in the cache's rows, each with its comma."""

    @abstractmethod
    def cached_multiplet(self, irrep: Pair, first: int, doubled: int) -> Pair | None:
        """Return the multiplet whose cells are `first` and half of `doubled`, if there is one."""

    @abstractmethod
    def weights(self, casimirs: float) -> float:
        """Estimate how many weights a product has, from three times its factors' Casimirs."""

    @abstractmethod
    def size(self, selection: Selection, full: bool) -> Size:
        """Estimate the work for a selection, or for its full coefficients, with a cold cache."""

    @abstractmethod
    def copy_pieces(
        self, selection: Selection, source: Ingredients, wanted: Wanted = "exact"
    ) -> Iterator[Iterable[Piece]]:
        """Yield the pieces of each copy, which must be read before the next copy.

        A basis may always give the cache's rows, whichever columns are `wanted`.
        """

    def with_zeros(self, coupling: Coupling, rows: bytes) -> bytes:
        """Return the cache's rows of whole blocks, with every entry that no rule forbids."""
        from su3cg.engine.canonical.zeros import with_zeros

        return with_zeros(self, coupling, rows)

    def needs_seeds(self, selection: Selection) -> bool:
        """Return whether `copy_pieces` asks for the seeds."""
        return True

    def needed_brackets(self, selection: Selection) -> list[tuple[Pair, int | None]]:
        """Return the brackets that `copy_pieces` asks for."""
        return []

    def is_worth_keeping(self, selection: Selection) -> bool:
        """Return whether the rows take longer to compute than to find in the cache."""
        return True

    def has_quick_floats(self, selection: Selection) -> bool:
        """Return whether the floats alone are computed about as fast as the cache gives rows."""
        return False

    def couples(self, coupling: Coupling, a: MemberKey, b: MemberKey, c: MemberKey) -> bool:
        """Return whether three multiplets obey the selection rules."""
        j_a, j_b, j_c = self.spin(a), self.spin(b), self.spin(c)
        levels = self.level((a[2], a[3])) + self.level((b[2], b[3]))
        matches = levels == self.level((c[2], c[3]), coupling.depth)
        return matches and abs(j_a - j_b) <= j_c <= j_a + j_b

    def keys(self, irrep: Pair, full: bool) -> list[MemberKey]:
        """Return the key of every multiplet, or with `full` of every state."""
        keys: list[MemberKey] = [(*irrep, *multiplet) for multiplet in self.multiplets(irrep)]
        if not full:
            return keys
        return [(*key, m) for key in keys for m in range(-self.spin(key), self.spin(key) + 1, 2)]

    def __reduce__(self) -> str:
        """A basis is one object, named in capitals in its module, also on a worker."""
        return self.name.upper()
