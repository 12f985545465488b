"""The recipes of docs/recipes.md, on real repositories that grow."""

import json
import os
import re
import subprocess
from datetime import datetime, timedelta

from support import BIN, ROOT, efficiency, evenkeep, make, tree, worst_rollback

KEEP, KEEP_LAST = 4, 1
ROUNDS = [[0, 1, 2, 5, 8], [13], [17, 20]]
HOSTS = ["alpha", "beta"]


class Shell:
    def __init__(self, folder, **variables):
        self.folder = folder
        path = f"{BIN}:{os.environ['PATH']}"
        self.env = {**os.environ, "PATH": path, "HOME": str(folder), "TZ": "UTC", **variables}

    def __call__(self, line):
        command = ["bash", "-o", "pipefail", "-c", line]
        result = subprocess.run(command, cwd=self.folder, env=self.env, capture_output=True)
        assert result.returncode == 0, result.stderr.decode()
        return result.stdout.decode()


def recipe(start):
    lines = (ROOT / "docs/recipes.md").read_text().replace("|\n", "|").splitlines()
    line = next(line for line in lines if line.startswith(start))
    assert "--taper 14" in line
    return line.replace("--taper 14", f"--keep {KEEP} --keep-last {KEEP_LAST}")


def moment(day):
    return datetime(2026, 1, 1, 2) + timedelta(day)


def day_of(time):
    return (datetime.fromisoformat(time[:19]) - moment(0)).days


def grow_and_prune(shell, back_up, prune, held):
    """`held()` maps a host and a day to an id. Returns it as it ends."""
    offered, q = [], efficiency(KEEP - 2)
    for days in ROUNDS:
        for day in days:
            for host in HOSTS:
                (shell.folder / "data").write_text(f"{host} {day}")
                back_up(host, day)
        offered += days
        shell(prune)
        ids = held()
        for host in HOSTS:
            kept = sorted(day for owner, day in ids if owner == host)
            assert len(kept) == KEEP and (kept[0], kept[-1]) == (0, offered[-1])
            assert worst_rollback(offered, kept) <= q * offered[-1] / (KEEP - 1)
    shell(prune)  # With nothing to remove, the deleting command must not run bare.
    assert held() == ids
    return ids


def test_restic(tmp_path):
    shell = Shell(tmp_path, RESTIC_REPOSITORY="repo", RESTIC_PASSWORD="test")
    shell("restic init")
    ids = grow_and_prune(
        shell,
        lambda host, day: shell(f"restic backup --host {host} --time '{moment(day)}' data"),
        recipe("restic snapshots"),
        lambda: {
            (each["hostname"], day_of(each["time"])): each["id"]
            for each in json.loads(shell("restic snapshots --json"))
        },
    )
    shell("restic prune && restic check --read-data")
    host, day = sorted(ids)[1]
    shell(f"restic restore {ids[host, day]} --target restored")
    assert (tmp_path / "restored/data").read_text() == f"{host} {day}"


def test_borg(tmp_path):
    shell = Shell(tmp_path, BORG_REPO=str(tmp_path / "repo"))
    shell("borg init --encryption none")
    ids = grow_and_prune(
        shell,
        lambda host, day: shell(
            f"borg create --timestamp {moment(day):%FT%T} '::{host} {moment(day):%F}' data"
        ),
        recipe("borg list"),
        lambda: {
            (each["name"].split()[0], day_of(each["time"])): each["name"]
            for each in json.loads(shell("borg list --json"))["archives"]
        },
    )
    shell("borg compact && borg check --verify-data")
    host, day = sorted(ids)[1]
    shell(f"mkdir restored && cd restored && borg extract '::{ids[host, day]}'")
    assert (tmp_path / "restored/data").read_text() == f"{host} {day}"


def test_the_rclone_recipe_removes_folders(tmp_path):
    make(tmp_path / "dumps", *(f"home {moment(day):%F}/inner/" for day in range(9)))
    shell = Shell(tmp_path, RCLONE_CONFIG=os.devnull, RCLONE_CONFIG_REMOTE_TYPE="local")
    shell(recipe("evenkeep prune rclone:"))
    assert len(tree(tmp_path / "dumps")) == len(os.listdir(tmp_path / "dumps")) == KEEP


def simulated(tool, until):
    """The days that `compare` says the tool holds, where day 0 is the first."""
    policies = json.loads(evenkeep("compare", "--keep", 40, "--until", until, "--json").out)
    [held] = (each["held"] for each in policies["policies"] if each["name"] == f"{tool} 7d 4w 12m")
    return {day - 1 for day in held}


RULES = "--dry-run --keep-daily 7 --keep-weekly 4 --keep-monthly 12 --keep-yearly 99"
# The days on which a week, a month and a year have just ended, and the days around them.
NEW_YEAR = range(730, 735)


def test_compare_simulates_restics_calendar(tmp_path):
    shell = Shell(tmp_path, RESTIC_REPOSITORY="repo", RESTIC_PASSWORD="test")
    shell("restic init && touch data")
    for day in sorted({*simulated("restic", NEW_YEAR[0]), *NEW_YEAR}):
        shell(f"restic backup --time '{moment(day)}' data")
        if day in NEW_YEAR:
            [group] = json.loads(shell(f"restic forget --json {RULES}"))
            # Before 0.17, restic did not keep the oldest as well.
            assert {0, *(day_of(each["time"]) for each in group["keep"])} == simulated(
                "restic", day + 1
            )


def test_compare_simulates_borgs_calendar(tmp_path):
    shell = Shell(tmp_path, BORG_REPO=str(tmp_path / "repo"))
    shell("borg init --encryption none && touch data")
    for day in sorted({*simulated("Borg", NEW_YEAR[0]), *NEW_YEAR}):
        shell(f"borg create --timestamp {moment(day):%FT%T} ::day-{day} data")
        if day in NEW_YEAR:
            kept = re.findall(r"Keeping .*? day-(\d+)", shell(f"borg prune --list {RULES} 2>&1"))
            assert set(map(int, kept)) == simulated("Borg", day + 1)
            shell(f"borg prune {RULES.removeprefix('--dry-run')}")
