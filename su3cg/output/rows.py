"""From sheets to CSV lines that end in the exact column, in any label system."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from su3cg.compute.sheets import Sheet, entry_label
from su3cg.engine.blocks import entries, multiplet_at
from su3cg.engine.series import Pair
from su3cg.labels.numbers import doubled_spin
from su3cg.labels.systems import OCCUPATION, System
from su3cg.output.style import Column

_WHOLE = ("nu1", "nu2", "nu3", "epsilon", "Yx3")


def label_columns(system: System, full: bool, suffix: str = "") -> list[Column]:
    return [
        Column(name + suffix, "integer" if name in _WHOLE else "spin")
        for name in system.names(full)
    ]


class View(NamedTuple):
    """Which rows a table shows, and in which labels."""

    system: System = OCCUPATION
    full: bool = False
    zeros: bool = False

    def columns(self) -> list[Column]:
        """All but the value columns."""
        columns = [Column(f"{label}_{irrep}") for irrep in "abc" for label in "pq"] + [
            Column("rho")
        ]
        for irrep in "abc":
            columns += label_columns(self.system, self.full, "_" + irrep)
        return columns

    def bodies(self, sheet: Sheet) -> Iterator[str]:
        (p_a, q_a), (p_b, q_b), (p_c, q_c) = sheet.coupling
        prefix = f"{p_a},{q_a},{p_b},{q_b},{p_c},{q_c},{sheet.rho},"
        if self.zeros:
            sheet = sheet._replace(text=_with_zeros(sheet))
        if self.full:
            from su3cg.output.full import expanded

            yield from expanded(sheet, prefix, self.system, self.zeros)
        else:
            text = sheet.text if self.system == OCCUPATION else _relabelled(sheet, self.system)
            yield "".join((prefix, text[:-1].replace("\n", "\n" + prefix), "\n"))


def _blocks(sheet: Sheet) -> Iterator[tuple[int, int, list[list[str]]]]:
    """nu1 and j of each multiplet of c in the sheet, with the cells of its lines."""
    rows = (line.split(",") for line in sheet.text.splitlines())
    for (nu1, spin), block in groupby(rows, lambda cells: cells[4:6]):
        yield int(nu1), doubled_spin(spin), list(block)


def _with_zeros(sheet: Sheet) -> str:
    lines, c = [], sheet.coupling.c
    for nu1, j, block in _blocks(sheet):
        multiplet = multiplet_at(c, sum(c) - nu1, j)
        assert multiplet is not None
        known = {",".join(cells[:6]) + ",": cells[6] for cells in block}
        for entry in entries(sheet.coupling, multiplet):
            label = entry_label(sheet.coupling, multiplet, entry)
            lines.append(f"{label}{known.get(label, 0)}\n")
    return "".join(lines)


@lru_cache(maxsize=1024)
def _first_labels(irrep: Pair, system: System) -> dict[str, str]:
    return {str(nu1): str(system.first(irrep, nu1)) for nu1 in range(sum(irrep) + 1)}


def _relabelled(sheet: Sheet, system: System) -> str:
    """Only the first label of a multiplet differs between the systems."""
    cells = sheet.text.replace("\n", "\n,").split(",")[:-1]
    for column, irrep in zip((0, 2, 4), sheet.coupling, strict=True):
        cells[column::7] = map(_first_labels(irrep, system).__getitem__, cells[column::7])
    return ",".join(cells).replace("\n,", "\n")
