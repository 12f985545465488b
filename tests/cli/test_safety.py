"""The ways in which a pruner can lose data."""

import itertools
import os
import shutil
import subprocess

import pytest
from support import BIN, MTIME, UNPRIVILEGED, evenkeep, killer, listing, make, prune, reasons, tree


def test_the_number_decides_and_not_the_spelling(tmp_path):
    make(tmp_path, "checkpoint-9000/", "checkpoint-9900/", "checkpoint-10000/")
    prune(tmp_path, 1)
    assert listing(tmp_path) == {"checkpoint-10000"}


def test_a_low_number_written_just_now_stays(tmp_path):
    make(tmp_path, "checkpoint-500/", "checkpoint-600/", "checkpoint-700/")
    make(tmp_path, "checkpoint-100/", mtime=MTIME + 86400)
    report = prune(tmp_path, 1)
    assert listing(tmp_path) == {"checkpoint-100", "checkpoint-700"}
    assert "number and time disagree" in report["warnings"][0]


@pytest.mark.parametrize(
    ("whole", "half", "content", "why"),
    [
        (["s{}/model", "s{}/optimizer"], "s300/model", "data", ("stand_in", "newest")),
        (["s{}"], "s300", "", ("newest", "unfinished")),
        (["s{}"], "s300", "dat", ("stand_in", "newest")),
    ],
)
def test_a_half_written_checkpoint_does_not_replace_a_whole_one(
    tmp_path, whole, half, content, why
):
    make(tmp_path, *(form.format(step) for form in whole for step in (100, 200)))
    make(tmp_path, half, content=content)
    found = reasons(prune(tmp_path, 1, "--match", "s{step}"))
    assert (found["s200"], found["s300"]) == why
    assert listing(tmp_path) == {"s200", "s300"}


def test_a_lasting_change_in_the_parts_is_no_accident(tmp_path):
    make(tmp_path, "step1-rank1.pt", *(f"step{step}-rank0.pt" for step in range(1, 6)))
    prune(tmp_path, 1)
    assert listing(tmp_path) == {"step1-rank0.pt", "step1-rank1.pt", "step5-rank0.pt"}


def test_links_keep_their_targets(tmp_path):
    make(tmp_path, *(f"s{step}/" for step in range(1, 7)))
    links = {"best": "s2", "last.ckpt": tmp_path / "s3/weights", "gone": "s0", "loop": "loop"}
    for name, target in links.items():
        (tmp_path / name).symlink_to(target)
    (tmp_path / "s6/shared").symlink_to("../s4/weights")
    report = prune(tmp_path, 1, "--match", "s{step}")
    assert listing(tmp_path) == {"s2", "s3", "s4", "s6", *links}
    assert len(report["warnings"]) == 2


def test_nothing_outside_the_folder_is_deleted(tmp_path):
    folder, outside = tmp_path / "run", tmp_path / "outside"
    make(tmp_path, "outside/a/", "outside/b", "run/s0/", "run/s2/", "run/s3/")
    (folder / "s1").symlink_to(outside / "a")
    (folder / "s2/folder").symlink_to(outside)
    (folder / "s2/file").symlink_to(outside / "b")
    (folder / ".evenkeep-trash-1").symlink_to(outside)
    (folder / ".evenkeep-moving-1").symlink_to(outside)
    for name in ("s2", "s2/folder", "s2/file"):
        os.utime(folder / name, (MTIME, MTIME), follow_symlinks=False)
    before = tree(outside)
    prune(folder, 1, "--match", "s{step}")
    assert tree(outside) == before and len(before) == 2
    assert {name for name in listing(folder) if name.startswith("s")} == {"s1", "s3"}


def test_several_pruners_at_once_do_what_one_does(tmp_path):
    for name in ("alone", "shared"):
        make(tmp_path / name, *(f"checkpoint-{step}/" for step in range(1, 300)))
    prune(tmp_path / "alone", 6)
    command = [BIN / "evenkeep", "prune", tmp_path / "shared", "--keep", "6", "--apply", "-q"]
    pruners = [subprocess.Popen(command) for _ in range(4)]
    assert [each.wait() for each in pruners] == [0] * 4
    assert listing(tmp_path / "shared") == listing(tmp_path / "alone")


def test_a_victim_that_is_already_gone_is_no_error(tmp_path):
    make(tmp_path, *(f"checkpoint-{step}" for step in range(1, 5000)))
    command = [BIN / "evenkeep", "prune", tmp_path, "--keep", "1", "--apply", "--all"]
    # The plan is longer than a pipe holds, so the pruner waits before it deletes.
    with subprocess.Popen(command, stdout=subprocess.PIPE) as pruner:
        pruner.stdout.readline()
        (tmp_path / "checkpoint-7").unlink()
        pruner.communicate()
    assert pruner.returncode == 0 and listing(tmp_path) == {"checkpoint-4999"}


def test_one_victim_that_cannot_go_stays_whole(tmp_path):
    make(tmp_path, *(f"s{step}/{name}" for step in range(1, 5) for name in ("a", "inner/b")))
    (tmp_path / "s2/inner").chmod(0o555)
    options = ["--keep", 1, "--match", "s{step}", "--apply"]
    result = evenkeep("prune", tmp_path, *options, code=1, before=UNPRIVILEGED)
    assert "cannot remove 's2'" in result.err
    assert set(tree(tmp_path)) == {"s2/a", "s2/inner/b", "s4/a", "s4/inner/b"}


@pytest.mark.parametrize(
    "parts",
    [
        ["step{}/a", "step{}/b", "step{}/deep/c"],
        ["ckpt-{}.index", "ckpt-{}.data-00000-of-00002", "ckpt-{}.data-00001-of-00002"],
        ["processor0/{}/U", "processor0/{}/p", "processor1/{}/U", "processor1/{}/p"],
    ],
    ids=["folders", "files", "shares"],
)
def test_a_kill_at_any_call_leaves_each_checkpoint_whole_or_gone(tmp_path, parts):
    steps = range(1, 6)
    source, folder = tmp_path / "source", tmp_path / "run"
    for name in (part.format(step) for part in parts for step in steps):
        make(source, name, content=name.replace("index", "index" * 9))
    whole = tree(source)
    shutil.copytree(source, folder)
    prune(folder, 2)
    expected = tree(folder)

    kills = 0
    for calls in ("?mkdir,mkdirat", "?rename,renameat,renameat2", "?unlink", "unlinkat", "?rmdir"):
        for nth in itertools.count(1):
            shutil.rmtree(folder)
            shutil.copytree(source, folder)
            result = evenkeep("prune", folder, "--keep", 2, "--apply", **killer(calls, nth))
            if result.returncode == 0:
                break
            assert result.returncode in (-9, 137), result.err
            kills += 1
            left = tree(folder)
            assert expected.items() <= left.items()
            assert all(whole[name] == data for name, data in left.items() if name in whole)
            for step in steps:
                names = [part.format(step) for part in parts]
                visible = [name for name in names if name in left]
                if 0 < len(visible) < len(names):
                    # No call renames several files at once: the rest must be intact in staging.
                    staged = [d for name, d in left.items() if name.startswith(".evenkeep-moving-")]
                    assert sorted(staged) == sorted(whole[n] for n in names if n not in left)
                    assert not any(name.endswith(".index") for name in visible)
            prune(folder, 2)
            assert tree(folder) == expected
            assert not any(name.startswith(".") for name in listing(folder))
    assert kills >= 15


@pytest.mark.parametrize("start", ["a b ", "q\"'", "-rf", "new\nline", "\udcff\udcfe", "\033[mx"])
def test_odd_names_are_handled_exactly(tmp_path, start):
    make(tmp_path, f"{start}_step10", f"{start}_step20")
    shown = evenkeep("prune", tmp_path, "--keep", 1).stdout.decode()
    assert "\033" not in shown and len(shown.splitlines()) == 9
    victim = prune(tmp_path, 1)["series"][0]["checkpoints"][0]
    exact = bytes.fromhex(victim["names_hex"][0]) if "names_hex" in victim else victim["names"][0]
    assert os.fsdecode(exact) == f"{start}_step10"
    assert listing(tmp_path) == {f"{start}_step20"}


def test_a_copy_of_a_large_tree_that_lost_most_files_is_not_the_last_whole_one(tmp_path):
    names = [a + b for a in "abcdefghij" for b in "klmnopqrst"]
    for day in range(1, 7):
        make(
            tmp_path, *(f"backup-2026-03-0{day}/{name}" for name in names[: 100 if day < 5 else 30])
        )
    for day in (5, 6):
        make(tmp_path, f"backup-2026-03-0{day}/ak", content="x" * 280)  # The size gives no sign.
    prune(tmp_path, 1)
    assert "backup-2026-03-04" in listing(tmp_path) and "backup-2026-03-02" not in listing(tmp_path)


def test_a_state_file_that_is_cut_short_does_not_lose_the_best(tmp_path):
    state = '{"best_model_checkpoint": "out/checkpoint-200", "log_history": []}'
    for step in range(100, 601, 100):
        make(tmp_path, f"checkpoint-{step}/model.safetensors")
        text = state if step < 600 else state[:20].ljust(len(state))
        make(tmp_path, f"checkpoint-{step}/trainer_state.json", content=text)
    prune(tmp_path, 1)
    assert "checkpoint-200" in listing(tmp_path) and "checkpoint-100" not in listing(tmp_path)


def test_a_file_with_two_names_in_one_checkpoint_is_freed_once(tmp_path):
    for step in (10, 20):
        make(tmp_path, f"step-{step}/weights", content="x" * 100_000)
        os.link(tmp_path / f"step-{step}/weights", tmp_path / f"step-{step}/tied")
    assert 100_000 <= prune(tmp_path, 1)["bytes_freed"] < 150_000
