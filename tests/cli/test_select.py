"""`evenkeep select` on listings."""

import json
import random
from datetime import datetime, timedelta, timezone

import pytest
from support import evenkeep, reasons, select

DAYS = [datetime(2026, 1, 1, 2, tzinfo=timezone.utc) + timedelta(days) for days in range(30)]


def hex_id(number):
    return f"{number:04x}".ljust(64, "a")


def snapshot(number, time, host="one", paths=("/a", "/b")):
    return {
        "time": time,
        "paths": paths,
        "hostname": host,
        "id": hex_id(number),
        "summary": {"x": 1},
    }


LISTINGS = {
    "names": "".join(f"café-{day:%Y-%m-%d}.tar\n" for day in DAYS),
    "zfs": "".join(f"tank/home@auto{i}\t{day.timestamp():.0f}\n" for i, day in enumerate(DAYS)),
    "restic": json.dumps([snapshot(i, day.isoformat()) for i, day in enumerate(DAYS)], indent=1),
    "borg": json.dumps(
        {"archives": [{"name": f"café-{d:%F}", "time": f"{d:%FT%T}.000000"} for d in DAYS]},
        indent=4,
        ensure_ascii=False,
    ),
}
SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("kind", LISTINGS)
def test_a_listing_saved_another_way_gives_the_same_ids(kind, saving):
    clean = select(LISTINGS[kind], 5)
    assert len(clean) == 25
    assert select(SAVINGS[saving](LISTINGS[kind]), 5) == clean


@pytest.mark.parametrize(("kind", "header"), [("names", "Name"), ("zfs", "NAME  CREATION")])
def test_a_header_and_the_order_change_nothing(kind, header):
    lines = LISTINGS[kind].splitlines()
    random.Random(1).shuffle(lines)
    assert select([header, *lines], 5) == select(LISTINGS[kind], 5)


@pytest.mark.parametrize("kind", LISTINGS)
def test_the_ways_to_ask_agree(kind, tmp_path):
    text = LISTINGS[kind]
    (tmp_path / "list").write_text(text)
    going, staying = select(text, 5), select(text, 5, "--print", "keep")
    assert select("", 5, tmp_path / "list", "--format", kind) == going
    assert select(text, 5, "-0") == ["".join(f"{each}\0" for each in going)]
    why = reasons(json.loads(evenkeep("select", "--keep", 5, "--json", stdin=text).stdout))
    assert [name for name in why if why[name] == "surplus"] == going
    assert [name for name in why if why[name] != "surplus"] == staying
    assert "25 to remove, 5 to keep" in evenkeep("select", "--keep", 5, stdin=text).err


def test_each_series_is_pruned_on_its_own():
    assert select(["mail-2026-03-01", "wiki-2026-03-01", "wiki-2026-03-02"], 1) == [
        "wiki-2026-03-01"
    ]
    assert select(["db1-2026-03-01", "db2-2026-03-02", "db2-2026-03-03"], 1) == ["db2-2026-03-02"]


def test_the_keys_of_one_checkpoint_go_together():
    keys = [f"run/checkpoint-{s}/{name}" for s in (1, 2) for name in ("a.bin", "model-1-of-2.bin")]
    assert select(keys, 1) == keys[:2]


def test_the_night_the_clocks_change():
    earlier, later = "2026-10-25T02:45+02:00", "2026-10-25T02:15+01:00"
    assert select([earlier, later], 1) == [earlier]
    assert select(["2026-10-25T02:45", "2026-10-25T02:15"], 1, "--tz", "Europe/Berlin") == []


@pytest.mark.parametrize(("odd", "flag"), [("2099-01-01", "future"), ("1970-01-01", "reset")])
def test_a_wild_date_stays_and_changes_nothing(odd, flag):
    names = [f"db-{day:%F}" for day in DAYS]
    result = evenkeep("select", "--keep", 4, stdin="\n".join([f"db-{odd}", *names]))
    assert result.out.splitlines() == select(names, 4)
    assert flag in result.err


def test_nothing_more_goes_while_no_backup_comes():
    kept = select(LISTINGS["names"], 5, "--print", "keep")
    assert len(kept) == 5 and select(kept, 5, "--now", "2036-01-01") == []


@pytest.mark.parametrize("text", ["", "\n", "[]", "null\n", '{"archives": []}', "\ufeff"])
def test_nothing_in_gives_nothing_out(text):
    assert evenkeep("select", "--keep", 1, stdin=text).stdout == b""


@pytest.mark.parametrize("kind", ["restic", "borg"])
def test_truncated_json_gives_no_ids(kind):
    text = LISTINGS[kind]
    for length in [*range(1, len(text), 211), len(text) - 1]:
        assert select(text[:length], 1, code=2) == []


def test_restic_series_offsets_and_groups():
    flat = [
        snapshot(1, "2026-03-01T10:00:00.123456789012+09:00"),
        snapshot(2, "2026-03-01T02:00:00Z", paths=["/b", "/a"]),
        snapshot(3, "2026-01-01T00:00:00Z", host="two"),
        snapshot(4, "2026-01-01T00:00:00Z", paths=["/a"]),
        snapshot(5, "some day"),
    ]
    grouped = [{"group_key": {"hostname": "one", "paths": None}, "snapshots": flat}]
    assert select(json.dumps(flat), 1) == select(json.dumps(grouped), 1) == [hex_id(1)]


def test_a_restic_tag_or_short_id_can_be_pinned():
    snapshots = [snapshot(i, day.isoformat()) for i, day in enumerate(DAYS[:4])]
    snapshots[0]["tags"] = ["release"]
    pins = ["--pin", "release", "--pin", hex_id(1)[:8]]
    assert select(json.dumps(snapshots), 1, *pins) == [hex_id(2)]


def test_borg_1_goes_by_name():
    names = ["a-2026-01-01", "b-2026-01-02", "a-2026-01-03", "a-2026-01-04.checkpoint"]
    names += ["a-2026-01-04.checkpoint.1", "{now}", "{now}"]
    archives = [
        {"barchive": n, "name": n, "time": f"{d:%FT%T}"} for n, d in zip(names, DAYS, strict=False)
    ]
    assert select(json.dumps({"archives": archives}), 1) == ["a-2026-01-01"]


def test_borg_2_goes_by_id():
    archives = [{"name": "home", "id": hex_id(i), "time": DAYS[i].isoformat()} for i in range(3)]
    assert select(json.dumps({"archives": archives}), 2) == [f"aid:{hex_id(1)}"]


def test_zfs_never_prints_what_would_destroy_more():
    names = ["tank", "tank@a%b", "tank@a,b", "tank@", "tank/x@old", "tank@old", "tank@new"]
    text = "".join(f"{name}\t{1772330400 + i}\n" for i, name in enumerate(names))
    result = evenkeep("select", "--keep", 1, stdin=text)
    assert result.out == "tank@old\n" and result.err.count("alone") == 4
    assert select(["tank/a\t1772330400", "tank/a\t1772330500"], 1) == []


def test_a_line_that_cannot_be_placed_is_reported_and_stays():
    result = evenkeep(
        "select", "--keep", 1, stdin="README\na-2026-02-30\na-2026-03-01\na-2026-03-02"
    )
    assert result.out == "a-2026-03-01\n"
    assert "'README'" in result.err and "no such date" in result.err


def test_odd_names_pass_through_exactly():
    names = [b"-a b\n\xff_step10", b"-a b\n\xff_step20"]
    text = b"\0".join(names)
    assert evenkeep("select", "--keep", 1, "-0", stdin=text).stdout == names[0] + b"\0"
    assert "-0" in evenkeep("select", "--keep", 1, stdin=text, code=2).err


REFUSALS = {
    "nested deeper than the limit": "[" * 100_000,
    "line longer than the limit": "a" * 2_000_000,
    "value longer than the limit": '[{"id": "' + "a" * 3_000_000,
    "not what was expected": '{"snapshots": []}',
    "other text before its JSON": 'repository opened\n[{"id": "1"}]',
    "before its JSON, such as 'Warning'": 'Warning\n{\n  "name": "a-1",\n  "name": "a-2",\n}',
    "not a name and a creation time": "tank/vm-1\ntank/vm-1@s1\ntank/vm-2\n",
    "row of a table": "-rw-r--r-- 1 a a 5 Mar  1 02:00 db-1\n",
    "-o name,creation": "tank@a\t4096\t-\t8192\t-\ntank@b\t8192\t-\t8192\t-\n",
    "listed twice": "tank@a\t1772330400\ntank@a\t1772330500\n",
    "cut-off UTF-16": "a1\na2\n".encode("utf-16")[:-1],
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_bad_listing_is_refused(cause):
    result = evenkeep("select", "--keep", 1, stdin=REFUSALS[cause], code=2)
    assert cause in result.err and result.out == ""


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge", "wb") as sparse:
        sparse.truncate(65 << 30)
    assert "limit of 64 GiB" in evenkeep("select", "--keep", 1, tmp_path / "huge", code=2).err


@pytest.mark.parametrize("pin", ["step-300", "runs/step-300", "step-3*"])
def test_a_pin_may_name_any_part_of_a_path(pin):
    paths = [f"runs/step-{step}/model.pt" for step in range(100, 801, 100)]
    assert "runs/step-300/model.pt" in select(paths, 1)
    assert "runs/step-300/model.pt" not in select(paths, 1, "--pin", pin)


def test_the_newest_set_of_shards_that_lacks_one_does_not_replace_a_whole_set():
    names = [f"step-{step}-rank-{rank}.pt" for step in (10, 20, 30, 40) for rank in range(4)]
    removed = select(names[:-1], 1)
    assert "step-10-rank-0.pt" in removed and not any("step-30" in name for name in removed)
