"""`scan`: two multiplets, coupled to every irrep, copy and spin."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from su3cg.cache.source import CacheChoice
from su3cg.engine import costs
from su3cg.engine.bases.basis import Selection
from su3cg.engine.canonical import blocks
from su3cg.engine.canonical.blocks import layer, multiplet_at
from su3cg.engine.costs import Size, total_size
from su3cg.engine.rows import Columns
from su3cg.engine.series import Coupling, Window, series
from su3cg.engine.su2 import coupled_spins
from su3cg.errors import InputError, ask_for
from su3cg.features.coefficients.table import CoefficientJob
from su3cg.features.lazy_table import Table
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.numbers import Number, range_text, whole_multiple
from su3cg.labels.types import Multiplet, MultipletLike, member_at, multiplet_indices
from su3cg.output.files import FilePath
from su3cg.run.job import Call, Count
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from su3cg.output.terminal import Screen


class ScanJob(CoefficientJob):
    """One entry in every block that has it. Making the job checks its arguments."""

    name = "scan"

    def __init__(
        self,
        a: MultipletLike,
        b: MultipletLike,
        spin: Number | None,
        grade: int | None,
        settings: Settings,
    ) -> None:
        self.settings = settings
        x, y = (Multiplet(label, labels=settings.system.name) for label in (a, b))
        check_labels((x.irrep, y.irrep), settings.limits)
        self._factors, self._spins = (x.irrep, y.irrep), (int(2 * x.I), int(2 * y.I))
        self._entry = *multiplet_indices(x), *multiplet_indices(y)
        self._j_c = None if spin is None else whole_multiple(spin, 2, "spin")
        self._window = self._window_for(
            self._j_c, None if grade is None else whole_multiple(grade, 1, "grade")
        )
        sampled = ((self._selection(x), n) for x, n in costs.sample(*self._factors, self._window))
        self._size = total_size((settings.basis.size(x, False), n) for x, n in sampled if x)
        advice = ask_for({"one spin": spin is None, "one grade": grade is None})
        admit(Cost.of("this scan", self._size, advice), settings.limits)
        if not self._size.rows and next(self.selections(), None) is None:
            reachable = self._window_for(None, None).grades[-1]
            highest = min(reachable, x.irrep.q + y.irrep.q, sum(x.irrep), sum(y.irrep))
            raise InputError(
                "no irrep has such a multiplet; "
                f"the spin can be {range_text(abs(x.I - y.I), x.I + y.I)}, "
                f"and the grade from 0 to {highest}, though not in every combination"
            )

    def _window_for(self, j_c: int | None, grade: int | None) -> Window:
        """Return the couplings in which the entry gives c neither a negative level nor n_c."""
        (_, n_a, _, n_b), (j_a, j_b) = self._entry, self._spins
        gamma, odd = (min(j_a, j_b), 0) if j_c is None else divmod(j_a + j_b - j_c, 2)
        stop = 0 if odd or (j_c or 0) < 0 else n_a + n_b + gamma + 1  # n_c = n_a + n_b + gamma - k
        grades = range(stop) if grade is None else range(grade, min(stop, grade + 1))
        return Window(sum(self._entry), grades)

    def _selection(self, coupling: Coupling) -> Selection | None:
        """Return the multiplets of c that the entry reaches, in every copy, if there are any."""
        spins = coupled_spins(*self._spins) if self._j_c is None else [self._j_c]
        c, level = coupling.c, sum(self._entry) - coupling.depth
        if level < len(spins):  # The shorter of the two lists is gone through.
            multiplets = tuple(x for x in layer(c, level) if blocks.spin(c, x) in spins)
        else:
            multiplets = tuple(filter(None, (multiplet_at(c, level, j) for j in spins)))
        return Selection(coupling, coupling.rhos, multiplets, self._entry) if multiplets else None

    def selections(self) -> Iterator[Selection]:
        return filter(None, map(self._selection, series(*self._factors, self._window)))

    def size(self) -> Size:
        return self._size

    def is_mostly_core(self) -> bool:
        """With a factor (lambda,0) or (0,lambda), a closed sum in Python gives the values."""
        (a, b) = self._factors
        return 0 not in (*a, *b) and self.is_long_for(costs.couplings(a, b))

    def count(self) -> Count:
        sizes = [len(x.rhos) * len(x.multiplets or ()) for x in self.selections()]
        return Count(1, len(sizes), sum(sizes))

    def as_call(self) -> Call:
        (a, b), entry, grades = self._factors, self._entry, self._window.grades
        spin = None if self._j_c is None else Fraction(self._j_c, 2)
        multiplets = member_at((*a, *entry[:2])), member_at((*b, *entry[2:]))
        return Call("scan", multiplets, {"spin": spin, "grade": None if grades[1:] else grades[0]})

    def has_particle_names(self) -> bool:
        return False

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        from su3cg.output.isoscalar import by_irrep

        return by_irrep(screen, parts, self.settings.system)


def scan(
    a: MultipletLike,
    b: MultipletLike,
    *,
    spin: Number | None = None,
    grade: int | None = None,
    convention: str = "paper",
    labels: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Table:
    """Return the reduced coefficient of two multiplets for every irrep, copy and spin of c.

    Zeros are included. For one `spin`, the squares sum to one.

    >>> [(row.c.irrep.name, row.value) for row in scan("3:hw", "3bar:0,0")]
    [('1', sqrt(3)/3), ('8', sqrt(6)/3)]
    """
    return Table(ScanJob(a, b, spin, grade, settings_from(locals())))


def plot_scan(rows: Iterable[Coefficient], file: FilePath | None = None) -> Any:
    """Draw a scan over the plane of irreps, or one grade as signed bars.

    With a file it returns the rows, as a list; without one, the matplotlib figure.
    """
    from su3cg.output.plots import Picture, draw_scan

    picture, rows = Picture(file), list(rows)
    if not rows:
        raise InputError("there are no rows to draw")
    draw_scan(picture.figure, rows)
    return picture.finished() or rows
