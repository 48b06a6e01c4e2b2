"""This package has the types, names, label systems and texts of irreps, multiplets and states."""
