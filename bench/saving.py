"""Times `Checkpoints.save` of 1 GB beside a bare save and fsync, and prints both as JSON.

Usage: bench/saving.py, with the package installed. It writes into the current folder.
"""

import json
import os
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import evenkeep

GIGABYTE = 10**9
KEEP = 3
# The first KEEP rounds fill the folders, so that every timed one removes a checkpoint.
ROUNDS = 9


def write(path: Path, state: bytes) -> None:
    """A safetensors file, so that the check of each save has a format to read."""
    tensor = {"dtype": "U8", "shape": [len(state)], "data_offsets": [0, len(state)]}
    header = json.dumps({"state": tensor}).encode()
    with path.open("wb") as file:
        file.write(len(header).to_bytes(8, "little") + header)
        file.write(state)


def measure(folder: Path) -> dict[str, float]:
    """Median seconds until the run can go on, and until an old checkpoint's space is free too."""
    state = os.urandom(GIGABYTE)
    checkpoints = evenkeep.Checkpoints(folder / "ours", keep=KEEP)
    times: dict[str, list[float]] = defaultdict(list)

    def ours(step: int) -> None:
        start = time.perf_counter()
        with checkpoints.save(step) as path:
            write(path, state)
        times["ours"].append(time.perf_counter() - start)
        checkpoints.wait()  # A thread frees the old one's space.
        times["ours_and_freeing"].append(time.perf_counter() - start)

    def bare(step: int) -> None:
        start = time.perf_counter()
        write(folder / str(step), state)
        with (folder / str(step)).open("rb") as file:
            os.fsync(file.fileno())
        times["bare"].append(time.perf_counter() - start)
        (folder / str(step - KEEP)).unlink(missing_ok=True)
        times["bare_and_freeing"].append(time.perf_counter() - start)

    for step in range(1, KEEP + ROUNDS + 1):
        for save in (ours, bare) if step % 2 else (bare, ours):
            os.sync()  # Neither pays for what the other left to the kernel.
            save(step)
    return {name: statistics.median(seconds[KEEP:]) for name, seconds in times.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=".") as scratch:
        print(json.dumps(measure(Path(scratch))))
