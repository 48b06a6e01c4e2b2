"""Exact recoupling coefficients, and the matrices of exchange and conjugation.

Each function returns a `Matrix` whose rows and columns are labelled by copy numbers.
"""

from su3cg.api.recouple import conjugation, exchange, nine, u, z

__all__ = ["conjugation", "exchange", "nine", "u", "z"]
