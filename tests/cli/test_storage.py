"""File systems that fail, fill up, cannot rename, or are shared."""

import json
import os
import signal
import socket
import subprocess

import pytest
from support import BIN, UNPRIVILEGED, evenkeep, listing, make, prune, tree

RENAMES = "?rename,renameat,renameat2"
FOLDERS = [f"step-{step}/{name}" for step in (1, 2, 3) for name in ("a", "b", ".metadata")]
FILES = [f"ckpt-{step}.{end}" for step in (1, 2, 3) for end in ("data-00000-of-00001", "index")]


def failing(calls, error, *more, log=os.devnull):
    """Options for `run` that make these system calls fail."""
    strace = ["strace", "-f", "-o", log, *more, "-e", f"inject={calls}:error={error}"]
    return {"before": strace, "env": {"ASAN_OPTIONS": "detect_leaks=0"}}


def apply(folder, **options):
    return evenkeep("prune", folder, "--keep", 1, "--apply", "--json", **options)


@pytest.mark.parametrize("error", ["ESTALE", "EIO", "EACCES"])
def test_a_tracker_that_cannot_be_read_is_not_absent(tmp_path, error):
    tracker = "latest_checkpointed_iteration.txt"
    make(tmp_path, "iter_1/", "iter_2/", "iter_3/")
    make(tmp_path, tracker, content="1")
    before = tree(tmp_path)
    for calls, path in (("read", tmp_path / tracker), ("openat", tracker)):
        result = apply(tmp_path, code=2, **failing(calls, error, "-P", path))
        assert tracker in result.err and tree(tmp_path) == before


def test_a_checkpoint_that_cannot_be_read_may_hold_a_link(tmp_path):
    make(tmp_path, *FOLDERS)
    (tmp_path / "step-3").chmod(0)
    assert "step-3" in apply(tmp_path, code=2, before=UNPRIVILEGED).err
    assert len(listing(tmp_path)) == 3


@pytest.mark.parametrize("closed", ["exports", "export-2026-03-01"])
def test_a_neighbour_that_cannot_be_read_is_only_warned_of(tmp_path, closed):
    make(tmp_path, *FOLDERS, f"{closed}/")
    (tmp_path / closed).chmod(0)
    [warning] = json.loads(apply(tmp_path, before=UNPRIVILEGED).out)["warning_details"]
    assert (warning["kind"], warning["subject"]) == ("unreadable", closed)
    assert listing(tmp_path) == {"step-3", closed}


def test_a_lock_on_the_folder_itself_does_not_hang(tmp_path):
    make(tmp_path, *FOLDERS)
    apply(tmp_path, before=["timeout", "20", "flock", tmp_path])
    assert listing(tmp_path) == {"step-3"}


def test_it_waits_for_another_machine_says_so_and_can_be_interrupted(tmp_path):
    make(tmp_path, *FOLDERS, ".evenkeep-moving-1/step-1%_c")
    (tmp_path / ".evenkeep-lock").write_text("4711 another-node\n")
    before = tree(tmp_path)
    command = [BIN / "evenkeep", "prune", tmp_path, "--keep", "1", "--apply"]
    default_interrupt = ["env", "--default-signal=INT"]
    with subprocess.Popen([*default_interrupt, *command], stderr=subprocess.PIPE) as pruner:
        assert b"another-node" in pruner.stderr.readline()
        pruner.send_signal(signal.SIGINT)
    assert pruner.returncode == -signal.SIGINT and tree(tmp_path) == before


def test_the_lock_of_a_dead_pruner_is_taken_over(tmp_path):
    with subprocess.Popen("true") as dead:
        make(tmp_path, *FOLDERS)
    (tmp_path / ".evenkeep-lock").write_text(f"{dead.pid} {socket.gethostname()}\n")
    apply(tmp_path)
    assert listing(tmp_path) == {"step-3"}


@pytest.mark.parametrize("error", ["ENOSPC", "EDQUOT"])
def test_a_full_disk_still_gets_space(tmp_path, error):
    make(tmp_path, *FILES)
    apply(tmp_path, **failing("?mkdir,mkdirat", error))
    assert listing(tmp_path) == set(FILES[-2:])


@pytest.mark.parametrize("error", ["EXDEV", "EOPNOTSUPP"])
@pytest.mark.parametrize(("names", "marker"), [(FOLDERS, ".metadata"), (FILES, "ckpt-1.index")])
def test_without_renames_the_marker_goes_first(tmp_path, error, names, marker):
    make(tmp_path / "run", *names)
    apply(tmp_path / "run", **failing(RENAMES, error, log=tmp_path / "log"))
    assert set(tree(tmp_path / "run")) == {name for name in names if "-3" in name}
    calls = (tmp_path / "log").read_text().splitlines()
    assert marker in next(call for call in calls if "unlink" in call and ".evenkeep" not in call)


def test_it_stops_if_the_renames_cannot_be_synced(tmp_path):
    make(tmp_path, *FOLDERS)
    result = apply(tmp_path, code=1, **failing("fsync", "EIO"))
    assert json.loads(result.out)["bytes_freed"] == 0 and len(tree(tmp_path)) == len(FOLDERS)


def test_the_plan_says_what_cannot_go_from_a_read_only_tree(tmp_path):
    make(tmp_path, *FOLDERS)
    tmp_path.chmod(0o555)
    plan = evenkeep("prune", tmp_path, "--keep", 1, before=UNPRIVILEGED)
    assert plan.out.count("not_removable") == 2 and "cannot remove 'step-1'" in plan.err
    report = json.loads(apply(tmp_path, code=1, before=UNPRIVILEGED).out)
    assert (report["removed"], report["bytes_freed"]) == (0, 0)


def test_another_users_file_in_a_sticky_folder_stays(tmp_path):
    make(tmp_path, "step-1", "step-2", "step-3")
    is_root = os.geteuid() == 0  # Nobody else can give a file away.
    for path in (tmp_path, tmp_path / "step-1") if is_root else ():
        os.chown(path, 4711, 4711)
    tmp_path.chmod(0o1777)
    report = json.loads(apply(tmp_path, code=int(is_root), before=UNPRIVILEGED).out)
    assert (tmp_path / "step-1").exists() == is_root and report["removed"] == 2 - is_root


def test_hard_links_with_long_names_both_go_and_count_once(tmp_path):
    first, second, last = (f"{'x' * 120}-step-{step}" for step in (1, 2, 3))
    make(tmp_path, first, last)
    os.link(tmp_path / first, tmp_path / second)
    assert prune(tmp_path, 1)["bytes_freed"] == (tmp_path / last).stat().st_blocks * 512
    assert listing(tmp_path) == {last}


def test_a_warning_comes_before_anything_is_deleted(tmp_path):
    make(tmp_path, *FOLDERS)
    options = {**failing(RENAMES, "EIO:signal=KILL"), "code": None}
    result = evenkeep("prune", tmp_path, "--keep", 1, "--pin", "typo", "--apply", "-q", **options)
    assert result.returncode != 0 and "fits nothing" in result.err


def test_an_interval_does_not_wrap_around():
    options = ["-k", 3, "--start", "2027-01-04", "--until", "2028-01-01", "--every", "613566757w"]
    assert "--every" in evenkeep("plan", *options, code=2).err
