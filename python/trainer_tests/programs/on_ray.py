"""$SAVE says who keeps the checkpoints: `ray` itself, or `evenkeep` in the training function."""

import os
import signal
import tempfile

import evenkeep
import numpy as np
import ray
import ray.train
from common import DIE_AT, EVERY, FOLDER, STEPS, report
from ray.train.v2.api.data_parallel_trainer import DataParallelTrainer


def train(config):
    checkpoints = evenkeep.Checkpoints(FOLDER, keep=99) if config["save"] == "evenkeep" else None
    state = {"step": 0, "weights": np.random.default_rng(0).normal(size=8192)}
    if checkpoints and (latest := checkpoints.latest()):
        state = np.load(latest)
    elif not checkpoints and (latest := ray.train.get_checkpoint()):
        with latest.as_directory() as folder:
            state = dict(np.load(f"{folder}/state.npz"))
    start, weights = int(state["step"]), state["weights"]
    for step in range(start + 1, STEPS + 1):
        weights = weights - 0.01 * np.sin(weights)
        if step % EVERY:
            continue
        with checkpoints.save(step) if checkpoints else tempfile.TemporaryDirectory() as path:
            file = f"{path}.npz" if checkpoints else f"{path}/state.npz"
            np.savez(file, step=step, weights=weights)
            if step == DIE_AT:  # Ray's own logs would meet a limit on the size of files first.
                os.truncate(file, 8192)
                os.kill(os.getpid(), signal.SIGKILL)
            if not checkpoints:
                ray.train.report({}, ray.train.Checkpoint.from_directory(path))
    np.savez(config["result"], start=start, weights=weights)


ray.init(num_cpus=2, include_dashboard=False, object_store_memory=100 * 2**20)
with tempfile.TemporaryDirectory() as scratch:
    config = {"save": os.environ["SAVE"], "result": f"{scratch}/result.npz"}
    storage, name = os.path.split(FOLDER) if config["save"] == "ray" else (scratch, "run")
    run = ray.train.RunConfig(name=name, storage_path=storage)
    DataParallelTrainer(train, train_loop_config=config, run_config=run).fit()
    result = np.load(config["result"])
    report(result["start"], [result["weights"]])
