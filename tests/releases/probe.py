"""The steps of compare_release.py that run inside a build's own Python, which may be any release's.

Usage: probe.py signatures|write|read
"""

import inspect
import json
import pickle
import sys
from pathlib import Path

import su3cg
import su3cg.paper
import su3cg.recouple

MADE_BY_USERS = "Irrep", "Multiplet", "State", "Exact", "Cache"
"""Only these classes have a public constructor."""
PICKLE = Path("results.pickle")


def parameters(thing):
    """Return the name and the kind of each parameter, and whether it lacks a default."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [[x.name, x.kind.name, x.default is x.empty] for x in found]


def signatures():
    """Print the parameters of every public name and method, as JSON."""
    found = {}
    for module in su3cg, su3cg.paper, su3cg.recouple, getattr(su3cg, "tensors", su3cg):
        for name in module.__all__:
            thing, full_name = getattr(module, name), f"{module.__name__}.{name}"
            is_class = isinstance(thing, type)
            found[full_name] = parameters(thing) if name in MADE_BY_USERS or not is_class else []
            for member in dir(thing) if is_class else ():
                if not member.startswith("_"):
                    found[f"{full_name}.{member}"] = parameters(getattr(thing, member))
    print(json.dumps(found))


def results():
    return [
        su3cg.reduced("8:hw", "8:1,1", "8:hw", 1),
        su3cg.states(8, full=True),
        list(su3cg.table(3, 8)),
        su3cg.decompose(8, 8),
        su3cg.recouple.u(8, 8, 8, 8, 8, 8),
        su3cg.matrix(3, 8),
        su3cg.generator(8, 1, 2),
    ]


def whole(result):
    if not isinstance(result, su3cg.Matrix):
        return result
    return list(result.rows), list(result.columns), dict(result.entries), result.to_numpy().tolist()


def write():
    PICKLE.write_bytes(pickle.dumps(results()))


def read():
    if list(map(whole, pickle.loads(PICKLE.read_bytes()))) != list(map(whole, results())):
        sys.exit("a pickled result differs from today's")


if __name__ == "__main__":
    {"signatures": signatures, "write": write, "read": read}[sys.argv[1]]()
