"""`brackets`: the overlaps of the isospin and the SO(3) basis of an irrep."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from su3cg.cache.source import CacheChoice, Source
from su3cg.engine.bases.angular import SO3
from su3cg.engine.costs import Size
from su3cg.engine.rows import Columns
from su3cg.errors import InputError, add_advice, ask_for
from su3cg.features.matrices.costs import held_bytes
from su3cg.features.sparse_matrix import Matrix, keep_matrix, matrix_of
from su3cg.labels.members import key_of, member_at
from su3cg.labels.so3 import SO3Multiplet, SO3MultipletLike, SO3State, SO3StateLike
from su3cg.labels.systems import ANGULAR
from su3cg.labels.types import Irrep, IrrepLike, State, irrep_title
from su3cg.output.result import Field, member_field
from su3cg.run.job import Job
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.repeats import remembered
from su3cg.run.settings import Settings, settings_from


def _irrep_and_part(label: Any) -> tuple[Irrep, tuple[int, ...]]:
    """Return the irrep, and as much of (kappa, L, 2M) as the label gives."""
    if isinstance(label, str) and ":" in label:
        tail = label.partition(":")[2].lower().replace(";", ",").replace(" ", "")
        full = tail.count(",") + tail.startswith("l=") > 1 or "m=" in tail
    elif isinstance(label, (tuple, list)) and len(label) > 2:
        full = len(label) > 3
    else:
        return Irrep(label), ()
    try:
        member = (SO3State if full else SO3Multiplet)(label)
    except InputError as error:
        if not (full or isinstance(label, str)):
            add_advice(error, 'Three numbers are a multiplet; give rows as "2,1,0"')
        raise
    return member.irrep, key_of(member)[2:]


class BracketsJob(Job):
    """The overlaps, each labelled by a state of each basis. Making the job checks its argument."""

    name = "set of brackets"

    def __init__(
        self, label: IrrepLike | SO3MultipletLike | SO3StateLike, settings: Settings
    ) -> None:
        self.settings = settings
        self._irrep, self._part = irrep, part = _irrep_and_part(label)
        self._L = part[1] if part else None
        check_labels([irrep], settings.limits)
        states = irrep.dim if not part else 1 if len(part) > 2 else 2 * part[1] + 1
        self._size = SO3.brackets_size(irrep, self._L, states)
        self._advice = advice = ask_for({"one multiplet": not part, "one state": states > 1})
        admit(Cost.of("these brackets", self._size, advice), settings.limits)

    def title(self) -> str:
        return f"Brackets of {irrep_title(self._irrep)}"

    def fields(self) -> list[Field]:
        first, second = member_field(self.settings.system, True), member_field(ANGULAR, True)
        names = [x._replace(name="M_Lambda") if x.name == "M" else x for x in first.columns]
        return [first._replace(columns=names), second]

    def size(self) -> Size:
        return self._size

    def compute(self, source: Source) -> Iterator[Columns]:
        from su3cg.engine.basis_change import transformation

        return transformation(source.brackets(self._irrep, self._L), self._part)

    def matrix(self) -> Matrix[State, SO3State]:
        system = self.settings.system
        admit(Cost("these brackets", 0, held_bytes(self._size), self._advice), self.settings.limits)
        axes = (lambda _, key: member_at(system, key), lambda _, key: member_at(ANGULAR, key))
        rows = [member_at(system, key) for key in system.basis.keys(self._irrep, True)]
        return matrix_of(self, axes, (rows, ()))


@remembered(keep_matrix)
def brackets(
    label: IrrepLike | SO3MultipletLike | SO3StateLike,
    *,
    labels: str = "occupation",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[State, SO3State]:
    """Return the overlaps <nu I | kappa L M> for an irrep, or for one SO(3) multiplet or state.

    For an irrep the matrix is orthogonal. `labels` names the columns of `to_pandas()`.

    >>> brackets(3)
    [         0  1           0]
    [-sqrt(2)/2  0  -sqrt(2)/2]
    [ sqrt(2)/2  0  -sqrt(2)/2]
    """
    return BracketsJob(label, settings_from(locals())).matrix()
