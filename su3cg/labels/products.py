"""Products as people write them: 8 x 8, 3⊗3⊗3, 8 x 8 -> 8_2."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from su3cg.errors import InputError, shorten
from su3cg.labels.numbers import plain

COPY = r"_ ?(?:\d{1,4}|sym|anti|as|[sadf])|[sadf]"
"""What follows an irrep to name one of its copies."""

_ONLY_NUMBERS = "0123456789,:/.-"
_TIMES, _ARROW = "⊗", "→"


def _words(argument: Any, symbols: bool) -> Iterator[Any]:
    """Labels and signs. In 8:Xi or among symbols, only an x that stands apart is a sign."""
    if not isinstance(argument, str) or not argument.strip(_ONLY_NUMBERS):
        yield argument
        return
    words = []
    for part in re.split(r"((?<!\^)⊗|→)", re.sub("--?>|=>", _ARROW, plain(argument, lower=False))):
        apart = ":" in part or (symbols and "," in part)
        times = r"(?<=[^,( ]) [xX] (?=[\w(])" if apart else "[xX]"
        words += re.split(r"((?<!\^)⊗)", re.sub(times, _TIMES, part))
    yield from filter(None, map(str.strip, words)) if words[1:] else [argument]


def _read(arguments: Sequence[Any], form: str, example: str, symbols: bool = False) -> list[Any]:
    """The labels, if they and the signs have this form, in which L is a label."""
    words = [word for argument in arguments for word in _words(argument, symbols)]
    kinds = "".join(x if isinstance(x, str) and x in (_TIMES, _ARROW) else "L" for x in words)
    if kinds.strip("L") and not re.fullmatch(form, kinds):
        given = shorten(" ".join(map(str, arguments)))
        raise InputError(f"{given} is not a product of this kind; write it like {example}")
    return [word for word, kind in zip(words, kinds, strict=True) if kind == "L"]


def factors_of(arguments: Sequence[Any]) -> list[Any]:
    """Any number of factors. What is not text is one factor.

    >>> factors_of(["3x3", "x", 8])
    ['3', '3', 8]
    """
    return _read(arguments, "L(⊗?L)*", "3 x 3 x 3bar")


def sides_of(arguments: Sequence[Any], *, symbols: bool = False) -> list[Any]:
    """a, b and c of a x b -> c. The caller counts them."""
    return _read(arguments, "L⊗?L(→?L)?", "A x B or A x B C, with two factors", symbols)


def split_copy(label: Any) -> tuple[Any, str]:
    """A label without its copy, and the copy: a number, a letter, or nothing.

    >>> split_copy("8_2:N"), split_copy("8s"), split_copy("s,2s")
    (('8:N', '2'), ('8', 's'), ('s,2s', ''))
    """
    if type(label) in (tuple, list) and label[2:] and isinstance(label[0], str):
        irrep, copy = _split(label[0])
        return (irrep, *label[1:]), copy
    return _split(label) if isinstance(label, str) else (label, "")


@lru_cache(maxsize=1 << 14)
def _split(label: str) -> tuple[str, str]:
    if label.strip(_ONLY_NUMBERS):
        head, colon, tail = plain(label, lower=False).partition(":")
        found = re.fullmatch(rf"(.*?[^ _])({COPY})", head.strip(), re.IGNORECASE)
        if found and ("_" in found[2] or re.fullmatch(r"\|?\d[^,]*|.*[])}]", found[1])):
            copy = found[2].strip("_ ").lower()
            return found[1] + colon + tail, copy if copy.isdigit() else copy[0]
    return label, ""
