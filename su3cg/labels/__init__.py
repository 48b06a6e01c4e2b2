"""Irreps, multiplets and states: their types, names, label systems and text forms."""
