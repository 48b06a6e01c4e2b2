"""This package treats identical factors: Young diagrams, characters and fractional parentage."""
