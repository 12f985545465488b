"""Files that are made to cost time or memory, or to lead elsewhere. And what a bucket is asked."""

import bz2
import gzip
import json
import os
import struct
import zipfile

import pytest
from s3_server import serving
from samples import SAMPLES, tar_of, zip_of, zstd
from support import UNPRIVILEGED, run
from verdicts import flipped, judged, verdict, verdicts

HUGE = b"\xff" * 7 + b"\x7f"
WEIGHTS = SAMPLES["safetensors"].bytes()


def npy(header):
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header


def overlapping_zip():
    data = zip_of({"a": bytes(1 << 20)}, zipfile.ZIP_DEFLATED)
    start, end = data.index(b"PK\1\2"), data.index(b"PK\5\6")
    directory = data[start:end] * 5000
    record = struct.pack("<4s4H2IH", b"PK\5\6", 0, 0, 5000, 5000, len(directory), start, 0)
    return data[:start] + directory + record


def hostile_files():
    gguf = b"GGUF\3\0\0\0"
    setting = gguf + struct.pack("<QQQ", 0, 1, 1) + b"a" + struct.pack("<I", 9)
    return {
        "safetensors claims": (
            struct.pack("<Q", 99_000_000) + b'{"a":{"data_offsets":[0,1]}}',
            "damaged",
        ),
        "npy claims": (npy(b"{'descr': '<f8', 'shape': (%d, %d)}" % (2**63, 2**99)), "damaged"),
        "npy nests": (npy(b"{'descr': " + b"[('a', " * 9000), "unknown"),
        "pickle claims": (b"\x80\4}\x94\x8d" + HUGE + b"a", "damaged"),
        "gguf claims tensors": (gguf + HUGE + bytes(8), "damaged"),
        "gguf claims strings": (setting + struct.pack("<I", 8) + HUGE + bytes(9999), "damaged"),
        "gguf nests": (setting + struct.pack("<IQ", 9, 1) * 99_999, "unknown"),
        "netcdf claims": (b"CDF\5" + bytes(8) + b"\0\0\0\x0a" + b"\x7f" * 8 + bytes(99), "damaged"),
        "json nests": (b'{"a":' + b"[" * 3_000_000, "damaged"),
        "json string": (gzip.compress(b'{"a":"' + b"a" * 70_000_000, 1), "damaged"),
        "msgpack nests": (b"\x81\xa8a_name_x" + b"\xdd\xff\xff\xff\xff" * 99_999, "damaged"),
        "zip overlaps": (overlapping_zip(), "unknown"),
        "zstd bomb": (zstd(bytes(1 << 24)) * 3000, "unknown"),
        "many streams": (bz2.compress(b"") * 3000 + bz2.compress(b"data"), "whole"),
    }


def test_huge_claims_deep_nesting_and_bombs(tmp_path):
    files = hostile_files()
    found = judged(tmp_path, {name: data for name, (data, _) in files.items()}, "full")
    assert {n: v.state for n, v in found.items()} == {n: state for n, (_, state) in files.items()}
    assert "expands" in found["zstd bomb"].cause and "overlap" in found["zip overlaps"].cause


@pytest.mark.heavy
def test_they_fit_in_a_small_address_space(tmp_path):
    """On one core, since each thread reserves a stack and a heap."""
    files = {name: data for name, (data, _) in hostile_files().items()}
    expected = judged(tmp_path, files, "full")
    core = str(min(os.sched_getaffinity(0)))
    limits = ["taskset", "-c", core, "prlimit", f"--as={64 << 20}"]
    assert verdicts(tmp_path, "full", before=limits) == expected


def opened_by_the_driver(folder, log):
    """The verdicts, and the calls that opened something."""
    strace = ["strace", "-f", "-o", log, "-e", "trace=/^open"]
    found = verdicts(folder, "full", before=strace, env={"ASAN_OPTIONS": "detect_leaks=0"})
    return found, log.read_text()


def test_links_and_fifos_are_never_opened_and_an_index_leads_nowhere(tmp_path):
    (tmp_path / "secret.bin").write_bytes(WEIGHTS[:-1])
    names = {
        "up": "../../secret.bin",
        "absolute": f"{tmp_path}/secret.bin",
        "via": "door/secret.bin",
    }
    files = {
        f"{k}/index.json": json.dumps({"weight_map": {"a": v}}).encode() for k, v in names.items()
    }
    judged(run_folder := tmp_path / "run", files | {f"{k}/w": WEIGHTS for k in (*names, "a", "b")})
    (run_folder / "via/door").symlink_to(tmp_path)
    (run_folder / "a/shortcut").symlink_to(tmp_path / "secret.bin")
    os.mkfifo(run_folder / "b/fifo")
    found, opened = opened_by_the_driver(run_folder, tmp_path / "log")
    assert {each.state for each in found.values()} == {"unknown"} and len(found) == 5
    assert "index.json" in opened
    assert not [
        name
        for name in ("secret", "door", "shortcut", "fifo")
        if f"{name}" in opened.replace(str(tmp_path), "")
    ]


def test_a_file_that_cannot_be_read_is_an_error(tmp_path):
    judged(tmp_path, {"a": WEIGHTS})
    (tmp_path / "a").chmod(0)
    result = run("verify-driver", "ends", tmp_path, code=2, before=UNPRIVILEGED)
    assert f"cannot read '{tmp_path}/a'" in result.err and not result.out


def test_a_large_zip_is_shared_between_threads_and_names_its_first_bad_member(tmp_path):
    data = zip_of({f"member-{i}": bytes([i + 1]) * (5 << 20) for i in range(6)})
    assert verdict(tmp_path, data, "full").state == "whole"
    found = verdict(tmp_path, flipped(flipped(data, 17 << 20), 28 << 20), "full")
    assert found.state == "damaged" and "member-3" in found.cause


@pytest.mark.heavy
def test_a_bucket_is_asked_for_a_few_ranges(tmp_path):
    large = {name: SAMPLES[name].bytes(100_000) for name in ("npz", "safetensors", "gzip")}
    many = tar_of({str(i): bytes([1]) * 1_100_000 for i in range(20)})
    files = large | {"cut": large["npz"][:-99], "tar": many, "cut tar": many[:-20_000]}
    with serving() as s3:
        s3.fill({f"run/{name}": data for name, data in files.items()})
        found = verdicts("s3://bucket/run")
        reads = {name: s3.requests.count(f"GET /bucket/run/{name}?") for name in files}
        assert {name: (found[name].state, reads[name]) for name in files} == {
            "npz": ("whole", 2),
            "safetensors": ("whole", 1),
            "gzip": ("unknown", 1),
            "cut": ("damaged", 3),  # The head, the tail, and the head again for an earlier end.
            "tar": ("whole", 3),
            "cut tar": ("unknown", 16),
        }
        assert sum("prefix=" in request for request in s3.requests) == 1
        s3.fill({"run/gzip": large["gzip"]})
        assert verdicts("s3://bucket/run", "full")["gzip"].state == "whole"
        s3.refuses = lambda number, request: request.startswith("GET /bucket/run/gzip")
        assert "cannot read" in run("verify-driver", "ends", "s3://bucket/run", code=2).err
        s3.refuses = lambda number, request: request.startswith("HEAD /bucket/run/gzip")
        assert "cannot read" in run("verify-driver", "ends", "s3://bucket/run", code=2).err
