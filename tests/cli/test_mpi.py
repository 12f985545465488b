"""Proofs that several ranks share."""

import json

import pytest
from support import check, killer, lab, prove


def ranks(count):
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(count)]


@pytest.mark.parametrize(("k", "count"), [(3, 4), (10, 2), (10, 3), (11, 4), (12, 3)])
def test_ranks_write_the_certificate_of_one_process(k, count):
    assert prove(k, before=ranks(count)).stdout == prove(k).stdout


def test_ranks_reach_the_same_verdict_on_a_false_bound(tmp_path):
    arguments = ["prove", "-k", 8, "--bound", 1.5, "-o", tmp_path / "proof"]
    schedule = lab(*arguments, before=ranks(3), code=1).out
    check(schedule)
    assert json.loads(schedule)["efficiency"] <= 1.5
    assert "memory limit" in prove(13, "--memory", "1M", before=ranks(2), code=1).err


def test_killed_ranks_resume_in_another_number(tmp_path):
    kill = killer("fsync", 9)
    kill["before"] = [*ranks(3), *kill["before"]]
    assert prove(10, "--state", tmp_path, **kill).returncode != 0
    resumed = prove(10, "--state", tmp_path, before=ranks(2))
    assert "resuming after length" in resumed.err
    assert resumed.stdout == prove(10).stdout
