"""The special results of Martins, Suffak and de Guise, each computed as the paper states it.

All are in the `paper` convention. The functions that give one coefficient take the labels that
`reduced` or `cg` takes and return the same value by another route; docs/paper.md lists them.
"""

from su3cg.api.paper import (
    chain,
    crossing,
    grade_zero,
    hypergeometric,
    interchange,
    nine_j,
    overlap,
    self_conjugate,
    tensor,
)

__all__ = [
    "chain",
    "crossing",
    "grade_zero",
    "hypergeometric",
    "interchange",
    "nine_j",
    "overlap",
    "self_conjugate",
    "tensor",
]
