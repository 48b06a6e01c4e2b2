"""Reading irreps, multiplets and states from text. Every error says what is valid."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from su3cg.engine.series import Pair
from su3cg.errors import InputError, add_advice, shorten, tell
from su3cg.labels.names import irrep_named, name_of, sources_with_conjugate_name
from su3cg.labels.numbers import Number, parse_number, plain_text, range_text, whole_multiple
from su3cg.labels.systems import GT, HYPERCHARGE, OCCUPATION, SYSTEMS, System

_SMALL = {str(n): n for n in range(100)}


def without_brackets(text: str, *, lower: bool = True) -> str:
    """Return an irrep's text in plain form, without its brackets or the D of D(p,q)."""
    text = plain_text(text, lower=lower)
    if text.startswith(("d(", "D(", "d^(", "D^(")) and text.endswith(")"):
        text = text[text.index("(") :]
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "{}", "[]") else text


def means_every_irrep(label: object) -> bool:
    """Return whether a label stands for every irrep. `all` needs no quotes in a shell."""
    return isinstance(label, str) and plain_text(label) in ("*", "all")


def irrep_from_numbers(numbers: Sequence[Number]) -> Pair:
    """Return (p, q) from those two numbers, or from three Young rows or a highest weight."""
    if len(numbers) == 3:
        first, second, third = rows = [whole_multiple(x, 1, "a row") for x in numbers]
        if not first >= second >= third:
            ordered = ",".join(map(str, sorted(rows, reverse=True)))
            raise InputError(
                f"three numbers are Young rows, longest first; did you mean {ordered}?"
            )
        return first - second, second - third
    p, q = whole_multiple(numbers[0], 1, "p"), whole_multiple(numbers[1], 1, "q")
    if min(p, q) < 0:
        raise InputError(f"the irrep ({p},{q}) does not exist: p and q are 0, 1, 2, ...")
    return p, q


def _numbers_in(text: str) -> list[str]:
    """Split an irrep's text at its commas, or inside brackets at its spaces."""
    body = without_brackets(text)
    spaced = " " in body and body != plain_text(text) and not body.strip("0123456789.- ")
    return body.split() if spaced else body.split(",")


def parse_irrep(text: str) -> Pair:
    """Return (p, q) from an irrep's labels, its Young rows or its dimension name."""
    p, _, q = text.partition(",")
    if p in _SMALL and q in _SMALL:  # most of a long job file
        return _SMALL[p], _SMALL[q]
    if re.search(r"(?<!\\)[:;]", text):
        raise InputError(f"{shorten(text)} is not an irrep alone; write it like 3,2 or 8 or 10bar")
    numbers = _numbers_in(text)
    if len(numbers) in (2, 3):
        try:
            return irrep_from_numbers(numbers)
        except InputError as error:
            raise InputError(f"irrep {shorten(text)}: {_likely_meaning(text) or error}") from None
    irrep = _irrep_of_name(text, without_brackets(text))
    if irrep is None:
        advice = _likely_meaning(text) or "write p,q like 3,2 or a name like 8, 10bar or 15'"
        raise InputError(f"{shorten(text)} is not an irrep; {advice}")
    return irrep


def _likely_meaning(text: str) -> str | None:
    """Return advice on what a text that is no irrep may stand for."""
    from su3cg.labels.expressions import split_copy

    body = without_brackets(text)
    if len(body) > 60:
        return None
    if split_copy(text)[1] and body[:1] in "0123456789(":
        return "a copy, such as 8_2 or 8s, can be named only for the c of one coupling"
    if advice := _meaning_of_numbers(text, body):
        return advice
    if rows := re.fullmatch(r"[^(]*irrep[^(]*\(+(-?\d+(?:, ?-?\d+){2})\)+", plain_text(text)):
        return f"give its rows alone, as {rows[1].replace(' ', '')}"
    if re.fullmatch(r"(anti-?)?(q|quark)(b|bar|\*|\u0304)?|g|gluon", body):
        return "a quark is 3, an antiquark 3bar, and a gluon 8"
    if pair := re.fullmatch(r"(\d+) ?[ ./~] ?(\d+)", body):
        product = f", or the product {pair[1]} x {pair[2]}" * (" " in body)
        return f"did you mean {pair[1]},{pair[2]}{product}?"
    if pair := re.fullmatch(r"(.*?)\(+(\d+), ?(\d+)\)+(\*|\^\+|\u0304| ?bar)?", plain_text(text)):
        if pair[4] or "bar" in pair[1]:
            return f"did you mean {pair[3]},{pair[2]}, the conjugate of {pair[2]},{pair[3]}?"
        if re.fullmatch(r"[a-z]{1,2}|a_?2|su\(?3\)?|.*= ?", pair[1]):
            return f"did you mean {pair[2]},{pair[3]}?"
    if power := re.fullmatch(r"([^^]+)\^ ?(?:⊗ ?)?([\d^]+)", plain_text(text)):
        return f"write a power as {power[1]} --power {power[2].replace('^', '')}"
    if name := re.fullmatch(r"(?:[-~]|\x08ar|bar|conj)[({[]?(\d+)[])}]?", body):
        return f"did you mean {name[1]}bar?"
    if re.search(r"[\d)r] ?[x⊗*^] ?[\d(⊗]", body):
        return "one irrep is wanted here, and a product is written like 3 x 3"
    return None


def _meaning_of_numbers(text: str, body: str) -> str | None:
    """Return advice on Young rows without commas, on a weight, or on a list of irreps."""
    if rows := re.fullmatch(r"(\d+)[ ./_-](\d+)[ ./_-](\d+)", body):
        return f"Young rows take commas, as in {','.join(rows.groups())}"
    if re.fullmatch(r"(-?\d+(/3)?, ?){2}-?\d+/3", body):  # Sage's weights add up to zero.
        first, second, third = map(Fraction, body.split(","))
        p, q = first - second, second - third
        if min(p, q) >= 0 and p.denominator == q.denominator == 1:
            return f"for the irrep with this highest weight, write {p},{q}"
    pair = r"[(\[{](\d+), ?(\d+)[)\]}]"
    if re.fullmatch(rf"[(\[{{]?{pair}(,? ?{pair})+[)\]}}]?", plain_text(text)):
        factors = " ".join(map(",".join, re.findall(pair, plain_text(text))))
        return f"give each factor as an argument of its own: {factors}"
    return None


def _irrep_of_name(text: str, body: str) -> Pair | None:
    """Read a dimension name, and warn if it looks like compact (λμ) or like compact Young rows."""
    advice = ""
    if re.fullmatch(r"[0-9]{2}", body):
        advice = f"for p = {body[0]} and q = {body[1]} write {','.join(body)}"
    elif re.fullmatch(r"[0-9]{3}", body) and body[0] >= body[1] >= body[2]:
        advice = f"for Young rows write {','.join(body)}"
    elif re.fullmatch("[1-9]", body) and plain_text(text).startswith("["):
        advice = f"for one Young row write {body},0"
    if re.match(r"0[0-9]", body):
        advice = advice or "write p,q like 0,12"
        raise InputError(f"{shorten(text)} is not an irrep: no name begins with 0; {advice}")
    try:
        irrep = irrep_named(body)
    except InputError as error:
        raise InputError(f"{error}; {advice}" if advice else error) from None
    if irrep and advice and body != plain_text(text):
        reading = f"the irrep of dimension {body}, ({irrep[0]},{irrep[1]})"
        other = ",".join(body.ljust(2, "0"))
        message = f"{shorten(text)} is read as {reading}, and not as ({other}); {advice}"
        tell(message, UserWarning)
    if irrep and (others := sources_with_conjugate_name(*irrep, dagger="^+" in body)):
        p, q = irrep
        message = f"{name_of(p, q)} is read as ({p},{q}); in {others} it is ({q},{p})"
        tell(message)
    return irrep


Place = tuple[int, int, int]
"""A place in an irrep is nu1, 2I and the doubled projection, which a multiplet ignores."""


def _place_of_pattern(irrep: Pair, given: dict[str, Number]) -> Place:
    """Return the place of the lower rows of a Gelfand-Tsetlin pattern, if they lie between."""
    p, q = irrep
    m = {"m13": p + q, "m23": q, "m33": 0}
    for name, low, high in ("m12", "m23", "m13"), ("m22", "m33", "m23"), ("m11", "m22", "m12"):
        m[name] = whole_multiple(given.get(name, m[low]), 1, name)
        if not m[low] <= m[name] <= m[high]:
            raise InputError(
                f"under the top row {p + q},{q},0, {name} = {m[name]} is not between {low} and "
                f"{high}; it can be {range_text(m[low], m[high])}"
            )
    total = m["m12"] + m["m22"]
    return p + 2 * q - total, m["m12"] - m["m22"], total - 2 * m["m11"]


def _projection(irrep: Pair, nu1: int, given: dict[str, Number]) -> int:
    """Return nu2 - nu3, if the occupations add up."""
    p, q = irrep
    nu2, nu3 = whole_multiple(given["nu2"], 1, "nu2"), whole_multiple(given["nu3"], 1, "nu3")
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
            f"{range_text(Fraction(lowest, 2), Fraction(highest, 2))}"
        )
    return lowest


def _checked_place(irrep: Pair, numbers: Sequence[Number], system: System, full: bool) -> Place:
    """Return the place that these numbers name in a label system, if the irrep has it."""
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
        return _place_of_pattern(irrep, given)
    first_name, spin_name, projection_name = system.typed

    first = whole_multiple(given[first_name], system.divisor, first_name)
    nu1, remainder = divmod(first - system.first(irrep, 0), system.slope)
    shown = f"{first_name} = {Fraction(first, system.divisor)}"
    if remainder or not 0 <= nu1 <= p + q:
        low, high = sorted(Fraction(system.first(irrep, n), system.divisor) for n in (0, p + q))
        valid = range_text(low, high, abs(system.slope) // system.divisor)
        raise InputError(f"({p},{q}) has no {shown}; {first_name} can be {valid}")

    level = p + q - nu1
    lowest, highest = abs(q - level), q - level + 2 * min(p, level)
    if lacks_spin:
        projection = _projection(irrep, nu1, given)
        return nu1, _only_spin(irrep, max(lowest, abs(projection)), highest), projection
    j = whole_multiple(given[spin_name], 2, spin_name)
    if not lowest <= j <= highest or (j - lowest) % 2:
        raise InputError(
            f"({p},{q}) has no {spin_name} = {Fraction(j, 2)} at {shown}; "
            f"{spin_name} can be {range_text(Fraction(lowest, 2), Fraction(highest, 2))}"
        )
    if not full:
        return nu1, j, j

    if system is OCCUPATION:
        projection, projection_name = _projection(irrep, nu1, given), "(nu2 - nu3)/2"
    else:
        projection = whole_multiple(given[projection_name], 2, projection_name)
    if abs(projection) > j or (projection - j) % 2:
        raise InputError(
            f"{spin_name} = {Fraction(j, 2)} has no {projection_name} = {Fraction(projection, 2)}; "
            f"it can be {range_text(Fraction(-j, 2), Fraction(j, 2))}"
        )
    return nu1, j, projection


def _other_readings(
    irrep: Pair, numbers: Sequence[Number], system: System, full: bool
) -> Iterator[tuple[str, tuple[Pair, Sequence[Number], System]]]:
    """Yield a hint and a reading for what else the numbers may mean, the likeliest first."""
    if system is HYPERCHARGE:
        third = parse_number(numbers[0], "Y") / 3
        hint = f"Yx3 = {3 * third} in a CSV means that Y is {third}"
        yield hint, (irrep, [third, *numbers[1:]], system)
    for other in sorted(SYSTEMS.values(), key=lambda x: len(x.names(full)) != len(numbers)):
        yield f"It fits --labels {other.name}", (irrep, numbers, other)
    yield "It fits the conjugate irrep, {1},{0}".format(*irrep), (irrep[::-1], numbers, system)
    halved = [
        parse_number(x, name) / 2 if name in system.spins else x
        for name, x in zip_longest(system.names(full), numbers, fillvalue="")
    ]
    yield "Spins are not doubled: write 1/2 for a doublet", (irrep, halved, system)


def place_from_numbers(
    head: Any, irrep: Pair, numbers: Sequence[Number], system: System, full: bool
) -> Place:
    """Return the place of a multiplet or state in the irrep that was written as `head`."""
    rows = _numbers_in(head) if isinstance(head, str) else getattr(head, "tolist", lambda: head)()
    third = rows[2:] if isinstance(rows, (tuple, list)) else ()
    if third and parse_number(third[0], "a row") and system in (OCCUPATION, GT):
        raise InputError(
            f"ambiguous: {system.name} labels count from the top row {sum(irrep)},{irrep[1]},0; "
            "write that, or a whole pattern like [[3,2,1],[3,2],[3]]"
        )
    try:
        return _checked_place(irrep, numbers, system, full)
    except InputError as error:
        with suppress(InputError):
            for hint, reading in _other_readings(irrep, numbers, system, full):
                with suppress(InputError):
                    _checked_place(*reading, full)
                    add_advice(error, hint)
                    break
        raise


def _whole_pattern(text: str, full: bool) -> tuple[Pair, int, int, int] | None:
    """Read a Gelfand-Tsetlin pattern with its top row, as [[2,1,0],[2,1],[2]] or 2,1,0;2,1;2."""
    parts = re.split(r"[])}] ?[,;]? ?[({[]|;", text)
    rows = [re.split(" ?, ?| ", part.strip("()[]{}, ")) for part in parts]
    if list(map(len, rows)) != [3, 2, 1][: 2 + full]:
        return None
    irrep, shift = irrep_from_numbers(rows[0]), whole_multiple(rows[0][2], 1, "m33")
    numbers = [whole_multiple(x, 1, "an entry") - shift for row in rows[1:] for x in row]
    return irrep, *_checked_place(irrep, numbers, GT, full)


def _place_of_name(text: str, irrep: Pair, name: str, system: System, full: bool) -> Place:
    """Return the place of hw, lw, maxI or a particle.

    Each community calls another state the highest, so a note says which one is meant.
    """
    (p, q), word = irrep, name.lower().replace("_", "")
    key: tuple[int, ...] | None
    key = {"hw": (p, q, 0, 0, q), "lw": (p, q, p, q, -p), "maxi": (p, q, p, 0, p + q)}.get(word)
    if key is None:
        from su3cg.labels.particles import particle_key

        key = particle_key(name, irrep, full)
    elif word != "maxi" and system != OCCUPATION and any(irrep):
        labels = f"{','.join(system.names(full, typed=True))} = {system.text(key[: 4 + full])}"
        extreme = "largest" if (system.slope > 0) == (word == "hw") else "smallest"
        measure = "m12 + m22" if system is GT else system.typed[0]
        message = f"{shorten(text)} is {labels}: {word} has the {extreme} {measure}"
        tell(message)
    m, n = key[2:4]
    return p + q - m - n, q + m - n, key[-1]


def without_ket(text: str) -> str:
    """Return a label in plain form, without the | and > around it."""
    return plain_text(text, lower=False).removeprefix("|").rstrip(">").strip()


def _parse_any_spelling(text: str, system: System, full: bool) -> tuple[Pair, int, int, int]:
    """Read a member as IRREP:numbers, IRREP:name, a pattern, or the paper's (p,q)nu;I."""
    body = without_ket(text)
    head, colon, tail = body.partition(":")
    numbers = tail.replace(";", ",").split(",")
    if not colon:
        from su3cg.labels.particles import label_with_irrep

        if pattern := _whole_pattern(body, full):
            return pattern
        if paper := re.fullmatch(r"(\([^()]*\))([^;]*);([^;]*)", body):
            head, digits, system = paper[1], paper[2].strip(), OCCUPATION
            if full and digits.isdigit() and len(digits) > 3:
                raise InputError(f"separate occupation numbers above 9: {head}nu1,nu2,nu3;I")
            split = list(digits) if full and digits.isdigit() else digits.split(",")
            numbers = [*split, paper[3]]
        elif body[:1].isalpha() and (label := label_with_irrep(body, full)):
            raise InputError(f"a particle needs its irrep; did you mean {label}?")
    irrep = parse_irrep(head)
    if len(numbers) == 1 and tail.strip()[:1].isalpha():
        return irrep, *_place_of_name(text, irrep, tail.strip(), system, full)
    return irrep, *place_from_numbers(head, irrep, numbers, system, full)


def parse_member(text: str, system: System, full: bool) -> tuple[Pair, int, int, int]:
    """Return the irrep and the `Place` from the text of a multiplet or, with `full`, a state."""
    try:
        return _parse_any_spelling(text, system, full)
    except InputError as error:
        raise InputError(f"{'state' if full else 'multiplet'} {shorten(text)}: {error}") from None
