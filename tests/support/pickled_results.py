"""Calls that give every kind of public result, by the first release that has them.

Run as a script with a release, it writes that release's file of pickles into tests/pickles.
Those files are never regenerated. A result that the release could not pickle is left out.
"""

import lzma
import pickle
import tempfile
from contextlib import suppress
from pathlib import Path

CALLS = {
    "1.0.0": """
        reduced("8:hw", "8:1,1", "8:hw", "all")
        states(8)
        states(6, full=True)
        list(table(3, 8))
        list(table(3, 3, full=True))
        decompose(8, 8)
        recouple.u(8, 8, 8, 8, 8, 8)
        recouple.z(3, 8, 3, "*", "*", 6)
        recouple.nine(3, 3, 3, 3, 6, "3bar", 6, 6, 15)
        recouple.exchange(8, 8, 8)
        recouple.conjugation(8, 8, 8)
        matrix(3, 8)
        matrix(3, 3, 3, irrep=8, convention="deswart")
        generator(8, 1, 2)
        weyl("8:1,1,1,1", 12)
        cg_via_weyl("8:1,1,1,1", "8:1,1,1,0", "8:1,1,1,1", 2)
        verify(3, 3)
        formula("p,q", 3)
        paper.tensor((2, 0), "2,2:2,2,2,0")
        paper.overlap("8:1,1,1,0")
        table(3, 8)
        table(8, 8, "8:0,1/2", 2, convention="deswart", labels="occupation", zeros=True)
        table(3, 6, full=True, highest_weight=True)
        scan("8:1,1", "8:1,1", spin=1, grade=1, convention="draayer", labels="occupation")
        scan("3:hw", "8:1,1")
        batch([(3, 3), (8, 8, 27)], zeros=True)
        batch(up_to=1, highest_weight=True)
        batch(up_to=1).estimate()
        batch([(3, 3)]).write_dir(folder + "/tables")
        Cache(folder + "/empty").verify()
        Cache("/some/folder")
        (list(table(3, 3, cache=folder + "/one")), Cache(folder + "/one").list())[1]
        InputError("a message")
        used(matrix(3, 3))
        edited(recouple.exchange(8, 8, 8))
    """,
    "1.1.0": """
        irrep(6)
        decompose(8, power=3, symmetry="all")
        states(8, basis="so3")
        states(6, basis="so3", full=True)
        list(batch(["u 3 3 3 all all 8"]))
        matrix(3, power=3, symmetry="all")
        matrix(3, 3, basis="so3")
        recouple.nine(3, 3, 3, 3, "*", "*", "*", "*", 3)
        generator(3, "T2")
        brackets(6)
        brackets("8,8:3,8,1", labels="gt")
        rme(6, basis="so3")
        table(6, 3, basis="so3")
        batch(["u 3 3 3 all all 8", "u 8 8 8 8 8 8"], convention="deswart")
        batch(["u 8 8 27 8 8 27"], order="draayer")
    """,
    "1.2.1": """
        matrix(8, 8, indices="cartesian")
        matrix(3, 3, labels="elliott")
        matrix(3, 6, convention="sunrep")
        generator(8, "T4", indices="cartesian")
        generator(3, "T5", indices="gt")
        interaction(3, 3, "3bar", "3bar", irrep=1)
        recouple.exchange(8, 8, "all")
        batch(["exchange 8 8 all"])
        batch(["conjugation 8 8 8"])
        batch(io.StringIO("u 1,0 1,0 1,0 2,0 2,0 1,1"))
        batch(irreps="1 3 3bar", symbols="u")
        batch(irreps="1 3 3bar", symbols="exchange")
        batch(max_dim=6)
    """,
    "1.3.0": """
        edited(interaction(3, 3, 3, pair=(2, 3)))
        edited(brackets(6))
        interaction(8, 3, 3)
        used(recouple.u(8, 8, 8, 8, 8, 8))
        recouple.u(8, 3, 8, 3, 3, "6bar", convention="sunrep", order="sunrep")
    """,
}


def calls(release="9"):
    texts = (text for since, text in CALLS.items() if since <= release)
    return [line.strip() for text in texts for line in text.strip().splitlines()]


def used(matrix):
    assert matrix.entries
    assert matrix.rows
    return matrix


def edited(matrix):
    matrix.entries[0, 1] = matrix[0, 0] / 2
    return matrix


def result_of(call):
    names = {"used": used, "edited": edited}
    exec("import io; from su3cg import *; from su3cg import paper, recouple", names)
    with tempfile.TemporaryDirectory() as folder:
        names["folder"] = folder
        return eval(call, names)


def file_of(release):
    return Path(__file__).parents[1] / "pickles" / f"{release}.pickle.xz"


if __name__ == "__main__":
    from su3cg import __version__

    pickles = {}
    for call in calls(__version__):
        result = result_of(call)
        with suppress(AttributeError, TypeError, pickle.PicklingError):
            pickle.loads(data := pickle.dumps(result))
            pickles[call] = data
    with open(file_of(__version__), "xb") as file:
        file.write(lzma.compress(pickle.dumps(pickles)))
