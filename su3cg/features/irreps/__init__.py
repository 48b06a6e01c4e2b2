"""Irreps and their states: `irrep`, `states`, `decompose` and `weyl`."""

from su3cg.pickles import former_names

__getattr__ = former_names(__name__)
