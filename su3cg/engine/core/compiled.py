"""The compiled route: each function of `Core` as a call of its entry point in library.cpp.

Importing this module raises `NoCoreError` if that library cannot be used, or gives a wrong value.
"""

from __future__ import annotations

import ctypes
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from ctypes import POINTER, c_bool, c_char, c_char_p, c_int32, c_size_t, c_uint32, c_void_p
from functools import partial
from itertools import chain
from threading import get_ident, main_thread
from typing import TYPE_CHECKING, Any

from su3cg.caching import Remembered, memoised
from su3cg.digits import PLAIN, Form, parse_root
from su3cg.engine import core
from su3cg.engine.core import Floats, Integers, Multiplets, Piece, Wanted
from su3cg.engine.core.loading import load, prove
from su3cg.engine.series import Coupling, Pair

if TYPE_CHECKING:
    from su3cg.engine.canonical.blocks import Entry
    from su3cg.engine.canonical.recursion import Recipe
    from su3cg.engine.core.momentum_sums import Projection
    from su3cg.engine.recoupling.schemes import Request, Triple

COMPILED = True

_ERRORS = {1: ValueError, 2: ArithmeticError, 3: MemoryError}
_WANTED = {"exact": 0, "both": 1, "float": 2}
_LARGEST_SPAN = 2**16 - 3
"""The core keeps tables of the numbers up to p + q of both factors, and this is their limit."""
_LARGEST_RECOUPLED = 2**11 - 1
"""With no larger p or q, a product of four spins in a 6j symbol fits a word."""


class _Buffer(ctypes.Structure):
    _fields_ = (("data", POINTER(c_char)), ("size", c_size_t), ("capacity", c_size_t))


class _FormOptions(ctypes.Structure):
    _fields_ = (
        ("exact", c_bool),
        ("decimal", c_bool),
        ("respelled_root", c_bool),
        ("exponents", c_bool),
        ("cached_labels", c_bool),
        ("digits", c_uint32),
    )


class _Input(ctypes.Structure):
    """An input that is part of a structure. The caller keeps its memory alive."""

    _fields_ = (("data", c_char_p), ("size", c_size_t))


class _LabelInput(ctypes.Structure):
    _fields_ = (("texts", _Input), ("codes", _Input))


class _MultipletsInput(ctypes.Structure):
    _fields_ = (("codes", _Input), ("spins", _Input), ("first_states", _Input))


class _FullPlace(ctypes.Structure):
    _fields_ = (("row", c_size_t), ("state", c_size_t))


_library = load()
_library.su3cg_message.restype = c_char_p
_free, _lower_end = _library.su3cg_free, _library.su3cg_lower_end
_free.argtypes, _lower_end.argtypes = [c_void_p, c_size_t], [c_void_p]
mark_worker = _library.su3cg_mark_worker
"""Make every call from this thread release Python's lock at its first chance."""
_free.restype = _lower_end.restype = mark_worker.restype = None

_INPUT = object()
"""A parameter that takes bytes or an array, and is an address and a size in C."""


def _memory_of(given: bytes | Integers) -> tuple[bytes | int, int]:
    if isinstance(given, bytes):
        return given, len(given)
    address, length = given.buffer_info()
    return address, 8 * length


def _structures(kind: Any, inputs: Sequence[Sequence[bytes | Integers]]) -> Any:
    """Return an array of structures whose fields are inputs."""
    return (kind * len(inputs))(*[tuple(map(_memory_of, fields)) for fields in inputs])


def _entry_point(name: str, *parameters: Any, outputs: int = 1) -> Callable[..., list[bytes]]:
    """Return a function of these parameters that gives the bytes of each output, or raises."""
    function = _library[name]
    kinds = ((c_void_p, c_size_t) if kind is _INPUT else (kind,) for kind in parameters)
    inputs: list[Any] = list(chain.from_iterable(kinds))
    function.argtypes = [c_bool, *inputs, c_void_p]
    buffers_for_outputs = _Buffer * outputs

    def call(*given: Any) -> list[bytes]:
        arguments: list[Any] = [get_ident() == main_thread().ident]
        for x in given:  # `_memory_of`, without a call for each input
            kind = type(x)
            if kind is array:
                arguments += x.buffer_info()[0], 8 * len(x)
            else:
                arguments += (x, len(x)) if kind is bytes else (x,)
        buffers = buffers_for_outputs()
        try:
            if status := function(*arguments, buffers):
                raise _ERRORS.get(status, RuntimeError)(_library.su3cg_message().decode())
            return [x.data[: x.size] if x.size else b"" for x in buffers[:]]
        finally:
            _free(buffers, outputs)

    return call


_seeds = _entry_point("su3cg_seeds", _INPUT, _INPUT)
_recouple = _entry_point("su3cg_recouple", *[_INPUT] * 6, c_bool)
_lower = _entry_point(
    "su3cg_lower", _INPUT, _INPUT, c_int32, c_size_t, POINTER(c_void_p), outputs=8
)
_lower_entry = _entry_point("su3cg_lower_entry", _INPUT, _INPUT)
_with_zeros = _entry_point("su3cg_with_zeros", _INPUT, _INPUT)
_project = _entry_point("su3cg_project", _INPUT)
_read_rows = _entry_point("su3cg_read_rows", _INPUT, outputs=7)
_write_rows = _entry_point(
    "su3cg_write_rows", *[_INPUT] * 4, POINTER(_FormOptions), POINTER(_LabelInput), c_size_t
)
_full_rows = _entry_point(
    "su3cg_full_rows",
    _INPUT,
    _MultipletsInput * 3,
    c_bool,
    c_bool,
    c_size_t,
    POINTER(_FullPlace),
    outputs=5,
)
_lowest_terms = _entry_point("su3cg_lowest_terms", _INPUT)
_sums_of_products = _entry_point("su3cg_sums_of_products", _INPUT, _INPUT, _INPUT)
_doubles = _entry_point("su3cg_doubles", _INPUT)
_line_starts = _entry_point("su3cg_line_starts", _INPUT)
_take_lines = _entry_point("su3cg_take_lines", _INPUT, _INPUT, _INPUT)


def _phrases(texts: Iterable[str]) -> bytes:
    return "\0".join([*texts, ""]).encode()


def _plain() -> core.Core:
    from su3cg.engine.core import plain

    return plain


def _labels(couplings: Iterable[Triple]) -> Integers:
    labels: list[int] = []
    for a, b, c in couplings:
        labels += (*a, *b, *c)
    return array("q", labels)


def _packed(irrep: Pair) -> bytes:
    if max(irrep) > _LARGEST_RECOUPLED:
        raise OverflowError
    return array("q", irrep).tobytes()


_PACKED = Remembered(_packed)
"""The labels of each irrep in a symbol, as the core reads them."""


def seeds(recipes: Sequence[Recipe]) -> list[list[bytes]]:
    couplings = [coupling for coupling, *_ in recipes]
    if any(coupling.span > _LARGEST_SPAN for coupling in couplings):
        return _plain().seeds(recipes)
    numbers: list[int] = []
    for _, combinations, signs, exchange in recipes:
        numbers += chain([exchange], signs, *combinations)
    [found] = _seeds(_labels(couplings), b"%x " * len(numbers) % tuple(numbers))
    return [texts.split(b"\0") for texts in found.split(b"\0;")[:-1]]


def _recoupled(
    kind: str,
    seeds: dict[Triple, list[bytes]],
    requests: Sequence[Request],
    negated: Sequence[Triple],
    floats: bool,
) -> bytes | None:
    """Return what the core writes for some requests, or None if their labels are too large."""
    sides = list(chain.from_iterable(requests))
    irreps = chain.from_iterable(chain.from_iterable(chain.from_iterable(sides)))
    try:
        ways = b"".join(map(_PACKED.__getitem__, irreps))
    except OverflowError:
        return None
    counts, texts = array("q", map(len, sides)), b"\0".join(chain.from_iterable(seeds.values()))
    [found] = _recouple(
        kind.encode(), _labels(seeds), texts, _labels(negated), counts, ways, floats
    )
    return found


def recouple(
    kind: str,
    seeds: dict[Triple, list[bytes]],
    requests: Sequence[Request],
    negated: Sequence[Triple] = (),
) -> list[bytes]:
    if (found := _recoupled(kind, seeds, requests, negated, False)) is None:
        return _plain().recouple(kind, seeds, requests, negated)
    return found.split(b"\0")[:-1]


def recouple_floats(
    kind: str,
    seeds: dict[Triple, list[bytes]],
    requests: Sequence[Request],
    negated: Sequence[Triple] = (),
) -> Floats:
    if (found := _recoupled(kind, seeds, requests, negated, True)) is None:
        return _plain().recouple_floats(kind, seeds, requests, negated)
    return array("d", found)


def lower(
    coupling: Coupling, seed: bytes, only: Pair | None, wanted: Wanted = "exact"
) -> Iterator[Piece]:
    if coupling.span > _LARGEST_SPAN:
        yield from _plain().lower(coupling, seed, only, wanted)
        return
    labels = array("q", [*coupling.a, *coupling.b, *coupling.c, *(only or ())])
    lowering = c_void_p()
    try:
        while True:
            text, floats, *numbered = _lower(labels, seed, _WANTED[wanted], core.PIECE, lowering)
            if alone := len(numbered[1]):  # The floats of so many bytes have no text.
                yield Piece(b"", array("d", floats[:alone]), _numbered_labels(numbered))
            if text:
                yield Piece(text, array("d", floats[alone:]) if floats else None)
            if not lowering:
                return
    finally:
        if lowering:
            _lower_end(lowering)


def lower_entry(coupling: Coupling, seed: bytes, multiplets: Sequence[Pair], entry: Entry) -> bytes:
    if coupling.span > _LARGEST_SPAN:
        return _plain().lower_entry(coupling, seed, multiplets, entry)
    return _lower_entry(array("q", chain(*coupling, entry, *multiplets)), seed)[0]


def with_zeros(coupling: Coupling, rows: bytes) -> bytes:
    if coupling.span > _LARGEST_SPAN:
        return _plain().with_zeros(coupling, rows)
    return _with_zeros(_labels([coupling]), rows)[0]


def project(problem: Projection) -> bytes:
    numbers = tuple(problem.numbers())
    return _project(b"%x " * len(numbers) % numbers)[0]


def _numbered_labels(outputs: Sequence[bytes]) -> list[tuple[Integers, Integers]]:
    return [(array("Q", outputs[i]), array("q", outputs[i + 1])) for i in (0, 2, 4)]


def read_rows(text: bytes) -> tuple[bytes, list[tuple[Integers, Integers]]]:
    values, *labels = _read_rows(text)
    return values, _numbered_labels(labels)


@partial(memoised, size=lambda _: 2000)
def _options_and_phrases(form: Form) -> tuple[_FormOptions, bytes]:
    options = _FormOptions(
        exact=form.after_exact is not None,
        decimal=form.after_decimal is not None,
        respelled_root=form.root != PLAIN,
        exponents=not form.respell,
        cached_labels=form.cached_labels,
        digits=form.digits or 0,
    )
    ends = form.after_exact or "", form.after_decimal or ""
    return options, _phrases([*form.root, *ends, *form.imaginary])


def write_rows(
    values: bytes,
    labels: Sequence[tuple[Sequence[str], Integers | None]],
    form: Form,
    floats: Floats | None = None,
    imaginary: Integers | None = None,
) -> str:
    options, phrases = _options_and_phrases(form)
    given = [(_phrases(texts), codes or b"") for texts, codes in labels]
    inputs = _structures(_LabelInput, given)
    columns = values, floats or b"", imaginary or b""
    text = _write_rows(*columns, phrases, options, inputs, len(labels))[0].decode()
    if "\0" not in text:
        return text
    # The core has left some decimals to us, such as those of many digits.
    parts = text.split("\0")
    if values:
        parts[1::2] = [form.decimal(*parse_root(value)) for value in parts[1::2]]
    else:
        parts[1::2] = map(form.respell or str, parts[1::2])
    return "".join(parts)


def full_rows(
    reduced: bytes, labels: Sequence[Multiplets], zeros: bool, rows: int, floats_only: bool = False
) -> Iterator[tuple[bytes | Floats, list[Integers]]]:
    inputs = _structures(_MultipletsInput, labels)
    place = _FullPlace()
    while place.row < len(labels[2][0]):
        text, floats, *states = _full_rows(reduced, inputs, zeros, floats_only, rows, place)
        yield array("d", floats) if floats else text, [array("q", numbers) for numbers in states]


def lowest_terms(rows: Iterable[tuple[int, int, int]]) -> bytes:
    return _lowest_terms(b"".join(map(b"%x %x %x\n".__mod__, rows)))[0]


def sums_of_products(first: bytes, second: bytes, lengths: Integers) -> bytes:
    return _sums_of_products(first, second, lengths)[0]


def doubles(values: bytes) -> array[float]:
    return array("d", _doubles(values)[0])


def line_starts(text: bytes) -> Integers:
    return array("q", _line_starts(text)[0])


def take_lines(text: bytes, starts: Integers, rows: Integers) -> bytes:
    return _take_lines(text, starts, rows)[0]


def _known_values() -> str:
    """Return a U symbol of three quarks, and a fraction of long numbers in lowest terms."""
    quark, sextet, antiquark, octet = (1, 0), (2, 0), (0, 1), (1, 1)
    left = (quark, quark, sextet), (sextet, quark, octet)
    right = (quark, quark, antiquark), (quark, antiquark, octet)
    [symbol] = recouple("u", {}, [([left], [right])])
    return write_rows(symbol + lowest_terms([(-(7**40), 2, 3 * 7**80)]), [], Form(" ", " "))


prove(_known_values, "sqrt(3/4) 0.8660254037844386 -sqrt(2/3) -0.816496580927726 ")
