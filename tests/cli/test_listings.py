"""What the tools that list backups really print."""

import json

import pytest
from support import evenkeep, select

DAYS = [f"2026-03-0{day}" for day in range(1, 5)]


def hex_id(number):
    return f"{number:04x}".ljust(64, "a")


def restic(number, host="one", tags=()):
    time = f"{DAYS[number]}T02:00:00Z"
    return {"id": hex_id(number), "time": time, "hostname": host, "paths": ["/a"], "tags": tags}


def borg(*names):
    days = zip(names, DAYS, strict=False)
    archives = [{"barchive": name, "name": name, "time": f"{day}T02:00:00"} for name, day in days]
    return json.dumps({"archives": archives})


def test_restics_groups_are_the_series():
    groups = [
        {
            "group_key": {"hostname": "", "tags": [tag]},
            "snapshots": [restic(n, tags=[tag]) for n in of],
        }
        for tag, of in (("wiki", [0]), ("shop", [1, 2, 3]))
    ]
    assert select(json.dumps(groups), 1) == [hex_id(1), hex_id(2)]
    pods = [
        {"snapshots": [restic(n, f"pod-{n}") for n in range(3)], "group_key": {"paths": ["/a"]}}
    ]
    assert select(json.dumps(pods), 1) == [hex_id(0), hex_id(1)]


def test_an_id_in_a_borg_name_is_no_date():
    names = [f"cust-150000000{n}-{day}" for n, day in zip((1, 2, 2), DAYS, strict=False)]
    assert select(borg(*names), 1) == [names[1]]


@pytest.mark.parametrize(
    "names", ["a-Sun-2026-03-01 a-Mon-2026-03-02", "a-260301 a-260302", "a-01.03.26 a-02.03.26"]
)
def test_borg_names_with_weekdays_or_short_years_are_one_series(names):
    assert select(borg(*names.split()), 1) == names.split()[:1]


def test_match_settles_borg_names():
    listing = borg("a-17", "a-18", "a-19", "b-20")
    assert "--match" in evenkeep("select", "--keep", 1, stdin=listing).err
    assert select(listing, 1, "--match", "a-{step}") == ["a-17", "a-18"]


def test_borg_2_without_hosts_gets_a_warning():
    archives = [{"name": "home", "id": hex_id(0), "time": "2026-03-01T02:00:00+00:00"}]
    assert (
        "hostname" in evenkeep("select", "--keep", 1, stdin=json.dumps({"archives": archives})).err
    )


@pytest.mark.parametrize(
    ("row", "way_out"),
    [
        (f"a-2026-03-01     Sun, 2026-03-01 02:00:00 [{hex_id(1)}]", "borg list --json"),
        ("40dc1520  2026-03-01 02:00:00  one     /home", "restic snapshots --json"),
        ("ID        Time                 Host        Tags        Paths", "restic snapshots --json"),
        ("drwxr-xr-x 2 a a 4096 Mar  1 02:00 step-100", "without `-l`"),
        ("2026-03-01 02:00:00       1234 db-2026-03-01.gz", "s3://"),
        ("                           PRE checkpoint-100/", "s3://"),
        ("      1234  2026-03-01T02:00:00Z  gs://b/db-2026-03-01.gz", "gs://"),
        ("     1234 2026-03-01 02:00:00.000000000 db-2026-03-01.gz", "rclone lsf"),
        ("     1234 db-2026-03-01.gz", "names alone"),
        ("12K\tstep-100", "names alone"),
    ],
)
def test_a_row_is_never_an_id(row, way_out):
    result = evenkeep("select", "--keep", 1, stdin=f"{row}\n{row.replace('1', '2')}\n", code=2)
    assert way_out in result.err and result.out == ""


def test_dates_that_are_all_in_the_future_name_the_way_out():
    names = [f"state-209{year}-01-01.nc" for year in range(5)]
    result = evenkeep("select", "--keep", 2, stdin="\n".join(names))
    assert "--now" in result.err and result.out == ""
    assert len(select(names, 2, "--now", "2100-01-01")) == 3


def test_the_name_that_settles_the_order_of_dates_stays():
    names = [f"db-{day:02}-0{month}-2026" for month in (3, 4) for day in range(1, 14)][:-3]
    kept = select(names, 2, "--print", "keep")
    assert kept == ["db-01-03-2026", "db-13-03-2026", "db-10-04-2026"]
    assert select([*kept, "db-11-04-2026"], 2) == ["db-10-04-2026"]
