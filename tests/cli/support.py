"""Runs the programs in $EVENKEEP_BIN, and builds inputs for them."""

import bisect
import csv
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("EVENKEEP_BIN", ROOT / "build/bin"))
# Every file gets this time, unless a test is about times.
MTIME = 1_780_000_000
# Root may delete anything, unless it gives that up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []


def run(program, *arguments, stdin=b"", code=0, env=None, before=(), cwd=None):
    result = subprocess.run(
        [*before, BIN / program, *(a if isinstance(a, bytes) else str(a) for a in arguments)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env={**os.environ, "TZ": "UTC", **(env or {})},
        cwd=cwd,
    )
    result.out = result.stdout.decode(errors="surrogateescape")
    result.err = result.stderr.decode(errors="surrogateescape")
    assert "Sanitizer" not in result.err and "runtime error" not in result.err, result.err
    assert code is None or result.returncode == code, result.err
    return result


def call(*command):
    """The output of any other command, which must succeed."""
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def evenkeep(*arguments, **options):
    return run("evenkeep", *arguments, **options)


def lab(*arguments, **options):
    return run("evenkeep-lab", *arguments, **options)


def check(text, **options):
    return run("evenkeep-check", "-", stdin=text, **options)


def killer(calls, nth):
    """Options for `run` that send SIGKILL at the nth of these system calls."""
    strace = ["strace", "-o", os.devnull, "-e", f"inject={calls}:signal=KILL:when={nth}"]
    return {"before": strace, "code": None, "env": {"ASAN_OPTIONS": "detect_leaks=0"}}


def make(folder, *names, content="data", mtime=MTIME):
    """A name that ends in a slash becomes a folder with one file."""
    for name in names:
        path = folder / (name + "weights" if name.endswith("/") else name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)
        for part in (path, *path.parents):
            if part == folder:
                break
            os.utime(part, (mtime, mtime))


def listing(folder):
    return set(os.listdir(folder))


def tree(folder):
    """The contents of all files below a folder."""
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def prune(folder, keep, *options, **keywords):
    result = evenkeep("prune", folder, "--keep", keep, "--apply", "--json", *options, **keywords)
    return json.loads(result.stdout)


def refused(folder, *options):
    """The message with which `prune --apply` exits 2 and leaves everything."""
    before = tree(folder)
    result = evenkeep("prune", folder, "--keep", 1, "--apply", *options, code=2)
    assert tree(folder) == before
    return result.err


def reasons(report):
    return {
        name: checkpoint["reason"]
        for series in report["series"]
        for checkpoint in series["checkpoints"]
        for name in checkpoint["names"]
    }


def actions(report):
    return {
        name: checkpoint["action"]
        for series in report["series"]
        for checkpoint in series["checkpoints"]
        for name in checkpoint["names"]
    }


def select(lines, keep, *options, **keywords):
    text = lines if isinstance(lines, str | bytes) else "".join(f"{line}\n" for line in lines)
    return evenkeep("select", "--keep", keep, *options, stdin=text, **keywords).out.splitlines()


def efficiency(k):
    return json.loads(evenkeep("schedule", "-k", k, "--json").stdout)["efficiency"]


def worst_rollback(offered, kept, origin=0):
    held = sorted([origin, *kept])
    return max(position - held[bisect.bisect(held, position) - 1] for position in offered)


def reference(name):
    lines = (ROOT / "tests/reference" / name).read_text().splitlines()
    rows = csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t")
    return {int(row["k"]): row for row in rows}


def record(kind, k):
    return json.loads((ROOT / f"data/{kind}/k{k:02}.json").read_text())


def prove(k, *options, **keywords):
    """Runs the recorded proof, with the certificate on standard output."""
    bound = record("bounds", k)["lower_bound"]
    return lab("prove", "-k", k, "--bound", bound, "-o", "-", *options, **keywords)


def heavy_from(least, sizes):
    return [pytest.param(k, marks=[pytest.mark.heavy] if k >= least else []) for k in sizes]
