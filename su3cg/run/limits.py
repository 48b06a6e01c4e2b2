"""Limits on labels and on estimated work. They stop a slip of the finger, not real use.

A feature states its `Cost`, from the `costs` module of its subject, and `admit` alone judges it.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import NamedTuple

from su3cg.engine import core
from su3cg.engine.costs import Size
from su3cg.engine.series import Pair
from su3cg.errors import InputError, LimitError, Note, shorten
from su3cg.output.style import Style

LARGEST_LABEL = 1000
MOST_HOURS_OF_A_BATCH = 1000
_HOPELESS_LABEL = 10**9
_LARGEST_POWER, _HOPELESS_POWER = 1000, 10**6
_LONG_SECONDS = 0.4
"""Work that takes this long with the compiled core takes several seconds without it."""
_MOST_ROWS_FOR_A_TERMINAL = 60_000
"""Well below the documented hundred thousand, since the rows of some work are only estimated."""
_LIFT = "--no-limits (in Python, limits=False) lifts it"


class Cost(NamedTuple):
    """What some work is estimated to take on one core, and the words for refusing it."""

    what: str
    seconds: float = 0
    memory: float = 0  # bytes
    advice: str = ""  # how to ask for less, ending in "or else "
    most_hours: int = 1

    @classmethod
    def of(cls, what: str, size: Size, advice: str = "") -> Cost:
        """Return the cost of computing some rows, without that of writing them."""
        return cls(what, size.seconds, size.memory, advice)


def check_labels(irreps: Iterable[Pair], limits: bool) -> None:
    """Refuse irreps past the limit on p and q, or even without limits past all hope."""
    most = LARGEST_LABEL if limits else _HOPELESS_LABEL
    for p, q in irreps:
        if p > most or q > most:
            irrep = shorten(f"({p},{q})").strip("'")
            if max(p, q) > _HOPELESS_LABEL:
                raise InputError(f"{irrep} is too large for any computer; p and q go up to 10^9")
            raise LimitError(f"{irrep} is past the limit of {LARGEST_LABEL} on p and q; {_LIFT}")


def check_power(count: int, limits: bool) -> None:
    """Refuse a number of equal factors in the same way."""
    if not 1 <= count <= _HOPELESS_POWER:
        raise InputError(
            f"the power must be a whole number from 1 to {_LARGEST_POWER}, "
            "or up to 10^6 with --no-limits"
        )
    if limits and count > _LARGEST_POWER:
        raise LimitError(f"the power {count} is past the limit of {_LARGEST_POWER}; {_LIFT}")


def duration(seconds: float) -> str:
    for unit, length in ("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.2g} seconds" if seconds < 10 else f"{seconds:.0f} seconds"


def admit(cost: Cost, limits: bool) -> float:
    """Return the seconds of some work, or refuse it if `limits` apply and it is past one."""
    what, seconds, memory, advice, hours = cost
    if limits and seconds > 3600 * hours:
        limit = "one hour" if hours == 1 else f"{hours} hours"
        excess = f"take roughly {duration(seconds)} on one core, past the limit of {limit}"
    elif limits and memory > 8e9:
        excess = f"need roughly {memory / 1e9:.3g} GB of memory, past the limit of 8 GB"
    else:
        return seconds
    raise LimitError(f"{what} would {excess}; {advice}{_LIFT}")


def tell_of_slow_route(seconds: float) -> None:
    """Say why the compiled core is not in use: before long work, or at once if it is faulty."""
    if (trouble := core.trouble()) and (seconds > _LONG_SECONDS or trouble.is_faulty):
        warnings.warn(
            f"{trouble}, so this takes the slow route in plain Python, with the same results. "
            f"To mend that, {trouble.cure}; SU3CG_PURE_PYTHON=1 silences this",
            Note,
            stacklevel=1,
        )


def tell_of_files(rows: float) -> None:
    """Before a terminal gets more rows than anyone reads, say how to save them."""
    if rows >= _MOST_ROWS_FOR_A_TERMINAL:
        about = f"{float(f'{rows:.1g}'):,.0f}"
        message = f"roughly {about} rows follow; Ctrl-C stops them, and -o FILE saves them instead"
        warnings.warn(message, Note, stacklevel=1)


def tell_of_row_labels(rows: int, size: float) -> None:
    """Say that a matrix file will consist mostly of so many bytes of row labels."""
    about = f"{float(f'{size / 1e6:.2g}'):,.0f} MB"
    warnings.warn(
        f"most of this file is the labels of its {rows:,} rows, roughly {about}; "
        "a .csv file lists only the non-zero elements",
        Note,
        stacklevel=1,
    )


def check_writing(rows: float, seconds_per_row: float, limits: bool, style: Style) -> None:
    """Hold the writing of rows that are at hand to the limit, and tell a terminal of files."""
    seconds = rows * seconds_per_row + style.seconds(Size(rows, 0, 0))
    admit(Cost("writing the rows", seconds, 0, style.advice()), limits)
    if style.terminal:
        tell_of_files(rows)
