"""The compiled route: each function of `Core` as a call into the library of library.cpp.

Importing this module raises OSError if that library has not been built for this machine.
"""

from __future__ import annotations

import ctypes
import os
from array import array
from collections.abc import Iterable, Iterator, Sequence
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from itertools import chain
from typing import TYPE_CHECKING, Any

from su3cg.digits import PLAIN, Form, parse_root
from su3cg.engine import core
from su3cg.engine.core import Integers
from su3cg.engine.series import Coupling, Pair

if TYPE_CHECKING:
    from su3cg.engine.canonical.recursion import Recipe
    from su3cg.engine.core.momentum_sums import Projection
    from su3cg.engine.recoupling.schemes import Request, Triple

COMPILED = True

_SEEDS, _LOWER, _READ, _WRITE, _LOWEST_TERMS, _SUMS, _DOUBLES, _STARTS, _TAKE = range(9)
_PROJECT, _RECOUPLE = range(9, 11)
_ERRORS = {1: ValueError, 2: ArithmeticError, 3: MemoryError}
_LARGEST_SPAN = 2**16 - 3
"""The core keeps tables of the numbers up to p + q of both factors, and this is their limit."""
_LARGEST_RECOUPLED = 2**11 - 1
"""With no larger p or q, a product of four spins in a 6j symbol fits a word."""


class _Buffer(ctypes.Structure):
    _fields_ = (("data", c_void_p), ("size", c_size_t), ("capacity", c_size_t))


class _Results(ctypes.Structure):
    _fields_ = (("buffers", _Buffer * 7), ("message", c_char_p))


# A PyDLL keeps the interpreter's lock, so the core may ask Python whether Ctrl-C was pressed.
_library = ctypes.PyDLL(os.path.join(os.path.dirname(__file__), "library.bin"))
_library.su3cg_open.restype = c_void_p
_library.su3cg_close.argtypes, _library.su3cg_close.restype = [c_void_p], None
_library.su3cg_run.argtypes = [c_void_p, c_int, c_void_p, c_void_p, c_int]
_library.su3cg_start(ctypes.pythonapi.PyErr_CheckSignals)

_view: Any = ctypes.PYFUNCTYPE(ctypes.py_object, c_void_p, ctypes.c_ssize_t, c_int)(
    ("PyMemoryView_FromMemory", ctypes.pythonapi)
)
_READ_ONLY = 0x100


class _Call:
    """This holds the core's memory. The results of a job last until the next job."""

    def __enter__(self) -> _Call:
        self._address = _library.su3cg_open()
        if not self._address:
            raise MemoryError
        self._results = _Results.from_address(self._address)
        return self

    def __exit__(self, *_: object) -> None:
        _library.su3cg_close(self._address)

    def run(self, job: int, *arguments: bytes | Integers) -> _Call:
        count, sizes = len(arguments), array("q")
        pointers: Any = (c_char_p * count)()
        for place, argument in enumerate(arguments):
            if isinstance(argument, bytes):
                pointers[place] = argument
                sizes.append(len(argument))
            else:
                pointers[place], length = argument.buffer_info()
                sizes.append(8 * length)
        if status := _library.su3cg_run(self._address, job, pointers, sizes.tobytes(), count):
            raise _ERRORS[status](self._results.message.decode())
        return self

    def result(self, number: int = 0) -> memoryview | bytes:
        buffer = self._results.buffers[number]
        return _view(buffer.data, buffer.size, _READ_ONLY) if buffer.size else b""

    def numbers(self, number: int = 0, kind: str = "q") -> array[Any]:
        found = array(kind)
        found.frombytes(self.result(number))
        return found


def _text(job: int, *arguments: bytes | Integers) -> bytes:
    with _Call() as call:
        return bytes(call.run(job, *arguments).result())


def _phrases(texts: Iterable[str]) -> bytes:
    return "\0".join([*texts, ""]).encode()


def _plain() -> core.Core:
    from su3cg.engine.core import plain

    return plain


def _labels(couplings: Iterable[Triple]) -> Integers:
    return array("q", list(chain.from_iterable(chain.from_iterable(couplings))))


def seeds(recipes: Sequence[Recipe]) -> list[list[bytes]]:
    couplings = [coupling for coupling, *_ in recipes]
    if any(coupling.span > _LARGEST_SPAN for coupling in couplings):
        return _plain().seeds(recipes)
    numbers: list[int] = []
    for _, combinations, signs, exchange in recipes:
        numbers += chain([exchange], signs, *combinations)
    found = _text(_SEEDS, _labels(couplings), b"%x " * len(numbers) % tuple(numbers))
    return [texts.split(b"\0") for texts in found.split(b"\0;")[:-1]]


def recouple(
    kind: str, seeds: dict[Triple, list[bytes]], requests: Sequence[Request]
) -> list[bytes]:
    sides = list(chain.from_iterable(requests))
    ways = _labels(chain.from_iterable(chain.from_iterable(sides)))
    if max(ways) > _LARGEST_RECOUPLED:
        return _plain().recouple(kind, seeds, requests)
    counts, texts = array("q", map(len, sides)), b"\0".join(chain.from_iterable(seeds.values()))
    found = _text(_RECOUPLE, kind.encode(), _labels(seeds), texts, counts, ways)
    return found.split(b"\0")[:-1]


def lower(coupling: Coupling, seed: bytes, only: Pair | None) -> Iterator[bytes]:
    if coupling.span > _LARGEST_SPAN:
        yield from _plain().lower(coupling, seed, only)
        return
    labels = array("q", [*coupling.a, *coupling.b, *coupling.c, *(only or ())])
    arguments = labels, seed, array("q", [core.PIECE])
    with _Call() as call:
        yield bytes(call.run(_LOWER, *arguments).result())
        while call.result(1):
            yield bytes(call.run(_LOWER, *arguments).result())


def project(problem: Projection) -> bytes:
    numbers = tuple(problem.numbers())
    return _text(_PROJECT, b"%x " * len(numbers) % numbers)


def read_rows(text: bytes) -> tuple[bytes, list[tuple[Integers, Integers]]]:
    with _Call() as call:
        values = bytes(call.run(_READ, text).result())
        return values, [(call.numbers(i), call.numbers(i + 1)) for i in (1, 3, 5)]


def write_rows(
    values: bytes, labels: Sequence[tuple[Sequence[str], Integers | None]], form: Form
) -> str:
    endings = form.after_exact, form.after_decimal
    flags = [*(x is not None for x in endings), form.root != PLAIN, not form.respell]
    arguments: list[bytes | Integers] = [
        values,
        _phrases([*form.root, *(x or "" for x in endings)]),
        array("q", [*flags, form.cached_labels, form.digits or 0]),
    ]
    for texts, codes in labels:
        arguments += _phrases(texts), codes or b""
    with _Call() as call:
        text = str(call.run(_WRITE, *arguments).result(), "utf-8")
    if "\0" not in text:
        return text
    # The core has left some decimals to us, such as those of many digits.
    parts = text.split("\0")
    parts[1::2] = [form.decimal(*parse_root(value)) for value in parts[1::2]]
    return "".join(parts)


def lowest_terms(rows: Iterable[tuple[int, int, int]]) -> bytes:
    return _text(_LOWEST_TERMS, b"".join(map(b"%x %x %x\n".__mod__, rows)))


def sums_of_products(first: bytes, second: bytes, lengths: Integers) -> bytes:
    return _text(_SUMS, first, second, lengths)


def doubles(values: bytes) -> array[float]:
    with _Call() as call:
        return call.run(_DOUBLES, values).numbers(kind="d")


def line_starts(text: bytes) -> Integers:
    with _Call() as call:
        return call.run(_STARTS, text).numbers()


def take_lines(text: bytes, starts: Integers, rows: Integers) -> bytes:
    return _text(_TAKE, text, starts, rows)
