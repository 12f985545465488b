"""The rows of bench/run.py for checking checkpoints. They run in its scratch folder."""

import io
import json
import os
import struct
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

Seconds = Callable[..., list[float]]
Row = tuple[str, float, float, str, float | None]

# Planning takes milliseconds, so each timing is of this many in a row.
PLANS = 200


def weights(megabytes: int) -> bytes:
    """Normal floats, which compress a little, as a model's do."""
    return bytes(np.random.default_rng(1).standard_normal(megabytes << 18, dtype=np.float32))


def rows_of_a_table(megabytes: int) -> bytes:
    """A dump, which compresses to about a third."""
    rows = (
        f"{i}\tuser{i * 7919 % 100_003}\t{i * i % 999_983}\t2026-01-{i % 28 + 1:02}\n"
        for i in range(megabytes * 28_000)
    )
    opening = "--\n-- PostgreSQL database dump"
    return f"{opening}\n{''.join(rows)}{opening} complete\n".encode()


def write_safetensors(path: Path, tensor_bytes: int) -> None:
    """With the 291 tensors of a model of 7 billion parameters. The data is a hole."""
    header: dict[str, Any] = {
        f"model.layers.{i // 9}.part{i % 9}.weight": {
            "dtype": "U8",
            "shape": [tensor_bytes],
            "data_offsets": [i * tensor_bytes, (i + 1) * tensor_bytes],
        }
        for i in range(291)
    }
    text = json.dumps(header, separators=(",", ":")).encode()
    path.write_bytes(struct.pack("<Q", len(text)) + text)
    os.truncate(path, 8 + len(text) + 291 * tensor_bytes)


class Holes(io.FileIO):
    """Leaves out what is large, which is all zeros here."""

    def write(self, data: Any) -> int:
        if len(data) < 4096:
            return super().write(data)
        self.seek(len(data), os.SEEK_CUR)
        return len(data)


def write_zip(path: Path, tensor_bytes: int) -> None:
    with Holes(path, "w") as file, zipfile.ZipFile(file, "w") as archive:
        for i in range(291):
            archive.writestr(f"archive/data/{i}", bytes(tensor_bytes))


def write_trainer_folder(path: Path, tensor_bytes: int) -> None:
    path.mkdir()
    write_safetensors(path / "model.safetensors", tensor_bytes)
    for name in ("optimizer.pt", "scheduler.pt", "rng_state.pth"):
        write_zip(path / name, tensor_bytes if name == "optimizer.pt" else 1)
    history = [{"step": step, "loss": 1 / step} for step in range(1, 200)]
    (path / "trainer_state.json").write_text(json.dumps({"log_history": history}, indent=2))


def default_plans(shell: Callable[[str], str], seconds: Seconds) -> Iterator[Row]:
    writers = {
        "zip": write_zip,
        "safetensors": write_safetensors,
        "Hugging Face folders": write_trainer_folder,
    }
    for kind, write in writers.items():
        for size, tensor_bytes in (("1 MB", 1 << 12), ("5 GB", 1 << 24)):
            shell("rm -rf run one; mkdir run")
            write(Path("one"), tensor_bytes)
            shell("for step in $(seq 100 100 900); do cp -al one run/checkpoint-$step; done")
            plan = json.loads(shell("evenkeep prune run --keep 8 --json"))
            states = [each["verdict"] for each in plan["series"][0]["checkpoints"]]
            assert "whole" in states and not {"unknown", "damaged"} & set(states), states
            loop = f"for i in $(seq {PLANS}); do evenkeep prune run --keep 8 %s; done"
            ours, peer = (each * 1000 / PLANS for each in seconds(loop % "", loop % "--verify off"))
            yield f"a default plan, {kind} of {size} / `--verify off`", ours, peer, "ms", 1.5


def full_checks(
    shell: Callable[[str], str], seconds: Seconds, peak_megabytes: Callable[[str], float]
) -> Iterator[Row]:
    for kind, data in (("weights", weights(256)), ("a dump", rows_of_a_table(256))):
        Path("data").write_bytes(data)
        shell("gzip -c data > data.gz; zstd -qfc data > data.zst")
        shell("rm -f part-* *.zip; split -n 16 data part-")
        shell("zip -q0 stored.zip part-*; zip -q deflated.zip part-*")
        for name, peer_command, most in (
            ("stored.zip", "unzip -t", 0.25),
            ("deflated.zip", "unzip -t", 0.25),
            ("data.gz", "gzip -t", 0.3),
            ("data.zst", "zstd -t", 1.1),
        ):
            command = f"evenkeep verify --verify full {name}"
            assert "whole" in shell(command)
            ours, peer = seconds(command, f"{peer_command} {name}")
            yield f"a full check, `{name}` of {kind} / `{peer_command}`", ours, peer, "s", most
    peak = max(
        peak_megabytes(f"evenkeep verify --verify full {name}")
        for name in ("deflated.zip", "data.gz", "data.zst")
    )
    yield "its memory at most, with the window / the limit", peak, 64 * 1.048576, "MB", 1
