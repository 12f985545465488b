"""A run diverges, is rolled back, is killed in the middle of a save, and resumes by itself."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import evenkeep
import pytest
from support import worst_rollback

KEEP, BEST = 5, 30


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def score(step, line):
    """The first line has its best early, and diverges. Lower is better."""
    return float(abs(step - BEST) + (1000 if line == 1 and step > 200 else 0))


def plain(folder, line, until, kill_at):
    import torch

    checkpoints = evenkeep.Checkpoints(folder, keep=KEEP, pins=BEST)
    model = torch.nn.Linear(4, 1)
    optimizer = torch.optim.SGD(model.parameters(), lr=0.001)
    state = {"step": 0}
    if latest := checkpoints.latest():
        state = torch.load(latest)
        model.load_state_dict(state["model"])
    for step in range(state["step"] + 1, until + 1):
        optimizer.zero_grad()
        model(torch.ones(4)).square().sum().backward()
        optimizer.step()
        if step % 10 == 0:
            with checkpoints.save(step) as path:
                torch.save({"step": step, "model": model.state_dict(), "line": line}, path)
                if step == kill_at:
                    die()
    return state["step"]


def hugging_face(folder, line, until, kill_at):
    from evenkeep.transformers import EvenKeepCallback
    from test_transformers import make_trainer

    trainer = make_trainer(
        folder, until, [EvenKeepCallback(keep=KEEP)], load_best_model_at_end=True
    )
    trainer.compute_metrics = lambda _: {"score": -score(trainer.state.global_step, line)}
    trainer.model.config.line = line
    save = trainer._save_rng_state
    trainer._save_rng_state = lambda to: die() if trainer.state.global_step == kill_at else save(to)
    start = max(steps_in(folder), default=0)
    trainer.train(resume_from_checkpoint=start > 0)
    assert Path(trainer.state.best_model_checkpoint).name == f"checkpoint-{BEST}"
    return start


def lightning(folder, line, until, kill_at):
    from evenkeep.lightning import EvenKeepCheckpoint
    from test_lightning import Model, fit

    class Dying(Model):
        start = 0

        def on_save_checkpoint(self, checkpoint):
            checkpoint["line"] = line
            if self.global_step == kill_at:
                die()

        def on_load_checkpoint(self, checkpoint):
            Dying.start = checkpoint["global_step"]

    options = {"monitor": "score", "save_last": True, "every_n_train_steps": 10}
    callback = EvenKeepCheckpoint(KEEP, dirpath=folder, **options)
    fit(until, [callback], resume="last" if steps_in(folder) else None, model=Dying())
    assert f"step={BEST}." in callback.best_model_path
    Model.load_from_checkpoint(callback.best_model_path)
    return Dying.start


def orbax(folder, line, until, kill_at):
    import orbax.checkpoint as ocp
    from evenkeep.orbax import EvenlySpread
    from orbax.checkpoint.checkpoint_managers import AnyPreservationPolicy, BestN
    from test_orbax import descend, load, np

    best = BestN(get_metric_fn=lambda metrics: metrics["score"], reverse=True, n=1)
    policy = AnyPreservationPolicy([EvenlySpread(KEEP), best])
    options = ocp.CheckpointManagerOptions(preservation_policy=policy, best_fn=best.get_metric_fn)
    with ocp.CheckpointManager(folder, options=options) as manager:
        start = manager.latest_step() or 0
        weights = load(manager, start) if start else np.zeros(4)
        for step in range(start + 10, until + 1, 10):
            weights = descend(weights)
            state = ocp.args.StandardSave({"weights": weights, "line": line})
            if step == kill_at:
                ocp.AsyncCheckpointer.wait_until_finished = lambda self: die()
            manager.save(step, args=state, metrics={"score": score(step, line)})
            manager.wait_until_finished()
        load(manager, BEST)
    return start


def line_of(trainer, path):
    import orbax.checkpoint as ocp
    import torch

    if trainer is hugging_face:
        return json.loads((path / "config.json").read_text())["line"]
    if trainer is orbax:
        return ocp.StandardCheckpointer().restore(path / "default")["line"]
    return torch.load(path)["line"]


def checkpoints_in(folder):
    found = ((re.search(r"(\d+)(\.ckpt)?$", path.name), path) for path in Path(folder).iterdir())
    return {int(step[1]): path for step, path in found if step and not path.name.startswith(".")}


def steps_in(folder):
    return sorted(checkpoints_in(folder))


@pytest.mark.parametrize("trainer", [plain, hugging_face, lightning, orbax])
def test_recover_from_a_loss_spike(trainer, tmp_path):
    def run(line, until, kill_at=0):
        command = [sys.executable, __file__, trainer.__name__, tmp_path, line, until, kill_at]
        done = subprocess.run([*map(str, command)], capture_output=True, text=True, env=environment)
        assert done.returncode == (-signal.SIGKILL if kill_at else 0), done.stderr
        return None if kill_at else int(done.stdout.split()[-1])

    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    run(1, 400)
    back = evenkeep.rollback(tmp_path, 200, apply=True)
    assert BEST < back.position <= 200 and back.abandoned
    run(2, 390, kill_at=300)
    assert run(2, 390) in (290, 300)

    held = checkpoints_in(tmp_path)
    assert BEST in held and max(held) == 390 and len(held) <= KEEP + 1
    bound = evenkeep.Schedule.best(KEEP - 1).efficiency * 400 / KEEP
    assert worst_rollback(range(10, 391, 10), held) <= bound
    for step, path in held.items():
        assert line_of(trainer, path) == (1 if step <= back.position else 2)


if __name__ == "__main__":
    print(globals()[sys.argv[1]](sys.argv[2], *map(int, sys.argv[3:])))
