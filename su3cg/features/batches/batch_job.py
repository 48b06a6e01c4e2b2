"""`BatchJob`: what batches of products and batches of symbols have in common."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from su3cg.cache.source import Source
from su3cg.engine.rows import Columns
from su3cg.output.result import Field
from su3cg.run.job import Job
from su3cg.run.limits import MOST_HOURS_OF_A_BATCH
from su3cg.run.settings import Settings

if TYPE_CHECKING:
    from su3cg.output.terminal import Screen


class BatchJob(Job):
    """Several jobs, one after the other. A subclass says how to estimate and count them."""

    scope = ""
    """What decides the content of a job's file besides its name and the settings."""

    def __init__(self, jobs: Sequence[Any], settings: Settings) -> None:
        self.jobs, self.settings = jobs, settings
        self._first: Job = jobs[0]
        if len(jobs) > 1:
            self.name, self.most_hours = "batch", MOST_HOURS_OF_A_BATCH

    def of(self, jobs: Sequence[Any], settings: Settings) -> BatchJob:
        """Return the batch of only some of the jobs."""
        return type(self)(jobs, settings)

    def title(self) -> str:
        return self._first.title()

    def fields(self) -> Sequence[Field]:
        return self._first.fields()

    def split(self) -> Iterable[Job]:
        return (piece for job in self.jobs for piece in job.split())

    def split_for_head(self) -> Iterable[Job]:
        return (piece for job in self.jobs for piece in job.split_for_head())

    def compute(self, source: Source) -> Iterable[Columns]:
        return (columns for piece in self.split() for columns in piece.compute(source))

    def has_particle_names(self) -> bool:
        return self._first.has_particle_names()

    def rows(self, columns: Columns) -> Iterator[Any]:
        return self._first.rows(columns)

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        return self._first.for_people(screen, parts)

    def repeats(self) -> list[Job]:
        """Return the jobs whose rows another job has too."""
        counts = Counter(job.stem() for job in self.jobs)
        return list({x.stem(): x for x in self.jobs if counts[x.stem()] > 1}.values())
