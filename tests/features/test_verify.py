import pytest
from faults import flipped, rewrite
from helpers import CONVENTIONS

import su3cg
from su3cg.cache.entries import Key
from su3cg.engine import core
from su3cg.engine.canonical import lowering
from su3cg.engine.core import plain


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("product", ["2,1 1,2", "2,2 2,2 2,2", "1 1"])
def test_right_tables_pass(cli, product, convention):
    rows = cli(f"verify {product} --convention {convention}").rows
    assert [row["check"] for row in rows] == [
        "orthonormality",
        "generators",
        "9j route",
        "Weyl relation",
        "cache",
    ]
    assert all(row["result"] == "passed" and int(row["count"]) > 0 for row in rows)


@pytest.mark.parametrize("number", range(23))
def test_any_one_wrong_sign_in_the_cache_fails(cli, cache_dir, number):
    cli("table 8 8")
    rewrite(
        cache_dir, Key("reduced", "paper", "1,1 1,1 2,2", 1, ""), lambda text: flipped(text, number)
    )
    failed = {check.name for check in su3cg.verify(8, 8, 27) if not check.passed}
    assert failed >= {"generators", "9j route", "cache"}


def test_a_wrong_sign_in_the_engine_fails_with_status_1(cli, monkeypatch):
    def faulty(coupling, block, *rest, real=lowering.step):
        found = real(coupling, block, *rest)
        if coupling.c == (2, 2) and found.multiplet == (2, 1):
            found.x[min(found.x)] *= -1
        return found

    monkeypatch.setattr(lowering, "step", faulty)
    monkeypatch.setattr(core, "in_use", lambda: plain)
    status, out, err = cli("verify 8 8 --no-cache")
    assert (status, out.count("FAILED")) == (1, 4)
    assert "generators in (2,2) rho=1" in err


def test_a_wrong_size_fails(cli, cache_dir):
    cli("table 8 8")
    rewrite(
        cache_dir,
        Key("reduced", "paper", "1,1 1,1 1,1", 2, ""),
        lambda text: text.replace("9/20", "7/20"),
    )
    assert not any(check.passed for check in su3cg.verify(8, 8))
