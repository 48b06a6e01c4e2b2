"""Loading what the releases 1.0.0, 1.1.0 and 1.2.1 pickled, which names their private modules.

Python comes here only when it cannot find a module of su3cg, or meets a matrix in its old form.
tests/pickles has what each of those releases wrote.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.exact import from_parts
from su3cg.features.command_rows import CommandRows
from su3cg.features.irreps.states import states
from su3cg.features.matrices.matrix import ProductStates
from su3cg.features.sparse_matrix import MatrixStore, elements_from, numbered
from su3cg.labels import systems
from su3cg.output.result import Column, Field, single_cell
from su3cg.pickles import class_of

_FORMER_API = """
    arrays batch cache elements estimates formula imaginary invariants irreps lazy_table matrix
    paper plans plots recouple rows scan single so3 symbols symmetrised tables verify via_weyl views
"""
_FORMER_MODULES = {
    "api": "",
    **{f"api.{name}": "" for name in _FORMER_API.split()},
    "engine.columns": "",
    "features.batches": "features.batches.batch",
    "features.copy_matrices": "features.recoupling.exchange_and_conjugation",
    "features.coupling_matrix": "features.matrices.matrix",
    "features.decomposition": "",
    "features.interactions": "features.matrices.interaction",
    "features.maintenance": "",
    "features.matrices": "features.sparse_matrix",
    "features.scans": "features.coefficients.scan",
    "features.symbol_batches": "features.batches.symbols",
    "features.symbol_labels": "features.recoupling.labels",
    "features.symbols": "features.recoupling.symbols",
    "features.symmetrised": "features.matrices.symmetrised",
    "features.tables": "features.coefficients.table",
    "features.verification": "",
    "features.weyl_sums": "",
    "labels.weyl": "",
    "output.fields": "",
}
"""Each module that old pickles name, and the one that now has its private classes and functions."""
_LIMB = 10**12
"""1.1.0 held long numbers in digits of this base."""


class _Record:
    """An object of a class that is gone: the arguments of a tuple or a call, or else attributes."""

    items: tuple[Any, ...]

    def __new__(cls, *items: Any) -> Any:
        record = super().__new__(cls)
        record.items = items
        return record


_FORMER_NAMES: dict[str, Any] = {
    "Column": Column,
    "Field": Field,
    "Labels": Labels,
    "Columns": _Record,
    "Values": _Record,
    "alone": single_cell,
    "_cells_of_path": lambda path: [*(x for c, rho in path[:-1] for x in (*c, rho)), path[-1][1]],
    "_labels": lambda shown, irreps: [label for i in shown for label in irreps[i]],
}
vars(systems).update(_Angular=type(systems.ANGULAR), _Patterns=type(systems.GT))


def former_name(module: str, name: str) -> Any:
    """Return today's class or function for a name in a module of an earlier release."""
    found = _FORMER_NAMES.get(name) or class_of(name)
    home = _FORMER_MODULES.get(module.removeprefix("su3cg."))
    if found is None and home and not name.startswith("__"):
        found = getattr(import_module(f"su3cg.{home}"), name)
    if found is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return found


class _FormerModule:
    """The loader of a module that is gone."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(former_name, module.__name__)


def find_spec(name: str) -> ModuleSpec | None:
    """Return what stands in for a module of an earlier release, if this is one."""
    if name.removeprefix("su3cg.") not in _FORMER_MODULES:
        return None
    return ModuleSpec(name, _FormerModule(), is_package=name == "su3cg.api")  # type: ignore[arg-type]


def _values(old: _Record) -> Values:
    if len(old.items) == 2:  # 1.2.1 has the text and the size.
        return Values(*old.items)
    signs, tops, bottoms = ([int(x) for x in column] for column in old.items[:3])
    for row in (row for row, bottom in enumerate(bottoms) if not bottom):
        limbs = old.items[3][::-1, :, tops[row]].T.tolist()
        tops[row], bottoms[row] = (sum(x * _LIMB**i for i, x in enumerate(y)) for y in limbs)
    return Values.of(map(from_parts, signs, tops, bottoms))


def _columns(old: Any) -> Columns:
    labels, values = old.items or (old.labels, old.values)
    today = (Labels(keys, None if codes is None else integers(codes)) for keys, codes in labels)
    return Columns(tuple(today), _values(values))


def _command_rows(state: dict[str, Any]) -> CommandRows | None:
    """Return what `to_pandas` showed, with its cells worked out."""
    if result := state.get("_result"):
        fields, parts = result.fields, result.parts.args[0]
    elif "_frame" in state:
        fields, parts = state["_frame"]
    else:
        return None
    return CommandRows.from_plain(CommandRows(fields, list(map(_columns, parts))).plain())


def _product_states(irreps: Sequence[Any], state: Any) -> ProductStates:
    basis = "so3" if hasattr(state, "L") else "canonical"
    return ProductStates([states(x, full=True, basis=basis, limits=False) for x in irreps])


def matrix_attributes(state: dict[str, Any]) -> dict[str, Any]:
    """Return today's attributes of a matrix for those of an earlier release."""
    today = {name: x for name, x in state.items() if name[0] != "_" and not callable(x)}
    job, columns = state.get("_job"), state["columns"]
    if "rows" in today:
        rows = today["rows"]
    elif job:
        rows = job._rows()
    else:
        rows = _product_states(state["_factors"], columns[0].state)
    shown = _command_rows(state)
    if not (computed := state.get("_elements") or state.get("_columns")):
        found = elements_from((len(rows), len(columns)), entries := today["entries"])
        if shown and [x for y in shown.parts for x in y.values.exact() if x] != [*entries.values()]:
            shown = shown.edited(entries, entries)
    else:
        old = _columns(computed)
        down, across, *flags = (label.codes for label in old.labels)
        found = numbered((len(rows), len(columns)), down, across, old.values, *flags)
    labels, limits = None, state.get("_limits", False)
    if job:
        labels, limits = job.settings.system.name, job.settings.limits
    return today | {"_store": MatrixStore(rows, columns, found, shown, labels, limits)}
