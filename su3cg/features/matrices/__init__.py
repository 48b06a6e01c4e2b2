"""Results that are matrices: `matrix`, `generator`, `rme`, `brackets` and `interaction`."""

from su3cg.pickles import former_names

__getattr__ = former_names(__name__)
