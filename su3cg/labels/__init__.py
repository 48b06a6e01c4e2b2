"""The types, names, label systems and texts of irreps, multiplets and states."""
