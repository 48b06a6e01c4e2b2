"""Batches of tables: the lines of a job file, or every pair in a set of irreps."""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt
from typing import Any

from su3cg.engine import costs
from su3cg.engine.costs import Size, total_size
from su3cg.engine.series import Pair
from su3cg.errors import InputError, shorten
from su3cg.features.batches.batch_job import BatchJob
from su3cg.features.batches.irrep_sets import scattered
from su3cg.features.coefficients.table import MOST_COUNTED_PAIRS, ProductJob, read_product
from su3cg.labels.expressions import split_copy
from su3cg.labels.types import Irrep
from su3cg.memo import once
from su3cg.run.job import Call, Count, Job
from su3cg.run.settings import Settings

_SURELY_WITHIN_LIMITS = 500
"""A product with no more pairs of multiplets than this needs no estimate of its own."""
_SAMPLED = 20
_MOST_LOOKED_AT = 5000


class AllPairs(Sequence[ProductJob]):
    """The products of every ordered pair of some irreps, with the options of a model."""

    def __init__(self, irreps: Sequence[Pair], model: ProductJob) -> None:
        self._irreps, self._model = irreps, model

    def __len__(self) -> int:
        return len(self._irreps) ** 2

    def __getitem__(self, position: Any) -> Any:
        return self._job(*divmod(range(len(self))[position], len(self._irreps)))

    def _job(self, first: int, second: int) -> ProductJob:
        product = self._model.product._replace(a=self._irreps[first], b=self._irreps[second])
        return ProductJob(product, self._model.settings)

    def sample(self) -> Sequence[ProductJob]:
        """Return all the products, or if they are too many some that are spread evenly."""
        if len(self) <= _MOST_LOOKED_AT:
            return self
        count = _MOST_LOOKED_AT // (1 + isqrt(len(self._irreps)) // 100)
        return [self._job(*places) for places in scattered(len(self._irreps), 2, count)]


def _pairs(job: ProductJob) -> int:
    return costs.pairs(job.product.a, job.product.b)


class ProductBatch(BatchJob):
    """A batch of tables. If they are too many to go through, a sample stands for them."""

    def __init__(
        self, jobs: Sequence[ProductJob], settings: Settings, sample: Sequence[ProductJob] = ()
    ) -> None:
        super().__init__(jobs, settings)
        self._sample = sample or jobs
        self._weight = len(jobs) / len(self._sample)

    @once
    def strata(self) -> list[tuple[ProductJob, float]]:
        """The largest tables and some of the others, each with how many it stands for."""
        ranked = sorted(self._sample, key=_pairs, reverse=True)
        stride = len(ranked) // _SAMPLED + 1
        groups = [[job] for job in ranked[:_SAMPLED]]
        groups += [ranked[i : i + stride] for i in range(_SAMPLED, len(ranked), stride)]
        return [(group[len(group) // 2], len(group) * self._weight) for group in groups]

    def size(self) -> Size:
        return total_size((job.size(), times) for job, times in self.strata)

    def is_mostly_core(self) -> bool:
        some = (job.size().seconds * times for job, times in self.strata if job.is_mostly_core())
        return sum(some) > 0.9 * self.size().seconds

    def count(self) -> Count:
        couplings = sum(job.product.count_couplings() for job in self._sample)
        if sum(map(_pairs, self._sample)) > MOST_COUNTED_PAIRS:
            return Count(len(self.jobs), round(couplings * self._weight), None)
        rows = [job.count().rows for job in self.jobs]
        return Count(len(self.jobs), couplings, None if None in rows else sum(filter(None, rows)))

    def as_call(self) -> Call:
        if isinstance(self.jobs, AllPairs):
            return Call("batch", (), {"irreps": list(self.jobs._irreps)})
        products = (job.product for job in self.jobs)
        lines = [(a, b, f"{c[0]},{c[1]}_{rho}" if rho else c) for a, b, c, _, rho in products]
        return Call("batch", (lines,))

    def repeats(self) -> list[Job]:
        whole = {job.product for job in self.jobs if job.product.c is None}
        within = [x for x in self.jobs if x.product.c and x.product._replace(c=None) in whole]
        return list({job.stem(): job for job in [*super().repeats(), *within]}.values())


def product_job(labels: Any, settings: Settings) -> ProductJob:
    if not isinstance(labels, Sequence) or len(labels) not in (2, 3):
        raise InputError(f"{shorten(labels)} is not a job; give two irreps, or three")
    if (c := labels[2] if len(labels) == 3 else None) is not None:
        irrep, copy = split_copy(c)
        irrep = Irrep(irrep)  # This refuses a multiplet, for which a job's file has no name.
        c = c if copy else irrep
    job = ProductJob(read_product(labels[0], labels[1], c, None, settings), settings)
    if settings.limits and _pairs(job) > _SURELY_WITHIN_LIMITS:
        job.check_size()
    return job
