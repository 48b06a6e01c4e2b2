"""A job file is a grid: its cells mean the same with commas, semicolons, tabs or in a workbook."""

import csv
import io
import random
import re
import warnings
from pathlib import Path

import pytest
from workbooks import saved

from su3cg import InputError
from su3cg.jobfile.reader import read_jobs

ERRORS = [
    *["#CALC!", "#ERROR!", "#N/A", "#N/B", "#NV", "#RIF!", "#NOM?", "#DIV/0!", "#¡REF!"],
    *["#¿NOMBRE?", "#\u0417\u041d\u0410\u0427!", "#\u041d/\u0414", "#GETTING_DATA", "#ÜBERLAUF!"],
]
NAMES = {"3": (1, 0), "8": (1, 1), "10bar": (0, 3), "2,1": (2, 1), "(4, 0)": (4, 0)}
HEADERS = ["a b", "a b c", "c a b", "a note b c", "p_a q_a p_b q_b", "p1 q1 p2 q2 p3 q3"]


def containers(rows, delimiters=",;\t"):
    for delimiter in delimiters:
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
        yield text.getvalue().encode()
    yield saved([[int(x) if x.isdigit() else x or None for x in row] for row in rows])


def outcome(data):
    """The jobs, or the number and the cause of each bad line."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return read_jobs(data, "jobs", list)
        except InputError as error:
            return re.sub(r"(?m)^jobs.*?, (line \d+), '.*?': ", r"\1: ", str(error))


def random_grid(rng):
    header = rng.choice(HEADERS).split()
    labels = list(NAMES) if "a" in header else list("0123")
    rows = [header]
    for _ in range(rng.randint(1, 3)):
        row = [rng.choice(labels) for _ in header]
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2])):
            odd = rng.choice(["", "", "", rng.choice(ERRORS), "####", "# why", "#3", "3", "x"])
            place = rng.randrange(len(row) + 1)
            row[place : place + rng.randrange(2)] = [odd]
        rows += [[]] * (rng.random() < 0.1) + [row]
    margin = [""] * rng.choice([0, 0, 1])
    return [["Jobs"]] * rng.randrange(2) + [margin + row for row in rows]


def test_a_grid_gives_the_same_in_every_container():
    rng, kinds = random.Random(1), []
    for _ in range(250):
        rows = random_grid(rng)
        first, *others = map(outcome, containers(rows))
        assert others == [first] * 3, rows
        kinds.append(type(first))
    assert min(kinds.count(list), kinds.count(str)) > 50


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        (["a|b|c", "8|8||27"], "more cells"),
        (["a|b|c", "8||8"], "b is empty"),
        (["p_a|q_a|p_b|q_b", "1||1|2|0"], "more cells"),
        (["a|b|c", "8|8|####"], "error value"),
        (["a|b|c", "8|8|#BLOCKED"], "error value"),
        (["a|b|c|ab|bc|sum", "8|8|8|8|8|8"], "a column named total"),
        (["a|b|c|d|e|f", "8|8|8|8|8|8"], "a column named total"),
    ],
)
def test_refusals(rows, says):
    for data in containers([row.split("|") for row in rows]):
        assert says in outcome(data)


def test_tabs_under_a_header_with_spaces():
    assert "more cells" in outcome("a b c\n8\t8\t\t27\n")
    assert outcome("a b c\n8\t8\t\n\t3 3 6\n") == [[(1, 1), (1, 1)], [(1, 0), (1, 0), (2, 0)]]


def test_a_hole_without_a_header():
    for data in containers([["8", "8", "27"], ["8", "", "27"]], ";\t"):
        assert "line 2: ambiguous: column 2 is empty" in outcome(data)
    for data in containers([["8", "", "8"], ["3", "", "3"]], ";\t"):
        assert outcome(data) == [[(1, 1), (1, 1)], [(1, 0), (1, 0)]]


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_value_is_no_comment(error):
    for row in [error], [error, "8"], ["8", "8", error]:
        for header in [["a", "b", "c"]], []:
            for data in containers([*header, ["3", "3"], row], " ;\t" + "," * len(header)):
                assert f"'{error}' is not an irrep but a spreadsheet's error" in outcome(data)


@pytest.mark.parametrize(
    "comment",
    ["# REF!", "#TODO!", "#8 8", "#OCTETS", "#SU(3)/SO(3)", "#U/Z symbols", "########", "## two"],
)
def test_comments_stay_comments(comment):
    assert outcome(f"{comment}\n8 8 {comment}\n") == [[(1, 1), (1, 1)]]
    for data in containers([["a", "b"], [comment], ["8", "8"]]):
        assert outcome(data) == [[(1, 1), (1, 1)]]


def test_a_cell_under_no_title_is_named():
    for data in containers([["", "a", "b", "", "c"], ["1", "8", "8", "27"]]):
        with pytest.warns(UserWarning, match="not read: column 4$"):
            assert read_jobs(data, "jobs", list) == [[(1, 1), (1, 1)]]


@pytest.mark.parametrize(
    ("column", "cell", "option"),
    [
        ("basis", "SO(3)", "--basis so3"),
        ("convention", "de Swart", "--convention deswart"),
        ("labels", "gt", "--labels gt"),
        ("Highest weight", "TRUE", "--highest-weight"),
        ("full", "1", "--full"),
        ("zeros", "yes", "--zeros"),
    ],
)
def test_a_column_for_an_option_must_agree_with_it(cli, column, cell, option):
    Path("jobs.csv").write_text(f"a,b,{column}\n3,8,{cell}\n")
    assert cli(f"batch jobs.csv {option}") == cli(f"table 3 8 {option}")
    status, out, err = cli("batch jobs.csv")
    assert (status, out) == (2, "")
    assert f"holds '{cell}', but the batch has" in err


def test_the_order_and_a_header(cli):
    Path("plain.txt").write_text("u 3 3 3 6 6 8\n")
    Path("jobs.csv").write_text("a,b,c,ab,bc,tot,order\n3,3,3,6,6,8,draayer\n")
    assert "but the batch has --order su3cg" in cli("batch jobs.csv").err
    status, out, err = cli("batch jobs.csv --order draayer")
    assert (status, out, "") == cli("batch plain.txt")
    assert err.count("\n") == err.count("the header names the irreps") == 1


def test_unread_columns_keep_their_spelling(cli):
    Path("jobs.csv").write_text("p1,q1,p2,q2,lambda12,rho_ab,order\n1,0,1,0,2,1,7\n")
    status, out, err = cli("batch jobs.csv")
    assert (status, out) == cli("table 3 3")[:2]
    assert "not read: 'lambda12', 'rho_ab', 'order'" in err


def test_a_hash_in_a_column_that_is_not_read():
    for data in containers(
        [["a", "b", "#", "c"], ["8", "8", "#1", "27 #CHECK!"], ["8", "8", "#2", "1"]]
    ):
        assert outcome(data) == [[(1, 1), (1, 1), (2, 2)], [(1, 1), (1, 1), (0, 0)]]
