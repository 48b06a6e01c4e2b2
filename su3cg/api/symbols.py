"""Tables of recoupling symbols: the plan that `recouple` and `batch` share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from su3cg.api.plans import Plan
from su3cg.api.views import SymbolView
from su3cg.compute.source import CacheChoice
from su3cg.engine.recoupling.schemes import ROLES
from su3cg.labels.jobs import SymbolJob
from su3cg.labels.systems import label_system
from su3cg.labels.types import titled
from su3cg.plan import cost
from su3cg.plan.limits import MOST_HOURS_OF_A_BATCH, check_work
from su3cg.plan.requests import total
from su3cg.plan.symbols import Symbols, requests_of, symbols_of
from su3cg.workers.executors import Parallel

_SAMPLED_JOBS = 40
_SURELY_WITHIN_LIMITS = {(False, False): 60, (False, True): 20, (True, False): 30, (True, True): 8}
"""p + q of all factors, by whether there are four, and whether there is a star."""


def checked_symbols(job: SymbolJob, order: str, convention: str, limits: bool) -> Symbols:
    label_system(None, convention)
    found = symbols_of(job.kind, job.labels, "su3cg" if job.named else order, convention, limits)
    small = _SURELY_WITHIN_LIMITS[job.kind == "nine", None in found.irreps]
    if limits and sum(map(sum, found.factors())) > small:
        check_work(found.size().seconds, limits, "this recoupling")
    return found


def view_of(job: Symbols) -> SymbolView:
    """For one command, which does not repeat the irreps that it was given."""
    shown = (titled(irrep) if irrep else "*" for irrep in job.irreps)
    roles = ", ".join(f"{role} = {x}" for role, x in zip(ROLES[job.kind], shown, strict=True))
    return SymbolView(
        job.kind, f"{job.kind}: {roles}", False, not job.irreps[-1], None in job.irreps
    )


def symbols_plan(
    jobs: Sequence[Symbols],
    view: SymbolView,
    cache: CacheChoice,
    parallel: Parallel,
    limits: bool,
    sharing: bool = True,
) -> Plan:
    some = [jobs[i] for i in cost.spread(len(jobs), _SAMPLED_JOBS)]
    size = total((job.size(), len(jobs) / len(some)) for job in some)
    check_work(size.seconds, limits, "this batch", most_hours=MOST_HOURS_OF_A_BATCH)

    def requests() -> Iterator[Symbols]:
        return requests_of(jobs) if sharing else (x for job in jobs for x in job.requests())

    return Plan(requests, view, jobs[0].convention, cache, parallel.checked(), size, limits, jobs)
