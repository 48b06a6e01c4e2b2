"""The jobs behind `recouple`: U, Z and nine-irrep symbols, exchange and conjugation."""
