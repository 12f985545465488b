"""Folders that are pruned after every save, and names that have misled."""

import json
from datetime import date, timedelta

import pytest
from support import MTIME, evenkeep, listing, make, prune, reasons, refused, select

DAYS = [date(2024, 1, 1) + timedelta(day) for day in range(300)]


@pytest.mark.heavy
def test_backups_that_are_small_at_weekends_do_not_pile_up(tmp_path):
    held = []
    for day in DAYS:
        make(tmp_path, f"shop-{day}.bak", content="x" * (3000 if day.weekday() > 4 else 9000))
        held.append(prune(tmp_path, 6)["kept"])
    assert max(held) <= 14 and sum(held) / len(held) < 8.5


@pytest.mark.heavy
def test_a_run_in_which_each_save_is_the_best_is_thinned(tmp_path):
    for step in range(100, 30_001, 100):
        state = json.dumps({"best_model_checkpoint": f"out/checkpoint-{step}"})
        make(tmp_path, f"checkpoint-{step}/trainer_state.json", content=state.ljust(99))
        evenkeep("prune", tmp_path, "--taper", 6, "--apply", "-q")
        assert len(listing(tmp_path)) <= 10


def test_a_new_hash_each_day_is_one_series(tmp_path):
    hashes = ["3fa9c01", "1234567", "abcdefa", "1204abc", "0e12345", "deadbe1", "9999eff"]
    for index, day in enumerate(DAYS[:40]):
        make(tmp_path, f"db-{day}-{hashes[index % 7][:-1]}{index % 10}.dump")
        assert prune(tmp_path, 4)["kept"] == len(listing(tmp_path)) == min(index + 1, 4)


@pytest.mark.parametrize("names", ["model_1000{:02}.pt", "ckpt_1001{:02}.pt"])
def test_long_steps_are_no_dates_and_no_ids(tmp_path, names):
    make(tmp_path, *(names.format(step) for step in range(1, 21)))
    report = prune(tmp_path, 3)
    assert (report["series"][0]["scale"], report["kept"]) == ("step", 3)


def test_a_placeholder_in_every_backup_is_named_with_a_way_out_that_works(tmp_path):
    make(tmp_path, *(f"site-{day}/{name}" for day in DAYS[:20] for name in ("a", ".keep")))
    [warning] = prune(tmp_path, 4)["warning_details"]
    assert warning["kind"] == "over_budget" and 'ignore = ".keep"' in warning["message"]
    evenkeep("init", tmp_path, "--keep", 4)
    with open(tmp_path / "evenkeep.toml", "a") as file:
        file.write('ignore = ".keep"\n')
    assert prune(tmp_path, 4)["kept"] == 4


def test_a_date_among_the_steps_expires_nothing(tmp_path):
    make(tmp_path, "model_20260301.pt", *(f"model_{step}000.pt" for step in range(1, 10)))
    for _ in range(2):
        [warning] = prune(tmp_path, 6, "--max-age", 5000)["warning_details"]
        assert warning["subject"] == "model_20260301.pt" and len(listing(tmp_path)) == 7


def test_nan_is_in_the_series_but_never_the_best_nor_resumed_from(tmp_path):
    losses = ["0.9", "0.2", "0.5", "0.4", "nan"]
    make(tmp_path, *(f"epoch={n}-loss={loss}.ckpt" for n, loss in enumerate(losses)))
    why = reasons(prune(tmp_path, 1))
    assert [*why.values()] == ["surplus", "best", "surplus", "last_of_kind", "newest"]
    result = evenkeep("latest", tmp_path)
    assert result.out.endswith("loss=0.4.ckpt\n") and "--allow-suspect" in result.err
    assert evenkeep("latest", tmp_path, "--allow-suspect").out.endswith("nan.ckpt\n")


def test_backups_that_each_name_the_one_before_are_refused(tmp_path):
    for before, day in zip(["", *DAYS], DAYS[:6], strict=False):
        make(tmp_path, f"{day}/data.bin")
        make(tmp_path, f"{day}/manifest.json", content=json.dumps({"parent": str(before)}))
    said = refused(tmp_path)
    assert "do not stand alone" in said and "--match" not in said


def test_one_archive_and_then_only_small_ones_is_a_chain_unless_declared(tmp_path):
    make(tmp_path, f"home-{DAYS[0]}.tar", content="x" * 20_000)
    make(tmp_path, *(f"home-{day}.tar" for day in DAYS[1:9]), content="x" * 900)
    assert "chain of increments" in refused(tmp_path)
    assert prune(tmp_path, 3, "--match", "home-{date}.tar")["kept"] == 3


def test_saved_state_needs_no_times_but_a_bare_count_is_refused(tmp_path):
    make(tmp_path / "a", "state_37.bin", "state_52.bin", "state_410.bin")
    assert prune(tmp_path / "a", 1)["kept"] == 1
    make(tmp_path / "b", "s1", "s2")
    assert "--match 's{step}'" in refused(tmp_path / "b")


@pytest.mark.parametrize("options", [[], ["--match", "*-{step}-*"], ["--match", "step-{step}-*"]])
def test_a_name_with_thousands_of_numbers_is_not_searched(options):
    names = [f"step-{step}" + "-1" * 16_000 for step in range(1, 200)]
    # Only the last pattern leaves the position one place to be.
    assert len(select(names, 2, *options)) == (197 if "step-{step}-*" in options else 0)


def test_bests_that_name_each_other_hold_no_chain(tmp_path):
    for step in range(1, 301):
        state = json.dumps({"best_model_checkpoint": f"checkpoint-{step - 1}"})
        make(tmp_path, f"checkpoint-{step}/trainer_state.json", content=state.ljust(99))
    assert prune(tmp_path, 3)["kept"] == 4


def test_a_guess_says_so_and_names_what_it_leaves_alone(tmp_path):
    make(tmp_path, *(f"step_{n}00.pt" for n in range(1, 9)), "other_3.x", "other_7.x")
    result = evenkeep("prune", tmp_path, "--keep", 2)
    assert "This plan is a guess" in result.out and 'match = "step_{step}.pt"' in result.out
    assert "'other_{step}.x'" in result.err


def test_a_pattern_for_one_network_keeps_the_last_step_that_has_both(tmp_path):
    make(tmp_path, "G_100.pth", "D_100.pth", "G_200.pth", "D_200.pth", "G_300.pth")
    prune(tmp_path, 1, "--match", "G_{step}.pth")
    assert listing(tmp_path) == {"D_100.pth", "G_200.pth", "D_200.pth", "G_300.pth"}


def test_a_long_plan_is_folded_and_its_json_is_whole(tmp_path):
    make(tmp_path, *(f"step-{step}" for step in range(1, 501)), mtime=MTIME)
    folded = evenkeep("prune", tmp_path, "--keep", 6, "--dry-run").out
    assert len(folded.splitlines()) <= 24 and folded.count("  keep  ") == 6
    assert evenkeep("prune", tmp_path, "--keep", 6, "--all").out.count("  remove  ") == 494
    assert "--dry-run" in evenkeep("prune", tmp_path, "--keep", 6, "--apply", "-n", code=2).err
    assert len(reasons(prune(tmp_path, 6))) == 500
