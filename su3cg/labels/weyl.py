"""A Weyl relation with its labels, term by term."""

from __future__ import annotations

from typing import NamedTuple

from su3cg.exact import Exact
from su3cg.labels.types import State


class WeylTerm(NamedTuple):
    """`value` is the product of the phase, the `elements` of P and the `coefficient`."""

    a: State
    b: State
    c: State
    elements: tuple[Exact, ...]
    coefficient: Exact
    value: Exact


class WeylSum(NamedTuple):
    """`phase` is (-1)**grade for an odd permutation, else 1. `value` is the sum of the terms."""

    rho: int
    perm: str
    grade: int
    phase: int
    terms: list[WeylTerm]
    value: Exact
