"""`evenkeep init` and `evenkeep.toml`."""

import json
import os
import re
import shlex

import pytest
from support import MTIME, ROOT, evenkeep, listing, make, reasons, tree

STEPS = range(100, 2001, 100)
FILE = 'version = 1\nkeep = 3\n\n[[series]]\nmatch = "s{step}.x"  # café\n'


def declare(folder, text):
    (folder / "evenkeep.toml").write_bytes(text if isinstance(text, bytes) else text.encode())


def pruned(folder, *options, **keywords):
    return json.loads(evenkeep("prune", folder, "--apply", "--json", *options, **keywords).out)


def kinds(report):
    return [warning["kind"] for warning in report["warning_details"]]


@pytest.fixture
def run(tmp_path):
    make(tmp_path, *(f"s{step}.x" for step in STEPS))
    return tmp_path


def test_after_init_nothing_needs_options(tmp_path):
    make(tmp_path, *(f"checkpoint-{step}/trainer_state.json" for step in STEPS), content="{}")
    assert "evenkeep init" in evenkeep("prune", tmp_path, "--keep", 4, "--no-guess", code=2).err
    assert "Found 20 checkpoints" in evenkeep("init", tmp_path, "--keep", 4).out
    assert len((tmp_path / "evenkeep.toml").read_text().splitlines()) <= 10
    report = pruned(tmp_path, "--no-guess")
    assert (report["kept"], report["guessed"], report["warnings"]) == (4, False, [])
    assert evenkeep("rollback", tmp_path, "--to", 1999, "--apply").out.endswith("00\n")
    assert listing(tmp_path / "abandoned") == {"checkpoint-2000"}


def test_the_init_line_of_a_refusal_works(run):
    line = evenkeep("prune", run, "--keep", 3, code=2).err.splitlines()[-1]
    evenkeep(*shlex.split(line)[1:])
    assert pruned(run)["kept"] == 3


def test_init_overwrites_nothing_unasked(run):
    assert evenkeep("init", run, "--keep", 3, "--match", "s{step}.x", "-n").out.count("\n") > 3
    assert "evenkeep.toml" not in listing(run)
    declare(run, FILE)
    assert "--force" in evenkeep("init", run, "--keep", 5, code=2).err
    assert "keep = 3" in evenkeep("init", run, "--keep", 5, "--force").err
    assert pruned(run)["kept"] == 5


def test_init_needs_a_policy_and_in_an_empty_folder_a_pattern(tmp_path):
    assert "--keep" in evenkeep("init", tmp_path, code=2).err
    assert "--match" in evenkeep("init", tmp_path, "--keep", 2, code=2).err
    evenkeep("init", tmp_path, "--keep", 2, "--layout", "hugging-face")
    assert pruned(tmp_path)["warnings"] == []
    make(tmp_path, "checkpoint-1/weights")
    assert reasons(pruned(tmp_path)) == {"checkpoint-1": "unfinished"}


SAVINGS = {
    "bom": FILE.encode("utf-8-sig"),
    "crlf": FILE.replace("\n", "\r\n").encode(),
    "cr": FILE.replace("\n", "\r").encode(),
    "utf-16": FILE.replace("\n", "\r\n").encode("utf-16"),
    "blank lines": ("\n\n" + FILE.replace("\n", " \n\n")).encode(),
    "no last newline": FILE.rstrip().encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_file_saved_another_way_means_the_same(run, saving):
    declare(run, FILE)
    clean = evenkeep("prune", run, "--json").out
    declare(run, SAVINGS[saving])
    assert evenkeep("prune", run, "--json").out == clean


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("keep =", "keeps =", "line 2: keeps is no key"),
        ("keep =", "kéep =", "line 2: this is not TOML"),
        ("keep =", "KEEP =", "line 2: KEEP is no key"),
        ("keep = 3", 'keep = "3"', "line 2: keep must be a whole number"),
        ("keep = 3", "keep = -3", "line 2: keep must be a whole number"),
        ("keep = 3", "keep: 3", "line 2: this is not TOML"),
        ("keep = 3", "keep = 3\nkeep = 4", "line 3: this is not TOML"),
        ("keep = 3", "", "say what to keep"),
        ("keep = 3", 'keep = 3\nmax_age = "3d"', "line 3: max_age"),
        ("keep = 3", 'keep = 3\norigin = "soon"', "line 3: origin"),
        ("keep = 3", 'max_size = "lots"', "line 2: max_size must be a size"),
        ("version = 1\n", "", "start it with version = 1"),
        ("version = 1", "version = 2", "line 1: version must be 1"),
        ("[[series]]", "[series]", "line 4: series must be written [[series]]"),
        ("# café", "\ntaper = 4", "line 6: taper is no key here. The policy goes above"),
        ("s{step}.x", "s*.x", "line 5: match is wrong"),
        ("s{step}.x", "../s{step}.x", "line 5: match has '../s{step}.x'"),
        ("# café", '\ntracker = "/etc/passwd"', "line 6: tracker has"),
        ("# café", '\nlayout = "hugging"', "line 6: layout is wrong"),
        ("# café", '\nzone = "Mars"', "line 6: zone is wrong"),
        ("# café", '\ndate_format = "DD-MM"', "line 6: date_format needs"),
        ("café", "x" * 300_000, "limit of 256 KiB"),
        ("keep", "a." * 5000 + "keep", "limit of 1000 dots"),
        ("3", "[" * 5000, "line 2: this is not TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_file_gets_its_line_and_deletes_nothing(run, old, new, cause):
    declare(run, FILE.replace(old, new))
    before = tree(run)
    assert cause in evenkeep("prune", run, "--apply", code=2).err and tree(run) == before


def test_an_option_that_weakens_the_declaration_is_warned_of_with_its_cost(run):
    declare(run, FILE)
    assert (
        kinds(json.loads(evenkeep("prune", run, "--json", "--keep-last", 2, "--keep", 3).out)) == []
    )
    report = pruned(run, "--keep", 2)
    assert kinds(report) == ["overridden"] and report["kept"] == 2
    assert re.search(r"largest gap is now [\d.]+\*T/3", report["warnings"][0])


def test_a_renamed_save_is_warned_of_until_it_is_ignored(run):
    declare(run, FILE)
    make(run, "new-2100.x", "notes-2.txt", mtime=MTIME + 60)
    [warning] = pruned(run)["warning_details"]
    assert (warning["kind"], warning["subject"]) == ("nearly_fits", "new-2100.x")
    declare(run, FILE + 'ignore = "new-*"\n')
    assert pruned(run)["warnings"] == []


def test_hexadecimal_positions(tmp_path):
    make(tmp_path, "snapshot.0", "snapshot.ff", "snapshot.1000", "snapshot.2A00", "snapshot.f10")
    declare(tmp_path, 'version = 1\nkeep_last = 2\n[[series]]\nmatch = "snapshot.{hex}"')
    pruned(tmp_path)
    assert listing(tmp_path) == {"evenkeep.toml", "snapshot.1000", "snapshot.2A00"}


def test_an_exact_date_format_with_its_zone(tmp_path):
    make(tmp_path, "host-01-23h_10-12-25", "host-01-01h_11-12-25", "host-01-02h_12-11-25")
    series = 'match = "host-01-{date}"\ndate_format = "%Hh_%d-%m-%y"\nzone = "Asia/Tokyo"'
    declare(tmp_path, f"version = 1\nkeep = 1\n[[series]]\n{series}")
    assert pruned(tmp_path)["series"][0]["newest"] == 1_765_382_400  # 2025-12-10T16:00Z
    assert listing(tmp_path) == {"evenkeep.toml", "host-01-01h_11-12-25"}


def test_init_writes_down_how_the_dates_are_spelt(tmp_path):
    make(tmp_path, "db-03-04-2026.gz", "db-04-03-2026.gz")
    assert "--date-order" in evenkeep("init", tmp_path, "--keep", 1, code=2).err
    evenkeep("init", tmp_path, "--keep", 1, "--date-order", "mdy", env={"TZ": "Europe/Berlin"})
    text = (tmp_path / "evenkeep.toml").read_text()
    assert '"%m-%d-%Y"' in text and '"Europe/Berlin"' in text
    pruned(tmp_path)
    assert listing(tmp_path) == {"evenkeep.toml", "db-04-03-2026.gz"}


def test_members_markers_and_a_series_for_each_name(tmp_path):
    for name, steps in (("a", (1, 2, 3, 4)), ("b", (1, 2))):
        make(tmp_path, *(f"in/{name}-{s}.{end}" for s in steps for end in ("w", "o", "ok", "log")))
    (tmp_path / "in/a-4.ok").unlink()
    (tmp_path / "in/a-3.o").unlink()
    series = """match = "in/{name}-{step}.{w,o,ok}"
        optional = "in/{name}-{step}.log"
        required = ["*.w", "*.o"]
        marker = "*.ok" """
    declare(tmp_path, f"version = 1\nkeep = 1\n[[series]]\n{series}")
    assert kinds(pruned(tmp_path)) == ["damaged", "damaged"]
    assert {name[:3] for name in listing(tmp_path / "in")} == {"a-2", "a-3", "a-4", "b-2"}


def test_a_tree_declares_its_runs_even_those_to_come(tmp_path):
    make(tmp_path, *(f"sweep/{run}/s{step}.x" for run in "ab" for step in STEPS))
    assert "2 runs" in evenkeep("init", tmp_path, "-r", "--keep", 2, "--match", "s{step}.x").out
    make(tmp_path, *(f"{run}/s{step}.x" for run in ("later", "own", "named") for step in STEPS))
    declare(tmp_path / "own", FILE)
    assert pruned(tmp_path / "named")["kept"] == 2
    evenkeep("rollback", tmp_path / "later", "--to", 1000, "--apply")
    kept = {
        os.path.basename(run["folder"]): run["report"]["kept"] for run in pruned(tmp_path)["runs"]
    }
    assert kept == {"a": 2, "b": 2, "later": 2, "named": 2, "own": 3}


def test_select_takes_a_declaration(tmp_path):
    declare(tmp_path, FILE)
    names = "".join(f"s{step}.x\n" for step in STEPS)
    config = ["select", "--config", tmp_path / "evenkeep.toml", "--no-guess"]
    assert len(evenkeep(*config, stdin=names).out.split()) == 17
    assert evenkeep(*config, "--dry-run", stdin=names).out == ""
    assert "nowhere" in evenkeep("select", "--config", "nowhere", stdin=names, code=2).err


def test_the_reference_has_every_key_and_its_examples_are_valid(run):
    page = (ROOT / "docs/declaration.md").read_text()
    keys = re.findall(r'visit\("(\w+)"', (ROOT / "src/declare/keys.hpp").read_text())
    assert len(keys) > 30 and [key for key in keys if f"`{key}`" not in page] == []
    examples = re.findall(r"```toml\n(.*?)```", page, re.S)
    assert examples
    for example in examples:
        declare(run, example)
        evenkeep("prune", run)
