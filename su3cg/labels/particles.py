"""Particle names. Each names a basis state or a multiplet, and adds no phase."""

from __future__ import annotations

import re

from su3cg.caching import memoised
from su3cg.engine.series import Coupling, Pair
from su3cg.errors import InputError, shorten
from su3cg.labels.names import name_of
from su3cg.labels.numbers import plain_text

_SINGLET, _TRIPLET, _ANTITRIPLET, _OCTET, _DECUPLET = (0, 0), (1, 0), (0, 1), (1, 1), (3, 0)

_Names = dict[tuple[int, int, int, int], str]
"""A family gives, by (p, q, m, n), the multiplet's name and then its states' by rising Iz."""

_QUARKS: _Names = {
    (1, 0, 1, 0): "q d u",
    (1, 0, 0, 0): "s s",
    (0, 1, 0, 0): "qbar ubar dbar",
    (0, 1, 0, 1): "sbar sbar",
}
_BARYONS: _Names = {
    (1, 1, 1, 1): "N n p",
    (1, 1, 1, 0): "Σ Σ- Σ0 Σ+",
    (1, 1, 0, 1): "Λ Λ",
    (1, 1, 0, 0): "Ξ Ξ- Ξ0",
    (3, 0, 3, 0): "Δ Δ- Δ0 Δ+ Δ++",
    (3, 0, 2, 0): "Σ* Σ*- Σ*0 Σ*+",
    (3, 0, 1, 0): "Ξ* Ξ*- Ξ*0",
    (3, 0, 0, 0): "Ω Ω-",
}
_MESONS: _Names = {
    (1, 1, 1, 1): "K K0 K+",
    (1, 1, 1, 0): "π π- π0 π+",
    (1, 1, 0, 1): "η η",
    (1, 1, 0, 0): "Kbar K- K0bar",
}
_MESON_SINGLET: _Names = {(0, 0, 0, 0): "η' η'"}
_ALIASES = {"proton": "p", "neutron": "n", "nucleon": "N", "pion": "pi", "kaon": "k"}
_ALIASES |= {"lambda0": "lambda", "lamda": "lambda", "eta8": "eta", "omega-": "omega"}
_ALIASES |= {"r": "u", "g": "d", "b": "s", "red": "u", "green": "d", "blue": "s"}
_ALIASES |= {"omega8": "eta", "phi8": "eta"}
_ALIASES |= dict.fromkeys(["eta0", "eta1", "etaprime", "omega0", "omega1", "phi0", "phi1"], "eta'")


def _names_by_key(family: _Names) -> dict[tuple[int, ...], str]:
    """Return the names in a family by the key of their multiplet or state."""
    found: dict[tuple[int, ...], str] = {}
    for key, text in family.items():
        found[key], *states = text.split()
        found |= {(*key, 2 * i + 1 - len(states)): name for i, name in enumerate(states)}
    return found


def quark_names() -> dict[tuple[int, ...], str]:
    """Return the names of quarks and antiquarks by the key of their multiplet or state."""
    return _names_by_key(_QUARKS)


def _standard_spelling(name: str, irrep: Pair) -> str:
    """Return the spelling in which names are compared.

    Letter case tells only N from n. The decuplet needs no star, and a bar may be anywhere.
    """
    text = re.sub(r"[ ^_{}]", "", plain_text(name, lower=False))
    text, bars = re.subn("\u0304|bar|^anti-?", "", text if text == "N" else text.lower())
    text = text.replace("*", "") if irrep == _DECUPLET else text
    text = re.sub(r"^k(.?)\*", r"k\1", re.sub("^rho", "pi", text))  # the vector mesons
    return _ALIASES.get(text, text) + "bar" * bars


@memoised
def _keys_by_name(irrep: Pair, full: bool) -> dict[str, tuple[int, ...]]:
    """Return the keys of an irrep's named multiplets, or with `full` of its named states."""
    families = _QUARKS, _BARYONS, _MESONS, _MESON_SINGLET
    every = (item for family in families for item in _names_by_key(family).items())
    return {
        plain_text(name, lower=False): key
        for key, name in every
        if key[:2] == irrep and len(key) == 4 + full
    }


def _find_key(name: str, irrep: Pair, full: bool) -> tuple[int, ...] | None:
    """Return the key that has this name in an irrep, or None."""
    wanted, known = _standard_spelling(name, irrep), _keys_by_name(irrep, full)
    return next((key for x, key in known.items() if _standard_spelling(x, irrep) == wanted), None)


def particle_key(name: str, irrep: Pair, full: bool) -> tuple[int, ...]:
    """Return the key of the multiplet, or with `full` of the state, that has this name."""
    if key := _find_key(name, irrep, full):
        return key
    known, kinds = _keys_by_name(irrep, full), ("multiplet", "state")
    if other := _find_key(name, irrep, not full):
        names = ", ".join(x for x, key in known.items() if key[:4] == other[:4])
        raise InputError(f"{shorten(name)} is a {kinds[not full]}; for a {kinds[full]} use {names}")
    if label := label_with_irrep(name, full):
        raise InputError(f"{name_of(*irrep)} has no {shorten(name)}; did you mean {label}?")
    raise InputError(
        f"{name_of(*irrep)} has no {kinds[full]} named {shorten(name)}; "
        f"give its numbers, or one of {', '.join(['hw', 'lw', 'maxI', *known])}"
    )


def label_with_irrep(name: str, full: bool) -> str | None:
    """Return the whole label of a particle, such as 8:p, or None if there is no such particle."""
    named = _SINGLET, _TRIPLET, _ANTITRIPLET, _OCTET, _DECUPLET
    irreps = (x for x in named if _find_key(name, x, full))
    return next((f"{name_of(*x)}:{plain_text(name, lower=False)}" for x in irreps), None)


def particle_names(coupling: Coupling) -> list[dict[tuple[int, ...], str]]:
    """Return the particle names for a, b and c.

    A meson couples to a baryon, and a quark and an antiquark make a meson.
    """
    a, b, _ = coupling
    mesons = b == _DECUPLET, a in (_OCTET, _DECUPLET), {a, b} == {_TRIPLET, _ANTITRIPLET}
    every = (_names_by_key(_QUARKS | _BARYONS | (_MESONS if meson else {})) for meson in mesons)
    return [
        {key: name for key, name in names.items() if key[:2] == irrep}
        for irrep, names in zip(coupling, every, strict=True)
    ]
