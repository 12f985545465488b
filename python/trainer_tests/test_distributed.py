"""`Checkpoints` under torch.distributed. test_resume.py has the saves that all go well."""

import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import evenkeep
import pytest
import torch
import torch.distributed as dist
import torch.distributed.checkpoint as dcp


def one_rank_saves(folder, rank):
    """As programs had to, while one process saved at a time."""
    checkpoints = evenkeep.Checkpoints(folder, keep=2)
    for step in (1, 2, 3):
        if rank == 0:
            with checkpoints.save(step) as path:
                torch.save({"step": step}, path)
        dist.barrier()
        assert torch.load(checkpoints.latest())["step"] == step


def a_rank_dies(folder, rank):
    """No launcher ends the other one here."""
    checkpoints = evenkeep.Checkpoints(folder, timeout=5)
    for step in (1, 2):
        try:
            with checkpoints.save(step) as path:
                path.mkdir(exist_ok=True)
                torch.save(rank, path / f"rank-{rank}.pt")
                if (step, rank) == (2, 1):
                    os._exit(0)
        except evenkeep.SaveError as error:
            assert step == 2 and "for rank 1" in str(error)
    assert checkpoints.latest().step == 1 and len([*checkpoints.latest().iterdir()]) == 2


@pytest.mark.parametrize("job", [one_rank_saves, a_rank_dies])
def test_two_ranks(tmp_path, job):
    command = [sys.executable, __file__, job.__name__, tmp_path]
    ranks = [subprocess.Popen([*command, rank]) for rank in "01"]
    assert [rank.wait(300) for rank in ranks] == [0, 0]


@pytest.mark.filterwarnings("ignore:torch.distributed is")
def test_a_plain_save_refuses_one_that_is_still_being_written(tmp_path):
    may_finish = threading.Event()

    class Slow(dcp.FileSystemWriter):
        def finish(self, *arguments, **options):
            may_finish.wait(60)
            super().finish(*arguments, **options)

    checkpoints = evenkeep.Checkpoints(tmp_path)
    with pytest.raises(OSError, match="save_async"), checkpoints.save(1) as path:
        future = dcp.async_save({"w": torch.ones(4)}, storage_writer=Slow(path))
    may_finish.set()
    future.exception()
    assert checkpoints.latest() is None


def test_the_manuals_loop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    loop = re.search(
        r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/python.md").read_text(), re.S
    )[1]

    def train(state):
        return state + 1, (state - 7.25).abs()

    for steps in (20, 40):
        names = {"evenkeep": evenkeep, "torch": torch, "train": train, "state": torch.zeros(())}
        exec(loop, names := names | {"steps": steps})
    held = {int(path.name[5:]) for path in Path("runs/a").glob("step-*[0-9]")}
    assert names["state"] == 40 and {7, 8, 39} <= held and len(held) <= 11


if __name__ == "__main__":
    _, name, parent, own = sys.argv
    dist.init_process_group("gloo", f"file://{parent}/store", rank=int(own), world_size=2)
    globals()[name](f"{parent}/run", int(own))
