"""Runs the folders of tests/folders/ and the examples of data/layouts/. See their READMEs."""

import json
import re
import shlex
import subprocess
from fnmatch import filter as fitting

import pytest
import tomllib
from support import ROOT, actions, evenkeep, prune

SHELL = r"""
set -e
put() {
  local size=$1 path
  for path in "${@:2}"; do
    [[ $path != */* || -d ${path%/*} ]] || mkdir -p -- "${path%/*}"
    printf "%${size}s" "" > "$path"
  done
}
in_turn() {
  local hour=0 path
  for path; do find "./$path" -exec touch -h -d "2026-02-25 + $((++hour)) hours" {} +; done
}
"""
CASES = [
    case
    for path in sorted((ROOT / "tests/folders").glob("*.toml"))
    for case in tomllib.loads(path.read_text())["case"]
]
LAYOUTS = [tomllib.loads(path.read_text()) for path in sorted((ROOT / "data/layouts").iterdir())]


def bash(script, folder):
    return subprocess.check_output(["bash", "-c", SHELL + script], cwd=folder, text=True)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def without(files, names):
    folders = tuple(f"{name.rstrip('/')}/" for name in names)
    return {path for path in files if path not in names and not path.startswith(folders)}


def attempt(case, folder, advice=()):
    """The result, and the files that are left."""
    options = ["-q", *shlex.split(case["args"]), *advice]
    if "list" not in case:
        return evenkeep("prune", ".", "--apply", *options, cwd=folder, code=None), files_in(folder)
    result = evenkeep("select", *options, stdin=bash(case["list"], folder), code=None)
    return result, without(files_in(folder), result.out.splitlines())


def first_advice(case, message):
    found = re.search(r"--match '[^']*'|--date-order|--each-series$", message, re.M)
    assert found, message
    order = [case.get("order", "dmy")] if found[0] == "--date-order" else []
    return [*shlex.split(found[0]), *order]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_folder(case, tmp_path):
    bash(case["make"], tmp_path)
    before, expect = files_in(tmp_path), case["expect"]
    result, after = attempt(case, tmp_path)
    assert re.search(case.get("say", ""), result.err, re.I)
    if result.returncode == 2:
        assert after == before
        if expect == "advise":
            result, after = attempt(case, tmp_path, first_advice(case, result.err))
    assert result.returncode in {"refuse": [2], "spare": [0, 2]}.get(expect, [0]), result.err

    for glob in case.get("stay", []):
        assert set() < set(fitting(before, glob)) <= after
    groups = {}
    for path in before:
        if found := re.search(case.get("group", "(?!)"), path):
            groups.setdefault(found[1], set()).add(path)
    left = {key: paths for key, paths in groups.items() if paths & after}
    assert all(paths <= after for paths in left.values())
    assert len(left) >= case.get("least", 0)
    assert expect in ("refuse", "spare") or len(left) <= case["most"], sorted(left)


@pytest.mark.parametrize(
    "case",
    [case for case in CASES if case["expect"] == "prune" and "list" not in case],
    ids=lambda case: case["name"],
)
def test_a_guess_plans_as_its_declaration_and_twice_is_once(case, tmp_path):
    bash(case["make"], tmp_path)
    options = shlex.split(case["args"])
    guessed = json.loads(evenkeep("prune", tmp_path, "--json", *options).out)
    (tmp_path / "evenkeep.toml").write_text(guessed["declaration"])
    declared = json.loads(evenkeep("prune", tmp_path, "--json", "--no-guess", "--apply").out)
    assert actions(declared) == actions(guessed) and not declared["guessed"]
    (tmp_path / "evenkeep.toml").unlink()
    assert json.loads(evenkeep("prune", tmp_path, "--json", *options).out)["removed"] == 0


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout["name"])
def test_layout(layout, tmp_path_factory):
    assert layout["source"] and layout["example"]
    assert layout["name"] in evenkeep("layouts").out
    for example in layout["example"]:
        folder = tmp_path_factory.mktemp("layout")
        bash(example["make"], folder)
        expected = without(files_in(folder), bash(f"echo '' {example['removes']}", folder).split())
        assert expected < files_in(folder)
        [series] = prune(folder, 1)["series"]
        assert (series["layout"], series["basis"]) == (layout["name"], "layout")
        assert files_in(folder) == expected
