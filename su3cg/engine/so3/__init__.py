"""The SU(3) ⊃ SO(3) basis of Elliott, orthonormalised as by Draayer and Akiyama.

docs/method.md, "Angular momentum", derives what is here. A multiplet is (kappa, L); L, K and M are
not doubled, except for the projection in the key of a state.
"""
