"""The policies other than `--keep`, and how they compare."""

import json
import os
import re
from datetime import date, timedelta

import pytest
from support import evenkeep, listing, make, refused

DUMPS = [f"db-{date(2024, 1, 1) + timedelta(day)}.gz" for day in range(700)]


def kept(*options, names=DUMPS):
    return evenkeep("select", "--print", "keep", *options, stdin="\n".join(names)).out.split()


def test_a_taper_alone_keeps_both_ends_and_says_what_it_buys():
    names = kept("--taper", 14)
    assert len(names) == 16 and {DUMPS[0], *DUMPS[-2:]} <= set(names)
    said = evenkeep("select", "--taper", 14, stdin="\n".join(DUMPS)).err
    [days] = re.findall(r"to go back a week, you go back at most ([\d.]+) days", said)
    assert max(name for name in names if name <= DUMPS[-8]) >= DUMPS[-1 - int(float(days))]


def test_a_taper_comes_on_top():
    both = kept("--keep", 6, "--taper", 5)
    assert len(both) == 11 and set(kept("--keep", 6)) < set(both)


@pytest.mark.parametrize(("span", "days"), [("90d", 90), ("2 Weeks", 14), ("1y", 366), ("36h", 1)])
def test_age_counts_from_the_newest(span, days):
    assert kept("--max-age", span, "--now", "2040-01-01") == DUMPS[-1 - days :]


def test_a_window_is_spread_evenly_and_takes_no_pin():
    steps = [f"step-{step}" for step in range(10, 1001, 10)]
    names = kept("--keep", 5, "--max-age", 400, "--pin", 20, names=steps)
    assert names[0] == "step-20" and {"step-700", "step-800", "step-900"} < set(names)
    assert len(names) == 6


@pytest.mark.parametrize(
    "options",
    [
        ["--max-age", "90"],
        ["--max-age", "3m"],
        ["--max-age", "0d"],
        ["--max-size", "1,5G"],
        ["--taper", "0"],
    ],
)
def test_a_wrong_limit_deletes_nothing(tmp_path, options):
    make(tmp_path, *DUMPS[:5])
    assert options[0] in refused(tmp_path, *options)


def test_some_rule_is_needed_and_a_listing_has_no_sizes():
    assert "--taper" in evenkeep("select", code=2).err
    assert "sizes" in evenkeep("select", "--max-size", "1G", stdin=DUMPS[0], code=2).err


def test_the_cap_counts_hard_links_once_and_exits_1_if_it_cannot_be_met(tmp_path):
    make(tmp_path, *DUMPS[:5], content=os.urandom(1 << 15).hex())
    for name in DUMPS[5:10]:
        os.link(tmp_path / DUMPS[4], tmp_path / name)
    cap = ["prune", tmp_path, "--apply", "--max-size"]
    evenkeep(*cap, "330K")
    assert "cannot meet" in evenkeep(*cap, "10K", code=1).err and len(listing(tmp_path)) == 10
    evenkeep(*cap, "200K")
    inodes = {path.stat().st_ino for path in tmp_path.iterdir()}
    assert len(inodes) == 3 and DUMPS[9] in listing(tmp_path)


def test_keep_last_and_keep_every_stand_alone_or_together():
    steps = [f"step-{step}" for step in range(100, 2401, 100)]
    assert kept("--keep-last", 2, names=steps) == steps[-2:]
    assert kept("--keep-every", 1000, names=steps) == ["step-1000", "step-2000", "step-2400"]
    assert kept("--keep-every", 1050, "--keep-last", 2, names=steps) == [
        steps[10],
        steps[20],
        *steps[-2:],
    ]
    assert len(kept("--keep-every", "100d")) == 9


def test_the_best_by_a_metric_in_the_names():
    scores = [(0.9, 7), (0.2, 9), (0.5, 1), (0.3, 3), (0.6, 5)]
    names = [f"epoch={n}-val_loss={loss}-fit={fit}.ckpt" for n, (loss, fit) in enumerate(scores)]

    def epochs(*options):
        return [int(name[6]) for name in kept(*options, names=names)]

    assert epochs("--keep-best", 2) == [1, 3, 4]
    assert epochs("--keep-best", 1, "--metric", "fit", "--best", "min") == [2, 4]
    for options, cause in ((["--metric", "fit"], "--best min"), (["--metric", "acc"], "val_loss")):
        said = evenkeep("select", "--keep-best", 1, *options, stdin="\n".join(names), code=2)
        assert cause in said.err and said.out == ""


def test_the_best_by_a_trainers_state(tmp_path):
    log = []
    for step, accuracy in enumerate([0.5, 0.9, None, 0.7, float("nan"), 0.6], 1):
        log += [{"eval_accuracy": accuracy, "step": step}] if accuracy else []
        make(
            tmp_path,
            f"checkpoint-{step}/trainer_state.json",
            content=json.dumps({"log_history": log}),
        )
    evenkeep("prune", tmp_path, "--keep-best", 2, "--metric", "eval_accuracy", "--apply")
    assert listing(tmp_path) == {"checkpoint-2", "checkpoint-4", "checkpoint-6"}


def test_16_tapered_do_as_well_as_restics_31():
    def stretches(keep):
        policies = json.loads(evenkeep("compare", "--keep", keep, "--json").out)["policies"]
        return {policy["name"]: policy["worst_stretch"] for policy in policies}

    assert "restic 7d 4w 12m" not in stretches(30)
    assert stretches(16)["evenkeep taper"] <= stretches(31)["restic 7d 4w 12m"]
