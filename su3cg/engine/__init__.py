"""Pure mathematics: no file, no terminal, no SymPy. Spins are doubled: j = 2I."""
