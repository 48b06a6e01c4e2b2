"""The coefficients that vanish although no selection rule says so."""

from __future__ import annotations

from array import array
from itertools import count, repeat
from operator import itemgetter

from su3cg.engine.bases.basis import Basis
from su3cg.engine.columns import Columns, Labels, labels_of
from su3cg.engine.values import Values


def with_zeros(columns: Columns, basis: Basis) -> Columns:
    """Return whole blocks of reduced coefficients with every entry that no rule forbids."""
    copy, *_, (of_c, codes) = columns.labels
    coupling, _ = copy.keys[0]
    blocks = [basis.entries(coupling, key[2:]) for key in of_c]
    if sum(map(len, blocks)) == columns.size:
        return columns
    entries, numbers = [entry for block in blocks for entry in block], array("q")
    for number, block in enumerate(blocks):
        numbers.extend(repeat(number, len(block)))
    a, b = (columns.for_each_row(position, itemgetter(2, 3)) for position in (1, 2))
    known = dict(zip(zip(map(tuple.__add__, a, b), codes or (), strict=True), count()))
    rows = map(known.get, zip(entries, numbers, strict=True), repeat(columns.size))
    labels = []
    for irrep, part in (coupling.a, itemgetter(0, 1)), (coupling.b, itemgetter(2, 3)):
        multiplets, places = labels_of(list(map(part, entries)))
        labels.append(Labels([(*irrep, *multiplet) for multiplet in multiplets], places))
    values = Values.join([columns.values, Values(b"0\n")]).at(rows)
    return Columns((copy, *labels, Labels(of_c, numbers)), values)
