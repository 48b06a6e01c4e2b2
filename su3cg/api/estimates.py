"""What a dry run reports."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from su3cg.api.plans import Plan
from su3cg.api.views import View
from su3cg.output.style import Style
from su3cg.plan.counts import counted


class Estimate(NamedTuple):
    """The size of some work. `rows` includes zeros; for very large work it is rough."""

    products: int
    couplings: int
    rows: int
    bytes: int
    seconds: float


def _rough(number: float) -> int:
    return round(Decimal(f"{number:.2g}"))


def _counts(plan: Plan) -> tuple[int, int]:
    """Couplings, or symbols; and rows."""
    if plan.scan:
        sizes = [len(x.rhos) * len(getattr(x, "multiplets", ())) for x in plan.requests()]
        return len(sizes), sum(sizes)
    if isinstance(plan.view, View):
        couplings, rows = counted(plan.jobs, plan.view.full)
        return couplings, _rough(plan.size.rows) if rows is None else rows
    symbols, rows = map(sum, zip(*(job.counted() for job in plan.jobs), strict=True))
    return symbols, rows


def estimate_of(plan: Plan, style: Style) -> Estimate:
    couplings, rows = _counts(plan)
    encoder = plan.encoder(style._replace(format="csv") if style.format == "table" else style)
    each = len(encoder.template()) - 0.4 * len(encoder.columns)
    each += (style.values != "exact") * ((style.digits or 17) + 2)
    each += (style.values != "float") * (plan.size.digits / max(1.0, plan.size.rows) + 7)
    seconds = float(f"{plan.seconds(style):.2g}")
    return Estimate(len(plan.jobs) or 1, couplings, rows, _rough(rows * each), seconds)
