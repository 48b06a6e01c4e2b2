"""One job as a line of text: a product, or a recoupling symbol."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from su3cg.errors import InputError
from su3cg.labels.numbers import plain
from su3cg.labels.parsing import Pair, is_star, parse_irrep

_IRREP = (
    r"\([^()]*\)|\{[^{}]*\}|\[[^][]*\]"  # in brackets
    r"|[-+]?[\d.]+ ?, ?[-+]?[\d.]+"  # p,q
    r"|\d[\d.\u0304\u0305]*['p]*(?: ?bar|\*)?['p]*"  # a name
)
_GAP = r"[ ;|]+|(?<=[])}]) ?, ?| ?, ?(?=[\[({])"
_PLAIN_JOB = re.compile(
    rf"({_IRREP})(?: ?[x\u00d7\u2297\u2a02] ?|{_GAP})({_IRREP})"
    rf"(?:(?: ?(?:--?>|=>|\u2192|\u27f6) ?|{_GAP})({_IRREP}))?"
)
_SYMBOL = re.compile(r"(?:su3cg )?(?:recouple )?(u|z|nine)(?:[ ;|:]+|,(?=\())(.*)")
_LABEL = re.compile(rf"({_IRREP}|all|\*|'\*')(?:{_GAP}|$)")


class SymbolJob(NamedTuple):
    """Its labels are irreps or stars. If a header has `named` them, they are in su3cg's order."""

    kind: str
    labels: Sequence[Any]
    named: bool = False


Job = list[Pair] | SymbolJob


def looks_like_a_job(line: str) -> bool:
    symbol = _SYMBOL.fullmatch(text := plain(line))
    return bool(_PLAIN_JOB.fullmatch(text) or (symbol and not _LABEL.sub("", symbol[2])))


def _symbol(kind: str, rest: str) -> SymbolJob:
    labels = []
    while rest:
        if not (match := _LABEL.match(rest)):
            raise InputError(
                "not a symbol; write it like u 8 8 2,1 all all 2,1, with spaces between the irreps"
            )
        labels.append("*" if is_star(match[1].strip("()'")) else parse_irrep(match[1]))
        rest = rest[match.end() :]
    return SymbolJob(kind, labels)


def _unquoted(cell: re.Match[str]) -> str:
    """Quotes become brackets. The dot keeps a quoted 10 from being taken for the compact (10)."""
    return f"({cell[1]}.0)" if re.fullmatch(r'"[1-9][0-9]"', cell[0]) else f"({cell[1]})"


def plain_job(line: str) -> Job:
    """A line such as `8 8`, `2,1 x 10bar`, `(1,1) ⊗ (1,1) -> 27` or `u 8 8 8 all all 8`."""
    text = " ".join(plain(re.sub("\u201c([^\u201c\u201d]*)\u201d", r'"\1"', line)).split()).strip(
        " ;,|"
    )
    if re.fullmatch(r'"[^"]*"', text):
        text = text[1:-1].strip()
    text = re.sub(r'(?<![^ ;,|])"[({]?([^"(){}]*)[)}]?"', _unquoted, text)
    if symbol := _SYMBOL.fullmatch(re.sub(r"^\((u|z|nine)\)", r"\1", text)):
        return _symbol(*symbol.groups())
    match = _PLAIN_JOB.fullmatch(text)
    if match:
        return [parse_irrep(irrep) for irrep in match.groups() if irrep]
    if re.fullmatch(r"[\d.]+(?:[ ,;]+[\d.]+)+", text):
        raise InputError(
            "ambiguous: these numbers could be names or p and q; write it like 8 x 8 or 2,1 x 1,1, "
            "or add a header such as a,b or p_a,q_a,p_b,q_b"
        )
    raise InputError(
        "not a job; write it like 8 8 or 2,1 x 10bar -> 15bar, or begin a comment with #"
    )
