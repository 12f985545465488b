"""Walking back, and a planner that has gone back."""

import doctest
import pickle
import random

import evenkeep
import pytest
from support import ROOT


def test_the_manuals_example():
    failed, tried = doctest.testfile(str(ROOT / "docs/library.md"), module_relative=False)
    assert tried > 0 and failed == 0


def test_the_actions_visit_every_position_in_the_steps_promised():
    planner, saved = evenkeep.Planner(5), {None: 0}
    for state in range(1, 1001):
        if (slot := planner.offer(state)) is not None:
            saved[slot] = state
    walk, visited, taken = evenkeep.WalkBack(planner, state), [], 0
    for action in walk:
        match action.kind:
            case "restore":
                state = saved[action.slot]
            case "advance":
                state, taken = state + action.steps, taken + action.steps
            case "save":
                saved[action.slot] = state
            case "visit":
                visited.append(state)
        assert state == action.position
    assert visited == [*range(1000, -1, -1)] and taken == walk.steps and len(saved) == 6
    with pytest.raises(ValueError, match="end must be"):
        evenkeep.WalkBack(planner, -1)


def step(state):
    state[0] = (state[0] * 48271 + 1) % (2**31 - 1)


def walk(run, states, stop, fails):
    seen = []

    def visit(position, state):
        seen.append((position, state.pop()))  # The state is the visitor's to spoil.
        if position == stop and fails:
            raise KeyError
        return position != stop

    if fails:
        with pytest.raises(KeyError):
            run.walk_back(visit)
    else:
        assert run.walk_back(visit) == (stop < 0)
    assert seen == [*enumerate(states)][max(stop, 0) :][::-1]


@pytest.mark.parametrize("k", [1, 3, 8, 40])
def test_a_rewind_walks_as_a_list_of_all_states_does_and_stays_valid(k):
    chance = random.Random(k)
    run, states = evenkeep.Rewind([1], k, step, copy=list), [1]
    for _ in range(300):
        at, choice = chance.randrange(len(states)), chance.randrange(8)
        if choice < 2:
            for _ in range(chance.randrange(60)):
                step(state := [states[-1]])
                states += state
                run.advance()
        elif choice == 2:
            run.branch(at, lambda state: [state[0] ^ 5])
            states[at:] = [states[at] ^ 5]
        elif choice < 6:
            walk(run, states, -1 if choice == 3 else at, fails=choice == 5)
        elif choice == 6:
            assert run.state_at(at) == [states[at]]
        else:
            late = set(states[at:])
            assert run.first_true(lambda state, late=late: state[0] in late) == at
        assert run.position == len(states) - 1


def test_a_visitor_cannot_use_the_run():
    run = evenkeep.Rewind(0, 3, lambda count: count + 1)
    run.advance(20)
    with pytest.raises(RuntimeError, match="in use"):
        run.walk_back(lambda position, state: run.advance())
    assert run.walk_back(lambda position, state: None) and run.state == 20


def test_a_pickled_planner_remembers_its_branch_and_an_older_pickle_opens():
    planner = evenkeep.Planner(8)
    planner.offer(1_000_000)
    planner.branch(100)
    copy = pickle.loads(pickle.dumps(planner))
    assert (copy.next_due, copy.furthest) == (planner.next_due, 1_000_000) == (101, 1_000_000)
    older = evenkeep.Planner.__new__(evenkeep.Planner)
    older.__setstate__(((8, [], [], 0.0), {3: 70}, 90, 2))
    assert (older.checkpoints(), older.furthest, older.least_interval) == ({3: 70}, 90, 2)
