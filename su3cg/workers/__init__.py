"""Processes and clusters that run tasks. They know nothing of SU(3)."""
