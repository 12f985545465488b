"""Finding the series in the folders that programs write."""

import json
import shlex

import pytest
from support import listing, make, prune, reasons, refused


def trainer_checkpoint(folder, step, best=None):
    make(folder, f"checkpoint-{step}/")
    state = {"best_metric": float("nan"), "best_model_checkpoint": best}
    make(folder, f"checkpoint-{step}/trainer_state.json", content=json.dumps(state))


@pytest.mark.parametrize("options", [[], ["--match", "checkpoint-{step}"]])
@pytest.mark.parametrize("best", ["/moved/checkpoint-200", "C:\\out\\checkpoint-200\\"])
def test_hugging_face(tmp_path, best, options):
    for step in (100, 200, 300, 400):
        trainer_checkpoint(tmp_path, step, best)
    others = ["checkpoint-100-merged", "tmp-checkpoint-600", "checkpoint-500"]
    make(tmp_path, *(f"{name}/" for name in others), "eval-1.json", "eval-2.json")
    why = reasons(prune(tmp_path, 1, *options))
    assert listing(tmp_path) == {
        "checkpoint-200",
        "checkpoint-400",
        *others,
        "eval-1.json",
        "eval-2.json",
    }
    assert (why["checkpoint-200"], why["checkpoint-500"]) == ("best", "unfinished")


def test_hugging_face_state_cut_short(tmp_path):
    for step in (100, 200, 300, 400):
        trainer_checkpoint(tmp_path, step, "out/checkpoint-100")
    make(tmp_path, "checkpoint-400/trainer_state.json", content='{"best_mo')
    prune(tmp_path, 1)
    assert listing(tmp_path) == {"checkpoint-100", "checkpoint-300", "checkpoint-400"}


# What `--keep 1` removes, and what it leaves.
LAYOUTS = {
    "lightning": ("epoch=0-step=100.ckpt epoch=1-step=200.ckpt", "epoch=2-step=300.ckpt last.ckpt"),
    "lightning metric": (
        "epoch=0-step=100-val_loss=0.90.ckpt epoch=1-step=200-val_loss=0.02.ckpt "
        "epoch=1-step=200-val_loss=0.02-v1.ckpt",
        "epoch=2-step=1000-val_loss=0.01.ckpt last.ckpt last-v1.ckpt",
    ),
    "lightning version": ("epoch=0-step=9-v7.ckpt epoch=0-step=9.ckpt", "epoch=2-step=300-v1.ckpt"),
    "orbax": ("0/ 1000/", "2000/ 3000.orbax-checkpoint-tmp/ 500.orbax-checkpoint-tmp-17/"),
    "orbax prefix": ("run_1000/ run_2000/", "run_3000/ run_4000.orbax-checkpoint-tmp-3/"),
    "tensorflow": (
        "ckpt-7.index ckpt-7.data-00000-of-00002 ckpt-7.data-00001-of-00002",
        "ckpt-10.index ckpt-10.data-00000-of-00002 ckpt-10.data-00001-of-00002 "
        "ckpt-11.data-00000-of-00002",
    ),
    "openfoam": ("5e-05/ 0.0001/", "0/ 0.orig/ 0.00015/ constant/ system/"),
    "openfoam whole": ("1/ 1.5/ 2/", "0/ 10/ constant/"),
    "lammps": ("melt.900.restart melt.1000.restart", "melt.10000.restart log.lammps in.melt"),
    "gromacs": ("state_step900.cpt", "state_step1000.cpt state.cpt state_prev.cpt"),
    "amrex": ("chk00100/ chk00200/", "chk00300/ inputs"),
    "seeded": ("run7_step10.pt run7_step20.pt", "run7_step30.pt"),
    "loss": ("model_10_loss0.9.pt", "model_20_loss0.5.pt model_30_loss0.7.pt"),
    "sharded": ("step1-rank0.pt step1-rank1.pt", "step2-rank0.pt step2-rank1.pt step3-rank0.pt"),
    "temporary": ("dump-10.bin", "dump-20.bin dump-30.bin.tmp .dump-40.bin"),
    "iso date": ("db-2025-12-31.sql.gz db-2026-02-28.sql.gz", "db-2026-03-01.sql.gz"),
    "compact": ("20260228T230000Z 20260301T010000Z", "20260301T020000Z"),
    "underscore": ("2026-03-01_01-59-59/", "2026-03-01_02-00-00/"),
    "epoch": ("b-1772330400.tar b-1772416800.tar", "b-1772503200.tar"),
    "day first": ("03-04-2026 25-04-2026", "02-05-2026"),
    "month first": ("04-03-2026 04-25-2026", "05-02-2026"),
    "month name": ("28-feb-2026.zip 1-Mar-2026.zip", "2-APR-2026.zip"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(tmp_path, name):
    going, staying = (names.split() for names in LAYOUTS[name])
    make(tmp_path, *going, *staying)
    prune(tmp_path, 1)
    assert listing(tmp_path) == {each.rstrip("/") for each in staying}


@pytest.mark.parametrize(
    ("form", "tracker", "text"),
    [
        ("iter_{:07}", "latest_checkpointed_iteration.txt", "3000\n"),
        ("iter_{:07}", "latest_checkpointed_iteration.txt", "\ufeff3000\r\n"),
        ("global_step{}", "latest", "global_step3000"),
    ],
)
def test_what_lies_beyond_a_tracker_is_unfinished(tmp_path, form, tracker, text):
    names = [form.format(step) for step in range(1000, 6000, 1000)]
    make(tmp_path, *(f"{name}/" for name in names))
    make(tmp_path, tracker, content=text)
    assert reasons(prune(tmp_path, 1))[names[3]] == "unfinished"
    assert listing(tmp_path) == {tracker, *names[2:]}


def test_an_unreadable_tracker_is_refused(tmp_path):
    make(tmp_path, "iter_0001/", "iter_0002/")
    make(tmp_path, "latest_checkpointed_iteration.txt", content="")
    assert "latest_checkpointed_iteration.txt" in refused(tmp_path)


def test_openfoam_times_go_together_under_processors(tmp_path):
    places = ["processor0", "processor1", "processor2"]
    times = ["0", "0.1", "0.2", "constant"]
    make(tmp_path, "0/", "0.1/", "constant/", *(f"{p}/{t}/" for p in places for t in times))
    prune(tmp_path, 1)
    assert listing(tmp_path) == {"0", "constant", *places}
    assert [listing(tmp_path / place) for place in places] == [{"0", "0.2", "constant"}] * 3


def test_a_time_that_only_some_processors_wrote_is_unfinished(tmp_path):
    make(tmp_path, *(f"processor{p}/{t}/" for p in (0, 1) for t in (1, 2, 3)), "processor0/4/")
    prune(tmp_path, 1)
    assert listing(tmp_path / "processor0") == {"3", "4"}
    assert listing(tmp_path / "processor1") == {"3"}


@pytest.mark.parametrize("other", ["plt{:05}", "it's [a] {}.dump", "$(x){}"])
def test_two_series_are_refused_with_patterns_that_work(tmp_path, other):
    make(tmp_path, *(form.format(n) for form in ("chk{:05}", other) for n in (100, 200)))
    lines = [line for line in refused(tmp_path).splitlines() if line.startswith("  --match")]
    assert len(lines) == 2
    for line in lines:
        assert prune(tmp_path, 1, *shlex.split(line, comments=True))["removed"] == 1
    assert listing(tmp_path) == {"chk00200", other.format(200)}


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("model-00001-of-00003.safetensors model-00002-of-00003.safetensors", "part of a whole"),
        ("dump.tar.001 dump.tar.002 dump.tar.003", "part of a whole"),
        ("x.part1.rar x.part2.rar", "part of a whole"),
        ("x.z01 x.z02 x.zip", "part of a whole"),
        ("processor0/ processor1/", "part of a whole"),
        ("a-1-5 a-2-4 a-3-3", "no clear position"),
        ("seed1.pt seed2.pt", "no clear position"),
        ("run_1/ run_2/", "no clear position"),
        ("v-1.9.tar v-1.10.tar", "version"),
        ("notes.txt main.c", "no numbered or dated series"),
        ("03-04-2026 04-03-2026", "--date-order"),
    ],
)
def test_what_is_no_clear_series_is_refused(tmp_path, names, cause):
    make(tmp_path, *names.split())
    assert cause in refused(tmp_path)


@pytest.mark.parametrize(("order", "newest"), [("dmy", "03-04-2026"), ("mdy", "04-03-2026")])
def test_an_option_settles_an_ambiguous_date(tmp_path, order, newest):
    make(tmp_path, "03-04-2026", "04-03-2026")
    prune(tmp_path, 1, "--date-order", order)
    assert listing(tmp_path) == {newest}


def test_match_with_a_date_and_a_zone(tmp_path):
    make(tmp_path, "a-2026-03-01T09:00", "a-2026-03-01T01:00Z", "b-2026-03-01", "b-2026-03-02")
    prune(tmp_path, 1, "--match", "a-{date}", "--tz", "Asia/Tokyo")
    assert listing(tmp_path) == {"a-2026-03-01T01:00Z", "b-2026-03-01", "b-2026-03-02"}
