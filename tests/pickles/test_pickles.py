"""What each release pickled loads whole, and today's pickles name nothing private."""

import copy
import dataclasses
import io
import lzma
import pickle
import subprocess
import sys

import pytest
from pickled_results import CALLS, calls, file_of, result_of

import su3cg
from su3cg import pickles

STORED = {
    release: pickle.loads(lzma.decompress(file_of(release).read_bytes())) for release in CALLS
}


def written(result):
    result.write(text := io.StringIO(), format="csv")
    return text.getvalue()


def whole(result, frame=True):
    """All that a user can see of a result."""
    if isinstance(result, su3cg.Matrix):
        lazily = result.shape, result.to_numpy().tolist(), repr(result)
        shown = result.to_pandas().to_dict("list") if frame else None
        text = written(result) if hasattr(result, "write") else None
        fields = {x.name: getattr(result, x.name) for x in dataclasses.fields(result)}
        return type(result), lazily, shown, text, fields
    if isinstance(result, su3cg.Table):
        return type(result), list(result), written(result), result.estimate()[:3]
    if isinstance(result, dict):
        return {key: whole(value, frame) for key, value in result.items()}
    if isinstance(result, list):
        return [whole(item) for item in result]
    if isinstance(result, su3cg.Cache):
        return result.folder, result.list()
    if isinstance(result, Exception):
        return type(result), result.args
    # Estimates, times of use and the wording of checks may change.
    lasting = {"Estimate": 3, "CacheEntry": 7}.get(type(result).__name__)
    if type(result).__name__ == "Formula":  # SymPy rearranges a product when it loads it.
        point = {x: len(x.name) + ord(x.name[0]) for x in result.value.free_symbols}
        return type(result), result[:4], result.holds, result.value.subs(point).n(30).round(25)
    if type(result).__name__ == "Check":
        return result.name, result.passed
    return type(result), result[:lasting] if lasting else result, None if lasting else repr(result)


def names_in(data):
    found = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            found.add((module, name))
            return super().find_class(module, name)

    Spy(io.BytesIO(data)).load()
    return found


@pytest.mark.parametrize(
    ("release", "call"), [(release, call) for release in STORED for call in STORED[release]]
)
def test_a_released_pickle_loads_whole_and_pickles_again(release, call):
    frame, data = release != "1.0.0", STORED[release][call]  # It had no data frames.
    expected = whole(result_of(call), frame)
    assert whole(pickle.loads(data), frame) == expected
    assert whole(pickle.loads(pickle.dumps(pickle.loads(data))), frame) == expected


@pytest.mark.parametrize("call", [x for x in calls() if "Error" not in x])
def test_a_pickle_has_only_public_names_and_plain_data(call):
    expected = whole(result := result_of(call))
    for given in result_of(call), result:  # before its fields are used, and after
        data = pickle.dumps(given)
        assert {x for x in names_in(data) if x[0].startswith("su3cg")} <= {("su3cg", "restore")}
        assert type(pickle.loads(data)) is type(result)
        assert whole(pickle.loads(data)) == expected
    assert whole(copy.deepcopy(result)) == whole(copy.copy(result)) == expected


def test_an_old_pickle_loads_in_a_process_that_has_imported_nothing():
    program = "import pickle, sys; print(repr(pickle.loads(sys.stdin.buffer.read())))"
    for release, call in ("1.0.0", "decompose(8, 8)"), ("1.1.0", 'rme(6, basis="so3")'):
        shown = subprocess.check_output(
            [sys.executable, "-c", program], input=STORED[release][call]
        )
        assert shown.decode().strip() == repr(result_of(call)).strip()


def test_every_kind_is_in_the_examples():
    data = b"".join(pickle.dumps(result_of(call)) for call in calls())
    kinds = " ".join(pickles._HOMES.values()).split()
    assert [kind for kind in kinds if kind.encode() not in data] == []


def test_the_migrations_cost_nothing_at_start_up():
    program = (
        "import pickle, sys, su3cg; pickle.loads(pickle.dumps(su3cg.matrix(3, 3)))\n"
        "print('su3cg.migrations' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_a_module_that_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import su3cg.nothing
    with pytest.raises(ModuleNotFoundError):
        import su3cg.api.nonsense  # noqa: F401
    with pytest.raises(ValueError, match="a newer release"):
        pickles.restore("Novelty")


def test_a_copy_of_a_batch_with_a_named_copy_and_a_matrix_made_by_hand():
    batch = su3cg.batch(["8 8 -> 8_2", "3 3"], convention="deswart")
    assert whole(pickle.loads(pickle.dumps(batch))) == whole(batch)
    own = su3cg.Matrix(["a"], ["b", "c"], {(0, 1): su3cg.Exact(2)})
    assert whole(pickle.loads(pickle.dumps(own))) == whole(own)
    assert dataclasses.replace(su3cg.generator(3, 1, 2), entries={})[0, 2] == 0
