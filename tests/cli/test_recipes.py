"""Each recipe of docs/recipes.md keeps its promise. test_backup_tools.py has restic, Borg 1 and
rclone, and python/trainer_tests has the loss spike."""

import json
import re
import zipfile
from datetime import date, datetime, timedelta

import pytest
from recipes import blocks, rows, run_script
from support import efficiency, evenkeep, listing, make, worst_rollback

STEPS = range(500, 30_001, 500)
DAYS = [date(2022, 1, 1) + timedelta(day) for day in range(0, 1200, 3)]


def save(path):
    """A checkpoint in a format that can be checked."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("weights", "w" * 2000)


def loss(step):
    return abs(step - 7100) / 10_000


def steps_in(folder):
    found = (re.search(r"(?:step=|-|\.)(\d+)\b", name) for name in listing(folder))
    return sorted(int(each[1]) for each in found if each)


def days_in(folder, start="db"):
    return sorted(date.fromisoformat(path.stem[-10:]) for path in folder.glob(f"{start}-*"))


def make_dumps(folder, start="db"):
    make(folder, *(f"{start}-{day}.dump" for day in DAYS))


def assert_even(held, keep, offered=STEPS):
    assert held[-1] == offered[-1]
    assert worst_rollback(offered, held) <= efficiency(keep - 1) * offered[-1] / keep


def assert_tapered(days, taper):
    """So many lie between the first and the last, and the newer half covers far less time."""
    middle = days[len(days) // 2]
    assert len(days) == taper + 2 and (days[0], days[-1]) == (DAYS[0], DAYS[-1])
    assert 3 * (days[-1] - middle) < middle - days[0]


def pruned_steps(folder, options, name=lambda step: f"epoch=0-step={step}.ckpt"):
    for step in STEPS:
        save(folder / name(step))
    evenkeep("prune", folder, *options.split(), "--apply")
    return steps_in(folder)


def pruned_days(folder, options):
    make_dumps(folder)
    evenkeep("prune", folder, *options.split(), "--apply")
    return days_in(folder)


def test_which_policy(tmp_path):
    even, taper, aged, sure, fit, last, best, every = (row[1] for row in rows("Which policy"))
    spread = pruned_steps(tmp_path / "even", even)
    assert len(spread) == 8
    assert_even(spread, 8)
    assert_tapered(pruned_days(tmp_path / "taper", taper), 14)
    held = pruned_days(tmp_path / "aged", aged)
    assert timedelta(540) < held[-1] - held[0] <= timedelta(2 * 366) and len(held) <= 16
    held = pruned_days(tmp_path / "sure", sure)
    assert held[-7:] == DAYS[-7:] and held[0] == DAYS[0] and len(held) == 1 + 14 + 7
    size = (tmp_path / f"even/epoch=0-step={STEPS[-1]}.ckpt").stat().st_blocks * 512
    assert len(pruned_steps(tmp_path / "fit", fit.replace("500G", str(5 * size)))) == 5
    assert pruned_steps(tmp_path / "last", last) == [*STEPS[-3:]]
    held = pruned_steps(tmp_path / "best", best, lambda s: f"epoch=0-step={s}-loss={loss(s)}.ckpt")
    assert set(held) == {*spread, 7000, 7500}
    assert set(pruned_steps(tmp_path / "every", every)) == {*spread, 10_000, 20_000}


@pytest.mark.parametrize(("_", "theirs", "ours"), rows("From a trainer's own rotation"))
def test_a_trainers_own_rotation(tmp_path, _, theirs, ours):
    """What their manuals say that they keep. python/trainer_tests compares with the real ones."""
    setting = eval(f"dict({theirs})")
    label = setting.get("monitor")
    wanted = set(STEPS[-setting.get("save_total_limit", setting.get("max_to_keep", 1)) :])
    wanted |= {step for step in STEPS if step % setting.get("keep_period", 10**9) == 0}
    ranked = sorted(STEPS, key=loss, reverse=setting.get("mode") == "max")
    wanted |= set(ranked[: setting.get("save_top_k", 0)])

    def name(step):
        return f"epoch=0-step={step}" + (f"-{label}={loss(step)}.ckpt" if label else ".ckpt")

    assert set(pruned_steps(tmp_path, ours, name)) == wanted


def test_a_declared_folder_needs_no_options_as_it_grows(tmp_path):
    trainer, simulator = blocks("A trainer's or a simulator's folder")
    for script, name in (
        (trainer, "runs/bert/checkpoint-{}/model.pt"),
        (simulator, "melt/state.{}.bin"),
    ):
        declare, prune = script.splitlines()
        for step in STEPS:
            save(tmp_path / name.format(step))
            if step == STEPS[2]:
                run_script(declare, tmp_path)
            elif step % 10_000 == 0:
                run_script(prune, tmp_path)
    held = steps_in(tmp_path / "runs/bert")
    assert len(held) <= 10 and held[-2:] == [*STEPS[-2:]]
    assert_even(held, 6)
    assert len(steps_in(tmp_path / "melt")) == 8
    assert_even(steps_in(tmp_path / "melt"), 8)


def test_resume_after_a_crash(tmp_path):
    [script] = blocks("Resume after a crash")
    python = {"python": 'echo "$@"'}
    assert run_script(script, tmp_path, programs=python) == "train.py\n"
    for step in STEPS[:3]:
        save(cut := tmp_path / f"runs/bert/checkpoint-{step}/model.pt")
    cut.write_bytes(cut.read_bytes()[:-9])
    resumed = "train.py --resume_from_checkpoint runs/bert/checkpoint-1000\n"
    assert run_script(script, tmp_path) == resumed
    (tmp_path / "runs/bert/evenkeep.toml").write_text("keep = = 8")
    assert run_script(script, tmp_path) == ""  # An error must not start the run afresh.


def test_a_sweep(tmp_path):
    runs = [tmp_path / "sweeps/a", tmp_path / "sweeps/wide/b"]
    for run in runs:
        for step in STEPS[:20]:
            save(run / f"epoch=0-step={step}.ckpt")
    for database in ("shop", "wiki"):
        make_dumps(tmp_path / "dumps", database)
    [script] = blocks("A sweep")
    run_script("set -e\n" + script.replace("/srv/", ""), tmp_path)
    for run in runs:
        assert len(steps_in(run)) == 4
        assert_even(steps_in(run), 4, STEPS[:20])
    for database in ("shop", "wiki"):
        assert_tapered(days_in(tmp_path / "dumps", database), 14)


def test_beside_a_slurm_job(tmp_path):
    for step in STEPS:
        save(tmp_path / ("run" if step < 20_000 else "later") / f"epoch=0-step={step}.ckpt")
    # The job fails with 7, but only after it has seen a prune while it runs.
    job = """for _ in {1..600}; do
      (( $(ls run | wc -l) <= 10 )) && mv later/* run && exit 7; /bin/sleep 0.1
    done"""
    [script] = blocks("Beside a Slurm job")
    programs = {"srun": job, "sleep": "exec /bin/sleep 0.5"}
    run_script(script, tmp_path, 7, programs, SCRATCH=str(tmp_path))
    held = steps_in(tmp_path / "run")
    assert len(held) <= 10 and held[-2:] == [*STEPS[-2:]]
    assert_even(held, 6)


def test_on_a_timer(tmp_path):
    declare, cron, service, _ = (text.replace("/srv/", "") for text in blocks("On a timer"))
    command = cron.split(maxsplit=5)[5]
    assert f"ExecStart=/usr/bin/{command}" in service
    make_dumps(tmp_path / "dumps")
    run_script(command, tmp_path, code=2)
    run_script(declare, tmp_path)
    assert (
        days_in(tmp_path / "dumps") == DAYS
        and run_script(f"{command.strip()} 2>&1", tmp_path) == ""
    )
    assert_tapered(days_in(tmp_path / "dumps"), 14)


def left_by(script, folder, tool, listed, ids, code=0, refuses="nothing"):
    """The days that stay, with a stand-in that prints a listing and notes what it deletes."""
    (folder / "listed").write_text(listed)
    program = f"""case $1 in
      *list) cat listed ;;
      *) [[ $# == 2 && $2 != {refuses} ]] && echo "$2" >>deleted ;;
    esac"""
    run_script(script, folder, code, {tool: program})
    deleted = {ids[each.removeprefix("aid:")] for each in (folder / "deleted").read_text().split()}
    return [day for day in DAYS if day not in deleted]


def test_borg_2(tmp_path):
    ids = {f"{day:%Y%m%d}" * 8: day for day in DAYS}
    archives = [
        {"name": "home", "hostname": "a", "id": id, "time": f"{day}T02:00:00+00:00"}
        for id, day in ids.items()
    ]
    listed = json.dumps({"archives": archives})
    assert_tapered(left_by(blocks("Borg")[1], tmp_path, "borg", listed, ids), 14)


def test_zfs_goes_on_past_a_snapshot_that_is_held(tmp_path):
    ids = {f"tank/home@auto{index}": day for index, day in enumerate(DAYS)}
    times = {
        id: datetime.fromisoformat(f"{day}T02:00+00:00").timestamp() for id, day in ids.items()
    }
    listed = "".join(f"{id}\t{time:.0f}\n" for id, time in times.items())
    [script] = blocks("ZFS")
    left = left_by(script, tmp_path, "zfs", listed, ids, 123, refuses="tank/home@auto1")
    left.remove(DAYS[1])
    assert_tapered(left, 14)


@pytest.mark.heavy
def test_an_object_store(tmp_path):
    from s3_server import serving

    offered = STEPS[:20]
    line = blocks("An object store")[0].splitlines()[0].replace("models", "bucket")
    with serving() as server:
        server.fill({f"runs/bert/checkpoint-{step}/model.pt": b"weights" for step in offered})
        run_script(line, tmp_path)
        held = sorted(int(re.search(r"\d+", key)[0]) for key in server.contents())
    assert len(held) == 8
    assert_even(held, 8, offered)
