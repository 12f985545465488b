import jax
import numpy as np
import orbax.checkpoint as ocp
from common import EVERY, FOLDER, STEPS, about_to_save, report


@jax.jit
def descend(weights):
    return weights - 0.01 * jax.grad(lambda w: (jax.numpy.sin(w) ** 2).sum())(weights)


with ocp.CheckpointManager(FOLDER) as manager:
    start = manager.latest_step() or 0
    weights = jax.random.normal(jax.random.key(0), (8192,))
    if start:
        weights = manager.restore(start, args=ocp.args.StandardRestore({"w": weights}))["w"]
    for step in range(start + 1, STEPS + 1):
        weights = descend(weights)
        if step % EVERY == 0:
            manager.wait_until_finished()
            about_to_save(step)
            manager.save(step, args=ocp.args.StandardSave({"w": weights}))
report(start, [np.asarray(weights)])
