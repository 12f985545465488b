"""The checker that is verified in Lean, beside evenkeep-check. `./dev formal` runs these."""

import json
import random
import re
import shutil
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import pytest
from exact_rows import deep_turning_points
from support import BIN, ROOT, check, lab, prove, record, run

LEAN = "evenkeep-check-lean"


def lean(text, **options):
    return run(LEAN, "-", stdin=text, **options)


def proved(result):
    [(k, q)] = re.findall(r"^PROVED: .* k = (\d+) .* q = (\d+/\d+) or less", result.out)
    return int(k), Fraction(q)


def with_bound(certificate, bound):
    return re.sub(r"bound .*", f"bound {bound}", certificate, count=1)


@pytest.fixture(scope="module")
def certificate():
    return prove(6).out


@pytest.mark.parametrize("k", range(2, 14))
def test_both_prove_the_recorded_bound_and_reject_one_above_the_optimum(k):
    certificate = prove(k).out
    entry = record("bounds", k)
    assert proved(lean(certificate)) == (k, Fraction(str(entry["lower_bound"])))
    assert LEAN in entry["checked_by"]
    above = with_bound(certificate, Fraction(str(entry["efficiency"])) + Fraction(1, 10**9))
    for checker in (lean, check):
        assert "does not refute" in checker(above, code=1).err


@pytest.mark.parametrize("bound", ["22/15", "1.466666666666666666666666666666666", "1", "0.5"])
def test_it_prints_the_exact_claim(bound):
    certificate = lab("prove", "-k", 7, "--bound", bound, "-o", "-").out
    assert proved(lean(certificate)) == (7, Fraction(bound))


@pytest.mark.parametrize(
    ("k", "bound"), [(2, "1.499"), (9, "1.4730717"), (20, "1.418"), (25, "1.405")]
)
def test_it_reads_format_3(k, bound):
    certificate = lab("prove", "-k", k, "--bound", bound, "--format", 3, "-o", "-").out
    assert proved(lean(certificate)) == (k, Fraction(bound))


def test_it_turns_where_fractions_do_for_any_deep_row():
    for good, bad in deep_turning_points(8, "1.4851543", prove(8, "--format", 3).out, 25):
        assert "avoids all" in lean(good, code=1).err
        assert "does not refute" in lean(bad, code=1).err


def test_hints_alone_prove_a_bound():
    old = prove(7, "--format", 1).out
    assert "only formats 2 and 3" in lean(old, code=1).err
    hints = old.replace("certificate 1", "certificate 2").replace("assumes 2 3\n", "")
    assert "=" not in hints and proved(lean(hints))[0] == 7


def change_a_number(rng, line):
    number = rng.choice(list(re.finditer(r"\d+", line)))
    value = int(number[0])
    changed = rng.choice([value + 1, max(value - 1, 0), value ^ 1 << rng.randrange(6), value * 2])
    return [f"{line[: number.start()]}{changed}{line[number.end() :]}"]


def change_a_byte(rng, line):
    at = rng.randrange(len(line))
    new = rng.choice(["", *"0123456789gmsnbx.:=/- \t\r\n\0é"])
    return [line[:at] + new + line[at + rng.randrange(2) :]]


def change_a_field(rng, line):
    fields = line.split()
    fields[rng.randrange(len(fields))] = rng.choice(["", rng.choice(fields)])
    return [" ".join(fields)]


def drop(rng, line):
    return []


def repeat(rng, line):
    return [line, line]


def damaged(rng, certificate):
    lines = certificate.splitlines()
    at = rng.randrange(len(lines))
    damage = rng.choice([change_a_number, change_a_byte, change_a_field, drop, repeat])
    lines[at : at + 1] = damage(rng, lines[at])
    if rng.random() < 0.1:
        lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(len(lines))))
    if damage in (drop, repeat) and rng.random() < 0.9:
        lines[-1] = f"end {len(lines) - 4}"
    return "\n".join(lines) + "\n"


def outcome(result):
    """The exit code, and the line at fault."""
    assert result.returncode in (0, 1), result.err
    return result.returncode, re.findall(r"^INVALID: (line \d+): ", result.err)


@pytest.mark.parametrize(("k", "version"), [(3, 2), (4, 2), (6, 2), (7, 2), (8, 2), (6, 1), (8, 3)])
def test_the_checkers_agree_on_damaged_certificates(k, version):
    certificate = prove(k, "--format", version).out
    certificate = certificate.replace("certificate 1", "certificate 2").replace("assumes 2 3\n", "")
    codes = Counter()
    for seed in range(250):
        text = damaged(random.Random(f"{k} {version} {seed}"), certificate)
        ours, theirs = lean(text, code=None), check(text, code=None)
        codes[ours.returncode] += 1
        if text.startswith("evenkeep-certificate 1\n"):  # Only evenkeep-check reads on.
            assert ours.returncode == theirs.returncode == 1
        else:
            assert outcome(ours) == outcome(theirs), (seed, ours.err, theirs.err)
    assert min(codes[0], codes[1]) >= 10, codes


@pytest.mark.parametrize(
    ("witness", "cause"),
    [
        ("1 2 = 1g8", "no row g8"),
        ("1 2 = 1n0", "no row n0"),
        ("1 2 = 1b2.1.0", "no row b2.1.0"),
        ("1 2 = 1b4.3.0", "no row b4.3.0"),
        ("1 2 = 1c1.1.0", "need format 3"),
        ("1 2 = 1g1", "the gap that ends at x[7]"),
        ("1 2 = 1x1", "a term such as"),
        (f"1 2 = {2**46 + 1}g1", "2^46"),
        ("1 2 =" + " 1g1" * 4097, "4096 terms"),
        ("1 2 : 1 2 3", "has 3 entries, and needs k + length = 8"),
        ("1 6 = 1g1", "between 1 and 5"),
        ("1 = 1g1", "two letters or more"),
        ("1 " * 2**21, "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_a_rejection_names_the_line_and_the_cause(witness, cause):
    text = f"evenkeep-certificate 2\nk 6\nbound 1.5\n\n{witness}\nend 1\n"
    complaint = lean(text, code=1).err
    assert complaint.startswith("INVALID: line 5: ") and cause in complaint
    assert check(text, code=1).err.startswith("INVALID: line 5: ")


def test_a_file_cut_short(certificate):
    size = len(certificate)
    for cut in {*range(0, size, size // 30), *range(size - 12, size)}:
        assert "cut short" in lean(certificate[:cut], code=1).err


def test_a_file_saved_another_way(certificate, tmp_path):
    (tmp_path / "proof").write_text("\ufeff" + certificate.replace("\n", "\r\n\r\n"))
    assert run(LEAN, tmp_path / "proof").out == lean(certificate).out


def test_a_short_file_cannot_ask_for_much_memory():
    hint = " ".join(str(j + 1) for j in range(12 + 40))
    text = f"evenkeep-certificate 2\nk 12\nbound 0.1\n{'1 ' * 40}: {hint}\nend 1\n"
    assert "too many words" in lean(text, code=1).err


def test_it_does_not_hold_the_certificate(certificate):
    header, witnesses = certificate.splitlines()[:3], certificate.splitlines()[3:-1]

    def peak_bytes(copies):
        lines = [*header, *[witnesses[0]] * copies, *witnesses, f"end {len(witnesses) + copies}\n"]
        text = "\n".join(lines)
        return int(lean(text, before=["time", "-f", "%M"]).err) * 1024, len(text)

    (small, _), (large, size) = peak_bytes(0), peak_bytes(400_000)
    assert large - small < size / 4


def test_a_wrong_call(tmp_path):
    assert "Usage" in run(LEAN, code=2).err
    assert "Example" in run(LEAN, "--help").out
    for path in (tmp_path, tmp_path / "none"):
        assert "cannot read" in run(LEAN, path, code=2).err


def test_the_manual_shows_what_it_prints():
    page = (ROOT / "docs/certificates.md").read_text()
    [certificate] = re.findall(r"^evenkeep-certificate 2\n.*?^end \d+\n", page, re.M | re.S)
    assert lean(certificate).out in page


def test_nothing_sets_the_program_apart_from_what_is_proved():
    """Audit.lean catches axioms. These would change the compiled code, or skip the kernel."""
    escapes = (
        r"\b(sorry|native_decide|implemented_by|unsafe|axiom|extern|csimp|partial|set_option)\b"
    )
    sources = list((ROOT / "formal").rglob("*.lean"))
    assert ROOT / "formal/Main.lean" in sources
    assert {path.name: re.findall(escapes, path.read_text()) for path in sources} == {
        path.name: [] for path in sources
    }
    assert not re.findall(r"^import", (ROOT / "formal/Statement.lean").read_text(), re.M)


def test_a_record_names_only_the_checkers_that_read_its_certificate(tmp_path):
    for folder in ("tools", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)

    def checkers_after(bound, *options, code=0):
        command = [sys.executable, tmp_path / "tools/record.py", BIN, "6", bound, *options]
        assert subprocess.run(command, capture_output=True).returncode == code
        return json.loads((tmp_path / "data/bounds/k06.json").read_text())["checked_by"]

    assert checkers_after("1.5") == ["evenkeep-check"]
    assert checkers_after("1.51", "--lean", code=1) == ["evenkeep-check"]
    assert checkers_after("1.5", "--lean") == ["evenkeep-check", LEAN]
    lab("prove", "-k", 6, "--bound", "1.4", "-o", tmp_path / "weaker")
    assert LEAN in checkers_after("1.5", "--certificate", tmp_path / "weaker", code=1)
