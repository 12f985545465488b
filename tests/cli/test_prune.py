"""The options and the output of `evenkeep prune`."""

import json
import os
import pty
import subprocess

import pytest
from support import (
    BIN,
    efficiency,
    evenkeep,
    listing,
    make,
    prune,
    reasons,
    refused,
    worst_rollback,
)

STEPS = range(100, 5001, 100)


@pytest.fixture
def melt(tmp_path):
    make(tmp_path, "in.melt", *(f"melt.{step}.restart" for step in STEPS))
    return tmp_path


def steps_in(folder):
    return sorted(int(name.split(".")[1]) for name in listing(folder) if name.endswith("restart"))


def test_without_apply_it_only_shows_the_plan(melt):
    plan = evenkeep("prune", melt, "--keep", 8).out
    assert steps_in(melt) == list(STEPS)
    assert plan.count("  remove  ") == 42 and plan.count("  keep    ") == 8
    assert "Would remove 42, keep 8 and free" in plan
    assert f"bound {efficiency(7) * 5000 / 8:.0f}" in plan and "largest gap" in plan
    assert next(line for line in plan.splitlines() if "|" in line).count("#") == 8


def test_apply_does_what_the_plan_said_and_then_nothing(melt):
    planned = json.loads(evenkeep("prune", melt, "--keep", 8, "--json").stdout)
    done = prune(melt, 8)
    assert done == {**planned, "applied": True}
    assert listing(melt) == {"in.melt"} | {
        n for n, why in reasons(done).items() if why != "surplus"
    }
    assert prune(melt, 8)["removed"] == 0


def test_the_guarantee_holds_as_the_folder_grows(tmp_path):
    offered, q = [], efficiency(4)
    for burst in (1, 1, 1, 9, 1, 1, 30, 2, 1, 80, 1, 1, 7, 200):
        new = [(len(offered) + i + 1) * 10 for i in range(burst)]
        offered += new
        make(tmp_path, *(f"melt.{step}.restart" for step in new))
        prune(tmp_path, 5)
        assert len(steps_in(tmp_path)) == min(5, len(offered))
        assert worst_rollback(offered, steps_in(tmp_path)) <= q * offered[-1] / 5


def test_keep_last_and_pins_come_on_top(melt):
    alone = reasons(json.loads(evenkeep("prune", melt, "--keep", 4, "--json").stdout))
    report = prune(melt, 4, "--keep-last", 3, "--pin", "melt.?00.restart", "--pin", "typo")
    assert {*range(100, 1000, 100), 4800, 4900, 5000} <= set(steps_in(melt))
    assert {name for name, why in alone.items() if why == "anchor"} <= listing(melt)
    assert report["warnings"] == ["--pin 'typo' fits nothing"]


def test_a_pin_may_be_a_completed_path(melt):
    prune(melt, 1, "--pin", melt / "melt.300.restart")
    assert steps_in(melt) == [300, 5000]


@pytest.mark.parametrize("origin", ["first", "1000000"])
def test_a_later_origin_spreads_them_from_there(tmp_path, origin):
    offered = range(1_000_000, 1_000_200)
    make(tmp_path, *(f"melt.{step}.restart" for step in offered))
    prune(tmp_path, 6, "--origin", origin)
    assert steps_in(tmp_path)[0] == offered[0]
    assert worst_rollback(offered, steps_in(tmp_path)) <= efficiency(4) * 199 / 5


def test_all_matches_at_one_position_are_one_checkpoint(tmp_path):
    make(tmp_path, *(f"s.{step}.{part}" for step in (1, 2, 3) for part in ("u", "v")), "t.1.u")
    prune(tmp_path, 1, "--match", "s.{step}.*")
    assert listing(tmp_path) == {"s.3.u", "s.3.v", "t.1.u"}


def test_steps_are_exact_up_to_2_to_the_64(tmp_path):
    make(tmp_path, *(f"step-{2**64 - back}" for back in (1, 2, 3)))
    prune(tmp_path, 1)
    assert listing(tmp_path) == {f"step-{2**64 - 1}"}


def test_quiet_and_an_empty_folder(melt, tmp_path_factory):
    assert evenkeep("prune", melt, "--keep", 2, "--apply", "--quiet").out == ""
    assert len(steps_in(melt)) == 2
    assert prune(tmp_path_factory.mktemp("empty"), 2)["removed"] == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--match", "melt.*.restart"], "needs exactly one of {step}"),
        (["--match", "freeze.{step}"], "fits nothing"),
        (["--match", ""], "empty"),
        (["--origin", "soon"], "--origin 'soon'"),
        (["--origin", "-5"], "--origin"),
        (["--keep-last", "-1"], "--keep-last"),
        (["--tz", "Mars/Olympus"], "not a zone"),
        (["--bogus"], "--bogus"),
    ],
)
def test_a_wrong_option_deletes_nothing(melt, options, cause):
    assert cause in refused(melt, *options)


@pytest.mark.parametrize("keep", ["0", "-1", "1.5", "", "1000001", "0x8"])
def test_a_wrong_budget_deletes_nothing(melt, keep):
    assert "--keep" in evenkeep("prune", melt, "--apply", "--keep", keep, code=2).err
    assert steps_in(melt) == list(STEPS)


def test_a_missing_folder_is_named(tmp_path):
    assert "nowhere" in evenkeep("prune", tmp_path / "nowhere", "--keep", 1, code=2).err


def test_colour_is_for_terminals_that_want_it(tmp_path):
    make(tmp_path, "step1", "step2")

    def on_terminal(no_colour):
        master, slave = pty.openpty()
        command = [BIN / "evenkeep", "prune", tmp_path, "--keep", "1"]
        subprocess.run(command, stdout=slave, env={"NO_COLOR": no_colour}, check=True)
        return os.read(master, 4096)

    assert b"\033[" in on_terminal("")
    assert b"\033[" not in on_terminal("1")
    assert "\033" not in evenkeep("prune", tmp_path, "--keep", 1).out
