"""`Checkpoints`, with no framework."""

import signal
import subprocess
import sys

import evenkeep
import pytest
from support import efficiency, listing, worst_rollback


def save(checkpoints, step, text="state", as_folder=False):
    with checkpoints.save(step) as path:
        if as_folder:
            path.mkdir()
            path /= "weights"
        path.write_text(text)


def steps_in(folder):
    return sorted(int(path.name[5:]) for path in folder.glob("step-*"))


@pytest.mark.parametrize("as_folder", [False, True])
def test_it_keeps_its_budget_and_the_guarantee(tmp_path, as_folder):
    checkpoints = evenkeep.Checkpoints(tmp_path / "new", keep=5)
    assert checkpoints.latest() is None
    for step in range(1, 80):
        save(checkpoints, step, "x" * (1 + step % 9 * 500), as_folder)
        held = steps_in(tmp_path / "new")
        assert len(held) == min(step, 5) and checkpoints.latest().step == step
        assert worst_rollback(range(1, step + 1), held) <= efficiency(4) * step / 5
    assert checkpoints.at_or_before(held[1] + 1) == tmp_path / f"new/step-{held[1]}"
    assert checkpoints.at_or_before(held[0] - 1) is None


def test_a_save_that_raises_or_writes_nothing_changes_nothing(tmp_path):
    checkpoints = evenkeep.Checkpoints(tmp_path)
    save(checkpoints, 20)
    with pytest.raises(KeyError), checkpoints.save(10) as path:
        path.write_text("half")
        raise KeyError
    with pytest.raises(FileNotFoundError), checkpoints.save(10):
        pass
    assert listing(tmp_path) == {"evenkeep.toml", "step-20"}


def test_a_save_that_is_killed_is_never_seen_and_is_cleared_away(tmp_path):
    checkpoints = evenkeep.Checkpoints(tmp_path)
    save(checkpoints, 10)
    script = f"""import evenkeep, os
with evenkeep.Checkpoints({str(tmp_path)!r}).save(20) as path:
    path.write_text("half")
    os.kill(os.getpid(), 9)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert checkpoints.latest().step == 10 and len(listing(tmp_path)) == 3
    save(checkpoints, 20)
    assert listing(tmp_path) == {"evenkeep.toml", "step-10", "step-20"}


def test_a_library_may_add_an_ending_or_write_several_files(tmp_path):
    checkpoints = evenkeep.Checkpoints(tmp_path)
    for step, endings in ((1, [".npy"]), (2, [".model", ".data"])):
        with checkpoints.save(step) as path:
            for ending in endings:
                path.with_suffix(ending).write_text("state")
    assert checkpoints.at_or_before(1).name == "step-1.npy"
    assert listing(checkpoints.latest()) == {"step-2.model", "step-2.data"}


def test_going_back_sets_the_later_ones_aside(tmp_path):
    checkpoints = evenkeep.Checkpoints(tmp_path)
    for step in (0, 10, 20, 30, 40):
        save(checkpoints, step, "old")
    assert checkpoints.rollback(35).step == 30
    save(checkpoints, 20, "new")
    save(checkpoints, 20, "newer")
    assert steps_in(tmp_path) == [0, 10, 20] and checkpoints.latest().read_text() == "newer"
    assert steps_in(tmp_path / "abandoned") == [20, 30, 40]


def test_deleting_after_a_rollback_spares_a_pin(tmp_path):
    checkpoints = evenkeep.Checkpoints(tmp_path, on_rollback="delete", pins=30)
    for step in (10, 20, 30):
        save(checkpoints, step)
    with pytest.raises(ValueError, match="no whole checkpoint"):
        checkpoints.rollback(5)
    checkpoints.rollback(10)
    assert steps_in(tmp_path / "abandoned") == [30]


@pytest.mark.parametrize("options", [{"keep": 0}, {"max_size": "big"}, {"on_rollback": "leave"}])
def test_a_wrong_option_is_refused_at_once(tmp_path, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        evenkeep.Checkpoints(tmp_path, **options)
