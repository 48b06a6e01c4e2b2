"""This module reads the names of generators. The quarks u, d and s are the modes 2, 3 and 1."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from su3cg.errors import InputError, shorten
from su3cg.exact import ONE, Exact
from su3cg.labels.numbers import plain_text


class Generator(NamedTuple):
    """A generator is `factor` times the sum of weight * C_ij, and times i if it is imaginary."""

    name: str
    weights: dict[tuple[int, int], int]
    factor: Exact = ONE
    imaginary: bool = False


def _flavour_generators() -> list[Generator]:
    """Return T1 to T8, the hypercharge, and the ladder operators of I-, U- and V-spin."""
    u, d, s, half = 2, 3, 1, ONE / 2
    hypercharge = {(u, u): 1, (d, d): 1, (s, s): -2}
    found = [
        Generator("T3", {(u, u): 1, (d, d): -1}, half),
        Generator("T8", hypercharge, Exact.sqrt(Fraction(1, 12))),
        Generator("Y", hypercharge, ONE / 3),
    ]
    for spin, number, (i, j) in ("I", 1, (u, d)), ("V", 4, (u, s)), ("U", 6, (d, s)):
        found += [
            Generator(spin + "+", {(i, j): 1}),
            Generator(spin + "-", {(j, i): 1}),
            Generator(f"T{number}", {(i, j): 1, (j, i): 1}, half),
            Generator(f"T{number + 1}", {(i, j): -1, (j, i): 1}, half, imaginary=True),
        ]
    return found


GENERATORS = {generator.name: generator for generator in _flavour_generators()}
_ALIASES = {"T+": "I+", "T-": "I-", "IZ": "T3", **{f"I{n}": f"T{n}" for n in (1, 2, 3)}}
_ALIASES |= {f"F{n}": f"T{n}" for n in range(1, 9)}


def generator_named(name: object) -> Generator:
    """Return the generator that a name such as 12, I+ or T8 stands for."""
    text = re.sub("[ ^_]", "", plain_text(str(name))).upper()
    if modes := re.fullmatch("C?([123]),?([123])", text):
        return Generator(f"C{modes[1]}{modes[2]}", {(int(modes[1]), int(modes[2])): 1})
    if found := GENERATORS.get(_ALIASES.get(text, text)):
        return found
    advice = "write two of 1, 2 and 3, like 12, or I+, I-, U+, U-, V+, V-, Y, or T1 to T8"
    if number := re.fullmatch("(?:L|LAMB?DA)?([1-8])", text):
        advice = f"did you mean T{number[1]}, which is half of Gell-Mann's lambda{number[1]}?"
    raise InputError(f"{shorten(name)} is not a generator; {advice}")
