import evenkeep
import jax
import numpy as np
import orbax.checkpoint as ocp
import pytest
from evenkeep.orbax import EvenlySpread


@jax.jit
def descend(weights):
    return weights - 0.001 * jax.grad(lambda w: ((w - 1) ** 2).sum())(weights)


def steps_in(folder):
    return sorted(int(path.name.removeprefix("model_")) for path in folder.glob("*[0-9]"))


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


def save(manager, step, **options):
    manager.save(step, args=ocp.args.StandardSave({"weights": np.ones(4)}), **options)
    manager.wait_until_finished()


def manager_of(folder, policy, **options):
    return ocp.CheckpointManager(
        folder, options=ocp.CheckpointManagerOptions(preservation_policy=policy, **options)
    )


@pytest.mark.parametrize("way", ["rollback", "set_aside", "delete", "leave"])
def test_a_new_line_after_going_back(tmp_path, way):
    train(tmp_path, 300, preservation_policy=EvenlySpread(4))
    first, *later = steps_in(tmp_path)
    options = {} if way == "rollback" else {"on_rollback": way, "directory": tmp_path}
    with manager_of(tmp_path, EvenlySpread(4, **options)) as manager:
        if way == "rollback":
            assert evenkeep.orbax.rollback(manager, first + 5) == first
        for step in range(first + 5, 290, 10):
            save(manager, step, force=way != "rollback")
    line = [step for step in steps_in(tmp_path) if step not in later]
    assert len(line) == 4 and line[-1] == 285
    assert (300 in steps_in(tmp_path)) == (way == "leave")
    assert steps_in(tmp_path / "abandoned") == (later if way in ("rollback", "set_aside") else [])


def test_a_cap_on_size(tmp_path):
    train(tmp_path, 10)
    each = evenkeep.prune(tmp_path, 1).kept[0].bytes
    train(tmp_path, 200, preservation_policy=EvenlySpread(8, max_size=3 * each, directory=tmp_path))
    assert len(steps_in(tmp_path)) == 3


def test_prune_says_that_it_cannot_tell_the_best(tmp_path):
    with manager_of(tmp_path, None, best_fn=lambda metrics: metrics["loss"]) as manager:
        for step in (10, 20, 30):
            save(manager, step, metrics={"loss": step})
    assert "cannot tell the best" in evenkeep.prune(tmp_path, 1).warnings[0]


def test_it_keeps_what_max_to_keep_and_keep_period_do(tmp_path):
    train(tmp_path / "theirs", 130, max_to_keep=3, keep_period=40)
    train(tmp_path / "ours", 130, preservation_policy=EvenlySpread(0, 3, keep_every=40))
    assert steps_in(tmp_path / "ours") == steps_in(tmp_path / "theirs") == [40, 80, 110, 120, 130]


@pytest.mark.parametrize(
    ("best_fn", "kept"), [(len, [20, 30, 80]), (None, [20, 30, 40, 50, 60, 80])]
)
def test_the_best_across_a_restart(tmp_path, caplog, best_fn, kept):
    for steps in (range(10, 41, 10), range(50, 81, 10)):
        with manager_of(tmp_path, EvenlySpread(0, keep_best=2), best_fn=best_fn) as manager:
            for step in steps:
                save(manager, step, metrics={"loss": abs(step - 26)})
    assert steps_in(tmp_path) == kept and ("best_fn" in caplog.text) == (best_fn is None)


def test_rollback_passes_over_a_damaged_save(tmp_path):
    train(tmp_path, 30)
    (tmp_path / "20/commit_success.txt").unlink()
    with ocp.CheckpointManager(tmp_path) as manager:
        assert evenkeep.orbax.rollback(manager, 25) == manager.latest_step() == 10
