"""Checking that an entry of the cache is what its key says."""

from __future__ import annotations

import re
from collections import defaultdict
from fractions import Fraction
from math import lcm, prod

from su3cg.cache.entries import Key, parse_pairs
from su3cg.cache.source import Source, check_seed_labels
from su3cg.digits import parse_root
from su3cg.engine.bases.angular import SO3
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.canonical.blocks import parse_seed, values
from su3cg.engine.conventions import CONVENTIONS, PAPER
from su3cg.engine.recoupling.schemes import ROLES, couplings_of
from su3cg.engine.series import Coupling
from su3cg.engine.so3.content import bands
from su3cg.features.recoupling.labels import Symbols
from su3cg.features.recoupling.symbols import SymbolJob
from su3cg.features.recoupling.values import parse_rows
from su3cg.memo import Memo
from su3cg.run.settings import Settings

_BASES: dict[str, Basis] = {"seeds": CANONICAL} | {x.cache_kind: x for x in (CANONICAL, SO3)}
_PAIRS = r"\d{1,9},\d{1,9}(?: \d{1,9},\d{1,9})*"
_VALUE = re.compile(r"0|-?1|-?sqrt\([1-9]\d*/[1-9]\d*\)")


def check(key: Key, text: bytes, recompute: bool) -> None:
    """Raise ValueError, with the cause, unless the entry is well formed and normalised.

    With `recompute` it must also equal a fresh computation, which alone can show a wrong sign.
    """
    if not all(
        isinstance(field, kind) for field, kind in zip(key, (str, str, str, int, str), strict=True)
    ):
        raise ValueError("its key is malformed")
    if key.convention not in (("",) if key.kind == "brackets" else CONVENTIONS) or not re.fullmatch(
        _PAIRS, key.irreps
    ):
        raise ValueError("its convention or irreps are unknown")
    fresh = Source(CONVENTIONS.get(key.convention, PAPER))
    if key.kind in ROLES:
        same = _check_recoupling(key, text, fresh if recompute else None)
    elif key.kind == "brackets":
        same = _check_brackets(key, text)
    elif key.kind == "seeds":
        coupling = _selection(key).coupling
        _check_seed(coupling, text)
        same = not recompute or [parse_seed(text)] == fresh.seeds(coupling, [key.rho])
    else:
        selection, basis = _selection(key), _BASES[key.kind]
        _check_sheet(basis, selection, text)
        same = not recompute or text == b"".join(x.text for x in fresh.sheets(basis, selection))
    if not same:
        raise ValueError("it differs from a fresh computation")


def _check_recoupling(key: Key, text: bytes, fresh: Source | None) -> bool:
    irreps = parse_pairs(key.irreps)
    if len(irreps) != len(ROLES[key.kind]):
        raise ValueError("its key is malformed")
    sides = (couplings_of(key.kind, side, irreps) for side in (0, 1))
    rows = parse_rows(text, *(prod(x.multiplicity for x in side) for side in sides))
    if not rows or any(sum(Fraction(*parse_root(x)[1:]) for x in row) > 1 for row in rows):
        raise ValueError("it is no part of an orthogonal matrix")
    if fresh is None:
        return True
    job = SymbolJob(Symbols(key.kind, tuple(irreps)), Settings(fresh.convention))
    values = [value for part in job.compute(fresh) for value in part.values.texts()]
    return values == [value for row in rows for value in row]


def _check_brackets(key: Key, text: bytes) -> bool:
    """Return whether brackets equal fresh ones. They have no norm that could be checked."""
    from su3cg.engine.so3.overlaps import heads_text

    [irrep], only = parse_pairs(key.irreps), int(key.part) if key.part else None
    count = len(bands(irrep, only)) if only is not None else SO3.count_multiplets(irrep)
    if not count or text.count(b"\n") != count:
        raise ValueError("it lacks lines, or repeats some")
    return text == heads_text(irrep, only)


def _selection(key: Key) -> Selection:
    irreps = parse_pairs(key.irreps)
    part = re.fullmatch(rf"(?:({_PAIRS})(?:;(\d{{1,9}}(?:,\d{{1,9}}){{3}}))?)?", key.part)
    if key.kind not in _BASES or len(irreps) != 3 or not part:
        raise ValueError("its key is malformed")
    coupling = Coupling(*irreps)
    wanted = tuple(parse_pairs(part[1])) if part[1] else None
    entry = None
    if part[2]:
        m_a, n_a, m_b, n_b = map(int, part[2].split(","))
        entry = m_a, n_a, m_b, n_b
    inside = all(_BASES[key.kind].has(coupling.c, multiplet) for multiplet in wanted or ())
    if not inside or not 1 <= key.rho <= coupling.multiplicity:
        raise ValueError("its coupling, copy or multiplet does not exist")
    return Selection(coupling, (key.rho,), wanted, entry)


def _check_seed(coupling: Coupling, text: bytes) -> None:
    check_seed_labels(coupling, seed := parse_seed(text))
    if sum(value.square for value in values(coupling, seed).values()) != 1:
        raise ValueError("its squares do not sum to 1")


def _check_sheet(basis: Basis, selection: Selection, text: bytes) -> None:
    a, b, c = selection.coupling
    blocks: defaultdict[str, dict[str, str]] = defaultdict(dict)
    *lines, rest = text.decode().split("\n")
    for line in lines:
        cells = line.split(",")
        if len(cells) != 7 or not _VALUE.fullmatch(cells[6]):
            raise ValueError("a line is malformed")
        blocks[f"{cells[4]},{cells[5]},"][line[: -len(cells[6])]] = cells[6]
    expected = len(selection.multiplets or ()) or basis.count_multiplets(c)
    if rest or len(blocks) != expected or sum(map(len, blocks.values())) != len(lines):
        raise ValueError("it lacks lines, or repeats some")
    label = Memo(basis.cache_label)
    for multiplet in selection.multiplets or basis.multiplets(c):
        block = blocks[of_c := label[(*c, *multiplet)]]
        rows = (
            [selection.entry] if selection.entry else basis.entries(selection.coupling, multiplet)
        )
        valid = {label[(*a, *x[:2])] + label[(*b, *x[2:])] + of_c for x in rows}
        if not block or not block.keys() <= valid:
            raise ValueError("it holds labels that do not couple")
        squares = [parse_root(value)[1:] for value in block.values()]
        whole = lcm(*(d for _, d in squares))
        total = Fraction(sum(n * (whole // d) for n, d in squares), whole)
        if total > 1 or (total < 1 and selection.entry is None):
            raise ValueError("its squares do not sum to 1")
