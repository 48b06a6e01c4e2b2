"""Loading what the releases 1.0.0, 1.1.0 and 1.2.1 pickled, which names their private modules.

Python comes here only when it cannot find a module of su3cg, or meets a matrix in its old form.
tests/pickles has what each of those releases wrote.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.exact import from_parts
from su3cg.features.coupling_matrix import ProductStates
from su3cg.features.irreps import states
from su3cg.features.matrices import CommandRows, Store, elements_from, numbered
from su3cg.labels import systems
from su3cg.output.result import Column, Field, single_cell
from su3cg.pickles import class_of

_FORMER_MODULES = ("su3cg.api", "su3cg.engine.columns", "su3cg.labels.weyl", "su3cg.output.fields")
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
    "_labels": lambda shown, irreps: [label for i in shown for label in irreps[i]],
}
vars(systems).update(_Angular=type(systems.ANGULAR), _Patterns=type(systems.GT))


class _FormerModule:
    """The loader of a module that is gone. It has today's class for each kind of result."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def former_name(name: str) -> Any:
            if (found := _FORMER_NAMES.get(name) or class_of(name)) is None:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return found

        vars(module)["__getattr__"] = former_name


def find_spec(name: str) -> ModuleSpec | None:
    """Return what stands in for a module of an earlier release, if this is one."""
    if name not in _FORMER_MODULES and name.rpartition(".")[0] != "su3cg.api":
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
    if "entries" in today:
        found = elements_from((len(rows), len(columns)), today["entries"])
    else:
        old = _columns(state.get("_elements") or state["_columns"])
        down, across, *flags = (label.codes for label in old.labels)
        found = numbered((len(rows), len(columns)), down, across, old.values, *flags)
    labels, limits = None, state.get("_limits", False)
    if job:
        labels, limits = job.settings.system.name, job.settings.limits
    return today | {"_store": Store(rows, columns, found, _command_rows(state), labels, limits)}
