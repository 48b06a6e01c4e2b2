"""Job files in .xlsx."""

import datetime
import io
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from workbooks import saved

from su3cg import InputError
from su3cg.jobfile.reader import read_jobs

openpyxl = pytest.importorskip("openpyxl")

JOBS = [[(1, 1), (1, 1)], [(2, 1), (0, 3)]]
SHEETS = {
    "names": [["a", "b"], [8, 8], ["2,1", "10bar"]],
    "floats and text": [["p1", "q1", "p2", "q2"], [1.0, "1", " 1 ", "1.0"], [2, 1, 0.0, 3]],
    "title": [["Jobs", datetime.date(2020, 1, 2)], [], [None, "A", "B"], [None, 8, 8], [],
              [None, 15, "10*"]],
    "pasted text": [["a b"], ["8 8"], ["2,1 10bar"]],
    "no header": [[8, 8], ["2,1", "0,3"]],
    "one column": [["8 x 8"], ["# a comment"], ["15 \u2297\n10bar"]],
}  # fmt: skip


def edited(data, old, new):
    """With other XML than openpyxl writes."""
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"<v></v>", b"<v />").replace(old, new))
    return file.getvalue()


def read(data):
    return read_jobs(data, "jobs", list)


@pytest.mark.parametrize("rows", SHEETS.values(), ids=SHEETS)
def test_layouts(rows):
    assert read(saved(rows)) == JOBS


def test_several_sheets():
    assert read(saved(SHEETS["names"], [], SHEETS["no header"])) == JOBS * 2
    with pytest.warns(UserWarning, match="sheet 'Sheet1' has no header and no job"):
        assert read(saved([["Notes"]], SHEETS["names"])) == JOBS
    hide = lambda book: setattr(book["Sheet2"], "sheet_state", "hidden")  # noqa: E731
    with pytest.warns(UserWarning, match="sheet 'Sheet2' is hidden"):
        assert read(saved(SHEETS["names"], [[3, 3]], change=hide)) == JOBS


def test_formulas_give_their_saved_results():
    data = saved([["a", "b", "c"], [8, 8, "=3*9"]])
    assert read(edited(data, b"<v />", b"<v>27</v>")) == [[(1, 1), (1, 1), (2, 2)]]
    assert read(edited(data, b'r="C2"', b'r="C2" t="str"')) == [[(1, 1), (1, 1)]]
    with pytest.raises(InputError, match=r"line 2.*a formula with no saved result"):
        read(data)


@pytest.mark.parametrize("flag", [b'fullCalcOnLoad="1"', b'calcMode="manual" calcOnSave="0"'])
def test_the_zero_that_xlsxwriter_saves_for_a_formula_is_no_result(flag):
    data = saved([["p1", "q1", "p2", "q2"], [1, 1, 1, "=B2"]])
    data = edited(data, b"<v />", b"<v>0</v>")
    with pytest.raises(InputError, match=r"line 2.*'=B2'.*not calculated"):
        read(edited(data, b'fullCalcOnLoad="1"', flag))
    assert read(edited(data, b'fullCalcOnLoad="1"', b"")) == [[(1, 1), (1, 0)]]


@pytest.mark.parametrize("place", ["D1048576", "XFD1", "XFD1048576"])
def test_a_formatted_empty_cell_far_away(place):
    change = lambda book: setattr(book["Sheet1"][place], "number_format", "0.0")  # noqa: E731
    assert read(saved(SHEETS["names"], change=change)) == JOBS


def test_other_sheets_may_hold_anything():
    def change(book):
        book["Sheet2"].sheet_state = "hidden"
        book["Sheet2"]["XFD1048576"] = "unreadable"

    data = saved(SHEETS["names"], [], [["note " * 5000], ['"an open quotation']], change=change)
    with pytest.warns(UserWarning, match="is not read") as caught:
        assert read(edited(data, b"unreadable", b"<")) == JOBS
    assert len(caught) == 2


def test_hidden_rows_and_columns_run_with_a_warning():
    def row(book):
        book["Sheet1"].row_dimensions[3].hidden = True

    def column(book):
        book["Sheet1"].column_dimensions["B"].hidden = True

    for change, says in (row, "line 3"), (column, "line 2 and 1 more"):
        with pytest.warns(UserWarning, match=f"{says}: hidden or filtered cells are read too"):
            assert read(saved(SHEETS["names"], change=change)) == JOBS


@pytest.mark.parametrize("code", ["0.0", "#,##0.00", '0",0"', r"0\,0"])
def test_a_number_that_is_shown_like_a_pair(code, recwarn):
    change = lambda book: setattr(book["Sheet1"]["A2"], "number_format", code)  # noqa: E731
    assert read(saved(SHEETS["floats and text"], change=change)) == JOBS
    assert not recwarn
    with pytest.warns(UserWarning, match="line 2: the number 8 is read as a dimension"):
        assert read(saved(SHEETS["names"], change=change)) == JOBS


def test_a_merged_cell_holds_for_each_of_its_rows():
    rows = [["a", "b", "c"], [8, 8, 27], [10, 8]]
    data = saved(rows, change=lambda book: book["Sheet1"].merge_cells("C2:C3"))
    assert [job[2] for job in read(data)] == [(2, 2), (2, 2)]


@pytest.mark.parametrize(
    ("cell", "says"),
    [
        (datetime.datetime(2020, 2, 1), "is a date"),
        (datetime.time(8, 1), "not an irrep"),
        (2.1, "did you mean 2,1"),
        ("#REF!", "not an irrep"),
        (True, "not an irrep"),
    ],
)
def test_what_a_spreadsheet_made_of_a_label(cell, says):
    with pytest.raises(InputError, match=f"sheet 'Sheet1', line 2.*{says}"):
        read(saved([["a", "b", "c"], [8, 8, cell]]))


@given(st.integers(0, 400), st.integers(1, 9), st.binary(max_size=3), st.booleans())
def test_a_damaged_workbook_gives_jobs_or_a_clear_error(place, length, insert, inside):
    data = saved(SHEETS["names"])
    if inside:
        xml = zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet2.xml")
        data = edited(data, xml, xml[: -place - length] + insert + xml[-place:])
    else:
        data = data[: 12 * place] + insert + data[12 * place + length :]
    with suppress(InputError):
        assert all(job in JOBS for job in read(data))


def test_the_command_and_the_extra(cli, monkeypatch):
    Path("jobs.xlsx").write_bytes(saved([["p1", "q1", "p2", "q2"], [1, 0, 0, 1]]))
    assert cli("batch jobs.xlsx") == cli("table 3 3bar")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    status, _, err = cli("batch jobs.xlsx")
    assert status == 1
    assert '".[xlsx]"' in err
