"""The amplitudes of B -> PP in the limit of flavour SU(3), and their sum rules.

The operator bbar -> ubar u qbar, with q = d or s, turns a B meson into two octet mesons in an
S wave. The CKM factor conj(V_ub) V_uq is left out. The mesons have su3cg's phases:

    pi+ = u dbar    pi0 = (d dbar - u ubar)/sqrt(2)    pi- = -d ubar
    K+ = u sbar     K0 = d sbar     K0bar = s dbar     K- = -s ubar
    eta = (2 s sbar - u ubar - d dbar)/sqrt(6)
    B+ = u bbar     B0 = d bbar     Bs = s bbar

Every state of two mesons has norm 1, so a rate needs no further factor for identical mesons.
"""

from itertools import combinations_with_replacement, product

import sympy

import su3cg

SPECTATORS = {"B+": "u", "B0": "d", "Bs": "s"}
MESONS = "K+", "K0", "K-", "K0bar", "pi+", "pi-", "pi0", "eta"

# A reduced amplitude belongs to an irrep of the operator and one of the meson pair. The pair is
# symmetric, which leaves 1, 8 and 27; in de Swart's convention the symmetric octet is copy 1.
REDUCED = ("3bar", "1"), ("3bar", "8"), ("6", "8"), ("15bar", "8"), ("15bar", "27")


def couple(vector, state, irrep):
    """Return the part of vector x state that lies in an irrep, as {state: coefficient}."""
    part = {}
    for (a, weight), c in product(vector.items(), su3cg.states(irrep, full=True)):
        if value := su3cg.cg(a, state, c, rho=1, convention="deswart"):
            part[c] = part.get(c, 0) + weight * value.to_sympy()
    return part


def initial_state(q, parent, operator, final):
    """Return what one irrep of the operator makes of a B meson, within one final irrep."""
    # The singlet part of ubar u is left out. It gives a second 3bar, which transforms as the
    # first does and so only adds to its two reduced amplitudes.
    ubar_u = couple({"3bar:ubar": 1}, "3:u", 8)
    ubar_u_qbar = couple(ubar_u, f"3bar:{q}bar", operator)
    return couple(ubar_u_qbar, f"3:{SPECTATORS[parent]}", final)


def overlap(first, second, vector):
    """Return the overlap of a symmetrised pair of mesons with a vector of 1, 8 or 27."""
    norm = 1 if first == second else sympy.sqrt(2)
    return norm * sum(
        weight * su3cg.cg(f"8:{first}", f"8:{second}", c, rho=1, convention="deswart").to_sympy()
        for c, weight in vector.items()
    )


def amplitudes(q):
    """Return the coefficients of the reduced amplitudes in each channel that is open."""
    channels = {}
    for parent in SPECTATORS:
        vectors = [initial_state(q, parent, *irreps) for irreps in REDUCED]
        for first, second in combinations_with_replacement(MESONS, 2):
            row = [overlap(first, second, vector) for vector in vectors]
            if any(row):
                channels[f"{parent} -> {first} {second}"] = row
    return channels


def sum_rules(channels):
    """Return a basis of the sums of these channels' amplitudes that are always zero."""
    symbols = sympy.Matrix([sympy.Symbol(f"A({name})") for name in channels])
    coefficients = sympy.Matrix(list(channels.values()))
    return [symbols.dot(rule.expand()) for rule in coefficients.T.nullspace()]


def main():
    channels = amplitudes("d") | amplitudes("s")
    line = "{:19}" + "{:>15}" * len(REDUCED)
    print(line.format("", *(f"<{final}|{operator}|3>" for operator, final in REDUCED)))
    for name, row in channels.items():
        print(line.format(name, *map(str, row)))

    rules = sum_rules(channels)
    print(f"\n{len(channels)} channels, {len(channels) - len(rules)} independent amplitudes")
    for rule in rules:
        print("0 =", rule)

    print("\nAmong chosen channels, here those of the isospin relations:")
    for names in (
        ("B+ -> pi+ pi0", "B0 -> pi0 pi0", "B0 -> pi+ pi-"),
        ("B+ -> K+ pi0", "B0 -> K0 pi0", "B+ -> K0 pi+", "B0 -> K+ pi-"),
    ):
        for rule in sum_rules({name: channels[name] for name in names}):
            print("0 =", rule)


if __name__ == "__main__":
    main()
