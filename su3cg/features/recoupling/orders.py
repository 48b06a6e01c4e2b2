"""The orders in which users type the irreps of a symbol, and how a mix-up is caught."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from su3cg.engine.recoupling.schemes import ORDERS, ROLES, in_our_order, is_allowed, spelled_order
from su3cg.errors import InputError, LimitError, Note, add_advice, shorten
from su3cg.features.recoupling.labels import Irreps, Symbols
from su3cg.labels.parsing import means_every_irrep
from su3cg.labels.types import labels_of_irrep
from su3cg.run.settings import Settings


def check_order(kind: str, order: str) -> None:
    """Refuse an order that does not exist, or that has no such kind of symbol."""
    if not isinstance(order, str) or order not in ORDERS:
        raise InputError(f"unknown order {shorten(order)}; use {', '.join(ORDERS)}")
    if kind not in ORDERS[order]:
        raise InputError(
            f"--order {order} has no symbol {kind}, only u; leave the option out and give "
            f"{spelled_order(kind, 'su3cg')}"
        )


def wrong_count(kind: str, expected: str, labels: Sequence[Any]) -> InputError:
    """Return the error for too many or too few labels."""
    needed, hint = len(expected.split()), ""
    if len(labels) > needed + 1 and _are_integers(labels):
        hint = f", or give {2 * needed} integers alone" * (kind in ROLES)
        hint = f"; write each irrep as p,q{hint}"
    elif len(labels) > needed + (kind not in ROLES):
        hint = "; write '*' in quotes, or the shell expands it"
    return InputError(f"{kind} takes {expected}, but got {len(labels)} irreps{hint}")


def _are_integers(labels: Sequence[Any]) -> bool:
    return all(x.isdigit() if isinstance(x, str) else hasattr(x, "__index__") for x in labels)


def read_symbols(kind: str, labels: Sequence[Any], order: str, settings: Settings) -> Symbols:
    """Return the checked symbols for irreps and stars in the given order, or for each p and q."""
    check_order(kind, order)
    if len(labels) == 2 * len(ROLES[kind]) and _are_integers(labels):
        labels = list(zip(labels[::2], labels[1::2], strict=True))
    if len(labels) != len(ROLES[kind]):
        raise wrong_count(kind, spelled_order(kind, order), labels)
    typed = [
        None if isinstance(x, str) and means_every_irrep(x) else labels_of_irrep(x) for x in labels
    ]
    try:
        return _read(kind, typed, order, settings.limits)
    except LimitError:
        raise
    except InputError as error:
        others = sorted(ORDERS, key=lambda name: name != settings.convention.order)
        fits = (
            f"as {spelled_order(kind, name)}, which is --order {name}"
            for name, _ in _readings(kind, typed, [x for x in others if x != order], settings)
        )
        if advice := ", and ".join(fits):
            add_advice(error, f"They couple {advice}")
        raise


def _read(kind: str, typed: Sequence[Any], order: str, limits: bool) -> Symbols:
    symbols = Symbols(kind, in_our_order(kind, order)(typed))
    symbols.check(limits)
    return symbols


def _readings(
    kind: str, typed: Sequence[Any], orders: Sequence[str], settings: Settings
) -> Iterator[tuple[str, Symbols]]:
    """Yield each of these orders in which the labels couple, with its symbols."""
    for order in (x for x in orders if kind in ORDERS[x]):
        # Most labels do not, and that is found sooner than an error is worded.
        if None in typed or is_allowed(kind, in_our_order(kind, order)(typed)):
            with suppress(InputError):
                yield order, _read(kind, typed, order, settings.limits)


def note_other_reading(kind: str, typed: Irreps, settings: Settings, in_batch: bool) -> bool:
    """Tell if labels that were read in su3cg's order are another symbol in the convention's.

    Return whether there was a note.
    """
    order = settings.convention.order
    if order == "su3cg":
        return False
    if all(other.irreps == typed for _, other in _readings(kind, typed, [order], settings)):
        return False
    labels, symbol = ("the lines", "some are other symbols") if in_batch else ("the irreps", "")
    warnings.warn(
        f"{labels} are read as {spelled_order(kind, 'su3cg')}. In this convention's own order, "
        f"{spelled_order(kind, order)}, {symbol or 'they are another symbol'}; give "
        f"--order {order} for that, or --order su3cg to silence this",
        Note,
        stacklevel=1,
    )
    return True
