"""Turning labels from a PDF or from LaTeX source into what would be typed.

The result is ASCII but for ⊗, → and a combining macron, which stands for any bar. Raised and
lowered digits keep a ^ or _, so that 3² never becomes 32.
"""

from __future__ import annotations

import re
import unicodedata

from su3cg.caching import memoised_lookup

_SIGNS = {
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", "-"),
    **dict.fromkeys("`\u00b4\u02b9\u02bc\u2018\u2019\u2032", "'"),
    **dict.fromkeys("\u02ba\u201d\u2033", "''"),
    **dict.fromkeys("\u2217\u204e\u22c6\u2605\u2731\ufe61\u20f0", "*"),
    **dict.fromkeys("\u2044\u2215", "/"),
    **dict.fromkeys("\u00d7\u2a02\u2a2f\u2715", "⊗"),
    **dict.fromkeys("\u02c9\u203e\uffe3\u00af", "\u00af"),
    **dict.fromkeys("\u27e9\u232a\u3009", ">"),
    "\u2034": "'''",
    "\u2057": "''''",
    "\u0305": "\u0304",
    "\u27f6": "→",
    "\u2223": "|",
    "\u2236": ":",
    "\u2206": "Delta",
    "\u2211": "Sigma",
    "\u039b": "Lambda",  # Unicode spells it lamda, as SymPy does the small one
}
_FONTS = (
    "mathbf mathsf mathrm mathit mathbb boldsymbol bm pmb symbf text textbf textrm mbox bf rm it "
    "boldmath underline ensuremath displaystyle textstyle left right big bigl bigr Big Bigl Bigr "
    "ket irrep"
)
_GREEK = "pi eta mu kappa rho sigma Delta Lambda Sigma Xi Omega"
_COMMANDS = {
    **dict.fromkeys([*_FONTS.split(), *"!()[]"], ""),
    **dict.fromkeys(["quad", "qquad", *" ,;:"], " "),
    **dict.fromkeys(["otimes", "bigotimes", "times"], "⊗"),
    **dict.fromkeys(["to", "rightarrow", "longrightarrow"], "→"),
    **dict.fromkeys(["bar", "overline", "overbar", "widebar"], r"\bar"),
    **dict.fromkeys(["frac", "tfrac", "dfrac", "nicefrac", "sfrac"], r"\frac"),
    **dict.fromkeys(["ast", "star"], "*"),
    **dict.fromkeys(["vert", "lvert"], "|"),
    **{name: name for name in _GREEK.split()},
    **{
        "lambda": "lamda",
        "prime": "'",
        "dagger": "\u2020",
        "rangle": ">",
        "{": "(",
        "}": ")",
        "_": "_",
    },
}
_LOST_BACKSLASH = r"(?<![\\a-z])(?=(?:bar|overline|mathbf|[td]?frac)\{)"
"""The pattern of a LaTeX command whose backslash a shell has taken away."""
_DEEPEST = 8


@memoised_lookup
def _typed_character(character: str) -> str:
    """Return what would be typed for one Unicode character."""
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    if (kind := unicodedata.category(character)) in ("Zs", "Cf"):  # spaces, and the invisible
        return " " * (kind == "Zs")
    name = unicodedata.name(character, "")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    form = unicodedata.decomposition(character).partition(" ")[0]
    mark = {"<font>": "", "<wide>": "", "<super>": "^", "<sub>": "_", "<fraction>": " "}.get(form)
    if mark is None and not name.endswith(("WITH MACRON", "OHM SIGN", "MICRO SIGN")):
        return character
    return (mark or "") + "".join(map(_typed_character, unicodedata.normalize("NFKD", character)))


def _typed_command(found: re.Match[str]) -> str:
    """Return what would be typed for one LaTeX command."""
    meaning = _COMMANDS.get(found[1], "\\" + found[1])
    return meaning + found[2] if meaning else ""


def _without_braces(found: re.Match[str]) -> str:
    """Remove a group's braces. A bar over several labels stays a command, which no parser takes."""
    bar, inside = found[1], found[2].strip()
    if bar and not re.fullmatch(r"(?:\d+|[A-Za-z]+)[-+0'*^ ]*", inside):
        return rf"\bar({inside})"
    return inside + "\u0304" * bool(bar)


def _without_latex(text: str) -> str:
    """Replace the commands, fractions, groups and bars of LaTeX."""
    text = re.sub(r"\\([A-Za-z]+|.)( *)", _typed_command, text).replace("$", "").replace("~", " ")
    part = r" *(?:\{ *(-?\d+) *\}|(\d))"
    text = re.sub(rf"\\frac{part}{part}", r" \1\2/\3\4 ", text)
    for _ in range(_DEEPEST):
        text = re.sub(r"(\\bar *)?\{([^{}]*)\}", _without_braces, text)
    return re.sub(r"\\bar *(\w)", "\\1\u0304", text)


def as_typed(text: str) -> str:
    """Return a label as it would be typed."""
    text = re.sub(_LOST_BACKSLASH, r"\\", "".join(map(_typed_character, text)))
    if re.search(r"[\\$]|[_^]\{", text):
        text = re.sub(" +", " ", _without_latex(text))
    text = re.sub(r"(?<=[\d')])\^?\u2020", "^+", text)  # a dagger is the same as a raised plus
    text = re.sub(r"\^(\d)/_(\d)", r" \1/\2", text)
    text = re.sub(r" ?\^ ?(?=[*'])", "", text).replace(" \u0304", "\u00af")
    # A PDF has the bar as a character of its own, before or after its letter.
    text = re.sub(r"(?<=[\w'])\u00af", "\u0304", text)
    return re.sub(r"\u00af(\w)", "\\1\u0304", text)
