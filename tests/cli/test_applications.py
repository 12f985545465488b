"""`plan`, `compare` and `collide`."""

import csv
import hashlib
import json
from datetime import date
from xml.etree import ElementTree

import icalendar
import pytest
from support import efficiency, evenkeep, lab, worst_rollback

DISKS = ["plan", "-k", 5, "--start", "2027-01-04", "--every", "1d", "--until", "2029-01-01"]


def report(*arguments):
    return json.loads(evenkeep(*arguments, "--json").stdout)


def test_following_a_plan_keeps_the_guarantee():
    saves = report("plan", "-k", 6, "--until", 600)["saves"]
    slots, bound = {}, efficiency(6) / 7
    for now in range(1, 601):
        if saves and saves[0]["position"] == now:
            save = saves.pop(0)
            assert slots.get(save["slot"]) == save["replaces"]
            slots[save["slot"]] = now
        assert worst_rollback(range(1, now + 1), slots.values()) <= bound * now
    assert not saves and set(slots) == set(range(6))


def test_the_table_the_csv_and_the_calendar_agree(tmp_path):
    saves = [(save["date"], str(save["disk"])) for save in report(*DISKS)["saves"]]
    assert saves[0] == ("2027-01-04", "1") and saves[-1][0] <= "2029-01-01"
    rows = csv.DictReader(evenkeep(*DISKS, "--csv").out.splitlines())
    assert [(row["date"], row["disk"]) for row in rows] == saves
    table = evenkeep(*DISKS, "--ics", tmp_path / "disks.ics").out.splitlines()
    assert [tuple(line.split()[:2]) for line in table[1 : len(saves) + 1]] == saves
    events = icalendar.Calendar.from_ical((tmp_path / "disks.ics").read_bytes()).walk("VEVENT")
    days = [(event.decoded("DTSTART"), event["SUMMARY"].split()[-1]) for event in events]
    assert days == [(date.fromisoformat(day), disk) for day, disk in saves]
    assert len({event["UID"] for event in events}) == len(saves)


def test_what_each_disk_holds_today():
    today = "2027-09-01"
    plan = report(*DISKS[:-1], "2040-01-01", "--today", today)
    assert len(plan["today"]) == 5
    for disk in plan["today"]:
        days = [save["date"] for save in plan["saves"] if save["disk"] == disk["disk"]]
        assert disk["holds"] == max(day for day in days if day <= today)
        assert disk["next"] == min(day for day in days if day > today)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--until 2029-01-01", "--start"),
        ("--until 0", "--until"),
        ("--until 9 --start 03-04-2027", "03-04-2027"),
        ("--until 9 --start 2027-02-30", "2027-02-30"),
        ("--until 9 --start 2027-01-04 --every 1m", "--every"),
        ("--until 2026-01-01 --start 2027-01-04", "--until"),
    ],
)
def test_a_wrong_plan_is_refused(options, cause):
    assert cause in evenkeep("plan", "-k", 5, *options.split(), code=2).err


@pytest.mark.parametrize(("keep", "merged_gap"), [(5, 1.666), (8, 1.600), (16, 1.606)])
def test_compare_measures_the_known_rollbacks(keep, merged_gap):
    policies = report("compare", "--keep", keep, "--until", 20000)["policies"]
    worst = {policy["name"]: policy["worst_rollback"] for policy in policies}
    assert len(worst) == 9
    assert efficiency(keep - 1) - 0.01 < worst["evenkeep prune"] <= efficiency(keep - 1)
    assert worst["smallest merged gap"] == pytest.approx(merged_gap, abs=2e-3)
    assert worst["last N"] == pytest.approx(keep, abs=0.02)


def test_compare_shows_grandfather_father_son_beside_the_calendars():
    names = [policy["name"] for policy in report("compare", "--keep", 16)["policies"]]
    assert {"grandfather-father-son", "restic 2d 1w 3m"} <= set(names)
    assert "\ngrandfather-father-son " in evenkeep("compare", "--keep", 16).out


def test_compare_says_where_we_lose():
    assert "On '7d late', evenkeep loses to last N." in evenkeep("compare", "--keep", 8).out


@pytest.mark.parametrize("command", [DISKS, ["compare", "--keep", 1], ["compare", "--keep", 8]])
def test_a_picture_is_svg(command):
    picture = evenkeep(*command, "--svg", "-").out
    assert ElementTree.fromstring(picture).tag == "{http://www.w3.org/2000/svg}svg"
    assert "nan" not in picture and "evenkeep" in picture


@pytest.mark.parametrize("method", ["even", "doubling", "brent", "floyd"])
@pytest.mark.parametrize("bits", [1, 13, 30])
def test_collide_finds_a_collision(method, bits):
    options = ["--bits", bits, "-k", 8, "--seed", 5, "--method", method, "--json"]
    found = json.loads(lab("collide", *options).stdout)
    a, b = (hashlib.sha256(found[name].to_bytes(8, "big")).hexdigest() for name in "ab")
    assert found["a"] != found["b"] and found["evaluations"] > 0
    assert int(a, 16) >> (256 - bits) == int(b, 16) >> (256 - bits)
