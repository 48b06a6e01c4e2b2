"""Reading the name of a generator."""

from __future__ import annotations

import re

from su3cg.engine.operators.generators import GENERATORS, Generator
from su3cg.errors import InputError, shorten
from su3cg.labels.numbers import plain_text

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
