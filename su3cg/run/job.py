"""`Job`: what the runner must know of any work whose result is rows of exact values."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from su3cg.cache.source import Source, open_store
from su3cg.caching import QUICK_CALL
from su3cg.engine.core import Wanted
from su3cg.engine.rows import Values
from su3cg.run.settings import Settings

if TYPE_CHECKING:
    from su3cg.cache.entries import Key
    from su3cg.engine.costs import Size
    from su3cg.engine.rows import Columns
    from su3cg.output.result import Field
    from su3cg.output.terminal import Screen

J = TypeVar("J", bound="Job")


@contextmanager
def source_for(seconds: float, settings: Settings) -> Iterator[Source]:
    """Yield a source for work of so many seconds, which has the cache unless the work is small."""
    with open_store(seconds >= QUICK_CALL and settings.cache) as store:
        yield Source(settings.convention, store)


class Count(NamedTuple):
    """The exact numbers of a dry run. `rows` is None if counting them would take long."""

    jobs: int
    parts: int  # couplings, or recoupling symbols
    rows: int | None


class Call(NamedTuple):
    """A public function with plain arguments, but without those that `Settings` has."""

    function: str
    arguments: tuple[Any, ...]
    keywords: Mapping[str, Any] = {}


class Job(ABC):
    """Work whose result is rows of exact values.

    A subclass needs the first four methods. The others have defaults that suit a small result.
    A job that `split` yields goes to a worker, so it must pickle.
    """

    name = "table"
    """What the progress bar and the messages on limits call the work."""
    most_hours = 1
    wanted: Wanted = "exact"
    """The columns that its reader needs. With "float", a job may leave out the exact values."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    @abstractmethod
    def title(self) -> str:
        """Return the line above the rows, for the formats that have one."""

    @abstractmethod
    def fields(self) -> Sequence[Field]:
        """Return a field for each label of the columns."""

    @abstractmethod
    def size(self) -> Size:
        """Estimate the work, on one core with a cold cache."""

    @abstractmethod
    def compute(self, source: Source) -> Iterable[Columns]:
        """Yield the rows, in order and in pieces of moderate size."""

    def wanting(self: J, wanted: Wanted) -> J:
        """Return the same job for a reader who needs these columns."""
        if wanted == self.wanted:
            return self
        job = object.__new__(type(self))
        vars(job).update(vars(self), wanted=wanted)
        return job

    def is_small(self) -> bool:
        """Return whether the work is too quick for the cache. Some jobs know with no estimate."""
        return self.size().seconds < QUICK_CALL

    def is_mostly_core(self) -> bool:
        """Return whether the compiled core does most of the work, so that threads can share it."""
        return False

    def values(self, source: Source) -> Values:
        """Return all values, for a caller who needs no labels."""
        return Values.join(part.values for part in self.compute(source))

    def split(self) -> Iterable[Job]:
        """Yield one or more independent jobs whose rows, one after the other, are this one's."""
        return [self]

    def split_for_head(self) -> Iterable[Job]:
        """Yield what `split` does, in such a way that little is computed before the first rows."""
        return self.split()

    def gather(self, source: Source, known: dict[Key, bytes]) -> bool:
        """Add the cache's entries that a worker could use, and return whether those are all."""
        return False

    def count(self) -> Count:
        """Count the work without computing a value."""
        return Count(1, 1, None)

    def stem(self) -> str:
        """Return the name of this job's file in a folder of results, without its ending."""
        return self.name

    def rows(self, columns: Columns) -> Iterator[Any]:
        """Yield each row as a loop in Python gets it."""
        keys: Any = map(columns.for_each_row, range(len(columns.labels)))
        return zip(*keys, columns.values.exact(), strict=True)

    def as_call(self) -> Call:
        """Return the call that gives this job's `Table`, which is what its pickle holds."""
        raise NotImplementedError

    def has_particle_names(self) -> bool:
        """Return whether `for_people` can show names such as N and pi in place of labels."""
        return False

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        """Lay the rows out on a terminal."""
        return screen.listing(self.fields(), parts)
