"""Results for Python users: arrays, data frames, attributes and notebooks."""

import io
import pickle
import re
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import su3cg
from su3cg import Multiplet, State
from su3cg.cache.source import Source

TABLES = {
    "small": lambda **options: su3cg.table(8, 6, **options),
    "large": lambda **options: su3cg.table((4, 3), (3, 3), convention="draayer", **options),
    "wide": lambda **options: su3cg.table((9, 8), (8, 8), (4, 3), 4, **options),
    "full": lambda **options: su3cg.table(8, 8, full=True, zeros=True, **options),
    "scan": lambda **options: su3cg.scan("9,8:8,9/2", "4,4:4,2", **options),
    "batch": lambda **options: su3cg.batch(up_to=1, labels="hypercharge", **options),
}


@pytest.mark.parametrize("name", TABLES)
def test_arrays_and_frames_hold_the_rows_of_the_csv(name):
    TABLES[name](cache=False).write(text := io.StringIO())
    text.seek(0)
    expected = pd.read_csv(text, dtype={"exact": str}, converters={"float": float})
    for jobs in 1, 2:  # a cold cache, then a warm one
        table = TABLES[name](jobs=jobs)
        frame, array = table.to_pandas(), table.to_numpy()
        pd.testing.assert_frame_equal(frame, expected, check_dtype=False, check_exact=True)
        assert array.dtype.names == tuple(x for x in expected if x != "exact")
        assert all((array[x] == expected[x]).all() for x in array.dtype.names)
        assert (array.dtype["rho"], array.dtype[-2].kind in "if") == (np.int64, True)
    assert [float(row.value) for row in table] == array["float"].tolist()


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(su3cg.Su3Error, match=r'pip install "\.\[pandas\]"'):
        su3cg.table(3, 3).to_pandas()


def test_labels_of_every_system_are_attributes():
    up = State("3:0,1,0,1/2")
    assert (up.Y, up.Iz, up.epsilon, up.Lambda, up.M) == (Fraction(1, 3), 0.5, -1, 0.5, 0.5)
    for state in su3cg.states((3, 2), full=True):
        assert State((3, 2), state.Y, state.I, state.Iz, labels="hypercharge") == state
        assert State((3, 2), state.epsilon, state.Lambda, state.M, labels="elliott") == state
        x = state.multiplet
        assert Multiplet((3, 2), x.Y, x.Lambda, labels="hypercharge") == x
        assert x.epsilon == -3 * x.Y


def cells(html):
    return [re.findall("<td>(.*?)</td>", row) for row in html.split("<tr>")[2:]]


def test_a_large_table_shows_its_head_without_computing_the_rest(monkeypatch):
    seen, real = [], Source.seed_texts
    monkeypatch.setattr(Source, "seed_texts", lambda *given: seen.append(given) or real(*given))
    html = su3cg.table((12, 12), (12, 12), jobs=2)._repr_html_()
    assert (len(seen), len(cells(html))) == (1, 20)
    assert "the first 20 of roughly" in html
    small = cells(su3cg.table(3, "3bar", 1)._repr_html_())
    assert small[0][2:] == [
        "(0,0)",
        "1",
        "0",
        "1/2",
        "1",
        "1/2",
        "0",
        "0",
        "-\u221a(2/3)",
        "-0.816497",
    ]


def test_other_results_in_a_notebook():
    assert su3cg.Exact("-sqrt(3/8)")._repr_latex_() == r"$\displaystyle -\frac{\sqrt{6}}{4}$"
    assert (
        su3cg.decompose(3, 3, 3, 3)
        ._repr_latex_()
        .startswith(
            r"$2\times\mathbf{\overline{6}}_{(0,2)} \oplus 3\times\mathbf{3}_{(1,0)} \oplus"
        )
    )
    assert "(221\\text{ irreps})" in su3cg.decompose((10, 10), (10, 10))._repr_latex_()
    assert cells(su3cg.recouple.exchange(8, 8, 8)._repr_html_()) == [
        ["0", "-1", "0"],
        ["1", "0", " 1"],
    ]
    assert len(cells(su3cg.matrix(27, 27)._repr_html_())) == 20


def test_a_plot_without_a_file_is_a_figure():
    figure = pickle.loads(pickle.dumps(su3cg.plot_states(8)))
    assert "8 (1,1)" in figure.axes[0].get_title()
    assert figure._repr_png_().startswith(b"\x89PNG")
    rows = su3cg.scan("8:hw", "3:hw")
    assert su3cg.plot_scan(rows, "scan.png") == list(rows)
    assert su3cg.plot_states(8, "weights.png") is None


def test_a_matrix_without_elements_is_an_empty_frame():
    frame = su3cg.generator(1, 12).to_pandas()
    assert frame.empty
    assert list(frame.columns) == ["row", "column", "exact", "float"]


@pytest.mark.parametrize("name", ["T2", "T1", 12])
def test_an_empty_frame_has_the_usual_types(name):
    empty, usual = su3cg.generator(1, name).to_pandas(), su3cg.generator(8, name).to_pandas()
    pd.testing.assert_frame_equal(empty, usual.iloc[:0])
    assert su3cg.generator(1, name).to_scipy().nnz == 0
