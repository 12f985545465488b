"""`latest`, `list`, `verify` and `purge`, and what stays true after a rollback or a prune."""

import io
import json
import os
import re
import zipfile

import pytest
from support import (
    MTIME,
    UNPRIVILEGED,
    evenkeep,
    killer,
    listing,
    make,
    prune,
    reasons,
    refused,
    tree,
)


def save_zip(path, size=5000, share=1.0, mtime=MTIME):
    whole = io.BytesIO()
    with zipfile.ZipFile(whole, "w") as archive:
        archive.writestr("data", os.urandom(size))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(whole.getvalue()[: int(share * whole.tell())])
    os.utime(path, (mtime, mtime))


def roll_back(folder, to, **keywords):
    return evenkeep("rollback", folder, "--to", to, "--apply", **keywords)


@pytest.fixture
def run(tmp_path):
    """The saves at 300 and 600 are cut short."""
    for step in range(100, 601, 100):
        save_zip(tmp_path / f"step-{step}.pt", share=0.97 if step % 300 == 0 else 1)
    return tmp_path


def test_latest_prints_just_the_newest_that_loads(run):
    result = evenkeep("latest", run)
    assert result.out == f"{run}/step-500.pt\n" and "step-600.pt' is damaged" in result.err
    assert evenkeep("latest", run, "--at-or-before", 399).out == f"{run}/step-200.pt\n"
    assert evenkeep("latest", run, "--verify", "off").out == f"{run}/step-600.pt\n"
    assert roll_back(run, 300).out == f"{run}/step-200.pt\n"


@pytest.mark.parametrize("names", [[], ["train.log", "slurm-4711.out"], ["step-1.pt"], None])
def test_with_nothing_to_resume_from_latest_exits_1(tmp_path, names):
    make(tmp_path, *names or [], content="")
    assert evenkeep("latest", tmp_path if names is not None else tmp_path / "no", code=1).out == ""


def test_latest_passes_over_a_save_that_lacks_a_rank(tmp_path):
    for step, ranks in ((100, 4), (200, 4), (300, 3)):
        for rank in range(ranks):
            save_zip(tmp_path / f"step-{step}/rank{rank}.pt")
    assert evenkeep("latest", tmp_path).out == f"{tmp_path}/step-200\n"
    assert reasons(prune(tmp_path, 1))["step-200"] == "stand_in"


def test_latest_passes_over_a_time_that_lacks_a_field(tmp_path):
    make(tmp_path, "constant/g", "0/T", "1/T", "1/polyMesh/faces")
    for time, fields in ((2, "TUpq"), (3, "TUpq"), (4, "TUpq"), (5, "TUp")):
        make(tmp_path, *(f"{time}/{field}" for field in fields), content="x" * (900 + time))
    assert evenkeep("latest", tmp_path).out == f"{tmp_path}/4\n"


def test_latest_passes_over_a_save_of_zeros(run):
    (run / "step-600.pt").write_bytes(bytes((run / "step-500.pt").stat().st_size))
    assert evenkeep("latest", run).out == f"{run}/step-500.pt\n"


def test_verify_takes_single_checkpoints(tmp_path):
    save_zip(tmp_path / "step-5/model.pt")
    save_zip(tmp_path / "other.pt", share=0.5)
    said = evenkeep("verify", tmp_path / "step-5", tmp_path / "other.pt", code=1).out
    assert [line.split()[0] for line in said.splitlines()] == ["whole", "damaged"]


def test_verify_names_each_cause_and_exits_1(run):
    lines = evenkeep("verify", run, code=1).out.splitlines()
    assert [line.split()[0] for line in lines[:6]] == ["whole", "whole", "damaged"] * 2
    assert lines[-1] == "4 whole, 2 damaged, 0 unknown." and "(zip): " in lines[2]
    assert evenkeep("verify", run / "step-100.pt").out.startswith("whole")
    [series] = json.loads(evenkeep("verify", run / "step-300.pt", "--json", code=1).out)["series"]
    assert series["checkpoints"][0]["file"] == "step-300.pt"


def test_a_save_that_cannot_be_read_gets_no_verdict_and_nothing_goes(run):
    (run / "step-500.pt").chmod(0)
    options = ["prune", run, "--keep", 1, "--apply"]
    assert "--verify off" in evenkeep(*options, code=2, before=UNPRIVILEGED).err
    assert len(listing(run)) == 6
    evenkeep(*options, "--verify", "off", before=UNPRIVILEGED)


def test_list_shows_every_hold(run):
    (run / "best").symlink_to("step-200.pt")
    make(run, "step-200.keep")
    rows = [line.split() for line in evenkeep("list", run).out.splitlines()[1:]]
    assert rows[0] == ["position", "age", "size", "verdict", "holds", "name"]
    assert rows[2][0] == "200" and rows[2][-3:] == ["whole", "link_target,marked", "step-200.pt"]
    assert rows[3][-3] == "damaged"


def test_damaged_saves_go_only_when_asked_and_older_than_a_whole_one(run):
    save_zip(run / "step-450.pt", share=0.5, mtime=MTIME + 3600)  # It may still be being written.
    save_zip(run / "step-150.pt", share=0.5)
    prune(run, 1, "--pin", 150)
    assert {name[5:8] for name in listing(run)} == {"150", "300", "450", "500", "600"}
    prune(run, 1, "--pin", 150, "--remove-damaged")
    assert {name[5:8] for name in listing(run)} == {"150", "450", "500", "600"}


def test_saves_from_before_the_program_wrote_a_marker_are_not_removed_as_damaged(tmp_path):
    make(tmp_path, *(f"{step}/_CHECKPOINT_METADATA" for step in range(100, 800, 100)))
    make(tmp_path, *(f"{step}/commit_success.txt" for step in (300, 400, 600, 700)))
    prune(tmp_path, 4, "--remove-damaged")
    assert {name.split("/")[0] for name in listing(tmp_path)} == {
        "100",
        "200",
        "300",
        "400",
        "600",
        "700",
    }


def test_a_routine_prune_reads_the_one_that_goes_and_its_neighbours(tmp_path):
    for step in range(1, 201):
        save_zip(tmp_path / f"step-{step}.pt")
    prune(tmp_path, 20)
    save_zip(tmp_path / "step-201.pt")
    [series] = prune(tmp_path, 20)["series"]
    read = [each for each in series["checkpoints"] if each["verdict"] != "unchecked"]
    assert [each["action"] for each in read].count("remove") == 1 and len(read) <= 4


def test_an_evaluated_save_is_no_norm_for_the_others(tmp_path):
    make(tmp_path, *(f"step_{n}00/model.pt" for n in range(1, 10)))
    make(tmp_path, "step_200/eval.done", content="")
    assert roll_back(tmp_path, 800).out == f"{tmp_path}/step_800\n"


def test_each_copy_gets_its_own_counterpart(tmp_path):
    for epoch, source in ((10, 10), (20, 20), (30, 30), ("latest", 30)):
        for net in ("G", "D", "G_A"):
            make(tmp_path, f"{epoch}_net_{net}.pth", content=f"\0{net:3}{source}")
    roll_back(tmp_path, 20)
    for net in ("G", "D", "G_A"):
        assert (tmp_path / f"latest_net_{net}.pth").read_text() == f"\0{net:3}20"


def test_a_copy_that_could_be_of_either_file_stops_a_rollback(tmp_path):
    make(tmp_path, "last.pth", *(f"{net}_{n}00.pth" for net in "GD" for n in (1, 2, 3)))
    before = tree(tmp_path)
    assert "'last.pth' could be a copy" in roll_back(tmp_path, 200, code=2).err
    assert tree(tmp_path) == before


def test_no_link_dangles_after_a_rollback(tmp_path):
    for step in (100, 200, 300):
        make(tmp_path, f"step-{step}/model.pt", content=str(step))
    (tmp_path / "export").mkdir()
    links = {
        "export/best": "../step-300/model.pt",
        "export/absolute": tmp_path / "step-200/model.pt",
        "export/again": "best",
        "step-300/base": "../step-100/model.pt",
        "step-300/own": "model.pt",
        "step-300/other": tmp_path / "step-200/model.pt",
    }
    for link, target in links.items():
        (tmp_path / link).symlink_to(target)
    roll_back(tmp_path, 100)
    moved = [link.replace("step-", "abandoned/step-") for link in links]
    assert [(tmp_path / link).read_text() for link in moved] == [
        "300",
        "200",
        "300",
        "100",
        "300",
        "200",
    ]


def test_a_link_from_another_runs_checkpoint_keeps_its_target(tmp_path):
    make(tmp_path, *(f"{run}/checkpoint-{n}00/model.pt" for run in "ab" for n in (1, 2, 3)))
    (tmp_path / "b/checkpoint-300/base").symlink_to("../../a/checkpoint-100/model.pt")
    evenkeep("prune", tmp_path, "-r", "--keep", 1, "--apply")
    assert listing(tmp_path / "a") == {"checkpoint-100", "checkpoint-300"}


def test_links_deep_in_a_large_tree_keep_their_targets_beside_a_closed_folder(tmp_path):
    steps = range(100, 20_001, 100)
    make(tmp_path, *(f"{run}/checkpoint-{n}/deep/model.pt" for run in "ab" for n in steps))
    for n in steps[::7]:
        (tmp_path / f"b/checkpoint-{n}/deep/base").symlink_to(f"../../../a/checkpoint-{n}")
    (tmp_path / "b/checkpoint-100/closed").mkdir(mode=0)
    evenkeep("prune", tmp_path, "-r", "--keep", 1, "--apply", code=1, before=UNPRIVILEGED)
    assert listing(tmp_path / "a") == {f"checkpoint-{n}" for n in (*steps[::7], steps[-1])}


def test_tensorflow_gets_its_prefix_and_a_true_list(tmp_path):
    make(
        tmp_path, *(f"ckpt-{n}.{e}" for n in range(1, 6) for e in ("index", "data-00000-of-00001"))
    )
    lines = ['model_checkpoint_path: "ckpt-5"']
    lines += [f'all_model_checkpoint_paths: "ckpt-{n}"' for n in range(1, 6)]
    lines += [f"all_model_checkpoint_timestamps: {n}.5" for n in range(1, 6)]
    make(tmp_path, "checkpoint", content="\n".join([*lines, "last_preserved_timestamp: 1\n"]))
    prune(tmp_path, 1, "--pin", 4)
    assert re.findall(r"\d[.\d]*", (tmp_path / "checkpoint").read_text()) == [
        "5",
        "4",
        "5",
        "4.5",
        "5.5",
        "1",
    ]
    assert evenkeep("latest", tmp_path).out == f"{tmp_path}/ckpt-5\n"
    assert roll_back(tmp_path, 4).out == f"{tmp_path}/ckpt-4\n"
    assert (tmp_path / "checkpoint").read_text() == 'model_checkpoint_path: "ckpt-4"\n'


def megatron_run(folder):
    for step in (10, 20, 30):
        make(folder, f"iter_{step:07}/train_state.pt", content=f"\0{step}")
    make(folder, "latest_train_state.pt", content="\x0030")
    make(folder, "latest_checkpointed_iteration.txt", content="30")
    make(folder, "non_persistent/iter_0000035/")


def test_nothing_leads_megatron_to_a_later_step_even_after_a_kill_at_any_call(tmp_path):
    megatron_run(tmp_path / "done")
    roll_back(tmp_path / "done", 20)
    done = tree(tmp_path / "done")
    assert (done["latest_train_state.pt"], done["latest_checkpointed_iteration.txt"]) == (
        b"\x0020",
        b"20",
    )
    assert "non_persistent" not in listing(tmp_path / "done")
    kills = 0
    for call in (
        "?rename,renameat,renameat2",
        "?mkdir,mkdirat",
        "?unlink",
        "unlinkat",
        "fsync",
        "write",
    ):
        for nth in range(1, 99):
            folder = tmp_path / f"{kills}-{len(call)}-{nth}"
            megatron_run(folder)
            if roll_back(folder, 20, **killer(call, nth)).returncode == 0:
                break
            kills += 1
            roll_back(folder, 20)
            prune(folder, 9)
            assert tree(folder) == done
    assert kills > 15


def test_the_journals_that_4b469c6_leaves_are_finished(tmp_path):
    def journal(name, *fields):
        text = "".join(f"{field}\0" for field in ("evenkeep journal 1", *fields, "end"))
        make(tmp_path, name, content=text)

    make(tmp_path, *(f"global_step{step}/" for step in (10, 20, 30)))
    make(tmp_path, "latest", content="global_step30")
    turn, move = ("latest", MTIME, 0, "global_step20"), ("global_step30", MTIME, 2)
    journal(".evenkeep-rollback", *turn, *move, "abandoned/global_step30")
    journal(".evenkeep-removing-1", "global_step10", MTIME)
    prune(tmp_path, 9)
    assert set(tree(tmp_path)) == {
        "latest",
        "global_step20/weights",
        "abandoned/global_step30/weights",
    }
    assert (tmp_path / "latest").read_text() == "global_step20"


def test_deepspeeds_universal_pointer_is_set_aside(tmp_path):
    make(tmp_path, "global_step10/", "global_step20/", "global_step20_universal/")
    make(tmp_path, "latest", content="global_step20")
    make(tmp_path, "latest_universal", content="global_step20_universal")
    roll_back(tmp_path, 10)
    assert (tmp_path / "abandoned/latest_universal").read_text() == "global_step20_universal"
    assert "latest_universal" not in listing(tmp_path)


def test_a_hugging_face_save_is_damaged_by_its_own_word_and_not_by_a_short_log(tmp_path):
    for step, log in ((1, 900), (2, 900), (3, 0), (4, 0)):
        save_zip(tmp_path / f"checkpoint-{step}/pytorch_model.bin", size=500)
        state = json.dumps({"log_history": [{"step": step}] * log})
        make(tmp_path, f"checkpoint-{step}/trainer_state.json", content=state)
    make(tmp_path, "checkpoint-4/checkpoint-is-incomplete.txt")
    assert evenkeep("latest", tmp_path).out == f"{tmp_path}/checkpoint-3\n"


def test_a_folder_that_ray_keeps_a_list_of_is_refused(tmp_path):
    make(tmp_path, *(f"checkpoint_2026-03-01_0{hour}-00-00.123456/" for hour in (1, 2, 3)))
    make(tmp_path, "checkpoint_manager_snapshot.json")
    for options in ([], ["--match", "checkpoint_{date}.*"]):
        assert "num_to_keep" in refused(tmp_path, *options)
    assert "num_to_keep" in roll_back(tmp_path, "2026-03-01T01:30", code=2).err
    assert "03-00-00" in evenkeep("latest", tmp_path).out


def test_what_is_abandoned_is_shown_and_purged_with_a_plan_first(tmp_path):
    make(tmp_path, *(f"step-{n}00/" for n in range(1, 6)), "step-300.keep")
    (tmp_path / "best").symlink_to("step-400")
    roll_back(tmp_path, 100)
    make(tmp_path, "step-200/")
    roll_back(tmp_path, 100)
    assert "abandoned/ holds" in evenkeep("prune", tmp_path, "--keep", 1).out
    before = tree(tmp_path)
    assert "Would remove 3, keep 3" in evenkeep("purge", tmp_path).out and tree(tmp_path) == before
    assert json.loads(evenkeep("purge", tmp_path, "--apply", "--json").out)["removed"] == 3
    assert listing(tmp_path / "abandoned") == {"step-300", "step-300.keep", "step-400"}
    for name in ("best", "abandoned/step-300.keep"):
        (tmp_path / name).unlink()
    evenkeep("purge", tmp_path, "--apply")
    assert listing(tmp_path) == {"step-100"}
