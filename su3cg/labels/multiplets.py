"""From text to multiplets and states that exist. Every error says what would be valid."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from su3cg.errors import InputError, Note, add_advice, shorten
from su3cg.labels.numbers import Number, choices, multiple, number, plain
from su3cg.labels.parsing import Pair, irrep_from_numbers, numbers_in, parse_irrep
from su3cg.labels.systems import GT, HYPERCHARGE, OCCUPATION, SYSTEMS, System

Place = tuple[int, int, int]
"""nu1, j and the doubled projection. The last means nothing for a multiplet."""


def _from_pattern(irrep: Pair, given: dict[str, Number]) -> Place:
    p, q = irrep
    m = {"m13": p + q, "m23": q, "m33": 0}
    for name, low, high in ("m12", "m23", "m13"), ("m22", "m33", "m23"), ("m11", "m22", "m12"):
        m[name] = multiple(given.get(name, m[low]), 1, name)
        if not m[low] <= m[name] <= m[high]:
            raise InputError(
                f"under the top row {p + q},{q},0, {name} = {m[name]} is not between {low} and "
                f"{high}; it can be {choices(m[low], m[high])}"
            )
    total = m["m12"] + m["m22"]
    return p + 2 * q - total, m["m12"] - m["m22"], total - 2 * m["m11"]


def _projection(irrep: Pair, nu1: int, given: dict[str, Number]) -> int:
    """Return nu2 - nu3, if the occupations add up."""
    p, q = irrep
    nu2, nu3 = multiple(given["nu2"], 1, "nu2"), multiple(given["nu3"], 1, "nu3")
    if nu1 + nu2 + nu3 != p + 2 * q:
        raise InputError(
            f"nu1 + nu2 + nu3 is {nu1 + nu2 + nu3}, but in ({p},{q}) it must be {p + 2 * q}"
        )
    return nu2 - nu3


def _only_spin(irrep: Pair, lowest: int, highest: int) -> int:
    """Return the doubled isospin of a weight whose states have those from lowest to highest."""
    if lowest > highest:
        raise InputError(f"({irrep[0]},{irrep[1]}) has no state with these occupations")
    if lowest < highest:
        raise InputError(
            "several states have these occupations; add I as a fourth number, which can be "
            f"{choices(Fraction(lowest, 2), Fraction(highest, 2))}"
        )
    return lowest


def _place(irrep: Pair, numbers: Sequence[Number], system: System, full: bool) -> Place:
    p, q = irrep
    names = system.names(full, typed=True)
    lacks_spin = system is OCCUPATION and full and len(numbers) == 3
    if len(numbers) != len(names) and not lacks_spin:
        example = system.text((p, q, 0, 0, q)[: 4 + full])
        raise InputError(
            f"in {system.name} labels a {'state' if full else 'multiplet'} is "
            f"IRREP:{','.join(names)}, like {p},{q}:{example}, or IRREP:hw"
        )
    given = dict(zip(names, numbers, strict=False))
    if system is GT:
        return _from_pattern(irrep, given)
    first_name, spin_name, projection_name = system.typed

    first = multiple(given[first_name], system.divisor, first_name)
    nu1, remainder = divmod(first - system.first(irrep, 0), system.slope)
    shown = f"{first_name} = {Fraction(first, system.divisor)}"
    if remainder or not 0 <= nu1 <= p + q:
        low, high = sorted(Fraction(system.first(irrep, n), system.divisor) for n in (0, p + q))
        valid = choices(low, high, abs(system.slope) // system.divisor)
        raise InputError(f"({p},{q}) has no {shown}; {first_name} can be {valid}")

    level = p + q - nu1
    lowest, highest = abs(q - level), q - level + 2 * min(p, level)
    if lacks_spin:
        projection = _projection(irrep, nu1, given)
        return nu1, _only_spin(irrep, max(lowest, abs(projection)), highest), projection
    j = multiple(given[spin_name], 2, spin_name)
    if not lowest <= j <= highest or (j - lowest) % 2:
        raise InputError(
            f"({p},{q}) has no {spin_name} = {Fraction(j, 2)} at {shown}; "
            f"{spin_name} can be {choices(Fraction(lowest, 2), Fraction(highest, 2))}"
        )
    if not full:
        return nu1, j, j

    if system is OCCUPATION:
        projection, projection_name = _projection(irrep, nu1, given), "(nu2 - nu3)/2"
    else:
        projection = multiple(given[projection_name], 2, projection_name)
    if abs(projection) > j or (projection - j) % 2:
        raise InputError(
            f"{spin_name} = {Fraction(j, 2)} has no {projection_name} = {Fraction(projection, 2)}; "
            f"it can be {choices(Fraction(-j, 2), Fraction(j, 2))}"
        )
    return nu1, j, projection


def _readings(
    irrep: Pair, numbers: Sequence[Number], system: System, full: bool
) -> Iterator[tuple[str, tuple[Pair, Sequence[Number], System]]]:
    """What else numbers that do not fit may mean, the likeliest first."""
    if system is HYPERCHARGE:
        third = number(numbers[0], "Y") / 3
        hint = f"Yx3 = {3 * third} in a CSV means that Y is {third}"
        yield hint, (irrep, [third, *numbers[1:]], system)
    for other in sorted(SYSTEMS.values(), key=lambda x: len(x.names(full)) != len(numbers)):
        yield f"It fits --labels {other.name}", (irrep, numbers, other)
    yield "It fits the conjugate irrep, {1},{0}".format(*irrep), (irrep[::-1], numbers, system)
    halved = [
        number(x, name) / 2 if name in system.spins else x
        for name, x in zip_longest(system.names(full), numbers, fillvalue="")
    ]
    yield "Spins are not doubled: write 1/2 for a doublet", (irrep, halved, system)


def member_from_numbers(
    head: Any, irrep: Pair, numbers: Sequence[Number], system: System, full: bool
) -> Place:
    """A checked multiplet or state of the irrep that was written as `head`."""
    rows = numbers_in(head) if isinstance(head, str) else getattr(head, "tolist", lambda: head)()
    third = rows[2:] if isinstance(rows, (tuple, list)) else ()
    if third and number(third[0], "a row") and system in (OCCUPATION, GT):
        raise InputError(
            f"ambiguous: {system.name} labels count from the top row {sum(irrep)},{irrep[1]},0; "
            "write that, or a whole pattern like [[3,2,1],[3,2],[3]]"
        )
    try:
        return _place(irrep, numbers, system, full)
    except InputError as error:
        with suppress(InputError):
            for hint, reading in _readings(irrep, numbers, system, full):
                with suppress(InputError):
                    _place(*reading, full)
                    add_advice(error, hint)
                    break
        raise


def _whole_pattern(text: str, full: bool) -> tuple[Pair, int, int, int] | None:
    """A Gelfand-Tsetlin pattern with its own top row: [[2,1,0],[2,1],[2]] or 2,1,0;2,1;2."""
    parts = re.split(r"[])}] ?[,;]? ?[({[]|;", text)
    rows = [re.split(" ?, ?| ", part.strip("()[]{}, ")) for part in parts]
    if list(map(len, rows)) != [3, 2, 1][: 2 + full]:
        return None
    irrep, shift = irrep_from_numbers(rows[0]), multiple(rows[0][2], 1, "m33")
    numbers = [multiple(x, 1, "an entry") - shift for row in rows[1:] for x in row]
    return irrep, *_place(irrep, numbers, GT, full)


def _named(text: str, irrep: Pair, name: str, system: System, full: bool) -> Place:
    """An extreme or a particle. Each community calls another state the highest."""
    (p, q), word = irrep, name.lower().replace("_", "")
    key: tuple[int, ...] | None
    key = {"hw": (p, q, 0, 0, q), "lw": (p, q, p, q, -p), "maxi": (p, q, p, 0, p + q)}.get(word)
    if key is None:
        from su3cg.labels.particles import particle

        key = particle(name, irrep, full)
    elif word != "maxi" and system != OCCUPATION and any(irrep):
        labels = f"{','.join(system.names(full, typed=True))} = {system.text(key[: 4 + full])}"
        extreme = "largest" if (system.slope > 0) == (word == "hw") else "smallest"
        measure = "m12 + m22" if system is GT else system.typed[0]
        message = f"{shorten(text)} is {labels}: {word} has the {extreme} {measure}"
        warnings.warn(message, Note, stacklevel=1)
    m, n = key[2:4]
    return p + q - m - n, q + m - n, key[-1]


def without_ket(text: str) -> str:
    return plain(text, lower=False).removeprefix("|").rstrip(">").strip()


def _parsed(text: str, system: System, full: bool) -> tuple[Pair, int, int, int]:
    body = without_ket(text)
    head, colon, tail = body.partition(":")
    numbers = tail.replace(";", ",").split(",")
    if not colon:
        from su3cg.labels.particles import with_irrep

        if pattern := _whole_pattern(body, full):
            return pattern
        if paper := re.fullmatch(r"(\([^()]*\))([^;]*);([^;]*)", body):
            head, digits, system = paper[1], paper[2].strip(), OCCUPATION
            if full and digits.isdigit() and len(digits) > 3:
                raise InputError(f"separate occupation numbers above 9: {head}nu1,nu2,nu3;I")
            split = list(digits) if full and digits.isdigit() else digits.split(",")
            numbers = [*split, paper[3]]
        elif body[:1].isalpha() and (label := with_irrep(body, full)):
            raise InputError(f"a particle needs its irrep; did you mean {label}?")
    irrep = parse_irrep(head)
    if len(numbers) == 1 and tail.strip()[:1].isalpha():
        return irrep, *_named(text, irrep, tail.strip(), system, full)
    return irrep, *member_from_numbers(head, irrep, numbers, system, full)


def parse_member(text: str, system: System, full: bool) -> tuple[Pair, int, int, int]:
    """The irrep and the `Place` from the text of a multiplet or, if `full`, a state."""
    try:
        return _parsed(text, system, full)
    except InputError as error:
        raise InputError(f"{'state' if full else 'multiplet'} {shorten(text)}: {error}") from None
