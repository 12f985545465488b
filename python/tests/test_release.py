"""What release dbc1a50 decided and wrote still holds. tests/release/README.md lists the files."""

import shutil
import sys

from support import ROOT, call, check, evenkeep, lab

RELEASE = ROOT / "tests/release"


def test_its_python_program_prints_the_same_decisions():
    printed = call(sys.executable, RELEASE / "program.py")
    assert printed.splitlines() == (RELEASE / "decisions.txt").read_text().splitlines()


def test_its_schedule_file_is_valid_and_still_the_one_in_use():
    stored = (RELEASE / "schedule-k11.json").read_text()
    assert check(stored).out.startswith("VALID: q_11 <=")
    assert evenkeep("schedule", "-k", 11, "--json").out == stored


def test_its_certificate_is_valid():
    assert check((RELEASE / "certificate-k7").read_bytes()).out.startswith("VALID: q_7 > 1.4974")


def test_its_interrupted_proof_resumes_to_its_certificate(tmp_path):
    state = shutil.copytree(RELEASE / "state-k7", tmp_path / "state")
    resumed = lab("prove", "-k", 7, "--bound", "1.4974", "-o", "-", "--state", state)
    assert "resuming after length" in resumed.err
    assert resumed.stdout == (RELEASE / "certificate-k7").read_bytes()
