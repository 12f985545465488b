"""`Checkpoints` on several ranks, with no framework. Threads are ranks, unless one is killed."""

import ctypes
import itertools
import multiprocessing
import os
import shutil
import signal
import subprocess
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from types import SimpleNamespace

import evenkeep
import fsspec
import pytest
from evenkeep import _meeting, _ranks
from support import tree

RANKS = 3
PR_SET_PTRACER = 0x59616D61


def on_all_ranks(work, count=RANKS):
    """Each one's result, or its exception."""
    with ThreadPoolExecutor(count) as pool:
        futures = [pool.submit(work, rank) for rank in range(count)]
    return [future.exception() or future.result() for future in futures]


def team(folder, **options):
    barrier = threading.Barrier(RANKS, timeout=60).wait
    return on_all_ranks(lambda r: evenkeep.Checkpoints(folder, rank=r, barrier=barrier, **options))


def write_shard(path, rank, text="state"):
    path.mkdir(exist_ok=True)
    (path / f"shard-{rank}").write_text(text)


def save_shard(checkpoints, step, rank, text="state"):
    with checkpoints.save(step) as path:
        write_shard(path, rank, text)
    return checkpoints.latest().step


def shards_of(checkpoints):
    with checkpoints.fetch(checkpoints.latest()) as path:
        return tree(path)


def whole(text="state", count=RANKS):
    return {f"shard-{rank}": text.encode() for rank in range(count)}


def names_in(folder):
    files, root = fsspec.url_to_fs(str(folder))
    return {os.path.basename(path) for path in files.ls(root, detail=False)} - {"evenkeep.toml"}


@pytest.fixture(params=["folder", "bucket"])
def folder(request, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path / "run" if request.param == "folder" else f"memory://{tmp_path.name}"


def test_all_ranks_save_into_one_checkpoint_and_the_budget_holds(folder):
    ranks = team(folder, keep=3)
    for step in (10, 20, 30, 40, 50, 50):
        saved = on_all_ranks(lambda r, step=step: save_shard(ranks[r], step, r, str(step)))
        assert saved == [step] * RANKS and shards_of(ranks[1]) == whole(str(step))
    assert len(names_in(folder) - {"abandoned"}) == 3
    assert len({each.step for each in on_all_ranks(lambda r: ranks[r].rollback(49))}) == 1
    assert ranks[2].latest().step < 50


def test_it_appears_only_when_the_last_rank_has_finished(folder):
    ranks, others_are_done = team(folder), threading.Barrier(RANKS, timeout=60)

    def work(rank):
        with ranks[rank].save(1) as path:
            write_shard(path, rank)
            others_are_done.wait()
            if rank == 2:
                threading.Event().wait(0.3)
                assert ranks[rank].latest() is None

    assert on_all_ranks(work) == [None] * RANKS and shards_of(ranks[0]) == whole()


@pytest.mark.parametrize("failing", [0, 2])
def test_a_rank_that_raises_costs_that_save_alone(folder, failing):
    ranks = team(folder, timeout=60)

    def work(rank):
        with ranks[rank].save(2) as path:
            write_shard(path, rank, "lost")
            if rank == failing:
                raise KeyError

    errors = on_all_ranks(work)
    assert isinstance(errors.pop(failing), KeyError) and ranks[0].latest() is None
    for error in errors:
        assert isinstance(error, evenkeep.SaveError) and f"rank {failing} failed" in str(error)
    assert on_all_ranks(lambda r: save_shard(ranks[r], 2, r)) == [2] * RANKS
    assert shards_of(ranks[0]) == whole() and names_in(folder) == {"step-2"}


@pytest.mark.parametrize("absent", [0, 1])
def test_nobody_waits_for_ever(tmp_path, absent):
    ranks = team(tmp_path, timeout=0.5)
    errors = on_all_ranks(lambda r: r == absent or save_shard(ranks[r], 1, r))
    del errors[absent]
    assert all(isinstance(error, evenkeep.SaveError) for error in errors)
    assert any(f"for rank {absent};" in str(error) for error in errors)
    assert ranks[0].latest() is None


def test_ranks_that_share_no_folder_are_told_so(tmp_path):
    barrier = threading.Barrier(2, timeout=60).wait
    made = on_all_ranks(
        lambda r: evenkeep.Checkpoints(tmp_path / str(r), rank=r, barrier=barrier), 2
    )
    assert isinstance(made[1], ValueError) and "all share" in str(made[1])


def test_a_save_in_the_background_appears_when_all_futures_have_ended(folder):
    ranks, writings = team(folder), [Future() for _ in range(RANKS)]
    saves = [
        ranks[r].save_async(7, lambda path, r=r: write_shard(path, r) or writings[r])
        for r in range(RANKS)
    ]
    for writing in writings:
        assert not wait(saves, 0.1).done and ranks[0].latest() is None
        writing.set_result(None)
    ranks[1].wait()
    assert shards_of(ranks[1]) == whole() and [save.result() for save in saves] == [None] * RANKS


def test_a_failure_in_the_background_is_logged_and_the_next_save_works(tmp_path, caplog):
    checkpoints, writing = evenkeep.Checkpoints(tmp_path), Future()
    failed = checkpoints.save_async(1, lambda path: write_shard(path, 0) or writing)
    writing.set_exception(OSError("the disk is full"))
    assert save_shard(checkpoints, 2, 0) == 2 and names_in(tmp_path) == {"step-2"}
    assert "disk is full" in caplog.text and isinstance(failed.exception(), OSError)
    with pytest.raises(TypeError, match="future"):
        checkpoints.save_async(3, lambda path: write_shard(path, 0))
    assert names_in(tmp_path) == {"step-2"}


@pytest.fixture
def torch_job(monkeypatch):
    """Stands in for two ranks that torch.distributed knows. Gives a function that saves as one."""
    ranks, local = [_ranks.Ranks(rank, 2, "1@elsewhere@job") for rank in (0, 1)], threading.local()
    monkeypatch.setattr("evenkeep._checkpoints.ranks_of_torch", lambda place: ranks[local.rank])

    def save(folder, step, rank):
        local.rank = rank
        return save_shard(evenkeep.Checkpoints(folder, timeout=60), step, rank)

    return SimpleNamespace(
        save=save, hurry=lambda: monkeypatch.setattr(_meeting, "_SECONDS_TO_JOIN", 0)
    )


def test_ranks_that_all_save_find_each_other(folder, torch_job):
    assert on_all_ranks(lambda rank: torch_job.save(folder, 1, rank), 2) == [1, 1]
    assert shards_of(evenkeep.Checkpoints(folder, all_ranks=False)) == whole(count=2)


@pytest.mark.parametrize("saver", [0, 1])
def test_one_rank_of_many_may_save_alone(folder, torch_job, caplog, saver):
    torch_job.hurry()
    assert [torch_job.save(folder, step, saver) for step in (1, 2)] == [1, 2]
    assert names_in(folder) == {"step-1", "step-2"} and caplog.text.count("saves alone") == 1


def test_a_rank_that_was_taken_for_absent_says_so(folder, torch_job):
    torch_job.hurry()
    torch_job.save(folder, 1, 0)
    with pytest.raises(evenkeep.SaveError, match="all_ranks=True"):
        torch_job.save(folder, 1, 1)


def run_job(folder, step, victim=None, calls=None, nth=None):
    """Two forked ranks save. Returns whether strace killed the victim at its nth such call."""
    forking = multiprocessing.get_context("fork")
    barrier, start = forking.Barrier(2), forking.Barrier(3)

    def rank_main(rank):
        checkpoints = evenkeep.Checkpoints(folder, 2, rank=rank, barrier=barrier.wait)
        ctypes.CDLL(None).prctl(PR_SET_PTRACER, ctypes.c_long(-1))  # Anybody may attach.
        start.wait()
        start.wait()
        with checkpoints.save(step) as path:
            write_shard(path, rank, str(step))

    ranks = [forking.Process(target=rank_main, args=[rank]) for rank in (0, 1)]
    for rank in ranks:
        rank.start()
    start.wait(60)
    if victim is None:
        start.wait(60)
    else:
        strace = ["strace", "-o", os.devnull, "-e", f"inject={calls}:signal=KILL:when={nth}"]
        with subprocess.Popen(
            [*strace, f"-p{ranks[victim].pid}"], stderr=subprocess.PIPE
        ) as tracer:
            assert b"attached" in tracer.stderr.readline()
            start.wait(60)
            tracer.communicate()
        ranks[victim].join()
        if ranks[victim].exitcode:
            ranks[1 - victim].kill()  # As a launcher does.
    for rank in ranks:
        rank.join()
    assert {rank.exitcode for rank in ranks} <= {0, -signal.SIGKILL}
    return any(rank.exitcode for rank in ranks)


# The calls that change a folder. A kill at any other leaves what a kill at the next of these does.
# strace counts each by itself, and `?` lets a machine lack one.
CALLS = "?mkdir mkdirat write fsync ?rename ?renameat renameat2 ?unlink unlinkat ?rmdir utimensat"


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("victim", [0, 1])
def test_a_kill_at_any_call_costs_that_save_at_most(tmp_path, victim):
    for step in (10, 20):
        run_job(tmp_path / "before", step)
    outcomes = []
    for calls in CALLS.split():
        for nth in itertools.count(1):
            folder = shutil.copytree(tmp_path / "before", tmp_path / f"{calls}-{nth}")
            if not run_job(folder, 30, victim, calls, nth):
                break
            for path in folder.glob("step-*"):
                assert tree(path) == whole(path.name[5:], 2)
            checkpoints = evenkeep.Checkpoints(folder, 2)
            outcomes.append(checkpoints.latest().step)
            save_shard(checkpoints, 40, 0)
            assert len(names_in(folder)) == 2, (calls, nth, names_in(folder))
    assert len(outcomes) >= 5 and set(outcomes) == ({20, 30} if victim == 0 else {20})
