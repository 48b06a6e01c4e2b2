"""Reading products as people write them: 8 x 8, 3⊗3⊗3, 8 x 8 -> 8_2."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from su3cg.caching import memoised
from su3cg.errors import InputError, shorten, tell
from su3cg.labels.names import irreps_of_dimension
from su3cg.labels.numbers import plain_text

COPY = r"_ ?(?:\d{1,4}|sym|anti|as|[sadf])|[sadf]"
"""The pattern of what follows an irrep to name one of its copies."""

_ONLY_NUMBERS = "0123456789,:/.-"
_TIMES, _ARROW = "⊗", "→"


def _stars_as_times(argument: str) -> str:
    """Turn the stars of 3*3*3B into signs. One that follows the last label, as in 3*, is a bar."""
    text, between = (
        plain_text(argument, lower=False),
        r"(?<=[\w')\]}\u0304])(?:\*| \* )(?=[\d(\[{])",
    )
    if ":" in text or "^" in argument or not re.search(r"\*[ *]*[\d(\[{]", text):
        return argument
    if "*" in (product := re.sub(between, _TIMES, text)):
        raise InputError(
            f"{shorten(argument)} is ambiguous: a star may be a bar or a product; "
            "write it like 3bar x 3, or a power with --power"
        )
    return product


def _labels_and_signs(argument: Any, symbols: bool) -> Iterator[Any]:
    """Yield the labels and signs of an argument.

    In a label such as 8:Xi, or among symbols, only an x that stands apart is a sign.
    """
    if not isinstance(argument, str) or not argument.strip(_ONLY_NUMBERS):
        yield argument
        return
    if "*" in argument and not symbols:
        argument = _stars_as_times(argument)
    words = []
    for part in re.split(
        r"((?<!\^)⊗|→)", re.sub("--?>|=>", _ARROW, plain_text(argument, lower=False))
    ):
        apart = ":" in part or (symbols and "," in part)
        times = r"(?<=[^,( ]) [xX] (?=[\w(])" if apart else "[xX]"
        words += re.split(r"((?<!\^)⊗)", re.sub(times, _TIMES, part))
    yield from filter(None, map(str.strip, words)) if words[1:] else [argument]


def _labels_of_product(
    arguments: Sequence[Any], form: str, example: str, symbols: bool = False
) -> list[Any]:
    """Return the labels, if they and the signs match `form`, in which L stands for a label."""
    last = arguments[-1] if arguments else None
    if isinstance(last, str) and re.fullmatch(r"[^:]*[-=]", last):
        raise InputError(
            f"{shorten(last)} is what a shell leaves of an arrow, whose > sends the output to a "
            "file named like c; put quotes around the arrow, as in 8 x 8 '->' 27, or leave it out"
        )
    words = [word for argument in arguments for word in _labels_and_signs(argument, symbols)]
    kinds = "".join(x if isinstance(x, str) and x in (_TIMES, _ARROW) else "L" for x in words)
    if kinds.strip("L") and not re.fullmatch(form, kinds):
        given = shorten(" ".join(map(str, arguments)))
        raise InputError(f"{given} is not a product of this kind; write it like {example}")
    return [word for word, kind in zip(words, kinds, strict=True) if kind == "L"]


def factors_of(arguments: Sequence[Any]) -> list[Any]:
    """Return the factors of a product of any length. What is not text is one factor.

    >>> factors_of(["3x3", "x", 8])
    ['3', '3', 8]
    """
    if all(type(x) is int or (isinstance(x, tuple) and len(x) == 2) for x in arguments):
        return list(arguments)
    stars_apart = [_TIMES if isinstance(x, str) and x == "*" else x for x in arguments]
    factors = _labels_of_product(stars_apart, "L(⊗?L)*", "3 x 3 x 3bar")
    for factor in factors:
        if len(rows := dimensions_in(factor)) == 3 and rows[0] >= rows[1] >= rows[2]:
            irrep = f"({rows[0] - rows[1]},{rows[1] - rows[2]})"
            reading = f"the Young rows of one irrep, {irrep}"
            tell(_one_irrep_warning(rows, reading), UserWarning)
    return factors


def note_lone_pair(factors: Sequence[Any]) -> None:
    """Say how 8,8 is read if it is all there is of a product."""
    if len(factors) == 1 and len(pair := dimensions_in(factors[0])) == 2:
        tell(_one_irrep_warning(pair, "p,q of one irrep"))


def dimensions_in(label: Any) -> list[int]:
    """Return the numbers of a label such as 3,3,3, if they could be meant as a list of irreps."""
    label = label.tolist() if hasattr(label, "tolist") else label  # from NumPy
    text = str(label) if isinstance(label, str) or type(label) in (tuple, list) else ""
    if not re.fullmatch(r"[(\[{]?(?:[1-9]\d{0,3}, ?){1,2}[1-9]\d{0,3}[)\]}]?", text):
        return []
    numbers = list(map(int, re.findall(r"\d+", text)))
    return numbers if max(numbers) > 1 and all(map(irreps_of_dimension, numbers)) else []


def _one_irrep_warning(numbers: list[int], reading: str) -> str:
    """Return the warning that these numbers are read as one irrep, and not as a product."""
    texts = list(map(str, numbers))
    return (
        f"{','.join(texts)} is read as {reading}; for a product, "
        f"give the factors separately, as in {' x '.join(texts)}"
    )


def sides_of(arguments: Sequence[Any], *, symbols: bool = False) -> list[Any]:
    """Return a, b and perhaps c of a x b -> c. The caller counts them."""
    return _labels_of_product(
        arguments, "L⊗?L(→?L)?", "A x B or A x B C, with two factors", symbols
    )


def split_copy(label: Any) -> tuple[Any, str]:
    """Return a label without its copy, and the copy: a number, a letter, or nothing.

    >>> split_copy("8_2:N"), split_copy("8s"), split_copy("s,2s")
    (('8:N', '2'), ('8', 's'), ('s,2s', ''))
    """
    if type(label) in (tuple, list) and label[2:] and isinstance(label[0], str):
        irrep, copy = _split_copy_text(label[0])
        return (irrep, *label[1:]), copy
    return _split_copy_text(label) if isinstance(label, str) else (label, "")


@memoised
def _split_copy_text(label: str) -> tuple[str, str]:
    """Do what `split_copy` does, for a label that is text."""
    if label.strip(_ONLY_NUMBERS):
        head, colon, tail = plain_text(label, lower=False).partition(":")
        found = re.fullmatch(rf"(.*?[^ _])({COPY})", head.strip(), re.IGNORECASE)
        if found and ("_" in found[2] or re.fullmatch(r"\|?\d[^,]*|.*[])}]", found[1])):
            copy = found[2].strip("_ ").lower()
            return found[1] + colon + tail, copy if copy.isdigit() else copy[0]
    return label, ""
