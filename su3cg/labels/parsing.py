"""From text to labels that exist. Every error says what would be valid."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from fractions import Fraction

from su3cg.errors import InputError, Note, shorten
from su3cg.labels.names import named
from su3cg.labels.numbers import Number, choices, multiple, plain
from su3cg.labels.systems import OCCUPATION, System

Pair = tuple[int, int]


def unwrapped(text: str, *, lower: bool = True) -> str:
    """An irrep's text in plain form and without its brackets."""
    text = plain(text, lower=lower)
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "{}", "[]") else text


def is_star(label: object) -> bool:
    """Whether a label stands for every irrep. `all` needs no quotes in a shell."""
    return isinstance(label, str) and plain(label) in ("*", "all")


def irrep_from_numbers(p: Number, q: Number) -> Pair:
    pair = multiple(p, 1, "p"), multiple(q, 1, "q")
    if min(pair) < 0:
        raise InputError(
            f"the irrep ({pair[0]},{pair[1]}) does not exist: p and q are 0, 1, 2, ..."
        )
    return pair


def parse_irrep(text: str) -> Pair:
    body = unwrapped(text)
    if ":" in body or ";" in body:
        raise InputError(f"{shorten(text)} is not an irrep alone; write it like 3,2 or 8 or 10bar")
    if body.count(",") == 1:
        try:
            return irrep_from_numbers(*body.split(","))
        except InputError as error:
            raise InputError(f"irrep {shorten(text)}: {error}") from None
    irrep = _named(text, body)
    if irrep is None:
        raise InputError(
            f"{shorten(text)} is not an irrep; write p,q like 3,2 or a name like 8, 10bar or 15'"
        )
    return irrep


def _named(text: str, body: str) -> Pair | None:
    """A name, unless it looks like the compact (λμ) of nuclear papers."""
    pair = f"{body[0]},{body[1]}" if re.fullmatch(r"[0-9]{2}", body) else ""
    advice = f"for p = {body[0]} and q = {body[1]} write {pair}" if pair else "write p,q like 0,12"
    if re.match(r"0[0-9]", body):
        raise InputError(f"{shorten(text)} is not an irrep: no name begins with 0; {advice}")
    try:
        irrep = named(body)
    except InputError as error:
        raise InputError(f"{error}; {advice}" if pair else error) from None
    if irrep and pair and body != plain(text):
        reading = f"the irrep of dimension {body}, ({irrep[0]},{irrep[1]}), and not as ({pair})"
        warnings.warn(f"{shorten(text)} is read as {reading}; {advice}", stacklevel=1)
    return irrep


def member_from_numbers(
    irrep: Pair, numbers: Sequence[Number], system: System, full: bool
) -> tuple[int, int, int]:
    """(nu1, j, doubled projection) of a multiplet or state, checked. A multiplet gets j again."""
    p, q = irrep
    names = system.names(full, typed=True)
    if len(numbers) != len(names):
        example = system.highest(irrep, full)
        raise InputError(
            f"in {system.name} labels a {'state' if full else 'multiplet'} is "
            f"IRREP:{','.join(names)}, like {p},{q}:{example}, or IRREP:hw"
        )
    given = dict(zip(names, numbers, strict=True))
    first_name, spin_name, projection_name = system.typed

    first = multiple(given[first_name], system.divisor, first_name)
    nu1, remainder = divmod(first - system.first(irrep, 0), system.slope)
    shown = f"{first_name} = {Fraction(first, system.divisor)}"
    if remainder or not 0 <= nu1 <= p + q:
        low, high = sorted(Fraction(system.first(irrep, n), system.divisor) for n in (0, p + q))
        valid = choices(low, high, abs(system.slope) // system.divisor)
        raise InputError(f"({p},{q}) has no {shown}; {first_name} can be {valid}")

    j, level = multiple(given[spin_name], 2, spin_name), p + q - nu1
    lowest, highest = abs(q - level), q - level + 2 * min(p, level)
    if not lowest <= j <= highest or (j - lowest) % 2:
        raise InputError(
            f"({p},{q}) has no {spin_name} = {Fraction(j, 2)} at {shown}; "
            f"{spin_name} can be {choices(Fraction(lowest, 2), Fraction(highest, 2))}"
        )
    if not full:
        return nu1, j, j

    if system is OCCUPATION:
        nu2, nu3 = multiple(given["nu2"], 1, "nu2"), multiple(given["nu3"], 1, "nu3")
        if nu1 + nu2 + nu3 != p + 2 * q:
            raise InputError(
                f"nu1 + nu2 + nu3 is {nu1 + nu2 + nu3}, but in ({p},{q}) it must be {p + 2 * q}"
            )
        projection, projection_name = nu2 - nu3, "(nu2 - nu3)/2"
    else:
        projection = multiple(given[projection_name], 2, projection_name)
    if abs(projection) > j or (projection - j) % 2:
        raise InputError(
            f"{spin_name} = {Fraction(j, 2)} has no {projection_name} = {Fraction(projection, 2)}; "
            f"it can be {choices(Fraction(-j, 2), Fraction(j, 2))}"
        )
    return nu1, j, projection


def _note_highest(text: str, irrep: Pair, system: System, full: bool) -> None:
    """Particle and nuclear physics each call another state the highest."""
    names = ",".join(system.names(full, typed=True))
    labels = system.highest(irrep, full)
    extreme = "largest" if system.slope > 0 else "smallest"
    message = f"{shorten(text)} is {names} = {labels}: hw has the {extreme} {system.typed[0]}"
    warnings.warn(message, Note, stacklevel=1)


def parse_member(text: str, system: System, full: bool) -> tuple[Pair, int, int, int]:
    """(irrep, nu1, j, doubled projection) from the text of a multiplet or, if `full`, a state."""
    body = plain(text).removeprefix("|").rstrip(">\u27e9").strip()
    head, colon, tail = body.partition(":")
    numbers = tail.replace(";", ",").split(",")
    try:
        if not colon and (paper := re.fullmatch(r"(\([^()]*\))([^;]*);([^;]*)", body)):
            head, digits, system = paper[1], paper[2].strip(), OCCUPATION
            if full and digits.isdigit() and len(digits) > 3:
                raise InputError(f"separate occupation numbers above 9: {head}nu1,nu2,nu3;I")
            split = list(digits) if full and digits.isdigit() else digits.split(",")
            numbers = [*split, paper[3]]
        irrep = parse_irrep(head)
        if tail.strip() == "hw":
            if system != OCCUPATION and any(irrep):
                _note_highest(text, irrep, system, full)
            return irrep, sum(irrep), irrep[1], irrep[1]
        return irrep, *member_from_numbers(irrep, numbers, system, full)
    except InputError as error:
        raise InputError(f"{'state' if full else 'multiplet'} {shorten(text)}: {error}") from None
