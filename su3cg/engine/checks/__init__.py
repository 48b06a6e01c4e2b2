"""Slow, independent routes: the paper's closed forms, and the identities of a table."""
