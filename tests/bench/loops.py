"""One call at a time, as in a user's own loop. `make bench ARGS=loops` runs this for each loop.

Usage: loops.py NAME [no-cache]. It prints the number of calls, and the seconds of the first
pass and of a second one. A name that ends in "racah-py" needs only that package.
"""

import itertools
import json
import os
import sys
import time


def irreps_up_to(dimension):
    pairs = itertools.product(range(dimension), repeat=2)
    return [(p, q) for p, q in pairs if (p + 1) * (q + 1) * (p + q + 2) <= 2 * dimension]


def make_inputs():
    """Return the labels of every loop, as JSON. Another process makes them, so no memo is warm."""
    import random

    from workloads import WORKLOADS

    import su3cg

    def labels_in(name):
        lines = (line.split()[1:] for line in WORKLOADS[name]().splitlines())
        return [[list(map(int, word.split(","))) for word in line] for line in lines]

    def some_rows(count, *product, **options):
        rows = random.Random(1).sample(list(su3cg.table(*product, cache=False, **options)), count)
        return [[*map(str, row[:3]), row.rho] for row in rows]

    small = irreps_up_to(27)
    products = itertools.product(small, repeat=2)
    couplings = [(*x, y.irrep) for x in products for y in su3cg.decompose(*x) if y.irrep in small]
    symbols = sorted({row.irreps for row in su3cg.batch(max_dim=27, symbols="u", cache=False)})
    inputs = {
        "u": labels_in("u.txt"),
        "z": [[a, b, c, ab, ac, total] for b, a, c, ab, ac, total in labels_in("u.txt")],
        "nine": labels_in("nine.txt"),
        "f": [[*x[:3], x[5], *x[3:5]] for x in random.Random(1).sample(symbols, 5000)],
        "couplings": couplings,
        "products": list(itertools.product(small, repeat=2)),
        "generators": [(x, f"T{a}") for x in small for a in range(1, 9)],
        "so3": some_rows(1000, (8, 4), (2, 2), basis="so3"),
        "isospin": some_rows(3000, (4, 3), (3, 2)),
    }
    return json.dumps(inputs)


DRAAYER, SUNREP = 'convention="draayer", cache=cache', 'convention="sunrep", cache=cache'
LOOPS = {
    "recouple.u": ("u", f"recouple.u(*x, {DRAAYER}).to_numpy()"),
    "tensors.u": ("u", f"tensors.u(*x, {DRAAYER})"),
    "recouple.z": ("z", f"recouple.z(*x, {DRAAYER}).to_numpy()"),
    "recouple.nine": ("nine", f"recouple.nine(*x, {DRAAYER}).to_numpy()"),
    "recouple.exchange": ("couplings", "recouple.exchange(*x, cache=cache).to_numpy()"),
    "F, tensors.u": ("f", f'tensors.u(*x, order="sunrep", {SUNREP})'),
    "F, racah-py": ("f", "racah.f_symbol(*x)"),
    "matrix": ("couplings", f"su3cg.matrix(x[0], x[1], irrep=x[2], {SUNREP}).to_numpy()"),
    "tensors.cg": ("couplings", f"tensors.cg(*x, {SUNREP})"),
    "tensors, racah-py": ("couplings", "racah.clebsch_gordan(*x)"),
    "reduced, SO(3)": ("so3", 'float(su3cg.reduced(*x, basis="so3", cache=cache))'),
    "reduced": ("isospin", "float(su3cg.reduced(*x, cache=cache))"),
    "generator": ("generators", "su3cg.generator(*x).to_numpy()"),
    "decompose": ("products", "su3cg.decompose(*x)"),
}


def main(name, *options):
    source, call = LOOPS[name]
    with open(os.environ["LOOP_INPUTS"]) as file:
        calls = [
            [tuple(x) if isinstance(x, list) else x for x in y] for y in json.load(file)[source]
        ]
    names = {"cache": "no-cache" not in options, "calls": calls}
    if name.endswith("racah-py"):
        exec("import racah, numpy", names)
        names["calls"] = [[names["racah"].Irrep(list(x)) for x in labels] for labels in calls]
    else:
        exec("import su3cg; from su3cg import recouple, tensors", names)
    # The first call imports what all need.
    exec(f"def loop(calls):\n    for x in calls: {call}\nloop(calls[:1])", names)
    seconds = []
    for _ in range(2):
        start = time.perf_counter()
        names["loop"](names["calls"])
        seconds.append(time.perf_counter() - start)
    print(len(calls), *seconds)


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else print(make_inputs())
