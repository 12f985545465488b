"""Declarations, verdicts and the policies by metric and by milestone, from Python."""

import json
import os
import pickle
import shutil
import zipfile
from datetime import timedelta

import evenkeep
import pytest
import support
from support import listing, make


def write_zip(path, size=2000):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("weights", b"w" * size)


def cut(path):
    os.truncate(path, path.stat().st_size - 9)


def positions(checkpoints):
    return [each.position for each in checkpoints]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "run").mkdir()
    for step in range(100, 1001, 100):
        write_zip(tmp_path / f"run/model_{step}.pt")
    return tmp_path / "run"


def test_after_init_prune_needs_no_options(run):
    guess = evenkeep.prune(run, 3, origin=None)
    assert guess.guessed and "model_{step}" in guess.declaration
    for options in ({}, {"keep": 3, "no_guess": True}):
        with pytest.raises(ValueError):
            evenkeep.prune(run, apply=True, **options)
    text = evenkeep.init(run, 3, apply=False)
    assert len(listing(run)) == 10
    assert evenkeep.init(run, 3) == text == (run / "evenkeep.toml").read_text()
    declared = evenkeep.prune(run, no_guess=True)
    assert not declared.guessed and positions(declared.kept) == positions(guess.kept)
    with pytest.raises(ValueError, match=r"evenkeep\.toml"):
        evenkeep.init(run, 5)
    evenkeep.init(run, keep_last=2, force=True)
    config = (run / "evenkeep.toml").rename(run.parent / "other.toml")
    assert positions(evenkeep.prune(run, config=config, apply=True).kept) == [900, 1000]
    assert len(listing(run)) == 2


def test_a_damaged_save_is_seen_passed_over_and_removed_when_asked(run):
    cut(run / "model_1000.pt")
    cut(run / "model_300.pt")
    damaged = evenkeep.inspect(run, verify="full").damaged
    assert [(each.position, each.format) for each in damaged] == [(300, "zip"), (1000, "zip")]
    assert damaged[0].file == "model_300.pt" and damaged[0].cause
    latest = evenkeep.latest(run)
    assert os.fspath(latest) == str(run / "model_900.pt") and latest.position == 900
    assert "model_1000.pt" in [each.subject for each in latest.warning_details]
    assert evenkeep.latest(run, verify="off").position == 1000
    assert evenkeep.latest(run, 399).position == evenkeep.rollback(run, 399).position == 200
    assert evenkeep.latest(run, 99) is None and evenkeep.latest(run / "nothing") is None
    plan = evenkeep.prune(run, keep_last=1)
    assert ("damaged", "model_1000.pt") in [(w.kind, w.subject) for w in plan.warning_details]
    assert plan.warnings == tuple(each.message for each in plan.warning_details)
    evenkeep.prune(run, keep_last=1, remove_damaged=True, apply=True)
    assert listing(run) == {"model_900.pt", "model_1000.pt"}


def test_bests_and_milestones(tmp_path):
    scores = {10: 0.5, 20: 0.9, 30: 0.1, 40: 0.8, 50: 0.3, 60: 0.4}
    make(tmp_path / "a", *(f"epoch=0-step={s}-score={v}.ckpt" for s, v in scores.items()))
    kept = evenkeep.prune(tmp_path / "a", keep_best=2, metric="score", best="max").kept
    assert positions(kept) == [20, 40, 60] and "best" in kept[0].holds
    make(tmp_path / "b", *(f"db-2026-03-{day:02}.dump" for day in range(1, 29)))
    assert len(evenkeep.prune(tmp_path / "b", keep_every=timedelta(7)).kept) in (5, 6)


@pytest.mark.parametrize(
    "options", [{"verify": "all"}, {"best": "low"}, {"keep_every": 0}, {"keep_best": -1}]
)
def test_a_wrong_option_is_named(run, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        evenkeep.prune(run, 3, **options)


def test_what_is_abandoned_is_seen_and_emptied(run):
    size = (run / "model_100.pt").stat().st_size
    evenkeep.rollback(run, 800, apply=True)
    plan = evenkeep.purge(run)
    assert 2 * size <= plan.bytes_freed <= evenkeep.prune(run, 3).abandoned_bytes
    assert {path.name for path in plan.removed} == listing(run / "abandoned")
    assert evenkeep.purge(run, apply=True).applied and len([*run.rglob("*.pt")]) == 8


def save(checkpoints, step, size=2000, **options):
    with checkpoints.save(step, **options) as path:
        write_zip(path, size)


def steps_in(folder):
    return sorted(int(path.name[5:]) for path in folder.glob("step-*[0-9]"))


def test_checkpoints_and_the_command_agree(tmp_path):
    checkpoints = evenkeep.Checkpoints(tmp_path, keep=3, keep_every=40, pins=[10])
    for step in range(10, 101, 10):
        save(checkpoints, step)
    held = steps_in(tmp_path)
    assert {10, 40, 80, 100} <= set(held) and len(held) <= 6
    assert json.loads(support.evenkeep("prune", tmp_path, "--json").out)["removed"] == 0
    shutil.copy(tmp_path / "step-100", tmp_path / "step-110")
    planned = positions(evenkeep.prune(tmp_path, no_guess=True).kept)
    save(pickle.loads(pickle.dumps(evenkeep.Checkpoints(tmp_path))), 110)
    assert steps_in(tmp_path) == planned
    cut(tmp_path / "step-110")
    assert support.evenkeep("latest", tmp_path).out == f"{checkpoints.latest()}\n"
    assert checkpoints.latest().step < 110


def test_pins_outlast_the_process_until_they_are_replaced(tmp_path):
    first = evenkeep.Checkpoints(tmp_path, keep=1)
    save(first, 2)
    first.pins = [2]
    second = evenkeep.Checkpoints(tmp_path, keep=1, pins=3)
    for step in (3, 4):
        save(second, step)
    second.pins.append(4)
    save(second, 5)
    assert steps_in(tmp_path) == [2, 3, 4, 5] and sorted(second.pins) == [2, 3, 4]
    evenkeep.Checkpoints(tmp_path).pins = 3
    save(evenkeep.Checkpoints(tmp_path), 6)
    assert steps_in(tmp_path) == [3, 6]


@pytest.mark.parametrize(("options", "bests"), [({}, [3, 5]), ({"metric": "accuracy"}, [2, 6])])
def test_the_best_by_a_metric_given_to_save(tmp_path, caplog, options, bests):
    scores = [0.5, 0.9, 0.1, float("nan"), 0.2, 0.8, None, 0.6]
    for step, score in enumerate(scores, 1):
        with evenkeep.Checkpoints(tmp_path, 0, keep_best=2, **options).save(
            step, metric=score
        ) as path:
            path.write_text("x")
    assert steps_in(tmp_path) == [*bests, 8] and len(listing(tmp_path)) == 7 and not caplog.text
    checkpoints = evenkeep.Checkpoints(tmp_path)
    assert checkpoints.rollback(7) == tmp_path / f"step-{bests[1]}"
    assert listing(tmp_path / "abandoned") == {"step-8", "step-8.metrics.json"}


def test_a_metric_that_a_killed_save_left_is_not_the_next_ones(tmp_path):
    checkpoints = evenkeep.Checkpoints(tmp_path, 0, keep_best=1)
    save(checkpoints, 1, metric=0.5)
    (tmp_path / "step-2.metrics.json").write_text('{"loss": 0.1}')
    assert checkpoints.latest().step == 1
    for step in (2, 3):
        save(checkpoints, step)
    assert steps_in(tmp_path) == [1, 3]


def test_checkpoints_refuses_a_folder_that_is_declared_for_another_series(run):
    text = evenkeep.init(run, 9)
    with pytest.raises(ValueError, match="another series"):
        evenkeep.Checkpoints(run, keep=1)
    assert (run / "evenkeep.toml").read_text() == text


def test_a_declaration_that_somebody_breaks_costs_no_save(tmp_path, caplog):
    checkpoints = evenkeep.Checkpoints(tmp_path, keep=1)
    save(checkpoints, 1)
    with (tmp_path / "evenkeep.toml").open("a") as file:
        file.write("kep = 3\n")
    save(checkpoints, 2, metric=0.5)
    assert steps_in(tmp_path) == [1, 2] and "kep" in caplog.text


def test_the_first_saves_set_no_rule_for_later_ones(tmp_path, caplog):
    checkpoints = evenkeep.Checkpoints(tmp_path, keep=1)
    with checkpoints.save(1) as path:
        make(path, "__0_0.distcp", ".metadata")
    save(checkpoints, 2)
    assert steps_in(tmp_path) == [2] and not caplog.text
    cut(tmp_path / "step-2")
    assert checkpoints.latest() is None and "step-2" in caplog.text


def test_a_large_checkpoint_goes_at_once_and_no_file_stays_open(tmp_path):
    checkpoints, before = evenkeep.Checkpoints(tmp_path, keep=1), listing("/proc/self/fd")
    for step in (1, 2):
        save(checkpoints, step, 20 * 2**20)
    assert listing(tmp_path) == {"evenkeep.toml", "step-2"}
    checkpoints.wait()
    assert listing("/proc/self/fd") <= before


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    save(evenkeep.Checkpoints("~/run"), 1)
    assert listing(tmp_path) == {"home"} and evenkeep.latest("~/run").position == 1
