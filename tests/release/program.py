"""A program written against the Python API of dbc1a50. It prints that release's decisions."""

import hashlib
import itertools
import tempfile
from pathlib import Path

import evenkeep

BUDGETS = [*range(1, 68), 100, 129, 240, 1000]
HISTORIES = {
    "regular": list(range(100, 200_001, 100)),
    "bursty": list(itertools.accumulate(1 + i**3 % 997 * (i % 13 == 0) for i in range(2000))),
    "dates": [1_772_330_400.0 + 86_400 * day for day in range(2000)],
    "times": [5e-05 * i for i in range(1, 2001)],
}


def show(label, values):
    digest = hashlib.sha256(repr(values).encode()).hexdigest()[:16]
    print(label, len(values), digest, *values[:2])


for keep in BUDGETS:
    for name, positions in HISTORIES.items():
        origin = "first" if name == "dates" else 0
        show(f"retain {name} {keep}", evenkeep.retain(positions, keep, origin=origin))
    held = []
    for end in range(50, 2001, 50):
        held = evenkeep.retain(held + HISTORIES["bursty"][end - 50 : end], keep, keep_last=2)
    show(f"growing {keep}", held)
    planner, saves = evenkeep.Planner(keep), []
    while (due := planner.next_due) < 10**9:
        saves.append((due, planner.offer(due)))
    show(f"planner {keep}", saves)
    schedule = evenkeep.Schedule.best(keep)
    show(f"schedule {keep}", [schedule.gamma, schedule.efficiency, *schedule.ideal_points(1e6)])

with tempfile.TemporaryDirectory() as scratch:
    for step in range(100, 20_001, 100):
        Path(scratch, f"melt.{step}.restart").write_text("x")
    for keep in BUDGETS:
        result = evenkeep.prune(scratch, keep, keep_last=2, pins="melt.700.restart", origin=None)
        kept = [(each.position, each.reason, each.paths[0].name) for each in result.kept]
        show(f"prune {keep} {result.largest_gap} {result.applied} {result.warnings}", kept)

run = evenkeep.Rewind([0], 4, lambda state: [state[0] + 3], copy=list)
run.advance(500)
run.branch(200, lambda state: [-state[0]])
run.advance(300)
print(run.position, run.state, run.state_at(250), run.first_true(lambda state: state[0] > 0))
print(evenkeep.Checkpoint(1, (), "anchor", 0).reason, issubclass(evenkeep.PruneError, OSError))
print(evenkeep.PruneResult((), (), False, 0, 0, None, ()).applied)
