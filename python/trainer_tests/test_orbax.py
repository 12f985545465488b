import jax
import numpy as np
import orbax.checkpoint as ocp
import pytest
from evenkeep.orbax import EvenlySpread


@jax.jit
def descend(weights):
    return weights - 0.001 * jax.grad(lambda w: ((w - 1) ** 2).sum())(weights)


def steps_in(folder):
    return sorted(int(path.name.removeprefix("model_")) for path in folder.iterdir())


def train(folder, steps, after_save=lambda step, weights: None, **options):
    settings = ocp.CheckpointManagerOptions(save_interval_steps=10, **options)
    with ocp.CheckpointManager(folder, options=settings) as manager:
        start = manager.latest_step() or 0
        weights = load(manager, start) if start else jax.random.normal(jax.random.key(0), (4,))
        for step in range(start + 1, steps + 1):
            weights = descend(weights)
            if manager.save(step, args=ocp.args.StandardSave({"weights": weights})):
                manager.wait_until_finished()
                after_save(step, weights)


def load(manager, step):
    return manager.restore(step, args=ocp.args.StandardRestore())["weights"]


def test_train_stop_resume_and_load_a_survivor(tmp_path, watcher):
    saved = {}

    def after_save(step, weights):
        watcher.see(steps_in(tmp_path))
        saved[step] = weights

    for steps in (150, 400):
        train(tmp_path, steps, after_save, preservation_policy=EvenlySpread(n=watcher.keep))
    assert watcher.offered >= set(range(10, 401, 10))
    oldest = steps_in(tmp_path)[0]
    with ocp.CheckpointManager(tmp_path) as manager:
        assert np.array_equal(load(manager, oldest), saved[oldest])


@pytest.mark.parametrize("prefix", [None, "model"])
def test_the_command_on_its_folder(tmp_path, command, prefix):
    train(tmp_path, 200, step_prefix=prefix)
    kept = command(tmp_path, 4)
    assert steps_in(tmp_path) == list(kept) and len(kept) == 4
    train(tmp_path, 210, step_prefix=prefix)
    assert steps_in(tmp_path) == [*kept, 210]
