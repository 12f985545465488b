"""The prover. These tests trust the checker, and test_check.py tests that."""

import hashlib
import json
import re
import shutil
from fractions import Fraction

import pytest
from support import ROOT, check, efficiency, heavy_from, killer, lab, listing, prove, record


@pytest.mark.parametrize("k", heavy_from(11, range(2, 14)))
def test_the_recorded_certificate_is_regenerated_and_valid(k):
    entry = record("bounds", k)
    certificate = prove(k).stdout
    verdict = check(certificate).out
    assert verdict.startswith(f"VALID: q_{k} > {entry['lower_bound']}\n")
    assert all(lemma in verdict for lemma in entry["assumptions"])
    assert len(certificate) == entry["certificate_bytes"]
    assert hashlib.sha256(certificate).hexdigest() == entry["certificate_sha256"]


def test_the_results_page_shows_each_bound_and_who_accepted_it():
    page = (ROOT / "docs/results.md").read_text()
    names = {"evenkeep-check": "C++", "evenkeep-check-lean": "Lean"}
    for path in (ROOT / "data/bounds").iterdir():
        entry = json.loads(path.read_text())
        [row] = re.findall(rf"^\| {entry['k']} \| {entry['lower_bound']:.7f} \|.*", page, re.M)
        assert f"| {entry['witnesses']:,} |" in row
        assert row.endswith(f"| {' and '.join(names[name] for name in entry['checked_by'])} |")


def test_format_1_is_written_as_the_release_wrote_it():
    certificate = prove(9, "--format", 1).stdout
    verdict = check(certificate).out
    assert "Property 3" in verdict and "Property 4" not in verdict
    # From data/bounds/k09.json of commit dbc1a50.
    released = "7b120d4831e9faf3fd14d33e30154da91166cd31347534a2cd7016280f4f8318"
    assert hashlib.sha256(certificate).hexdigest() == released


@pytest.mark.parametrize("k", heavy_from(10, range(2, 12)))
def test_format_3_proves_the_recorded_bound_and_nothing_above_the_optimum(k):
    assert check(prove(k, "--format", 3).stdout).out.startswith(f"VALID: q_{k} > ")
    above = Fraction(str(efficiency(k))) + Fraction("1e-6")
    lab("prove", "-k", k, "--bound", above, "--format", 3, "-o", "-", code=1)


@pytest.mark.heavy
def test_format_3_needs_a_tenth_of_the_witnesses_for_k_20():
    def witnesses(version):
        certificate = lab("prove", "-k", 20, "--bound", "1.416", "--format", version, "-o", "-")
        return int(re.findall(r"(\d+) witnesses", check(certificate.stdout).out)[0])

    assert witnesses(3) <= witnesses(2) / 10


def test_k_12_needs_a_fortieth_of_the_witnesses_of_format_1():
    assert record("bounds", 12)["witnesses"] <= 1_535_831 / 40


@pytest.mark.parametrize("options", [[], ["--format", 3]])
def test_the_threads_make_no_difference(options):
    assert len({prove(10, "--threads", threads, *options).stdout for threads in (1, 2, 5)}) == 1


def test_property_4_is_declared():
    certificate = prove(9, "--property-4", "--format", 1).out
    assert "Property 4" in check(certificate).out
    check(certificate.replace("assumes 2 3 4", "assumes 2 3"), code=1)
    assert prove(9, "--property-4").out == prove(9).out


@pytest.mark.parametrize("bound", ["22/15", "1.466666666666666666666666666666666", "1", "0.5"])
def test_a_bound_is_an_exact_number(tmp_path, bound):
    lab("prove", "-k", 7, "--bound", bound, "-o", tmp_path / "proof")
    assert f"q_7 > {bound}\n" in check((tmp_path / "proof").read_text()).out


def test_words_may_grow_to_hundreds_of_letters():
    certificate = lab("prove", "-k", 9, "--bound", "1.4730720", "-o", "-").out
    assert len(certificate.splitlines()[-2].split(":")[0].split()) > 200
    check(certificate)


@pytest.mark.parametrize("k", heavy_from(9, range(2, 13)))
@pytest.mark.parametrize("excess", ["1e-6", "1e-2"])
def test_a_bound_that_a_schedule_beats_is_never_proved(tmp_path, k, excess):
    bound = Fraction(str(efficiency(k))) + Fraction(excess)
    result = lab("prove", "-k", k, "--bound", bound, "-o", tmp_path / "proof", code=1)
    assert listing(tmp_path) == set()
    check(result.out)
    assert json.loads(result.out)["efficiency"] <= bound


def test_it_stops_at_the_memory_limit():
    result = prove(13, "--memory", "1M", code=1)
    assert "memory limit of 1 MiB" in result.err
    assert "cut short" in check(result.stdout, code=1).err


@pytest.mark.parametrize("bound", ["", "abc", "-1", "1/0", "9", "1,4", "1.4\nk 3"])
def test_a_wrong_bound_is_refused(bound):
    assert "--bound" in lab("prove", "-k", 5, "--bound", bound, "-o", "-", code=2).err


@pytest.mark.parametrize("calls", ["?rename,renameat,renameat2", "fsync", "?unlink,unlinkat"])
def test_a_killed_proof_resumes_to_the_same_certificate(tmp_path, calls):
    expected = prove(8).stdout
    for nth in (2, 4, 5):
        state = tmp_path / str(nth)
        assert prove(8, "--state", state, **killer(calls, nth)).returncode in (-9, 137)
        resumed = prove(8, "--state", state)
        assert resumed.stdout == expected
        assert nth < 5 or "resuming after length" in resumed.err


def test_a_state_that_is_damaged_or_not_its_own_is_refused(tmp_path):
    whole, state = tmp_path / "whole", tmp_path / "state"
    prove(8, "--state", whole, **killer("?rename,renameat,renameat2", 4))
    assert "another k" in prove(7, "--state", whole, code=2).err
    assert "format" in prove(8, "--state", whole, "--format", 1, code=2).err
    assert "something else" in prove(8, "--state", tmp_path, code=2).err
    saved = json.loads((whole / "state.json").read_text())
    words = f"words-{saved['length']}-0"
    for name, content, cause in [
        (words, b"", "cut short"),
        (words, b"\1" + (whole / words).read_bytes()[:-1], "damaged"),
        ("state.json", b"{", "damaged"),
        ("state.json", json.dumps({**saved, "format_version": 2}).encode(), "newer"),
    ]:
        shutil.copytree(whole, state, dirs_exist_ok=True)
        (state / name).write_bytes(content)
        assert cause in prove(8, "--state", state, code=2).err
