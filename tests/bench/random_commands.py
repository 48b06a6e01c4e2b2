"""Commands drawn at random, with every option that can change their time or their memory.

The options are read from the program itself, so a new one is an error until it is drawn here.
The sizes range from trivial to hopeless, and the benchmark leaves out both ends.
"""

import random
import shlex

import click

from su3cg.cli.main import cli
from su3cg.engine.series import Coupling, multiplicity

NOT_DRAWN = {
    "--cache-dir": "each command has an empty cache",
    "--dry-run": "it does no work",
    "--jobs": "estimates are for one core",
    "--scheduler": "estimates are for one core",
    "--no-limits": "it only lifts the refusal",
    "--order": "it only changes how labels are read",
    "--particles": "it needs irreps too small to take any time",
    "--plot": "Matplotlib's time is not estimated",
}
COMMANDS = {
    "table": 6,
    "matrix": 5,
    "interaction": 4,
    "batch": 2,
    "scan": 2,
    "decompose": 2,
    "recouple u": 2,
    "reduced": 2,
    "recouple nine": 2,
    **dict.fromkeys(["cg", "states", "formula", "rme", "brackets", "generator", "weyl"], 1),
    **dict.fromkeys(["verify", "recouple z", "recouple exchange", "recouple conjugation"], 1),
    "paper nine-j": 1,
}
"""How often each is drawn. The others take no time at any size that the limits allow."""


def options_of(name):
    command = cli
    for word in name.split():
        command = command.get_command(None, word)
    shown = (x for x in command.params if isinstance(x, click.Option) and not x.hidden)
    return {max(option.opts, key=len): option for option in shown}


class Draw:
    """One command. A method of its name gives its arguments, and the options that go with them."""

    OWN_OPTIONS = (
        *("--basis", "--rho", "--irrep", "--power", "--symmetry", "--pair", "--spin", "--grade"),
        *("--perm", "--up-to", "--max-dim", "--irreps", "--symbols"),
    )

    def __init__(self, name, chance):
        self.name, self.chance, self.options = name, chance, options_of(name)
        self.is_so3 = "--basis" in self.options and chance.random() < 0.25

    def line(self):
        words = [
            *self.name.split(),
            *getattr(self, self.name.replace(" ", "_").replace("-", "_"))(),
        ]
        words += ["--basis", "so3"] * self.is_so3
        for flag, option in self.options.items():
            if flag not in (*NOT_DRAWN, *self.OWN_OPTIONS) and self.chance.random() < 0.25:
                words += self.option(flag, option)
        return shlex.join(x if isinstance(x, str) else self.text(x) for x in words)

    def option(self, flag, option):
        if option.is_flag:
            return [flag]
        if isinstance(option.type, click.Choice):
            return [flag, self.chance.choice(option.type.choices)]
        endings = ["csv", *["npz", "npz", "mtx"] * (self.name == "matrix")]
        values = {
            "--digits": self.size(3, 3000),
            "--output": f"out.{self.chance.choice(endings)}",
            "--output-dir": "out",
        }
        return [flag, values[flag]]

    @staticmethod
    def text(label):
        return ",".join(map(str, label)) if isinstance(label, tuple) else str(label)

    def size(self, least, most):
        """A number whose logarithm is uniform."""
        return round(least * (most / least) ** self.chance.random())

    def perhaps(self, share, *words):
        return list(words) if self.chance.random() < share else []

    def irrep(self, square, thin):
        """A square, a thin or an oblong irrep, with labels up to these."""
        n, long = self.size(1, square), self.size(2, thin)
        shapes = (n, n), (n, self.size(1, n)), (long, 0), (long, self.size(1, 3))
        return self.chance.choice(shapes)[:: self.chance.choice([1, -1])]

    def total(self, a, b):
        """An irrep of the product."""
        while True:
            drop = self.chance.randint(0, min(sum(a), sum(b)))
            depth, grade = (self.chance.randint(drop // 2, drop) for _ in range(2))
            c = a[0] + b[0] - 2 * depth + grade, a[1] + b[1] + depth - 2 * grade
            if min(c) >= 0 and multiplicity(a, b, c):
                return c

    def coupling(self, square, thin):
        a = self.irrep(square, thin)
        b = self.chance.choice([a, a[::-1], self.irrep(square, thin), self.irrep(3, 4)])
        return Coupling(a, b, self.total(a, b))

    def rho(self, coupling):
        return ["--rho", self.chance.choice(coupling.rhos)]

    def member(self, irrep, full=False):
        """Any multiplet, or with `full` any state."""
        if self.is_so3:
            spin = self.chance.randint(min(irrep) + 1, sum(irrep) + 1) - 1 if min(irrep) else None
            spin = spin or self.chance.randrange(max(irrep), -1, -2)
            return f"{self.text(irrep)}:1,{spin}" + ",0" * full
        m, n = (self.chance.randint(0, x) for x in irrep)
        return self.at(irrep, m + n, irrep[1] + m - n, full)

    def at(self, irrep, level, j, full):
        nu1, rest = sum(irrep) - level, irrep[1] + level
        return f"({self.text(irrep)}){nu1}" + f",{(rest + 1) // 2},{rest // 2}" * full + f";{j}/2"

    def members(self, coupling, full=False):
        """Three multiplets or states that mostly obey the selection rules."""
        (a, b, c), found = coupling, None
        for _ in range(0 if self.is_so3 else 1000):
            (m_a, n_a), (m_b, n_b) = ([self.chance.randint(0, x) for x in y] for y in (a, b))
            j_a, j_b = a[1] + m_a - n_a, b[1] + m_b - n_b
            level, m = m_a + n_a + m_b + n_b - coupling.depth, self.chance.randint(0, c[0])
            j = c[1] + 2 * m - level
            if 0 <= level - m <= c[1] and abs(j_a - j_b) <= j <= j_a + j_b and j_a * j_b % 2 == 0:
                found = (a, m_a + n_a, j_a), (b, m_b + n_b, j_b), (c, level, j)
                return [self.at(*x, full) for x in found]
        return [self.member(x, full) for x in coupling]

    def factors(self):
        """Some factors, and the same as arguments."""
        if self.chance.random() < 0.4:
            x = self.chance.choice([(1, 0), (1, 0), (1, 1), (1, 1), (2, 0), self.irrep(3, 6)])
            count = self.size(3, max(3, 24 // sum(x)))
            return [x] * count, [x, "--power", count]
        count = self.chance.choice([2, 2, 3, 3, 4])
        factors = [self.irrep(60 // count**2 + 1, 400 // count**2) for _ in range(count)]
        factors[1] = self.chance.choice([factors[0], factors[0][::-1], factors[1]])
        return factors, list(factors)

    def final(self, factors):
        total = factors[0]
        for factor in factors[1:]:
            total = self.total(total, factor)
        return self.perhaps(0.7, "--irrep", total)

    def symmetry(self):
        return self.perhaps(0.3, "--symmetry", self.chance.choice(["sym", "anti", "all"]))

    def table(self):
        if self.chance.random() < 0.4:
            return self.coupling(9, 80)[:2]
        coupling = self.coupling(25, 600)
        c = self.member(coupling.c) if self.chance.random() < 0.3 else coupling.c
        return [*coupling[:2], c, *self.perhaps(0.4, *self.rho(coupling))]

    def reduced(self, full=False):
        coupling = self.coupling(80, 1000)
        return [*self.members(coupling, full), *self.rho(coupling)]

    def cg(self):
        return self.reduced(full=True) + self.perhaps(0.3, "--perm", "12")

    paper_nine_j = reduced

    def scan(self):
        a, b, c = self.members(coupling := self.coupling(60, 1000))
        a, b = (f"{self.text(x)}:hw" for x in coupling[:2]) if self.perhaps(0.2, "hw") else (a, b)
        spin = self.perhaps(0.4, "--spin", c.partition(";")[2])
        return [a, b, *spin, *self.perhaps(0.2, "--grade", coupling.grade)]

    def verify(self):
        return self.coupling(5, 40)[: self.chance.choice([2, 3])]

    def matrix(self):
        factors, words = self.factors()
        return words + self.final(factors) + self.symmetry()

    def interaction(self):
        factors, words = self.factors()
        pair = tuple(sorted(self.chance.sample(range(1, len(factors) + 1), 2)))
        return words + self.final(factors) + self.perhaps(0.7, "--pair", pair)

    def decompose(self):
        if self.chance.random() < 0.5:
            return [self.irrep(300, 1000) for _ in range(self.chance.choice([2, 3, 4]))]
        irrep = self.irrep(10, 50)
        return [irrep, "--power", self.size(3, max(3, 600 // sum(irrep))), *self.symmetry()]

    def states(self):
        return [self.irrep(600, 1000)]

    def generator(self):
        return [self.irrep(200, 1000), self.chance.choice(["12", "T3", "T4", "T5", "I+", "U-"])]

    def weyl(self):
        perm = self.chance.choice(["12", "13", "123"])
        return [self.member(self.irrep(1000, 1000), full=True), "--perm", perm]

    def rme(self):
        self.is_so3, irrep = True, self.irrep(60, 1000)
        return self.chance.choice([[irrep], [self.member(irrep)] * 2])

    def brackets(self):
        self.is_so3, irrep = True, self.irrep(40, 300)
        labels = [irrep, self.member(irrep), self.member(irrep, full=True)]
        self.is_so3 = False
        return [self.chance.choice(labels)]

    def formula(self):
        family = self.chance.choice(["p,q", "p,0", "s,s", "0,q"])
        return [family, self.irrep(4, 14), *self.perhaps(0.2, "--rho", 1)]

    def batch(self):
        irreps = " ".join(self.text(self.irrep(5, 20)) for _ in range(self.size(2, 12)))
        sets = ["--up-to", self.size(1, 5)], ["--max-dim", self.size(6, 200)], ["--irreps", irreps]
        kind = self.chance.choice(["u", "z", "nine", "exchange"])
        return self.chance.choice(sets) + self.perhaps(0.4, "--symbols", kind)

    def starred(self, irreps, factors):
        share = self.chance.choice([0, 0.5, 0.8])
        stars = ("all" if self.chance.random() < share else x for x in irreps[factors:])
        return [*irreps[:factors], *stars]

    def recouple_u(self):
        (a, b, ab), c = self.coupling(20, 200), self.irrep(12, 100)
        total, (x, y, other) = self.total(ab, c), (b, c, a) if self.name[-1] == "u" else (a, c, b)
        middles = (self.total(x, y) for _ in range(300))
        middle = next((z for z in middles if multiplicity(other, z, total)), "all")
        return self.starred([a, b, c, ab, middle, total], 3)

    recouple_z = recouple_u

    def recouple_nine(self):
        (a, b, ab), (c, d, cd) = self.coupling(7, 80), self.coupling(7, 80)
        total = self.total(ab, cd)
        both = ((self.total(a, c), self.total(b, d)) for _ in range(300))
        middles = next((x for x in both if multiplicity(*x, total)), ["all", "all"])
        return self.starred([a, b, c, d, ab, cd, *middles, total], 4)

    def recouple_exchange(self):
        return self.starred(self.coupling(50, 1000), 2)

    recouple_conjugation = recouple_exchange


def random_commands(count, seed=0):
    """Yield so many command lines. Some combine options that the program refuses."""
    for number in range(count):
        chance = random.Random(f"{seed} {number}")
        [name] = chance.choices(list(COMMANDS), list(COMMANDS.values()))
        yield Draw(name, chance).line()
