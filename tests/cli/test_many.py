"""Several folders, several series, and trees of runs."""

import json
import os
import pty
import subprocess

import pytest
from support import BIN, UNPRIVILEGED, evenkeep, listing, make, prune, tree

STEPS = (100, 200, 300)


def trainer_run(folder):
    make(folder, *(f"checkpoint-{step}/model.safetensors" for step in STEPS))


def sweep(*arguments, **options):
    return evenkeep("prune", *arguments, "--keep", 1, "--apply", **options)


def test_one_bad_folder_does_not_stop_the_others(tmp_path):
    trainer_run(tmp_path / "a")
    trainer_run(tmp_path / "c")
    result = sweep(*(tmp_path / name for name in "abc"), code=1)
    assert f"{tmp_path}/b" in result.err and "In 2 runs: removed 4" in result.out
    assert listing(tmp_path / "c") == {"checkpoint-300"}
    sweep(tmp_path / "b", tmp_path / "d", code=2)


def test_each_series_is_pruned_on_its_own(tmp_path):
    make(tmp_path, *(f"shop-2026-03-0{day}.sql{end}" for day in "123" for end in ("", ".md5")))
    make(tmp_path, "wiki-2026-02-01.sql", "wiki-2026-02-02.sql", "old-2025-01-01.sql")
    prune(tmp_path, 1, "--each-series")
    last = {"shop-2026-03-03.sql", "shop-2026-03-03.sql.md5", "wiki-2026-02-02.sql"}
    assert listing(tmp_path) == {*last, "old-2025-01-01.sql"}


@pytest.fixture
def lab(tmp_path):
    trainer_run(tmp_path / "sweep/2026-03-01/0")
    trainer_run(tmp_path / "sweep/2026-03-02/0")
    (tmp_path / "sweep/best").symlink_to("2026-03-01/0/checkpoint-100")
    for step in STEPS:
        make(
            tmp_path / "untouched",
            f"own/step_{step}.pt",
            f"data/shard_{step}.tar",
            f"data/2026-03-0{step // 100}/rows.parquet",
            f"logs/slurm-{step}.out",
            f"samples/checkpoint-{step}/grid.png",
            f"case/{step}/U",
            "case/constant/g",
            f"run/checkpoint-5/global_step{step}/state.pt",
            f"backup-2026-03-01/run/checkpoint-{step}/model.pt",
            f"run/abandoned/checkpoint-{step}/model.pt",
        )
    return tmp_path


def test_a_tree_loses_only_checkpoints_of_known_layouts(lab):
    before = tree(lab / "untouched")
    said = sweep(lab, "--recursive").out
    assert tree(lab / "untouched") == before
    assert listing(lab / "sweep/2026-03-01/0") == {"checkpoint-100", "checkpoint-300"}
    assert listing(lab / "sweep/2026-03-02/0") == {"checkpoint-300"}
    assert "own: skipped: 'step_{step}.pt' is no known layout" in said and "removed 3" in said


def test_a_tree_with_match_loses_only_what_fits(lab):
    before = set(tree(lab))
    report = json.loads(sweep(lab, "-r", "--match", "step_{step}.pt", "--json").out)
    assert before - set(tree(lab)) == {f"untouched/own/step_{step}.pt" for step in STEPS[:2]}
    assert [run["report"]["removed"] for run in report["runs"]] == [report["removed"]] == [2]


def test_a_folder_that_cannot_be_read_is_reported(lab):
    (lab / "sweep/2026-03-01").chmod(0)
    assert "2026-03-01" in sweep(lab, "-r", code=1, before=UNPRIVILEGED).err
    assert listing(lab / "sweep/2026-03-02/0") == {"checkpoint-300"}


def test_a_tree_with_no_runs_is_refused(lab):
    assert "--match" in sweep(lab / "untouched/logs", "-r", code=2).err


def test_progress_is_for_terminals(lab):
    master, slave = pty.openpty()
    command = [BIN / "evenkeep", "prune", lab, "-r", "--keep", "1"]
    subprocess.run(command, stderr=slave, stdout=subprocess.DEVNULL, check=True)
    assert b"looking for runs" in os.read(master, 4096)
    assert "looking" not in evenkeep(*command[1:]).err


@pytest.mark.parametrize("apply", [[], ["--apply"]])
def test_a_layout_that_holds_only_images_is_skipped_and_is_no_failure(tmp_path, apply):
    make(tmp_path, *(f"samples/checkpoint-{step}00/grid.png" for step in range(1, 7)))
    before = set(tmp_path.rglob("*"))
    said = evenkeep("prune", tmp_path, "--recursive", "--keep", "1", *apply).out
    assert "samples: skipped: 'checkpoint-{step}' hold nothing but images" in said
    assert set(tmp_path.rglob("*")) == before
