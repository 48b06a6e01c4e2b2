"""Lines from columns that are lists, and how the values in a line are spelled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from su3cg.digits import PLAIN, Spelling, root_decimal, root_text
from su3cg.engine.columns import Columns, Values


class Form(NamedTuple):
    """How a line ends: an exact value, a decimal or both, each with the text that follows it."""

    after_exact: str | None = "\n"
    after_decimal: str | None = None
    root: Spelling = PLAIN
    digits: int | None = None
    respell: Callable[[str], str] = str  # a decimal with an exponent

    def decimals(self, values: Values) -> Iterable[str]:
        return map(self.respell, map(root_decimal, *values.lists(), repeat(self.digits)))


Texts = Sequence[Callable[[Any], str]]
"""For each label, its text from its key, with all that follows up to the next."""


def lines(columns: Columns, labels: Texts, form: Form) -> str:
    """Without NumPy. `arrays.lines` gives the same text."""
    cells = [columns.spread(position, text) for position, text in enumerate(labels)]
    if form.after_exact is not None:
        roots = map(root_text, *columns.values.lists(), repeat(form.root))
        cells += [roots, repeat(form.after_exact)]
    if form.after_decimal is not None:
        cells += [form.decimals(columns.values), repeat(form.after_decimal)]
    return "".join(map("".join, zip(*cells, strict=False)))
