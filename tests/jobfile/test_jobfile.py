"""A job file as people really save it gives the same jobs as a clean one."""

import codecs
import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from helpers import irreps
from hypothesis import given, settings
from hypothesis import strategies as st

from su3cg import InputError, Irrep
from su3cg.jobfile.reader import read_jobs
from su3cg.labels.expressions import split_copy

JOBS = [[(1, 1), (1, 1)], [(2, 1), (0, 3)], [(4, 0), (1, 1), (4, 0)]]
FILES = {
    "plain": "8 8\n2,1 x 10bar\n15' 8 15'\n",
    "typeset": '# caf\u00e9 "jobs\n(1, 1) \u2297 (1, 1)  # two\n\n{2,1}\u00d710*\n'
    "15\u2032 X 8 \u2013> 15\u2019",
    "tight": "8x8\n2, 1x10BAR\n15px8->15P\n",
    "headless cells": '8;8;\n"2,1","0,3",\n(4,0),(1,1),(4,0)\n',
    "one quoted column": '8 8\n"2,1 x 10bar"\n"15\'\t8\t15\'"\n',
    "names": 'a,b,c\n8,8,\n"2,1",10bar\n(4, 0),8,15\'\n',
    "title": "Tables for a b test;;\n;;\n A ; B ; C \n8.0;8;\n;;\n2,1;10bar;\n15';1,1;4,0\n",
    "numbers": "p_a,q_a,p_b,q_b,p_c,q_c\n1,1,1,1,,\n2,1,0,3\n4.0,0,1,1,4,0\n",
    "decimal commas": "sep=;\nP_A;Q_A;P_B;Q_B;P_C;Q_C\n1,0;1,0;1;1\n2;1;0,0;3\n4;0;1;1;4;0\n",
    "tabs, reordered": "note\tb\ta\tc\nx\t8\t8\t\n\t10bar\t2,1\ny\t8\t15'\t15'\n",
    "index and notes": ',a,b,c,note\n0,8,8,,"run #1,\nagain"\n1,15,10bar,,\n'
    '2,15p,8,15p,"5"" disk"\n',
    "spaces": "p_a q_a p_b q_b p_c q_c\n  1  1  1 1\n2 1 0 3\n4 0 1 1 4 0\n",
    "exponents": "a b c\n8.000000000000000000e+00 \uff18\n1.5E+01 0e0,3\n15p 8 15p\n",
    "comments": "#TODO!\na,b,c\n8,8 # why?, or not\n#3,3\n15,10bar\n15p,8,15p #WHY?\n",
    "numbered": "p1,q1,p2,q2,p3,q3\n1,1,1,1\n2,1,0,3\n4,0,1,1,4,0\n",
    "nuclear": "lambda1 mu1 lambda2 mu2 lambda mu\n1 1 1 1\n2 1 0 3\n4 0 1 1 4 0\n",
    "lettered": "Irreps, p, q\nlam_a;mu_a;lam_b;mu_b;lam_c;mu_c\n1;1;1;1\n2;1;0;3\n4;0;1;1;4;0\n",
    "greek": "\u03bb\u2081,\u03bc\u2081,$\\lambda_2$,$\\mu_{2}$,\u03bb,\u03bc\n"
    "1,1,1,1\n2,1,0,3\n4,0,1,1,4,0\n",
    "irreps": 'Irrep 1,Irrep 2,Irrep 3\n[2,1,0],(1 1)\n15,10b\n"4,0,0",\\mathbf{8},15p\n',
    "header in a comment": "# jobs\n# p1 q1 p2 q2 p3 q3\n1 1 1 1\n2 1 0 3\n4 0 1 1 4 0\n",
    "the same, quoted": '"# p1","q1","p2","q2","p3","q3"\n"1","1","1","1"\n2,1,0,3\n4,0,1,1,4,0\n',
    "columns in a comment": "# p1 q1 p2 q2\n8 8\n2,1 0,3\n4,0 1,1 4,0\n",
    "rows": "2,1,0 (3 2 1)\n[3,1,0] x 3, 3, 0\n4,0,0 1,0,-1 4,0,0\n",
    "latex": "$8 \\otimes 8$\n\\mathbf{15} \\times \\overline{\\mathbf{10}}\n"
    "15^\\prime \\otimes {\\bf 8} \\to 15'\n",
    "pdf": "\U0001d7d6 \u2297 \U0001d7f4\n15 \u2297 \u00af10\n15\u2032 (1 1) 15\u2032\n",
    "joined files": "a,b\n8,8\n15,10bar\n\ufeffa;b;c\n15';8;15'\n",
}


pytestmark = pytest.mark.filterwarnings("ignore:.*columns are not read")


def read(content):
    return read_jobs(content, "jobs", list)


def pairs(job):
    """A c that names a copy is text."""
    return [Irrep(split_copy(irrep)[0]) for irrep in job]


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
def test_layouts_encodings_and_line_ends(text):
    for ending in "\n", "\r\n", "\r":
        saved = text.replace("\n", ending)
        for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32":
            assert read(saved.encode(encoding)) == JOBS
        assert read(codecs.BOM_UTF16_BE + saved.encode("utf-16-be")) == JOBS


@pytest.mark.parametrize("page", ["cp1250", "cp1252", "cp1254", "cp1257"])
def test_windows_code_pages(page):
    text = "# f\u00fcr\r\n8\u00a0\u00d7\u00a08\r\n2,1 10bar\r\n15\u2019 8 \u2013> 15\u2019\r\n\x1a"
    assert read(text.encode(page)) == JOBS


def test_a_title_in_any_code_page():
    assert (
        read(("\u0422\u0430\u0431\u043b\u0438\u0446\u044b\n" + FILES["names"]).encode("cp1251"))
        == JOBS
    )


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("8 8\n8,8\n", "line 2, '8,8': ambiguous"),
        ("1,1,1,1\n", "line 1, '1,1,1,1': ambiguous"),
        ("1 1 1 1\n", "ambiguous"),
        ("3*3\n", "not a job"),
        ("8 x 8 x 8\n", "not a job"),
        ('15" 15"\n', "not a job"),
        ("My jobs\n8 8\n", "line 1, 'My jobs': not a job"),
        ("8 8\na,b\n3,3\n", "line 1, '8 8': ambiguous"),
        ("a,b\n\n2,1,8\n", "line 3, '2,1,8': more cells"),
        ("a,b,c\n8,8,#N/A\n", "'#N/A' is not an irrep"),
        ("a,b\n#DIV/0!,8\n3,3\n", "line 2"),
        ("a,b,c\n8,8,####\n", "not an irrep"),
        ("a,b,note,c\n8,8,run #1,27\n", "could begin a comment"),
        ("id,a,b\n#1,8,8\n2,3,3\n", "line 2, '#1,8,8': ambiguous"),
        ("8 x 9\na,b\n3,3\n", "line 1, '8 x 9': ambiguous"),
        ("a,b,c,\u03c1\n8,8,8,1\n", "not supported"),
        ("a,b\n8,\n", "b is empty"),
        ("a,b\n2.1,8\n", "not an irrep"),
        ("a,b,rho\n8,8,1\n", "rho is not supported"),
        ("a,b,a\n8,8,1\n", "each column once"),
        ("p_a,q_a,p_b\n1,1,1\n", "a header has"),
        ("p_a,q_a,p_b,q_b\n1,\u22121,1,1\n", "p and q are 0, 1, 2"),
        ("p_a,q_a,p_b,q_b\n1,1.5,1,1\n", "not a whole number"),
        ("p_a,q_a,p_b,q_b,p_c,q_c\n1,1,1,1,1,\n", "q_c is empty"),
        ('a,b\n8,"8\n3,3\n', "line 2 opens a quotation"),
        ("1.0e+00 1.0e+00 2.0e+00 0.0e+00\n", "ambiguous"),
        ('"1 1","2 1"\n', "not a job"),
        ("3\u00af3\n", "not a job"),
        ("8_2 x 8\n", "not a job"),
        ("# p1 q1 p2 q2\n1 1 1\n1 1 1 1\n", "line 2, '1 1 1': the cell for q_b is empty"),
        ("a b\n3,3\n", "b is empty"),
        ("a;b\n02.01.2026;8\n", "is a date"),
        ("a,b\n2-Jan,8\n", "is a date"),
        ("p1,q1,p2,q2,rho\n1,1,1,1,2\n", "rho is not supported"),
        ("# nothing\n", "holds no job"),
        ("PK\x03\x04", "save it as CSV"),
    ],
)
def test_bad_lines(text, says):
    with pytest.raises(InputError) as caught:
        read(text.encode())
    assert says in str(caught.value)


@given(
    st.lists(st.lists(irreps(12), min_size=2, max_size=3), min_size=1, max_size=4),
    st.sampled_from(["{0},{1}", "({0}, {1})", "{{{0},{1}}}", "{2}"]),
    st.sampled_from([" ", "\t", " x ", "\u2297", ";"]),
    st.sampled_from([" ", " -> ", "\u2192"]),
)
def test_any_plain_line_reads_back(jobs, form, times, arrow):
    def line(job):
        texts = [form.format(*irrep, Irrep(irrep).name) for irrep in job]
        return arrow.join([times.join(texts[:2]), *texts[2:]])

    assert read("\n".join(map(line, jobs))) == jobs


@settings(max_examples=1000)
@given(
    st.sampled_from([text.encode() for text in FILES.values()]),
    st.integers(0, 80),
    st.integers(0, 8),
    st.binary(max_size=6) | st.text('0189,;"()# \t\n\rabx*-\0', max_size=6).map(str.encode),
    st.sampled_from([1, 1, 1, 3000]),
)
def test_mangled_files_give_jobs_or_a_clear_error(data, place, length, insert, repeat):
    with suppress(InputError):
        jobs = read(data[:place] + insert * repeat + data[place + length :])
        assert all(len(job) in (2, 3) and min(map(min, pairs(job))) >= 0 for job in jobs)


def test_columns_that_are_not_read_are_named():
    with pytest.warns(UserWarning, match="not read: 'irrep_c'"):
        assert read("a,b,irrep_c\n8,8,27") == [[(1, 1), (1, 1)]]


@pytest.mark.parametrize(
    "header", ["p1 q1 p2 q2", "p_a,q_a,p_b,q_b", "lam1\tmu1\tlam2\tmu2", "a, b"]
)
@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("comments", ["# ", "#", ""])
def test_what_numpy_saves(header, delimiter, comments):
    names = header == "a, b"
    rows = [[8, 8], [15, 3]] if names else [[1, 1, 1, 1], [2, 1, 1, 0]]
    for form in ["%.18e", "%d", "%5.1f"][: 1 if names else 3]:
        file = io.StringIO()
        np.savetxt(file, rows, form, delimiter, header=header, comments=comments)
        assert read(file.getvalue()) == [[(1, 1), (1, 1)], [(2, 1), (1, 0)]]


def test_a_comment_does_not_reorder_plain_lines():
    with pytest.warns(UserWarning, match="line 2 is read as a plain job"):
        assert read("# b a\n8 3\n") == [[(1, 1), (1, 0)]]


def test_symbols_take_the_same_spellings():
    plain = ["u", [(1, 0), (0, 1), (1, 1), "*", (2, 1), (0, 2)], False]
    assert read("u 1,0,0 3b (1 1) * $\\mathbf{15}$ \\bar{6}") == [plain]
    header = "lam1,mu1,lam2,mu2,lam,mu,lam3,mu3,lam12,mu12,lam23,mu23"
    assert read(f"{header}\n1,0,0,1,0,2,1,1,*,*,2,1") == [[*plain[:2], True]]


@pytest.mark.parametrize("again", ["1,1 x 1,1", "8 8 -> 27"])
def test_a_job_that_is_given_twice(cli, again):
    Path("jobs.txt").write_text(f"8 8\n3 3\n{again}\n")
    outcome = cli("batch jobs.txt")
    last = "table 8 8" + " 27" * ("27" in again)
    assert outcome.rows == cli("table 8 8").rows + cli("table 3 3").rows + cli(last).rows
    assert outcome.err.count("\n") == outcome.err.count("more than once") == 1
