"""Job files in the shapes that shell-model codes need. They are random, and always the same."""

import random
from functools import cache

import su3cg


def _irrep(chance, p, q):
    return chance.randint(0, p), chance.randint(0, q)


def _tensor(chance):
    """An irrep of a one-body operator between two shells of up to four quanta."""
    created, removed = _irrep(chance, 4, 4)
    return chance.choice(_product((created, 0), (0, removed)))


def _product(a, b):
    return [term.irrep for term in su3cg.decompose(a, b)]


def _u(chance):
    """One large irrep and two small tensors."""
    a, b, c = _irrep(chance, 12, 6), _tensor(chance), _tensor(chance)
    ab, bc = chance.choice(_product(a, b)), chance.choice(_product(b, c))
    return [a, b, c, ab, bc], set(_product(ab, c)) & set(_product(a, bc))


def _nine(chance):
    """Protons and neutrons, each with a tensor."""
    a, b, c, d = _irrep(chance, 8, 4), _irrep(chance, 8, 4), _tensor(chance), _tensor(chance)
    ab, cd, ac, bd = (chance.choice(_product(*x)) for x in [(a, b), (c, d), (a, c), (b, d)])
    return [a, b, c, d, ab, cd, ac, bd], set(_product(ab, cd)) & set(_product(ac, bd))


def symbols(kind, count):
    chance, lines = random.Random(count), set()
    while len(lines) < count:
        irreps, totals = {"u": _u, "nine": _nine}[kind](chance)
        if totals:
            irreps.append(chance.choice(sorted(totals)))
            lines.add(" ".join([kind, *(f"{p},{q}" for p, q in irreps)]))
    return "".join(line + "\n" for line in sorted(lines))


def shell(quanta):
    """The products from which Moshinsky brackets are made."""
    return "".join(f"{n},0 {quanta - n},0\n" for n in range(quanta + 1))


WORKLOADS = {
    "u.txt": lambda: symbols("u", 3000),
    "nine.txt": lambda: symbols("nine", 500),
    "long-u.txt": lambda: symbols("u", 30_000),
    "long-nine.txt": lambda: symbols("nine", 5000),
    "shell-30.txt": lambda: shell(30),
    "shell-50.txt": lambda: shell(50),
}


@cache
def workload(name):
    return WORKLOADS[name]()
