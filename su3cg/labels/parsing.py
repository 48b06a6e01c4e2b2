"""From text to irreps. Every error says what would be valid."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence

from su3cg.errors import InputError, Note, shorten
from su3cg.labels.names import name_of, named, naming_it_otherwise
from su3cg.labels.numbers import Number, multiple, plain

Pair = tuple[int, int]


_SMALL = {str(n): n for n in range(100)}


def unwrapped(text: str, *, lower: bool = True) -> str:
    """An irrep's text in plain form and without its brackets, or the D of D(p,q)."""
    text = plain(text, lower=lower)
    if text.startswith(("d(", "D(", "d^(", "D^(")) and text.endswith(")"):
        text = text[text.index("(") :]
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "{}", "[]") else text


def is_star(label: object) -> bool:
    """Whether a label stands for every irrep. `all` needs no quotes in a shell."""
    return isinstance(label, str) and plain(label) in ("*", "all")


def irrep_from_numbers(numbers: Sequence[Number]) -> Pair:
    """Two numbers are p and q. Three are the rows of a Young diagram, or a highest weight."""
    if len(numbers) == 3:
        first, second, third = rows = [multiple(x, 1, "a row") for x in numbers]
        if not first >= second >= third:
            ordered = ",".join(map(str, sorted(rows, reverse=True)))
            raise InputError(
                f"three numbers are Young rows, longest first; did you mean {ordered}?"
            )
        return first - second, second - third
    p, q = multiple(numbers[0], 1, "p"), multiple(numbers[1], 1, "q")
    if min(p, q) < 0:
        raise InputError(f"the irrep ({p},{q}) does not exist: p and q are 0, 1, 2, ...")
    return p, q


def numbers_in(text: str) -> list[str]:
    """What commas separate in an irrep's text, or in brackets also spaces."""
    body = unwrapped(text)
    spaced = " " in body and body != plain(text) and not body.strip("0123456789.- ")
    return body.split() if spaced else body.split(",")


def parse_irrep(text: str) -> Pair:
    p, _, q = text.partition(",")
    if p in _SMALL and q in _SMALL:  # most of a long job file
        return _SMALL[p], _SMALL[q]
    if re.search(r"(?<!\\)[:;]", text):
        raise InputError(f"{shorten(text)} is not an irrep alone; write it like 3,2 or 8 or 10bar")
    numbers = numbers_in(text)
    if len(numbers) in (2, 3):
        try:
            return irrep_from_numbers(numbers)
        except InputError as error:
            raise InputError(f"irrep {shorten(text)}: {_likely(text) or error}") from None
    irrep = _named(text, unwrapped(text))
    if irrep is None:
        advice = _likely(text) or "write p,q like 3,2 or a name like 8, 10bar or 15'"
        raise InputError(f"{shorten(text)} is not an irrep; {advice}")
    return irrep


def _likely(text: str) -> str | None:
    """What a text that is no irrep may stand for."""
    from su3cg.labels.expressions import split_copy

    body = unwrapped(text)
    if len(body) > 60:
        return None
    if split_copy(text)[1] and body[:1] in "0123456789(":
        return "a copy, such as 8_2 or 8s, can be named only for the c of one coupling"
    if pair := re.fullmatch(r"(\d+) ?[ ./~] ?(\d+)", body):
        product = f", or the product {pair[1]} x {pair[2]}" * (" " in body)
        return f"did you mean {pair[1]},{pair[2]}{product}?"
    if pair := re.fullmatch(r"(.*?)\(+(\d+), ?(\d+)\)+(\*|\^\+|\u0304| ?bar)?", plain(text)):
        if pair[4] or "bar" in pair[1]:
            return f"did you mean {pair[3]},{pair[2]}, the conjugate of {pair[2]},{pair[3]}?"
        if re.fullmatch(r"[a-z]{1,2}|.*= ?", pair[1]):
            return f"did you mean {pair[2]},{pair[3]}?"
    if power := re.fullmatch(r"([^^]+)\^ ?(?:⊗ ?)?([\d^]+)", plain(text)):
        return f"write a power as {power[1]} --power {power[2].replace('^', '')}"
    if name := re.fullmatch(r"(?:[-~]|\x08ar|bar|conj)[({[]?(\d+)[])}]?", body):
        return f"did you mean {name[1]}bar?"
    if re.search(r"[\d)r] ?[x⊗*^] ?[\d(⊗]", body):
        return "one irrep is wanted here, and a product is written like 3 x 3"
    return None


def _named(text: str, body: str) -> Pair | None:
    """A name, unless it looks like the compact (λμ) of nuclear papers, or like compact rows."""
    advice = ""
    if re.fullmatch(r"[0-9]{2}", body):
        advice = f"for p = {body[0]} and q = {body[1]} write {','.join(body)}"
    elif re.fullmatch(r"[0-9]{3}", body) and body[0] >= body[1] >= body[2]:
        advice = f"for Young rows write {','.join(body)}"
    elif re.fullmatch("[1-9]", body) and plain(text).startswith("["):
        advice = f"for one Young row write {body},0"
    if re.match(r"0[0-9]", body):
        advice = advice or "write p,q like 0,12"
        raise InputError(f"{shorten(text)} is not an irrep: no name begins with 0; {advice}")
    try:
        irrep = named(body)
    except InputError as error:
        raise InputError(f"{error}; {advice}" if advice else error) from None
    if irrep and advice and body != plain(text):
        reading = f"the irrep of dimension {body}, ({irrep[0]},{irrep[1]})"
        other = ",".join(body.ljust(2, "0"))
        message = f"{shorten(text)} is read as {reading}, and not as ({other}); {advice}"
        warnings.warn(message, stacklevel=1)
    if irrep and (others := naming_it_otherwise(*irrep, dagger="^+" in body)):
        p, q = irrep
        message = f"{name_of(p, q)} is read as ({p},{q}); in {others} it is ({q},{p})"
        warnings.warn(message, Note, stacklevel=1)
    return irrep
