"""The walk back, as `compare` counts it and as the example uses it."""

import json

import pytest
from checkpoint_schedules import Forward, MultistageCheckpointSchedule
from support import evenkeep, run


def costs(k, end):
    return json.loads(evenkeep("compare", "--keep", k, "--until", end, "--json").out)["walk_back"]


@pytest.mark.parametrize(("k", "end"), [(1, 40), (4, 1000), (8, 3650), (19, 777), (64, 2211)])
def test_our_count_of_revolves_steps_is_that_of_checkpoint_schedules(k, end):
    # It takes one more snapshot, for the initial state, and reverses the step after each state.
    schedule = MultistageCheckpointSchedule(end + 1, k + 1, 0, trajectory="revolve")
    forwards = [action for action in schedule if isinstance(action, Forward)]
    replayed = sum(action.n1 - action.n0 for action in forwards if not action.write_adj_deps)
    ours = costs(k, end)
    assert ours["revolve_steps"] == replayed - end
    assert ours["revolve_steps"] <= ours["steps"] <= ours["replay_steps"]


def test_a_replay_for_each_state_is_counted_from_the_plans_checkpoints():
    saves = json.loads(evenkeep("plan", "-k", 5, "--until", 500, "--json").out)["saves"]
    held = [0, *{save["slot"]: save["position"] for save in saves}.values()]
    replays = [wanted - max(at for at in held if at <= wanted) for wanted in range(500)]
    assert costs(5, 500)["replay_steps"] == sum(replays)


def test_a_run_that_fits_in_its_slots_takes_no_steps():
    assert set(costs(8, 5).values()) == {0}
    assert "nan" not in evenkeep("compare", "--keep", 8, "--until", 5).out


def test_the_examples_gradient_agrees_with_finite_differences():
    assert "They agree" in run("example-gradient").out
