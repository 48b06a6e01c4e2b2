"""`CommandRows`: the elements of a matrix with the labels that its command prints."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import starmap
from typing import Any, NamedTuple

from su3cg.engine.rows import Columns, Labels, Values, from_rows
from su3cg.exact import ZERO, Exact
from su3cg.output.result import Column, Field

Position = tuple[int, int]
_Keys = tuple[Any, ...]


class CommandRows(NamedTuple):
    """The rows of the command's CSV, which `Matrix.to_pandas` gives.

    The last label belongs to the matrix's column, as do the column's number and those of a ket.
    With an odd number of labels, the first names a block on the diagonal.
    """

    fields: Sequence[Field]
    parts: Sequence[Columns]

    def plain(self) -> tuple[Any, ...]:
        """Return the name and kind of each field's columns, and each part with its cells."""

        def cells(field: Field, label: Labels) -> tuple[Any, ...]:
            keys, codes = label.compact()
            return [tuple(field.cells(key)) for key in keys], codes

        parts = [(list(map(cells, self.fields, x.labels)), x.values.text) for x in self.parts]
        return [list(map(tuple, field.columns)) for field in self.fields], parts

    @classmethod
    def from_plain(cls, plain: tuple[Any, ...]) -> CommandRows:
        fields = [Field(list(starmap(Column, columns))) for columns in plain[0]]
        return cls(fields, [Columns(tuple(starmap(Labels, x)), Values(y)) for x, y in plain[1]])

    def edited(
        self, before: Mapping[Position, Exact], after: Mapping[Position, Any]
    ) -> CommandRows | None:
        """Return the rows for a matrix whose non-zero entries a caller has changed.

        The result is None if the command has no labels or no column for some new entry.
        """
        labels = self._labels_by_position(before)
        of_rows = {row: keys for (row, _), keys in labels.items()}
        of_columns = {column: keys for (_, column), keys in labels.items()}
        blocks = len(self.fields) % 2
        names = [field.columns[0].name if field.columns else "" for field in self.fields]
        by_column = [name == "column" or name.endswith("_ket") for name in names[:-1]] + [True]
        for row, column in (position for position in after if position not in labels):
            ours, theirs = of_rows.get(row), of_columns.get(column)
            if ours is None or theirs is None or ours[:blocks] != theirs[:blocks]:
                return None
            sides = zip(ours, theirs, by_column, strict=True)
            labels[row, column] = tuple(y if is_column else x for x, y, is_column in sides)
        if not labels or not all(isinstance(value, Exact) for value in after.values()):
            return None
        rows = [(*keys, after.get(position, ZERO)) for position, keys in labels.items()]
        return self._replace(parts=[from_rows(rows)])

    def _labels_by_position(self, entries: Mapping[Position, Exact]) -> dict[Position, _Keys]:
        """Return the labels of each of these rows, given the non-zero entries in their order."""
        places = range(len(self.fields))
        labels = [
            x for part in self.parts for x in zip(*map(part.for_each_row, places), strict=True)
        ]
        if not any("0" in part.values.texts() for part in self.parts):
            return dict(zip(entries, labels, strict=True)) if len(labels) == len(entries) else {}
        # Recoupling coefficients list their zeros, and so every row and column in its order.
        rows: dict[_Keys, int] = {}
        columns: dict[_Keys, int] = {}
        found = {}
        for keys in labels:
            *block, row, column = keys
            i = rows.setdefault((*block, row), len(rows))
            k = columns.setdefault((*block, column), len(columns))
            found[i, k] = keys
        return found
