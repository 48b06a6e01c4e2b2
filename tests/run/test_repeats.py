"""A call in a user's loop: what is remembered, and that remembering shows in nothing but time."""

import multiprocessing
import os
import pickle
import sqlite3
import warnings
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import su3cg
from su3cg import caching, recouple, tensors
from su3cg.engine import core
from su3cg.features import sparse_matrix
from su3cg.run import repeats

OCTETS = (8,) * 6
LARGE = (12, 12), (6, 6), (6, 6), (12, 12), (6, 6), (12, 12)
MATRICES = {
    "u": lambda: recouple.u(*OCTETS),
    "u, all": lambda: recouple.u(8, 8, 8, "all", "all", 8),
    "z": lambda: recouple.z(*OCTETS),
    "nine": lambda: recouple.nine(*[8] * 9),
    "exchange": lambda: recouple.exchange(8, 8, 8),
    "conjugation": lambda: recouple.conjugation(8, 8, 8),
    "matrix": lambda: su3cg.matrix(8, 8, irrep=8, convention="sunrep"),
    "generator": lambda: su3cg.generator(8, "T1"),
}


def look(matrix):
    return list(matrix.rows), list(matrix.columns), dict(matrix.entries), matrix.to_numpy().tolist()


@pytest.mark.parametrize("name", MATRICES)
def test_a_repeated_call_computes_nothing_and_an_edit_spoils_nothing(name, monkeypatch):
    first = MATRICES[name]()
    expected = look(first)
    first.to_numpy()[...] = 7
    for part in first.rows, first.columns, first.entries:
        if not isinstance(part, tuple):
            part.clear()
    monkeypatch.setattr(core, "in_use", None)
    monkeypatch.setattr(repeats, "_first_call", None)
    again = MATRICES[name]()
    monkeypatch.undo()
    assert look(again) == expected
    assert look(pickle.loads(pickle.dumps(MATRICES[name]()))) == expected


def test_edits_of_an_imaginary_matrix_and_of_a_decomposition_spoil_nothing():
    expected = su3cg.generator(3, "T2").to_numpy().tolist()
    su3cg.generator(3, "T2").imag.entries.clear()
    assert su3cg.generator(3, "T2").to_numpy().tolist() == expected
    su3cg.decompose(8, 8).clear()
    assert len(su3cg.decompose(8, 8)) == 5


def test_small_calls_do_not_open_the_database(monkeypatch, cache_dir):
    monkeypatch.setattr(sqlite3, "connect", None)
    for call in MATRICES.values():
        assert call().entries
    rows = su3cg.table((4, 2), (2, 2), (4, 2), basis="so3", cache=False)
    for row in list(rows)[::7]:
        assert su3cg.reduced(row.a, row.b, row.c, row.rho, basis="so3") == row.value
    assert not cache_dir.exists()


def test_large_work_is_stored_in_whichever_folder_is_in_force(monkeypatch, tmp_path):
    for name in "one", "other":
        monkeypatch.setenv("SU3CG_CACHE_DIR", str(tmp_path / name))
        recouple.u(*LARGE)
        assert [entry.kind for entry in su3cg.Cache(tmp_path / name).list()] == ["u"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: tensors.u(*LARGE).tolist(),
        lambda: look(recouple.u(*LARGE)),
        lambda: look(su3cg.brackets((4, 2))),
        lambda: look(su3cg.interaction(27, 27, 27, irrep=1, pair=(1, 3))),
        lambda: su3cg.reduced("14,14:14,7", "14,14:14,7", "14,14:14,7", "all"),
    ],
)
def test_a_call_that_used_the_disk_is_repeated_from_memory(call, monkeypatch):
    expected = call()
    monkeypatch.setattr(sqlite3, "connect", None)
    only_converts = SimpleNamespace(doubles=core.in_use().doubles)
    monkeypatch.setattr(core, "in_use", lambda: only_converts)
    assert call() == expected


@pytest.mark.parametrize(
    ("given", "is_used"), [(1, True), (np.True_, True), (0, False), (None, False)]
)
def test_what_equals_true_or_false_chooses_the_cache(given, is_used, cache_dir):
    assert len(list(su3cg.table(3, 3, cache=given))) == 7
    assert cache_dir.exists() == is_used


@pytest.mark.parametrize("wrong", [2, b"folder", ["folder"], np.ones(2)])
def test_any_other_cache_is_refused_even_by_a_small_call(wrong):
    for call in lambda **x: su3cg.table(3, 3, **x), lambda **x: tensors.cg(3, 3, 6, **x):
        with pytest.raises(su3cg.InputError, match="not True, False or the path"):
            call(cache=wrong)


def test_a_named_tuple_is_judged_by_its_items():
    pair = namedtuple("pair", "p q")
    assert su3cg.decompose(pair(1, 0), 3) == su3cg.decompose(3, 3)
    with pytest.raises(su3cg.InputError):
        su3cg.decompose(pair(True, 0), 3)


def test_the_bases_of_a_very_tall_matrix_are_the_callers_own(monkeypatch):
    monkeypatch.setattr(sparse_matrix, "MOST_LISTED", 10)
    su3cg.matrix(8, 8, irrep=1).rows.bases[0].clear()
    assert len(su3cg.matrix(8, 8, irrep=1).rows) == 64


@pytest.mark.parametrize("wrong", [True, (True, True), np.True_])
def test_an_equal_label_of_a_wrong_type_is_still_refused(wrong):
    right = (1, 1) if isinstance(wrong, tuple) else 1
    assert su3cg.matrix(8, 8, irrep=right).entries
    assert su3cg.decompose(right, 8)
    with pytest.raises(su3cg.InputError):
        su3cg.decompose(wrong, 8)
    with pytest.raises(su3cg.InputError):
        su3cg.matrix(8, 8, irrep=wrong)


def test_a_label_that_has_changed_is_read_again():
    label = [1, 1]
    assert tensors.exchange(8, 8, label).shape == (2, 2)
    label[:] = 2, 2
    assert tensors.exchange(8, 8, label).shape == (1, 1)


def test_limits_and_notes_are_the_same_on_a_repeated_call():
    for _ in range(2):
        assert recouple.exchange((1001, 0), 3, (1002, 0), limits=False)[0, 0] == 1
        with pytest.raises(su3cg.LimitError):
            recouple.exchange((1001, 0), 3, (1002, 0))
    notes = []
    for _ in range(2):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            su3cg.decompose("15", "6")
            su3cg.decompose("24", "3")
        notes.append([str(x.message) for x in caught])
    assert notes[0]
    assert notes[0] == notes[1]


def test_the_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(caching, "MOST_BYTES", 100_000)
    caching.forget()
    held = []
    for p in range(500):
        assert tensors.exchange((p, 0), 3, (p + 1, 0)) == 1
        held.append(caching.bytes_held())
    assert 90_000 < max(held) <= 100_000
    assert len(caching.results) < 120


def symbols(start):
    labels = [((p, 1), 8, 3, (p, 1), 3, (p + 1, 1)) for p in range(1, 40)]
    labels = labels[start:] + labels[:start]
    return {x: (tensors.u(*x).tolist(), look(recouple.u(*x))) for x in labels}


def test_threads_share_the_memory_while_it_overflows(monkeypatch):
    expected = symbols(0)
    monkeypatch.setattr(caching, "MOST_BYTES", 40_000)
    caching.forget()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(symbols, range(8))) == [expected] * 8


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_goes_on_with_the_same_results():
    expected = symbols(0)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(symbols, range(2)) == [expected] * 2
