"""Columns of coefficients as lines of text, for every format and for the cache."""
