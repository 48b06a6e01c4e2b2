"""`batch`: many tables or symbols, from a job file or a set of irreps."""

from su3cg.pickles import former_names

__getattr__ = former_names(__name__)
