"""The installed package."""

import doctest
import gc
import json
import pickle
import signal
import subprocess
import sys
import weakref
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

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
    make(tmp_path, "notes", *(f"caf\udce9-step-{step}/" for step in range(1, 31)))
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


def test_retain_keeps_a_declared_origin():
    assert evenkeep.retain(range(1000, 5001, 100), 4, origin=1000)[0] == 1000


def test_retain_takes_times_and_keys():
    times = [datetime(2026, 1, 1) + timedelta(day) for day in range(100)]
    kept = evenkeep.retain(times, 5)
    assert len(kept) == 5 and (kept[0], kept[-1]) == (times[0], times[-1])
    records = [{"at": time} for time in reversed(times)]
    assert [each["at"] for each in evenkeep.retain(records, 5, key=lambda r: r["at"])] == kept
    days = [time.date() for time in times]
    assert evenkeep.retain(days, max_age=timedelta(2)) == days[-3:]
    assert len(evenkeep.retain(days, taper=6)) == 8
    assert len(evenkeep.retain(days, 9, max_size="3K", size=lambda day: 1024)) == 3


def test_a_planner_survives_pickle_and_json():
    planner = evenkeep.Planner(evenkeep.Schedule.doubling(6), least_interval=3)
    for step in range(1, 1001):
        planner.offer(step)
    planner.branch(700)
    copy = pickle.loads(pickle.dumps(planner))
    resumed = evenkeep.Planner(planner.schedule, 3)
    resumed.resume(json.loads(json.dumps(planner.checkpoints())), planner.furthest)
    for each in (copy, resumed):
        assert (each.checkpoints(), each.furthest) == (planner.checkpoints(), 1000)
        assert each.next_due == planner.next_due


def test_a_proposed_slot_keeps_its_checkpoint_until_the_commit():
    planner = evenkeep.Planner(1)
    planner.offer(1)
    assert planner.propose(50) == 0 and planner.checkpoints() == {0: 1}
    assert planner.commit(50) == 0 and planner.checkpoints() == {0: 50}


def test_an_object_that_owns_its_rewind_is_collected():
    class Game:
        def __init__(self):
            self.run = evenkeep.Rewind(0, 8, self.step)

        def step(self, state):
            return state + 1

    game = weakref.ref(Game())
    gc.collect()
    assert game() is None


def test_prune_takes_the_types_that_people_have(tmp_path):
    make(tmp_path / "steps", *(f"a[1]-step-{step}00" for step in range(1, 6)))
    for pins in (tmp_path / "steps/a[1]-step-100", [100], 100):
        kept = evenkeep.prune(tmp_path / "steps", 1, pins=pins).kept
        assert [each.position for each in kept] == [100, 500]
    make(tmp_path / "dates", "03-04-2026", "04-03-2026")
    [kept] = evenkeep.prune(tmp_path / "dates", 1, date_order="dmy", tz=ZoneInfo("Asia/Tokyo")).kept
    assert kept.position == datetime(2026, 4, 3, tzinfo=ZoneInfo("Asia/Tokyo")).timestamp()
    assert len(evenkeep.prune(tmp_path / "dates", date_order="dmy", max_age=timedelta(9)).kept) == 1


def test_rollback_moves_only_when_told(tmp_path):
    make(tmp_path, "step-1/", "step-2/", "step-3/")
    assert evenkeep.rollback(tmp_path, 2).path == tmp_path / "step-2"
    assert len(listing(tmp_path)) == 3
    assert evenkeep.rollback(tmp_path, 2, apply=True).abandoned == (tmp_path / "abandoned/step-3",)
    assert listing(tmp_path) == {"step-1", "step-2", "abandoned"}


def test_the_wait_for_a_lock_is_announced_and_can_be_interrupted(tmp_path):
    make(tmp_path, "step-1", "step-2")
    (tmp_path / ".evenkeep-lock").write_text("4711 another-node\n")
    script = f"import evenkeep; evenkeep.prune({str(tmp_path)!r}, 1, apply=True)"
    command = ["env", "--default-signal=INT", sys.executable, "-c", script]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as pruner:
        assert b"another-node" in pruner.stderr.readline()
        pruner.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in pruner.communicate(timeout=30)[1]
    assert len(listing(tmp_path)) == 3


def test_the_module_runs_the_command():
    assert "prune" in subprocess.check_output(
        [sys.executable, "-m", "evenkeep", "--help"], text=True
    )
