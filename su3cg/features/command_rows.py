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

    Their labels come in pairs, of which the first belongs to the matrix's row and the second to its
    column. A single label before the pairs names a block on the diagonal.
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
        for row, column in (position for position in after if position not in labels):
            ours, theirs = of_rows.get(row), of_columns.get(column)
            if ours is None or theirs is None or ours[:blocks] != theirs[:blocks]:
                return None
            keys = list(ours)
            keys[blocks + 1 :: 2] = theirs[blocks + 1 :: 2]
            labels[row, column] = tuple(keys)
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
