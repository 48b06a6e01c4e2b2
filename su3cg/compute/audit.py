"""Checking that an entry is what its key says, beyond its checksum."""

from __future__ import annotations

import re
from collections import defaultdict
from fractions import Fraction
from math import lcm, prod

from su3cg.cache.entries import Key, MemoryStore, parse_pairs
from su3cg.compute import symbols
from su3cg.compute.source import seeds_of, sheets_of
from su3cg.digits import parse_root
from su3cg.engine.bases import CANONICAL, SO3
from su3cg.engine.blocks import allowed, parse_seed, values
from su3cg.engine.columns import Memo
from su3cg.engine.copies import CONVENTIONS
from su3cg.engine.recoupling.schemes import ROLES, couplings_of
from su3cg.engine.series import Coupling
from su3cg.engine.so3.content import bands
from su3cg.plan.cost import pairs
from su3cg.plan.requests import Request
from su3cg.plan.symbols import Symbols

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
    if key.kind in ROLES:
        same = _check_recoupling(key, text, recompute)
    elif key.kind == "brackets":
        same = _check_brackets(key, text)
    elif key.kind == "seeds":
        request = _request(key)
        _check_seed(request.coupling, text)
        same = not recompute or [parse_seed(text)] == seeds_of(request, [key.rho], MemoryStore())
    else:
        request = _request(key)
        _check_sheet(request, text)
        same = not recompute or text == b"".join(
            sheet.text for sheet in sheets_of(request, MemoryStore())
        )
    if not same:
        raise ValueError("it differs from a fresh computation")


def _check_recoupling(key: Key, text: bytes, recompute: bool) -> bool:
    irreps = parse_pairs(key.irreps)
    if len(irreps) != len(ROLES[key.kind]):
        raise ValueError("its key is malformed")
    sides = (couplings_of(key.kind, side, irreps) for side in (0, 1))
    rows = symbols.parse_rows(text, *(prod(x.multiplicity for x in side) for side in sides))
    if not rows or any(sum(Fraction(*parse_root(x)[1:]) for x in row) > 1 for row in rows):
        raise ValueError("it is no part of an orthogonal matrix")
    request = Symbols(key.kind, tuple(irreps), key.convention)
    lines = request.lines(0), request.lines(1)
    return not recompute or [rows] == [*symbols.blocks_of(request, lines, MemoryStore()).values()]


def _check_brackets(key: Key, text: bytes) -> bool:
    """They have no norm to check, so they are always computed again."""
    from su3cg.compute.so3 import heads_text

    [irrep], only = parse_pairs(key.irreps), int(key.part) if key.part else None
    count = len(bands(irrep, only)) if only is not None else (pairs(irrep, (0, 0)) + 1) // 2
    if not count or text.count(b"\n") != count:
        raise ValueError("it lacks lines, or repeats some")
    return text == heads_text(irrep, only)


def _request(key: Key) -> Request:
    irreps = parse_pairs(key.irreps)
    part = re.fullmatch(rf"(?:({_PAIRS})(?:;(\d{{1,9}}(?:,\d{{1,9}}){{3}}))?)?", key.part)
    if key.kind not in ("seeds", "reduced", "so3") or len(irreps) != 3 or not part:
        raise ValueError("its key is malformed")
    coupling = Coupling(*irreps)
    wanted = tuple(parse_pairs(part[1])) if part[1] else None
    entry = None
    if part[2]:
        m_a, n_a, m_b, n_b = map(int, part[2].split(","))
        entry = m_a, n_a, m_b, n_b
    basis, (p, q) = SO3 if key.kind == "so3" else CANONICAL, coupling.c
    inside = all(
        0 < m <= len(bands((p, q), n)) if basis == SO3 else m <= p and n <= q
        for m, n in wanted or ()
    )
    if not inside or not 1 <= key.rho <= coupling.multiplicity:
        raise ValueError("its coupling, copy or multiplet does not exist")
    return Request(coupling, key.convention, (key.rho,), wanted, entry, basis=basis)


def _check_seed(coupling: Coupling, text: bytes) -> None:
    seed, most = parse_seed(text), (*coupling.a, *coupling.b)
    for entry in seed.x:
        inside = all(0 <= index <= limit for index, limit in zip(entry, most, strict=True))
        if not inside or not allowed(coupling, (0, 0), entry):
            raise ValueError("it holds labels that do not couple")
    if sum(value.square for value in values(coupling, seed).values()) != 1:
        raise ValueError("its squares do not sum to 1")


def _check_sheet(request: Request, text: bytes) -> None:
    a, b, c = request.coupling
    blocks: defaultdict[str, dict[str, str]] = defaultdict(dict)
    *lines, rest = text.decode().split("\n")
    for line in lines:
        cells = line.split(",")
        if len(cells) != 7 or not _VALUE.fullmatch(cells[6]):
            raise ValueError("a line is malformed")
        blocks[f"{cells[4]},{cells[5]},"][line[: -len(cells[6])]] = cells[6]
    basis, count = request.basis, pairs(c, (0, 0))
    expected = len(request.multiplets or ()) or ((count + 1) // 2 if basis == SO3 else count)
    if rest or len(blocks) != expected or sum(map(len, blocks.values())) != len(lines):
        raise ValueError("it lacks lines, or repeats some")
    label = Memo(basis.cache_label)
    for multiplet in request.multiplets or basis.multiplets(c):
        block = blocks[of_c := label[(*c, *multiplet)]]
        rows = [request.entry] if request.entry else basis.entries(request.coupling, multiplet)
        valid = {label[(*a, *x[:2])] + label[(*b, *x[2:])] + of_c for x in rows}
        if not block or not block.keys() <= valid:
            raise ValueError("it holds labels that do not couple")
        squares = [parse_root(value)[1:] for value in block.values()]
        whole = lcm(*(d for _, d in squares))
        total = Fraction(sum(n * (whole // d) for n, d in squares), whole)
        if total > 1 or (total < 1 and request.entry is None):
            raise ValueError("its squares do not sum to 1")
