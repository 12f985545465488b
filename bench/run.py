"""Measures each target beside its peer in the same run, and prints a Markdown table.

Usage: bench/run.py FOLDER_OF_PROGRAMS [REGEX], where REGEX picks among the names in BENCHMARKS.
"""

import importlib
import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import verify

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Ratio:
    what: str
    ours: float
    peer: float
    unit: str
    most: float | None = None

    def shown(self, value: float) -> str:
        return f"{value:.3g} {self.unit}".strip() if self.unit or value < 1 else f"{value:,}"

    def __str__(self) -> str:
        ratio = self.ours / self.peer
        target = "" if self.most is None else f"{self.most:.3g}"
        target += " MISSED" if self.most is not None and ratio > self.most else ""
        ours, peer = (self.shown(value) for value in (self.ours, self.peer))
        return f"| {self.what} | {ours} | {peer} | {ratio:.3g} | {target} |"


def shell(command: str) -> str:
    """Runs in the scratch folder, with the programs on the PATH."""
    strict = ["bash", "-o", "pipefail", "-c", command]
    return subprocess.run(strict, check=True, stdout=subprocess.PIPE, text=True).stdout


def seconds(*commands: str, repeats: int = 5) -> list[float]:
    """The median wall time of each command. They take turns."""
    os.sync()  # Or the kernel writes out the new input meanwhile, on one of the cores.
    times = defaultdict(list)
    for command in commands * repeats:
        start = time.perf_counter()
        shell(f"({command}) >/dev/null 2>&1")
        times[command].append(time.perf_counter() - start)
    return [statistics.median(times[command]) for command in commands]


def peak_megabytes(command: str, launcher: str = "") -> float:
    """The largest resident size among the processes that the launcher starts."""
    Path("peaks").write_text("")
    shell(f"{launcher} /usr/bin/time -a -o peaks -f %M {command} >/dev/null")
    return max(map(int, Path("peaks").read_text().split())) * 1024 / 1e6


def prove(k: int) -> str:
    bound = json.loads((ROOT / f"data/bounds/k{k:02}.json").read_text())["lower_bound"]
    return f"evenkeep-lab prove -k {k} --bound {bound} -q -o -"


def library() -> Iterator[Ratio]:
    report = shell(
        "bench-library --benchmark_format=json --benchmark_repetitions=15 "
        "--benchmark_min_time=0.1 --benchmark_enable_random_interleaving=true"
    )
    rows: list[dict[str, Any]] = json.loads(report)["benchmarks"]
    ns = {row["run_name"]: row["real_time"] for row in rows if row["name"].endswith("_median")}
    yield Ratio("`Schedule::best(1000000)` / the limit", ns["best_schedule"] / 1e6, 50, "ms", 1)
    plain = ns["compare_with_next"]
    yield Ratio("idle `offer` / `step == next`", ns["idle_offer"], plain, "ns", 1.2)
    yield Ratio("the same, into a `const` variable", ns["idle_offer_const"], plain, "ns")
    large, small = ns["saving_offer/100000"], ns["saving_offer/10"]
    yield Ratio("saving `offer`, k = 100,000 / k = 10", large, small, "ns", 5)
    steps = {
        row["run_name"]: row.get("steps", 1) for row in rows if row["name"].endswith("_median")
    }
    for k, end in ((8, 1000), (8, 100_000), (64, 1000), (64, 100_000)):
        walk, bare = (f"{name}/{k}/{end}" for name in ("walk_back", "bare_steps"))
        what = f"a step of `walk_back`, k = {k}, T = {end:,} / the step alone"
        yield Ratio(what, ns[walk] / steps[bare], ns[bare] / steps[bare], "ns", 1.1)


def listings() -> Iterator[Ratio]:
    def write(name: str, lines: list[str]) -> None:
        random.Random(1).shuffle(lines)
        Path(name).write_text("".join(lines))

    for count in (100_000, 1_000_000):
        write(str(count), [f"checkpoint-{step * 50}\n" for step in range(count)])
    dates = (time.gmtime(1_600_000_000 + minute * 60) for minute in range(1_000_000))
    write("dated", [time.strftime("db-%Y-%m-%d_%H-%M-%S.sql.gz\n", date) for date in dates])
    select = "evenkeep select --keep 12"
    for name, kind, match in (
        ("1000000", "numbered", "checkpoint-{step}"),
        ("dated", "dated", "db-{date}.sql.gz"),
    ):
        Path("declared").write_text(f'version = 1\n[[series]]\nmatch = "{match}"\n')
        ours, declared, peer = seconds(
            f"{select} {name}", f"{select} --config declared {name}", f"sort -V {name}"
        )
        yield Ratio(f"`select`, a million {kind} names / `sort -V`", ours, peer, "s", 0.45)
        yield Ratio("the same, with a declaration", declared, peer, "s", 0.3)
        yield Ratio("its memory / the limit", peak_megabytes(f"{select} -q {name}"), 150, "MB", 1)
    tapered, even = seconds("evenkeep select --taper 12 1000000", f"{select} 1000000", repeats=9)
    yield Ratio("`select --taper`, a million names / `--keep`", tapered, even, "s", 1.2)
    large, small = seconds(f"{select} 1000000", f"{select} 100000", repeats=9)
    yield Ratio("`select`, a million names / 100,000", large, small, "s", 12)


def folders() -> Iterator[Ratio]:
    Path("run").mkdir()
    for step in range(100_000):
        Path(f"run/melt.{step * 100}.restart").write_text("x")
    ours, peer = seconds("evenkeep prune run --keep 12", "ls -l run")
    yield Ratio("planning `prune`, 100,000 files / `ls -l`", ours, peer, "s", 2)


def make_run(folder: Path, checkpoints: int, files: int) -> None:
    """As the Hugging Face Trainer lays it out."""
    for step in range(1, checkpoints + 1):
        checkpoint = folder / f"checkpoint-{step * 100}"
        checkpoint.mkdir(parents=True)
        (checkpoint / "trainer_state.json").write_text("{}")
        for shard in range(files - 1):
            (checkpoint / f"model-{shard:05}.safetensors").write_text("x")


def trees() -> Iterator[Ratio]:
    make_run(Path("run"), 500, 400)
    ours, peer = seconds("evenkeep prune run --keep 12", "du -s run", repeats=9)
    yield Ratio("planning `prune`, 500 folders of 400 files / `du -s`", ours, peer, "s", 1.2)
    for run in range(1000):
        make_run(Path(f"sweep/group-{run // 50}/run-{run}"), 20, 8)
    ours, peer = seconds("evenkeep prune sweep --recursive --keep 4", "du -s sweep", repeats=9)
    yield Ratio(
        "`--recursive`, 1,000 runs of 20 folders of 8 files / `du -s`", ours, peer, "s", 1.5
    )


def bucket() -> Iterator[Ratio]:
    sys.path.append(str(ROOT / "tests/cli"))
    s3 = importlib.import_module("s3_server")
    remote = ":s3,provider=Other,env_auth,endpoint='{AWS_ENDPOINT_URL}':bucket/run"
    with s3.serving() as server:
        server.fill(s3.trainer_files(range(100, 5001, 100), best=200, shards=399))
        # Without these flags, rclone asks about every object on its own.
        lsjson = "rclone lsjson -R --fast-list --no-mimetype --use-server-modtime"
        prune = "evenkeep prune s3://bucket/run --keep 8"
        ours, peer = seconds(prune, f'{lsjson} "{remote.format(**server.environment)}"', repeats=3)
        yield Ratio("planning on S3, 20,000 keys / `rclone lsjson -R`", ours, peer, "s", 1.5)
        strace = "strace -f --seccomp-bpf -qq -o started -e execve -z"
        shell(f"{strace} {prune} --keep-last 45 --apply -q 2>&1")
        processes = Path("started").read_text().count('["rclone"')
        removed = 20_001 - len(server.contents())
        yield Ratio("rclone processes / objects removed", processes, removed, "")


def saving() -> Iterator[Ratio]:
    of = json.loads(shell(f"'{sys.executable}' '{ROOT}/bench/saving.py'"))
    yield Ratio("`Checkpoints.save`, 1 GB / a save and `fsync`", of["ours"], of["bare"], "s", 1.05)
    what = "the same, until an old one's space is free / and `unlink`"
    yield Ratio(what, of["ours_and_freeing"], of["bare_and_freeing"], "s")


def collisions() -> Iterator[Ratio]:
    of = json.loads(shell("bench-collisions"))
    yield Ratio("worst waste, k = 8 / doubling", of["even_worst"], of["doubling_worst"], "", 0.8)
    yield Ratio("mean waste, k = 8 / doubling", of["even_mean"], of["doubling_mean"], "")
    yield Ratio("44 bits of SHA-256, k = 32 / Brent", of["sha_even"], of["sha_brent"], "s", 0.5)
    yield Ratio("44 bits of a mixer, k = 32 / Brent", of["mixer_even"], of["mixer_brent"], "s", 1)


def feasibility() -> Iterator[Ratio]:
    of = json.loads(shell("bench-feasibility"))
    print(f"{of['disagreements']} of GLPK's verdicts differ", file=sys.stderr)
    what = f"deciding {of['words']:,} words of format 1, k = 11 / GLPK"
    yield Ratio(what, of["ours"], of["cold"], "s", 1 / 40)
    yield Ratio("the same / GLPK from the last word's basis", of["ours"], of["warm"], "s")


def proofs() -> Iterator[Ratio]:
    two, one = seconds(f"{prove(14)} --threads 2", f"{prove(14)} --threads 1", repeats=3)
    yield Ratio("`prove`, k = 14, two threads / one", two, one, "s", 1 / 1.7)
    for k, limit in ((11, 5), (13, 180)):
        [both] = seconds(f"{prove(k)} | evenkeep-check -", repeats=1)
        yield Ratio(f"proving and checking, k = {k} / the limit", both, limit, "s", 1)


def formats() -> Iterator[Ratio]:
    def witnesses(options: str) -> int:
        return int(shell(f"{prove(12)} {options} | tail -n 1").split()[1])

    def processor_seconds(options: str) -> float:
        before = os.times()
        shell(f"{prove(14)} {options} | evenkeep-check -")
        after = os.times()
        user = after.children_user - before.children_user
        return user + after.children_system - before.children_system

    old = "--format 1"
    yield Ratio("witnesses, k = 12 / format 1", witnesses(""), witnesses(old), "", 1 / 8)
    ours, peer = processor_seconds(""), processor_seconds(old)
    yield Ratio("processor time to prove and check k = 14 / format 1", ours, peer, "s", 1 / 3)


def checkers() -> Iterator[Ratio]:
    if not shutil.which("evenkeep-check-lean"):
        print("| `evenkeep-check-lean` | not measured: run `./dev formal` first | | | |")
        return
    shell(f"{prove(15)} > certificate")
    commands = "evenkeep-check-lean certificate", "evenkeep-check certificate"
    ours, peer = seconds(*commands, repeats=3)
    yield Ratio("`evenkeep-check-lean`, k = 15 / `evenkeep-check`", ours, peer, "s", 5)
    ours, peer = (peak_megabytes(command) for command in commands)
    yield Ratio("the same, memory", ours, peer, "MB")


def ranks() -> Iterator[Ratio]:
    mpirun = "mpirun --allow-run-as-root --oversubscribe -n 4"
    shared, alone = peak_megabytes(prove(16), mpirun), peak_megabytes(prove(16))
    yield Ratio("memory, k = 16, largest of 4 ranks / one process", shared, alone, "MB", 0.4)


def verdicts() -> Iterator[Ratio]:
    yield from (Ratio(*row) for row in verify.default_plans(shell, seconds))


def full_checks() -> Iterator[Ratio]:
    yield from (Ratio(*row) for row in verify.full_checks(shell, seconds, peak_megabytes))


BENCHMARKS = [
    library,
    listings,
    folders,
    trees,
    bucket,
    verdicts,
    full_checks,
    saving,
    collisions,
    feasibility,
    proofs,
    formats,
    checkers,
    ranks,
]


def main() -> None:
    os.environ["PATH"] = f"{Path(sys.argv[1]).resolve()}:{os.environ['PATH']}"
    os.environ["LC_ALL"] = "C"  # In which `sort` and `ls` are fastest.
    print("| ours / peer | ours | peer | ratio | at most |\n|---|---|---|---|---|")
    for benchmark in BENCHMARKS:
        if not re.search("".join(sys.argv[2:]), benchmark.__name__):
            continue
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            for ratio in benchmark():
                print(ratio, flush=True)


if __name__ == "__main__":
    main()
