"""The checker's sums of rows, beside the same rows in fractions."""

import re
from fractions import Fraction

import pytest
from exact_rows import deep_turning_points, refutes, with_one_sum, witnesses_of
from support import check, lab, prove


def complaint(*witness):
    return check(with_one_sum(*witness), code=1).err


# The first is checked in 128 bits, and the second with GMP.
@pytest.mark.parametrize("bound", ["1.485", "1.485000000000000000001"])
def test_the_checker_turns_at_the_same_weight_as_fractions_do(bound):
    k, r = 8, Fraction(bound) / 9
    witnesses = list(witnesses_of(lab("prove", "-k", k, "--bound", bound, "-o", "-").out))
    assert all(refutes(k, r, word, terms) for word, terms in witnesses)
    for kind in (r"g[0-6]", r"g\d\d", r"s.*", r"m.*", r"n.*", r"b.*\.0", r"b[23].*\.[1-7]"):
        found = [
            (word, [(weight * 10**4, name) for weight, name in terms], at)
            for word, terms in witnesses
            for at, (_, name) in enumerate(terms)
            if re.fullmatch(kind, name) and len(word) > 2
        ]
        assert found, kind
        for word, terms, at in found[:: len(found) // 2 + 1]:

            def weighted(weight, terms=terms, at=at):
                return [*terms[:at], (weight, terms[at][1]), *terms[at + 1 :]]

            good, bad = terms[at][0], 2**46
            while bad - good > 1:
                middle = (good + bad) // 2
                good, bad = (
                    (middle, bad) if refutes(k, r, word, weighted(middle)) else (good, middle)
                )
            assert "avoids all" in complaint(k, bound, word, weighted(good))
            assert "does not refute" in complaint(k, bound, word, weighted(bad))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("g8", "no such row"),
        ("s6", "no such row"),
        ("m2", "no such row"),
        ("n0", "no such row"),  # The oldest checkpoint has no older neighbour.
        ("o1", "no such row"),
        ("b2.1.0", "t or more gaps"),
        ("b2.17.0", "below the t newest"),
        ("b2.3.4", "depth t"),
        ("b6.0.0", "depth t"),
        ("b64.0.0", "depth t"),
        ("b2.3", "such as"),
        ("g1.1.1", "such as"),
        ("g", "number"),
        ("g-1", "number"),
        ("000000000000000g1", "too large"),
    ],
)
def test_a_row_that_does_not_exist(name, cause):
    assert cause in complaint(6, "1.5", [1, 2], [(1, name)])


@pytest.mark.parametrize("bound", ["1.485", "1.48515", "1.485000000000000000001"])
def test_the_checker_turns_where_fractions_do_for_any_deep_row(bound):
    certificate = lab("prove", "-k", 8, "--bound", bound, "--format", 3, "-o", "-").out
    for good, bad in deep_turning_points(8, bound, certificate, 12):
        assert "avoids all" in check(good, code=1).err
        assert "does not refute" in check(bad, code=1).err


@pytest.mark.parametrize("name", ["c6.0.0", "c1.64.0", "c1.0.64"])
def test_a_deep_row_that_does_not_exist(name):
    assert "a row c needs" in complaint(6, "1.5", [1, 2], [(1, name)], 3)


def test_format_2_may_not_use_the_deep_rows():
    certificate = prove(6, "--format", 3).out
    assert (
        "need format 3" in check(certificate.replace("certificate 3", "certificate 2"), code=1).err
    )


def test_looking_back_needs_a_bound_that_makes_old_checkpoints_go():
    assert "floor(k/2)" in complaint(6, "7/3", [1, 2], [(1, "b1.1.0")])
    assert "floor(k/2)" not in complaint(6, "2.33", [1, 2], [(1, "b1.1.0")])


def test_an_empty_or_endless_sum():
    assert "does not refute" in complaint(6, "1.5", [1, 2], [])
    assert "4096" in complaint(6, "1.5", [1, 2], [(1, "g1")] * 4097)


def test_format_1_may_not_use_the_new_rows():
    certificate = prove(6).out
    old = certificate.replace("certificate 2", "certificate 1")
    assert "in format 2" in check(re.sub(r"(bound .*)", r"\1\nassumes 2 3", old), code=1).err
    assert "not refute" in check(re.sub(r"bound .*", "bound 1.51275", certificate), code=1).err
