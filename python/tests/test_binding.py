"""The installed package."""

import doctest
import json
import subprocess
import sys
from pathlib import Path

import evenkeep
import pytest
from support import ROOT, efficiency, listing, make, worst_rollback


def test_a_schedule_is_the_commands():
    command = [Path(sys.executable).with_name("evenkeep"), "schedule", "-k", "9", "--json"]
    shown = json.loads(subprocess.check_output(command))
    schedule = evenkeep.Schedule.best(9)
    for field in ("k", "efficiency", "gamma", "pattern", "times", "lower_bound"):
        assert getattr(schedule, field) == shown[field]
    assert len(schedule.ideal_points(100)) == 9
    with pytest.raises(ValueError, match="k"):
        evenkeep.Schedule.best(0)


def test_importing_it_loads_no_framework():
    script = "import sys, evenkeep; evenkeep.orbax.EvenlySpread(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"torch", "transformers", "lightning", "jax", "orbax"} & set(loaded)


def test_planner_keeps_the_guarantee_across_restarts():
    slots, bound = {}, efficiency(5) / 6
    for step in range(1, 400):
        planner = evenkeep.Planner(5)
        planner.resume(slots)
        if (slot := planner.offer(step)) is not None:
            slots[slot] = step
        assert planner.checkpoints() == slots
        assert worst_rollback(range(1, step + 1), slots.values()) <= bound * step


def test_a_failed_save_is_forgotten():
    planner = evenkeep.Planner(2)
    with pytest.raises(ZeroDivisionError):
        planner.offer(1, lambda slot: 1 / 0)
    assert planner.checkpoints() == {} and planner.restore_point(1) is None


def test_retain_keeps_the_guarantee():
    kept, bound = [], efficiency(7) / 8
    for step in range(10, 3000, 10):
        kept = evenkeep.retain([*kept, step], keep=8)
        assert len(kept) == min(8, step // 10)
        assert worst_rollback(range(10, step + 1, 10), kept) <= bound * step


def test_retain_takes_any_numbers():
    assert evenkeep.retain([2**63 + 1, 2**63], keep=1) == [2**63 + 1]
    assert evenkeep.retain([0.3, 0.1, 0.2], keep=2, origin="first") == [0.1, 0.3]
    assert evenkeep.retain(range(1, 10), keep=1, keep_last=2, pins=[3]) == [3, 8, 9]
    assert evenkeep.retain([], keep=3) == []


@pytest.mark.parametrize(
    ("positions", "keep"), [([1], 0), ([1], -1), ([1], 2.5), ([1], True), ([float("nan")], 1)]
)
def test_retain_refuses_bad_input(positions, keep):
    with pytest.raises(ValueError):
        evenkeep.retain(positions, keep=keep)


def test_rewind_gives_copies_and_replays_edits():
    run = evenkeep.Rewind([], 3, lambda items: items.append(len(items)))
    run.advance(50)
    run.state_at(20).clear()
    assert run.state_at(20) == list(range(20))
    run.branch(10, lambda items: items[::-1])
    run.advance(90)
    assert run.position == 100 and run.state_at(11) == [*range(9, -1, -1), 10]
    assert run.first_true(lambda items: len(items) >= 37) == 37
    with pytest.raises(IndexError):
        run.state_at(101)


def test_rewind_survives_a_step_that_raises():
    failures = [7]

    def step(items):
        items.append(0)
        if len(items) in failures:
            raise KeyError(failures.pop())

    run = evenkeep.Rewind([], 2, step)
    with pytest.raises(KeyError):
        run.advance(10)
    assert run.position == 6 and run.state == [0] * 6


def test_prune_deletes_only_when_told(tmp_path):
    make(tmp_path, "notes", *(f"caf\udce9-{step}/" for step in range(1, 31)))
    plan = evenkeep.prune(tmp_path, keep=4)
    assert len(listing(tmp_path)) == 31 and len(plan.removed) == 26 and not plan.applied
    assert [each.position for each in plan.kept] == evenkeep.retain(range(1, 31), keep=4)
    assert evenkeep.prune(str(tmp_path), keep=4, apply=True).kept == plan.kept
    assert listing(tmp_path) == {"notes", *(each.paths[0].name for each in plan.kept)}


def test_prune_refuses_what_the_command_does(tmp_path):
    make(tmp_path, "a1", "a2", "b1", "b2")
    with pytest.raises(ValueError, match="several series"):
        evenkeep.prune(tmp_path, keep=1, apply=True)
    with pytest.raises(TypeError):
        evenkeep.prune(tmp_path, keep=1, match="a{step}", apply="no")
    evenkeep.prune(tmp_path, keep=1, match="b{step}", apply=True)
    assert listing(tmp_path) == {"a1", "a2", "b2"}


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make(tmp_path, *(f"runs/bert/checkpoint-{step}/" for step in range(500, 10001, 500)))
    text = (ROOT / page).read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0 and failed == 0
