from contextlib import suppress
from fractions import Fraction

import pytest
from helpers import irreps, irreps_up_to
from hypothesis import given, settings
from hypothesis import strategies as st

import su3cg
from su3cg import InputError, Irrep, Multiplet, State

SYSTEMS = ["occupation", "elliott", "hypercharge", "gt"]


@pytest.mark.parametrize(
    ("irrep", "forms"),
    [
        ((3, 2), ["3,2", "(3,2)", "{3,2}", " ( 3 , 2 ) ", "3.0,2.0", "42", (3, 2), [3, 2], 42]),
        ((0, 3), ["10bar", "10*", "10BAR", "1\u03050\u0305"]),
        ((2, 1), ["15"]),
        ((4, 0), ["15'", "15p", "15\u2032", "15\u2019"]),
        ((0, 4), ["15'bar", "15pbar", "15bar'", "15'*"]),
        ((1, 1), ["8", "8bar"]),
    ],
)
def test_irrep_forms(irrep, forms):
    assert [Irrep(form) for form in forms] == [irrep] * len(forms)


@pytest.mark.filterwarnings("ignore::su3cg.errors.Note")
def test_every_name_parses_back_and_primes_follow_p_plus_q():
    everything = [Irrep(pair) for pair in irreps_up_to(40)]
    assert [Irrep(irrep.name) for irrep in everything] == everything
    assert [Irrep(name) for name in ("120", "120'", "120''")] == [(5, 3), (9, 1), (14, 0)]


@given(irreps(12), st.sampled_from(SYSTEMS), st.data())
def test_labels_print_what_they_parse(irrep, labels, data):
    state = data.draw(st.sampled_from(su3cg.states(irrep, full=True)))
    assert State(state.text(labels), labels=labels) == state == State(tuple(state))
    assert Multiplet(state.multiplet.text(labels), labels=labels) == state.multiplet


@given(irreps(5))
def test_exactly_the_gelfand_tsetlin_patterns_exist(irrep):
    p, q = irrep
    patterns = {
        (p + 2 * q - k - l, Fraction(k - l, 2)) for k in range(q, p + q + 1) for l in range(q + 1)
    }
    accepted = set()
    for nu1 in range(-1, 13):
        for j in range(-1, 13):
            with suppress(InputError):
                accepted.add(Multiplet(irrep, nu1, j / 2)[1:])
    assert accepted == patterns == {member[1:] for member in su3cg.states(irrep)}
    assert len(set(su3cg.states(irrep, full=True))) == Irrep(irrep).dim


@pytest.mark.filterwarnings("ignore:.*hw has the")
def test_the_systems_name_the_same_state():
    up = State("3:0,1,0,1/2")
    assert State("3:1/3,1/2,1/2", labels="hypercharge") == up
    assert State("3:\u22121,0.5,.5", labels="elliott") == up
    assert State("(1,0)010;1/2", labels="elliott") == State("|(1,0)0,1,0;1/2>") == up
    assert State("8:hw", labels="hypercharge") == State("8:2,1,0,1/2")


@pytest.mark.parametrize(
    ("kind", "text", "labels", "says"),
    [
        (Multiplet, "8:3,0", "occupation", "nu1 can be 0, 1, 2"),
        (Multiplet, "8:1,1/2", "occupation", "I can be 0, 1"),
        (Multiplet, "8:1,0.3", "occupation", "not a multiple of 1/2"),
        (Multiplet, "8:1,1/0", "occupation", "not a number"),
        (Multiplet, "8", "occupation", "IRREP:nu1,I"),
        (Multiplet, "8:1,1,1,1", "occupation", "IRREP:nu1,I"),
        (Multiplet, "8:1,1/2", "elliott", "epsilon can be -3, 0, 3"),
        (Multiplet, "3:0.333,1/2", "hypercharge", "did you mean 1/3"),
        (Multiplet, "3:0,1/2", "hypercharge", "Y can be -2/3, 1/3"),
        (Multiplet, "7:hw", "occupation", "no irrep has dimension 7"),
        (Multiplet, "8':hw", "occupation", "8 = .1,1."),
        (Multiplet, "-1,2:hw", "occupation", "p and q are 0, 1, 2"),
        (State, "8:1,1/2,0", "hypercharge", "it can be -1/2, 1/2"),
        (State, "8:1,1,2,1", "occupation", "must be 3"),
        (State, "8:1,2,0,0", "occupation", "it can be 0"),
        (State, "(10,1)1110;1/2", "occupation", "separate occupation numbers"),
    ],
)
def test_errors_say_what_would_be_valid(kind, text, labels, says):
    with pytest.raises(InputError, match=says) as caught:
        kind(text, labels=labels)
    assert text in str(caught.value)


@settings(max_examples=600)
@given(
    st.text(max_size=20) | st.text("0123456789,,::;()/.-' hwpbar*", max_size=16),
    st.sampled_from(["", "8:", "(2,1)", "9" * 5000]),
    st.sampled_from(SYSTEMS),
)
def test_any_text_is_a_label_or_a_clear_error(text, start, labels):
    for read in Irrep, lambda t: Multiplet(t, labels=labels), lambda t: State(t, labels=labels):
        try:
            label = read(start + text)
        except InputError as error:
            message = str(error)
        else:
            message = str(label)
            assert type(label)(message) == label
        assert 0 < len(message) < 400
        assert "\n" not in message
