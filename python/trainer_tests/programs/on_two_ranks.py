"""Run by torchrun. $SAVE says how: `sync` or `async` with `Checkpoints`, or `bare` without it."""

import os
from pathlib import Path

import evenkeep
import torch
import torch.distributed as dist
import torch.distributed.checkpoint as dcp
from common import EVERY, FOLDER, STEPS, about_to_save, report
from torch.distributed.device_mesh import init_device_mesh
from torch.distributed.tensor import DTensor, Shard

how = os.environ["SAVE"]
dist.init_process_group("gloo")
rank, mesh = dist.get_rank(), init_device_mesh("cpu", (2,))
saving_group = dist.new_group(backend="gloo")
torch.manual_seed(rank)
shard = torch.randn(8192)
state = {"weights": DTensor.from_local(shard, mesh, [Shard(0)]), "step": 0}

if how == "bare":
    whole = [path.parent for path in Path(FOLDER).glob("step-*/.metadata")]
    latest = max(whole, key=lambda path: int(path.name[5:]), default=None)
else:
    checkpoints = evenkeep.Checkpoints(FOLDER, keep=99)
    latest = checkpoints.latest()
if latest:
    dcp.load(state, checkpoint_id=latest)
start = state["step"]

for step in range(start + 1, STEPS + 1):
    mean = shard.mean()
    dist.all_reduce(mean)
    shard -= 0.01 * torch.sin(shard + mean)
    state["step"] = step
    if step % EVERY:
        continue
    if how == "async":
        checkpoints.wait()
    if rank == 1:
        about_to_save(step)
    if how == "bare":
        dcp.save(state, checkpoint_id=f"{FOLDER}/step-{step}")
    elif how == "sync":
        with checkpoints.save(step) as path:
            dcp.save(state, checkpoint_id=path)
    else:
        checkpoints.save_async(
            step, lambda path: dcp.async_save(state, checkpoint_id=path, process_group=saving_group)
        )
if how == "async":
    checkpoints.wait()
weights = state["weights"].full_tensor()
if rank == 0:
    report(start, [weights.numpy()])
dist.destroy_process_group()
