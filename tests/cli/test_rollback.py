"""`evenkeep rollback`."""

import itertools
import json
import os
import shutil

import pytest
from support import MTIME, evenkeep, killer, listing, make, prune, tree


def roll_back(folder, to, *options, **keywords):
    return evenkeep("rollback", folder, "--to", to, "--apply", *options, **keywords)


@pytest.fixture
def run(tmp_path):
    folder = tmp_path / "run"
    make(folder, *(f"global_step{step}/{name}" for step in range(10, 51, 10) for name in "ab"))
    make(folder, "latest", content="global_step50")
    (folder / "last.pt").symlink_to("global_step50/a")
    (folder / "best").symlink_to(folder / "global_step40")
    return folder


def test_without_apply_it_shows_the_plan_and_prints_the_path(run):
    before = tree(run)
    result = evenkeep("rollback", run, "--to", 25)
    assert result.out == f"{run}/global_step20\n" and tree(run) == before
    assert "global_step30 -> abandoned/global_step30" in result.err and "--apply" in result.err


def test_trackers_and_links_turn_and_nothing_is_deleted(run):
    report = json.loads(roll_back(run, 25, "--json").out)
    assert (report["position"], report["abandoned"], report["applied"]) == (20, 3, True)
    assert (run / "latest").read_text() == "global_step20"
    assert os.readlink(run / "last.pt") == "global_step20/a"
    assert (run / "best").resolve() == run / "abandoned/global_step40"
    assert len(tree(run / "abandoned")) == 6
    assert "Nothing to do" in roll_back(run, 25).err
    assert prune(run, 1)["removed"] == 1 and len(tree(run / "abandoned")) == 6


def test_a_second_rollback_overwrites_nothing(run):
    roll_back(run, 20)
    make(run, "global_step30/a", "global_step30/b", content="next")
    roll_back(run, 20)
    assert (run / "abandoned/global_step30/a").read_text() == "data"
    assert (run / "abandoned/again-2/global_step30/a").read_text() == "next"


def test_a_broken_one_is_passed_over(run):
    (run / "global_step30/b").unlink()
    assert roll_back(run, 30).out == f"{run}/global_step20\n"


@pytest.mark.parametrize(
    ("to", "cause"), [(5, "that early"), ("soon", "--to 'soon'"), (-1, "--to")]
)
def test_with_nowhere_to_go_nothing_moves(run, to, cause):
    before = tree(run)
    assert cause in roll_back(run, to, code=2).err and tree(run) == before


def test_a_date_stands_for_its_whole_day(tmp_path):
    make(tmp_path, *(f"db-2026-03-0{day}T14:00.gz" for day in (1, 2, 3)))
    assert roll_back(tmp_path, "2026-03-02").out.endswith("02T14:00.gz\n")


@pytest.mark.parametrize(
    ("tracker", "text", "turned"),
    [
        ("last_checkpoint", "/work/model_30.pth\n", "/work/model_10.pth\n"),
        ("last_checkpoint", "model_final.pth", "model_10.pth"),
        ("LATEST.json", '{"path": "out/model_30.pth"}', '{"path": "out/model_10.pth"}'),
        ("latest_step.txt", "30\n", "10\n"),
        ("best.txt", "model_20.pth", "model_20.pth"),
    ],
)
def test_any_file_that_names_the_latest_turns(tmp_path, tracker, text, turned):
    make(tmp_path, "model_10.pth", "model_20.pth", "model_30.pth", content="x" * 900)
    make(tmp_path, tracker, content=text)
    result = roll_back(tmp_path, 10)
    assert (tmp_path / tracker).read_text() == turned
    assert ("warning" in result.err) == (text == turned)


def test_a_copy_of_the_latest_becomes_one_of_the_survivor(tmp_path):
    for step, name in ((1, "epoch=0-step=1"), (2, "epoch=1-step=2"), (2, "last")):
        make(tmp_path, f"{name}.ckpt", content=f"\0{step}", mtime=MTIME + step * 60)
    roll_back(tmp_path, 1)
    assert (tmp_path / "last.ckpt").read_text() == "\0" + "1"
    assert listing(tmp_path / "abandoned") == {"epoch=1-step=2.ckpt", "last.ckpt"}


def test_any_later_run_finishes_one_that_was_killed(run, tmp_path):
    (run / "best").unlink()
    done = shutil.copytree(run, tmp_path / "done", symlinks=True)
    roll_back(done, 20)
    for nth in itertools.count(2):  # The first rename is that of the journal.
        folder = shutil.copytree(run, tmp_path / str(nth), symlinks=True)
        if roll_back(folder, 20, **killer("?rename,renameat,renameat2", nth)).returncode == 0:
            break
        assert "not finished" in evenkeep("prune", folder, "--keep", 9).err
        prune(folder, 9)
        assert tree(folder) == tree(done)
    assert nth > 5


def test_it_refuses_where_it_could_not_set_aside_or_cannot_tell_the_series(run, tmp_path):
    make(run, "abandoned")
    before = tree(run)
    assert "in the way" in roll_back(run, 25, code=2).err and tree(run) == before
    two = tmp_path / "two"
    make(two, *(f"ant-step-{step}.pt" for step in (10, 20, 30)))
    make(two, *(f"bee-step-{step}.pt" for step in (12, 24, 36)))
    assert "--match" in roll_back(two, 15, code=2).err and len(listing(two)) == 6
