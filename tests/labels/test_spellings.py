"""Labels as each community writes them."""

import csv
import io
import warnings
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from helpers import CONVENTIONS, irreps, values
from hypothesis import given, settings
from hypothesis import strategies as st

import su3cg
from su3cg import InputError, Irrep, Multiplet, SO3Multiplet, SO3State, State
from su3cg.cli.main import run
from su3cg.features.coefficients.formula import symbolic_irrep
from su3cg.jobfile.lines import plain_job
from su3cg.labels.expressions import factors_of, sides_of, split_copy
from su3cg.labels.generator_names import generator_named

# ruff: noqa: RUF001
pytestmark = pytest.mark.filterwarnings("error", "ignore::su3cg.errors.Note")

SYSTEMS = ["occupation", "elliott", "hypercharge", "gt"]
SPELLINGS = {
    (0, 1): [
        *["3b", "3B", "3_bar", "3-bar", "bar3", "anti-3", "3^*", "3∗", "3\u0304", "¯3", "3¯"],
        *["𝟑\u0305", "𝟯*", "𝟥\u0304", r"\bar{3}", r"\bar 3", r"\bar3", r"$\bar{3}$", "bar{3}"],
        *[r"\mathbf{\bar{3}}", r"\bar{\mathbf{3}}", r"{\bf \bar 3}", r"\boldsymbol{3}^{\ast}"],
        *["3†", "3⁺", r"3^\dagger", r"\mathbf{3}^{\dagger}", "D(0,1)", "D^{(0,1)}"],
        *["1,1,0", "[0,0,-1]", "(0 1)", r"\left(0,\,1\right)"],
    ],
    (0, 3): [r"\overline{10}", r"\overline{\mathbf{10}}", "𝟏\u0305𝟎\u0305", "10b", r"$10^*$"],
    (3, 0): [r"\mathbf{10}", r"{\bf 10}", "𝟏𝟎", "3,0,0"],
    (1, 1): ["(1 1)", "[1 1]", "2,1,0", "[2,1,0]", "(3, 2, 1)", "(2 1 0)", "1,0,−1", r"\{8\}"],
    (0, 4): [
        r"\overline{15}'",
        r"\overline{15'}",
        r"\overline{\mathbf{15}}^{\prime}",
        "15pb",
        "15′†",
    ],
}


@pytest.mark.parametrize(("irrep", "text"), [(k, x) for k in SPELLINGS for x in SPELLINGS[k]])
def test_one_parser_for_every_place(irrep, text):
    assert Irrep(text) == irrep
    assert Multiplet(f"{text}:hw").irrep == State(f"|{text}:maxI⟩").irrep == irrep
    assert SO3Multiplet(f"{text}:L={sum(irrep)}").irrep == irrep
    assert plain_job(f"{text} x {text}") == plain_job(f"{text} {text}") == [irrep, irrep]
    assert plain_job(f"u {text} 1 1 * * {text}").labels[::5] == [irrep, irrep]
    assert list(map(Irrep, factors_of([f"{text}⊗{text}", "x", text]))) == [irrep] * 3
    assert [label[2] for label in symbolic_irrep(text)] == list(irrep)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("3²", "3 --power 2"),
        (r"3^{\otimes 3}", "3 --power 3"),
        (r"\overline{3\otimes3}", "not an irrep"),
        (r"\overline{(2,1)}", "did you mean 1,2"),
        (r"\bar{3}^*", "not an irrep"),
        ("8₂", "only for the c"),
        ("1 0", "did you mean 1,0"),
        ("2.1", "did you mean 2,1"),
        ("-3", "did you mean 3bar"),
        ("0,1,2", "did you mean 2,1,0"),
        ("8'", "8_2"),
        ("(100)", "write 1,0,0"),
        ("⑩", "not an irrep"),
    ],
)
def test_what_is_no_irrep(text, says):
    with pytest.raises(InputError, match=says):
        Irrep(text)


def test_compact_rows_are_never_read_in_silence():
    with pytest.warns(UserWarning, match="for Young rows write 2,1,0"):
        assert Irrep("[210]").dim == 210


def test_young_rows(cli):
    assert cli("decompose 2,1,0 1,0,0") == cli("decompose 8 3")
    assert Irrep((3, 2, 1)) == Irrep([2, 1, 0]) == (1, 1)
    assert values(8, 8, (8, 1, 0)) == values(8, 8, "8:1,0")
    with pytest.raises(InputError, match="Three numbers as c are a multiplet"):
        su3cg.table(8, 8, (2, 1, 0))


@pytest.mark.parametrize(
    "text",
    ["−1,½,−½", "-1,¹⁄₂,-1⁄2", r"-1,\frac{1}{2},-\tfrac12", r"$-1, \dfrac 1 2, \frac{-1}{2}$"],
)
def test_fractions(text):
    assert State("8:" + text, labels="hypercharge") == State("8:Xi-")


def test_a_whole_number_before_a_fraction():
    assert Multiplet("10:0,1½") == Multiplet("10:0,³⁄₂") == Multiplet("10:Delta")
    assert State("10:1,1½,-1½", labels="hypercharge") == State("10:Delta-")


PARTICLES = {
    "3": {"1/3,1/2,1/2": "u r", "1/3,1/2,-1/2": "d g green", "-2/3,0,0": "s b"},
    "1": {"0,0,0": "eta' η′ eta_1 omega1"},
    "3bar": {
        "-1/3,1/2,-1/2": r"ubar ū \bar{u}",
        "-1/3,1/2,1/2": "dbar d\u0304",
        "2/3,0,0": "sbar bbar",
    },
    "8": {
        "1,1/2,1/2": "p proton K+ K⁺ K*+ K^{*+}",
        "1,1/2,-1/2": "n K0 K^0 K⁰",
        "0,1,1": r"Sigma+ Σ⁺ pi+ π⁺ rho+ ρ⁺ \pi^+ $\pi^{+}$ 𝜋+",
        "0,1,0": "Sigma0 pi0 π⁰",
        "0,1,-1": "Sigma- pi- π⁻ π−",
        "0,0,0": r"Lambda Λ \Lambda^0 eta η_8 η₈",
        "-1,1/2,1/2": "Xi0 Ξ⁰ K0bar Kbar0 K*0bar \\bar{K}^{*0} K\u0304⁰ \\bar{K}^0 \\overline{K^0}"
        " anti-K0",
        "-1,1/2,-1/2": "Xi- K- K*-",
    },
    "10": {
        "1,3/2,3/2": r"Delta++ Δ⁺⁺ ∆++ Delta^{++} \Delta^{++} delta++ maxI",
        "1,3/2,1/2": "Delta+",
        "1,3/2,-1/2": "Delta0",
        "1,3/2,-3/2": "Delta- lw",
        "0,1,1": r"Sigma*+ Sigma+ \Sigma^{*+}",
        "0,1,0": "Sigma*0",
        "0,1,-1": "Sigma*-",
        "-1,1/2,1/2": "Xi*0 Ξ*⁰",
        "-1,1/2,-1/2": "Xi*-",
        "-2,0,0": "Omega- Omega Ω⁻ \u2126- hw",
    },
}


@pytest.mark.parametrize("irrep", PARTICLES)
def test_every_state_has_its_particle(irrep):
    assert len(PARTICLES[irrep]) == Irrep(irrep).dim
    for numbers, names in PARTICLES[irrep].items():
        state = State(f"{irrep}:{numbers}", labels="hypercharge")
        assert {State(f"{irrep}:{x}", labels=y) for x in names.split() for y in SYSTEMS} == {state}


def test_multiplets_by_name():
    for name in "8:N 8:p", "8:K 8:p", "8:pi 8:pi0", "8:Kbar 8:K-", "10:Δ 10:Delta0", "3:q 3:u":
        multiplet, state = name.split()
        assert Multiplet(multiplet) == State(state).multiplet


def test_the_proton_and_pion_make_a_delta(cli):
    assert cli("cg 8:p 8:pi+ 10:Delta++ --convention deswart") == (0, "-sqrt(2)/2\n", "")


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_the_phases_of_the_mesons_are_as_documented(convention):
    """In the antiquarks that transform as the conjugates of u, d and s."""
    sign = {"u": -1, "d": 1, "s": 1}
    order = [su3cg.states("3bar", full=True).index(State(f"3bar:{x}bar")) for x in "sdu"]
    phases = sympy.diag(*(sign[x] for x in "sdu"))
    for name in "I+", "U+", "V+":
        conjugate = su3cg.generator("3bar", name).to_sympy()[order, order]
        assert phases * conjugate * phases == -su3cg.generator(3, name).to_sympy().T
    half, sixth = Fraction(1, 2), Fraction(1, 6)
    squares = {
        **{"pi+": {"ud": 1}, "pi0": {"dd": half, "uu": -half}, "pi-": {"du": -1}},
        **{"K+": {"us": 1}, "K0": {"ds": 1}, "K0bar": {"sd": 1}, "K-": {"su": -1}},
        "eta": {"ss": 4 * sixth, "uu": -sixth, "dd": -sixth},
    }
    for meson, content in squares.items():
        for (x, y), square in content.items():
            value = su3cg.cg(f"3:{x}", f"3bar:{y}bar", f"8:{meson}", convention=convention)
            assert sign[y] * value.sign * value.square == square


def test_a_table_with_particles(cli, shell, monkeypatch):
    lines = cli("table 8 8 10:Delta --convention deswart --particles --values exact").out
    assert [x.split() for x in lines.splitlines()[-2:]] == [
        ["Δ", "→", "N", "π", "-√(1/2)"],
        ["Σ", "K", "√(1/2)"],
    ]
    assert "K+ →" in cli("table 3 3bar --full --particles").out
    assert "c: Y,I" in cli("table 8 8 27 --particles --labels hypercharge").out
    for options in "--format csv", "-o t.csv", "--basis so3":
        assert cli(f"table 8 8 --particles {options}").status == 2
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert "Delta ->" in shell("table 8 8 10 --particles").out


@pytest.mark.parametrize(
    ("kind", "text", "labels", "says"),
    [
        (State, "8:N", "gt", "is a multiplet; for a state use n, p"),
        (Multiplet, "8:n", "gt", "is a state; for a multiplet use N"),
        (State, "8:Delta++", "gt", "did you mean 10:Delta"),
        (State, "pi+", "gt", "did you mean 8:pi"),
        (State, "8:pbar", "gt", "one of hw, lw, maxI, n, p"),
        (State, "8:K*++", "gt", "no state named"),
        (Multiplet, "8:3,0.5", "hypercharge", "Y is 1"),
        (Multiplet, "8:-1,1/2", "occupation", "fits --labels hypercharge"),
        (Multiplet, "3:-1/3,1/2", "hypercharge", "the conjugate irrep, 0,1"),
        (Multiplet, "10:0,3", "occupation", "not doubled"),
        (State, "8:2,1,0", "gt", "m11 = 0 is not between m22 and m12; it can be 1, 2"),
        (State, "3,2,1:2,1,2", "gt", "ambiguous"),
        (Multiplet, "3,2,1:2,1/2", "occupation", "ambiguous"),
    ],
)
def test_a_refusal_offers_the_likely_reading(kind, text, labels, says):
    with pytest.raises(InputError, match=says):
        kind(text, labels=labels)


def test_a_book_with_the_other_24(cli):
    assert "did you mean 24bar (1,3)?" in cli("table 15 8 24").err
    assert "did you mean 15' (4,0)?" in cli("table 10 3 15pbar").err


def test_whole_patterns():
    forms = ["[[2,1,0],[2,1],[2]]", "3,2,1;3,2;3", "(2 1 0)(2 1)(2)", ((1, 0, -1), (1, 0), (1,))]
    assert set(map(State, forms)) == {State("2,1,0:2,1,2", labels="gt")} == {State("8:n")}
    assert Multiplet("[[2,1,0],[2,0]]") == Multiplet("8:pi")


def test_extremes_come_with_a_note_where_they_may_surprise(cli):
    err = cli("cg 8:lw 8:hw 27:maxI --labels gt").err
    assert "'8:lw' is m12,m22,m11 = 2,1,2" in err
    assert "hw has the smallest m12 + m22" in err
    assert "maxI" not in err + cli("cg 8:lw 8:hw 27:maxI").err


@given(irreps(6))
def test_the_extremes(irrep):
    every, name = su3cg.states(irrep, full=True), "{},{}".format(*irrep)
    assert State(name + ":lw") == min(every, key=lambda x: (x.nu1, x.nu2))
    assert State(name + ":maxI") == max(every, key=lambda x: x.Iz)


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("decompose 8 x 8", "decompose 8 8"),
        ("decompose 3x3x3", "decompose 3 3 3"),
        (r"decompose '3 \otimes \bar{3}' × 8", "decompose 3 3bar 8"),
        ("decompose '3*3*3B*3B'", "decompose 3 3 3bar 3bar"),
        ("decompose '(1,0)*2,1 * 8' '*' '3*'", "decompose 3 15 8 3bar"),
        ("decompose '3*x3*'", "decompose 3bar 3bar"),
        ("table '8*8 -> 27'", "table 8 8 27"),
        ("decompose 2,0 --symmetry 2,1^4", "decompose 6 --power 6 --symmetry 2,1,1,1,1"),
        ("matrix 3 ⊗ 3", "matrix 3 3"),
        ("recouple exchange 8 x 8 8", "recouple exchange 8 8 8"),
        ("table 8 x 8", "table 8 8"),
        ("table 3barx6 '->' 3", "table 3bar 6 3"),
        ("table '8 X 8 → 8:Xi'", "table 8 8 8:2,1/2"),
        ("verify 3⊗3", "verify 3 3"),
        ("scan 8:Xi x 8:maxI", "scan 8:2,1/2 8:1,1"),
        ("formula x,y x 3 x+1,y", "formula x,y 3 x+1,y"),
        (r"formula '(\lambda,\mu)⊗3'", "formula lamda,mu 3"),
        ("table 8 8 8_2 --convention deswart", "table 8 8 8 --rho 2 --convention deswart"),
        ("table 8 8 '8_{s}:N'", "table 8 8 8:0,1/2 --rho 2"),
        ("table 8 8 '(1,1)a' --basis so3", "table 8 8 8 --rho 1 --basis so3"),
        ("cg 8:p 8:pi0 8s:p --via-weyl", "cg 8:p 8:pi0 8:p --via-weyl --rho 2"),
        ("paper nine-j 8:N 8:pi 8s:N", "paper nine-j 8:N 8:pi 8:N --rho 2"),
        ("formula p,q 8 p,q_2 --highest-weight", "formula p,q 8 p,q --rho 2 --highest-weight"),
    ],
)
def test_products_and_copies(cli, written, plain):
    assert cli(written) == cli(plain)
    assert cli(plain).status == 0


def test_products_in_python():
    assert values("8 x 8 -> 10") == values(8, 8, 10)


def test_any_number_of_factors_in_python():
    assert su3cg.decompose("3x3", 3) == su3cg.decompose(3, 3, 3)
    assert su3cg.matrix("3 x 3") == su3cg.matrix(3, 3)


def test_a_copy_in_a_job_file(cli):
    Path("jobs").write_text("8 x 8 -> 8s\n8 8 8a\n")
    assert cli("batch jobs").rows == cli("table 8 8 8s").rows + cli("table 8 8 8a").rows
    assert cli("batch jobs --output-dir out").status == 0
    assert Path("out/1.1x1.1-to-1.1-rho2.csv").read_text() == cli("table 8 8 8s").out


@pytest.mark.parametrize("convention", ["paper", "draayer", "deswart"])
def test_s_and_a_follow_the_convention(convention):
    for names, sign in (["8s", "8_S", "8ₛ", "8_d"], 1), (["8a", r"\mathbf{8}_{\rm A}", "8_F"], -1):
        for name in names:
            full = {
                x[:3]: y for x, y in values(8, 8, name, full=True, convention=convention).items()
            }
            assert full
            assert all(full[b, a, c] == sign * value for (a, b, c), value in full.items())
            (a, b, c), value = next(iter(full.items()))
            assert (
                su3cg.cg(a, b, (name, *c[1:]), convention=convention, labels="occupation") == value
            )


def test_a_numbered_octet_says_which_it_is(cli):
    assert "8_1 is the antisymmetric octet" in cli("table 8 8 8_1").err
    assert "=2 antisymmetric" in cli("table 8 8 8₂ --convention deswart --format table").out


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("table 8 x 8 x 8", "with two factors"),
        ("table 8 8 x 8", "with two factors"),
        ("table 8 x 8 -", "put quotes around the arrow"),
        ("table 8x8-", "put quotes around the arrow"),
        ("cg 8:p 8:pi- =", "put quotes around the arrow"),
        ("decompose 3 --symmetry 21", "write 2,1, or for one row add --power 21"),
        ("decompose 3 --power 0", "from 1 to 1000"),
        ("formula Pi,0 3 --format mathematica", "its own constant"),
        ("formula 3 p,Degree -o f.wl", "its own constant"),
        ("irrep 'A2(1,1)'", "did you mean 1,1?"),
        ("irrep 'SU3(2,0)'", "did you mean 2,0?"),
        ("irrep 2/3,-1/3,-1/3", "write 1,0"),
        ("irrep '(4/3, 1/3, -5/3)'", "write 1,2"),
        ("irrep '2 0 0'", "Young rows take commas, as in 2,0,0"),
        ("irrep 2-1-0", "Young rows take commas, as in 2,1,0"),
        ("decompose '[[1,0],[0,1]]'", "an argument of its own: 1,0 0,1"),
        ("reduced 8 8 8", "`su3cg table 8 8 8` gives all coefficients"),
        ("reduced 8 8 8", "`su3cg states 8` lists the labels"),
        ("cg 8:p 8 8:p", "`su3cg states 8 --full` lists the labels"),
        ("table 8 x", "not a product"),
        ("table 8 8 8 8", "extra argument"),
        ("table 8 8 8_3", "1 or 2"),
        ("table 8 8 8s --rho 1", "leave out one"),
        ("table 8 8 10s", "no symmetric copies"),
        ("table 27 27 27s", "2 symmetric copies"),
        ("table 27 27 35a", "--convention deswart has one"),
        ("table 27 27 27d", "only the octets"),
        ("table 15 8 15s", "no exchange symmetry"),
        ("table 8_2 8", "only for the c"),
        ("formula p,q 8 p,q_s", "by its number"),
    ],
)
def test_what_is_never_guessed(cli, command, says):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert says in err


@pytest.mark.parametrize(
    "command",
    [
        "table 3 6 --full",
        "scan 8:N 8:pi",
        "batch --up-to 1",
        "reduced 8:2,1 8:2,0 8:2,1",
        "cg 8:2,1,1 8:2,0,1 8:2,1,1 --via-weyl",
        "rme 8:2,0 8:1,0",
        "states 8",
        "matrix 3 3",
        "brackets 6",
        "generator 6 T7",
        "weyl 8:2,0,1 --perm 12",
        "formula p,q 3",
        "paper tensor 3 8:2,0,1",
    ],
)
@pytest.mark.parametrize("format", ["table", "csv", "json", "latex", "mathematica"])
def test_patterns_in_every_command_and_format(cli, command, format):
    status, out, _ = cli(f"{command} --labels gt --format {format}")
    assert status == 0
    assert any(sign in out for sign in ("m22", "m_{22}", "gt labels", "+Ia,"))
    assert "nu1" not in out


def test_patterns_in_arrays_and_formulas(cli):
    table, rows = su3cg.table(6, 8, full=True, labels="gt"), values(6, 8, full=True)
    names = ["m12_c", "m22_c", "m11_c"]
    patterns = [(x.nu2 + x.nu3 + 2 * x.I, x.nu2 + x.nu3 - 2 * x.I, x.nu3) for _, _, x, _ in rows]
    expected = [(top / 2, bottom / 2, last) for top, bottom, last in patterns]
    assert table.to_numpy()[names].tolist() == expected
    assert list(table.to_pandas()[names].itertuples(index=False)) == expected

    numbers = {"p": 3, "q": 2, "nu": 3, "J": sympy.Rational(3, 2)}
    derived, computed = (
        {
            tuple(sympy.sympify(x, numbers) for x in list(row.values())[:14])
            for row in cli(line).rows
        }
        for line in ("formula p,q 3 p+1,q --labels gt", "table 3,2 3 4,2:4,1 --labels gt")
    )
    assert derived == computed


@given(irreps(7), st.sampled_from([*SYSTEMS, "so3"]), st.booleans())
def test_every_printed_label_parses_back(tmp_path, irrep, labels, full):
    so3, path = labels == "so3", tmp_path / "states.csv"
    options = ["--basis" if so3 else "--labels", labels, "-o", str(path), *["--full"] * full]
    assert run(["states", "{},{}".format(*irrep), *options]) == 0
    kind = [[Multiplet, State], [SO3Multiplet, SO3State]][so3][full]
    system = {} if so3 else {"labels": labels}
    members = su3cg.states(irrep, full=full, basis="so3" if so3 else "canonical")
    for row, member in zip(csv.DictReader(io.StringIO(path.read_text())), members, strict=True):
        cells = [x for name, x in row.items() if name not in ("p", "q", "K", "label")]
        cells[0] = Fraction(int(cells[0]), 3) if labels == "hypercharge" else cells[0]
        assert kind(row["label"], **system) == kind(irrep, *cells, **system) == member
        assert kind(str(member)) == eval(repr(member), vars(su3cg).copy()) == member
    assert Irrep(str(Irrep(irrep))) == Irrep(Irrep(irrep).name) == irrep
    assert Irrep(su3cg.decompose(irrep)._repr_latex_().partition("_")[0]) == irrep


PIECES = [
    *"0123891,,::;()[]{}/.-' $^_*+x|>\\\"#\n\0",
    *["hw", "maxI", "bar", "pi", "K", "s", "L=", "e+", "->", "u ", r"\bar", r"\frac", r"\mathbf"],
    *"⊗½²₂𝟑π¯\u0304−٣\ud800",
]


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from(PIECES) | st.characters(), max_size=9).map("".join),
    st.sampled_from(["", "", "8:", "8 x ", "[[2,1,0],"]),
    st.sampled_from([1, 1, 1, 1, 700]),
    st.sampled_from(SYSTEMS),
)
def test_any_text_gives_a_value_or_an_input_error(text, start, repeat, labels):
    text = start + text * repeat
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        for read in Irrep, SO3State, lambda x: State(x, labels=labels):
            with suppress(InputError):
                label = read(text)
                assert type(label)(str(label)) == label
        for read in plain_job, split_copy, generator_named, symbolic_irrep:
            with suppress(InputError):
                assert read(text)
        for read in factors_of, sides_of:
            with suppress(InputError):
                assert all(isinstance(label, str) for label in read([text]))


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("8³", "8 --power 3"),
        (r"8^{\otimes 12}", "8 --power 12"),
        ("8 8", "the product 8 x 8"),
        ("(2,1)*", "did you mean 1,2,"),
        ("V(2,1)", "did you mean 2,1?"),
        ("(2,1)†", "did you mean 1,2,"),
        ("3**3", "a star may be a bar or a product"),
        ("3*3*", "a star may be a bar or a product"),
        ("3* 3", "a star may be a bar or a product"),
        ("[2]", "for one Young row write 2,0"),
        ("(λ,μ)=(8,4)", "did you mean 8,4?"),
    ],
)
def test_other_notations_for_irreps_get_advice(cli, text, says):
    assert says in cli("decompose", text).err


def test_a_product_as_one_argument_may_be_followed_by_c():
    assert list(su3cg.table("8x8", r"(2\;2)")) == list(su3cg.table(8, 8, 27))


@pytest.mark.parametrize("text", ["p,q,p',q'\n2,1,0,1\n", "# p1 p2 q1 q2 weight\n2 0 1 1 5\n"])
def test_primed_and_reordered_headers(text, recwarn):
    assert list(su3cg.batch(io.StringIO(text))) == list(su3cg.table("2,1", "0,1"))
    assert len(recwarn) == ("weight" in text)
