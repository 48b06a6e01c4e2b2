"""The plain route: each function of `Core` in readable Python, on Python's own integers.

Compiled twin: library.cpp, block_rows.hpp, full.hpp, rows.hpp, values.hpp
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, islice, repeat, starmap
from operator import mul

from su3cg.digits import Form, parse_root, root_text
from su3cg.engine import core
from su3cg.engine.canonical import blocks, lowering
from su3cg.engine.canonical import zeros as any_basis
from su3cg.engine.canonical.blocks import Block, Entry, parse_seed, seed_text
from su3cg.engine.canonical.recursion import Recipe, orthonormal_seeds
from su3cg.engine.core import Floats, Integers, Multiplets, Piece, Wanted
from su3cg.engine.core.momentum_sums import Projection, plain_rows
from su3cg.engine.recoupling.schemes import Request, Triple
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import clebsch, projections
from su3cg.exact import ZERO, Exact, exact_parts, from_parts, in_lowest_terms

COMPILED = False

_VALUE = rb"(?:0|-?1|-?sqrt\([1-9]\d*/[1-9]\d*\))\n"
_LABEL = rb"(\d{1,10},\d{1,10}(?:\.5)?),"
_CELLS_AND_VALUE = re.compile(b"((?:[^,]*,){6})(" + _VALUE + b")")
_ROW = re.compile(b"(?m)^" + 3 * _LABEL + b"(" + _VALUE + b")")


def _parts(values: bytes) -> list[tuple[int, int, int]]:
    """Return the sign, numerator and denominator of each value."""
    if re.sub(b"(?m)^" + _VALUE, b"", values):
        raise ValueError("a value is not 0, 1, -1 or [-]sqrt(n/d)")
    return list(map(parse_root, values.decode().split()))


def _numbers(values: bytes) -> list[Exact]:
    return [from_parts(*parts) for parts in _parts(values)]


def _text(numbers: Iterable[Exact]) -> bytes:
    return "".join([root_text(*exact_parts(x)) + "\n" for x in numbers]).encode()


def _rows(coupling: Coupling, block: Block) -> bytes:
    """Return the cache's line for each coefficient of a block that is not zero."""
    (a, b, c), values = coupling, blocks.values(coupling, block)
    label = blocks.cache_label
    of_c = label((*c, *block.multiplet))
    lines = [
        f"{label(a + x[:2])}{label(b + x[2:])}{of_c}{root_text(*exact_parts(values[x]))}\n"
        for x in blocks.entries(coupling, block.multiplet)
        if x in values
    ]
    return "".join(lines).encode()


def seeds(recipes: Sequence[Recipe]) -> list[list[bytes]]:
    return [list(map(seed_text, orthonormal_seeds(recipe))) for recipe in recipes]


def recouple(
    kind: str,
    seeds: dict[Triple, list[bytes]],
    requests: Sequence[Request],
    negated: Sequence[Triple] = (),
) -> list[bytes]:
    from su3cg.engine.recoupling import symbols

    return list(map(lowest_terms, symbols.roots(kind, seeds, requests, set(negated))))


def recouple_floats(
    kind: str,
    seeds: dict[Triple, list[bytes]],
    requests: Sequence[Request],
    negated: Sequence[Triple] = (),
) -> Floats:
    return doubles(b"".join(recouple(kind, seeds, requests, negated)))


def lower(
    coupling: Coupling, seed: bytes, only: Pair | None, wanted: Wanted = "exact"
) -> Iterator[Piece]:
    first = parse_seed(seed)
    every = lowering.lower_all(coupling, first)
    texts: list[bytes] = []
    size = 0
    for block in every if only is None else [lowering.lower_to(coupling, first, only)]:
        text = _rows(coupling, block)
        # A block with a tiny value needs its text, and is then a piece by itself.
        is_apart = wanted == "float" and not _are_printable(read_rows(text)[0])
        if texts and (is_apart or size >= core.PIECE):
            yield _piece(b"".join(texts), wanted)
            texts, size = [], 0
        if is_apart:
            yield _piece(text, "both")
        else:
            texts.append(text)
            size += 32 * text.count(b"\n") if wanted == "float" else len(text)
    if texts:
        yield _piece(b"".join(texts), wanted)


def _piece(text: bytes, wanted: Wanted) -> Piece:
    if wanted == "exact":
        return Piece(text)
    values, labels = read_rows(text)
    return Piece(text, doubles(values)) if wanted == "both" else Piece(b"", doubles(values), labels)


def _are_printable(values: bytes) -> bool:
    return all(abs(float(x)) >= core.SMALLEST_PRINTABLE for x in _numbers(values) if x)


def lower_entry(coupling: Coupling, seed: bytes, multiplets: Sequence[Pair], entry: Entry) -> bytes:
    block = parse_seed(seed)
    return _text(lowering.coefficient(coupling, block, x, entry) for x in multiplets)


def with_zeros(coupling: Coupling, rows: bytes) -> bytes:
    return any_basis.with_zeros(blocks, coupling, rows)


def project(problem: Projection) -> bytes:
    return plain_rows(problem)


def _label_number(label: bytes) -> int:
    first, second = map(float, label.split(b","))
    if first >= 2**32 - 1 or second >= 2**31:
        raise ValueError("a label is too large")
    return int(first) << 32 | int(2 * second)


def read_rows(text: bytes) -> tuple[bytes, list[tuple[Integers, Integers]]]:
    rows = _ROW.findall(text)
    if len(rows) != text.count(b"\n") or text[-1:] not in (b"", b"\n"):
        raise ValueError("a row is not three labels and a value")
    labels = []
    for column in range(3):
        numbers = {label: _label_number(label) for label in {row[column] for row in rows}}
        places: dict[int, int] = {}
        codes = [places.setdefault(numbers[row[column]], len(places)) for row in rows]
        labels.append((array("Q", places), array("q", codes)))
    return b"".join([row[3] for row in rows]), labels


def write_rows(
    values: bytes,
    labels: Sequence[tuple[Sequence[str], Integers | None]],
    form: Form,
    floats: Floats | None = None,
    imaginary: Integers | None = None,
) -> str:
    cells: list[Iterable[str]] = [
        repeat(texts[0]) if codes is None else map(texts.__getitem__, codes)
        for texts, codes in labels
    ]
    if form.cached_labels:
        rows = _CELLS_AND_VALUE.findall(values)
        if b"".join(map(b"".join, rows)) != values:
            raise ValueError("a row is not six cells and a value")
        cells.append([own.decode() for own, _ in rows])
        values = b"".join([value for _, value in rows])
    parts, (unit, before, after) = _parts(values), form.imaginary
    flags = imaginary or [0] * len(parts or floats or ())
    if form.after_exact is not None:
        sizes = (root_text(1, n, d, form.root) + form.after_exact for _, n, d in parts)
        signs = ("-" * (x[0] < 0) + unit * flag for x, flag in zip(parts, flags, strict=True))
        cells += list(signs), list(sizes)
    if form.after_decimal is not None:
        shortest = map(form.respell or str, map(repr, floats or ()))
        decimals = zip(starmap(form.decimal, parts) if parts else shortest, flags, strict=True)
        cells.append([before + x + after if i else x + form.after_decimal for x, i in decimals])
    return "".join(map("".join, zip(*cells, strict=False)))


def full_rows(
    reduced: bytes, labels: Sequence[Multiplets], zeros: bool, rows: int, floats_only: bool = False
) -> Iterator[tuple[bytes | Floats, list[Integers]]]:
    def piece() -> tuple[bytes | Floats, list[Integers]]:
        values, *states = zip(*found, strict=True)
        text = _text(values)
        as_floats = floats_only and _are_printable(text)
        return doubles(text) if as_floats else text, [array("q", numbers) for numbers in states]

    # Each label of a row becomes the spin and the first state of its multiplet.
    multiplets = ([(spins[x], firsts[x]) for x in codes] for codes, spins, firsts in labels)
    entries = zip(_numbers(reduced), *multiplets, strict=True)
    found: list[tuple[Exact, int, int, int]] = []
    for (j_c, first_c), some in groupby(entries, lambda entry: entry[3]):
        block = list(some)
        for state_c, m_c in enumerate(projections(j_c), first_c):
            if len(found) >= rows:
                yield piece()
                found.clear()
            for value, (j_a, first_a), (j_b, first_b), _ in block:
                for m_a in range(max(-j_a, m_c - j_b), min(j_a, m_c + j_b) + 1, 2):
                    if (factor := clebsch(j_a, m_a, j_b, m_c - m_a, j_c, m_c)) or zeros:
                        states = first_a + (j_a + m_a) // 2, first_b + (j_b + m_c - m_a) // 2
                        found.append((value * factor, *states, state_c))
    if found:
        yield piece()


def lowest_terms(rows: Iterable[tuple[int, int, int]]) -> bytes:
    squares = (Fraction(x * abs(x) * top, bottom) for x, top, bottom in rows)
    return _text(in_lowest_terms(*square.as_integer_ratio()) for square in squares)


def sums_of_products(first: bytes, second: bytes, lengths: Integers) -> bytes:
    left, right = _numbers(first), _numbers(second)
    if not len(left) == len(right) == sum(lengths):
        raise ValueError("the columns differ in length")
    products = map(mul, left, right)
    return _text(sum(islice(products, length), ZERO) for length in lengths)


def doubles(values: bytes) -> array[float]:
    return array("d", map(float, _numbers(values)))


def line_starts(text: bytes) -> Integers:
    return array("q", accumulate((len(line) + 1 for line in text.split(b"\n")[:-1]), initial=0))


def take_lines(text: bytes, starts: Integers, rows: Integers) -> bytes:
    if rows and not 0 <= min(rows) <= max(rows) < len(starts) - 1:
        raise ValueError("a row does not exist")
    return b"".join([text[starts[row] : starts[row + 1]] for row in rows])
