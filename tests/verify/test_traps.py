"""Whole files that look odd, cut ones that look whole, and checkpoints of several files."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import random
import sqlite3
import struct
import tarfile
import zipfile
from contextlib import closing

import gguf
import h5py
import joblib
import netCDF4
import numpy as np
import pytest
import safetensors.numpy
from samples import (
    SAMPLES,
    arrays,
    dump_of,
    piped,
    raw,
    tar_of,
    write_hdf5,
    write_sqlite,
    xz,
    zip_of,
    zstd,
)
from support import ROOT
from verdicts import DEPTHS, cuts_of, flipped, judged, verdict, verdicts, zeroed

STATE = arrays()
RAW = raw(STATE)
ZIP = zip_of(STATE)
DUMP = dump_of(STATE)
WEIGHTS = safetensors.numpy.save(STATE)
SKIPPABLE = b"\x5a\x2a\x4d\x18" + struct.pack("<I", 5) + b"notes"
CLUSTER = b"--\n-- PostgreSQL database cluster dump\n--\n\n" + DUMP + DUMP
MYSQL = b"-- MySQL dump 10.13  Distrib 8.0.36\n--\n" + b"INSERT INTO t VALUES (1);\n" * 99


def saved(save, *values, **options):
    buffer = io.BytesIO()
    for value in values:
        save(buffer, value, **options)
    return buffer.getvalue()


def npy_of_version(version):
    return saved(np.lib.format.write_array, STATE["layer_0"], version=version)


def gzip_with_name():
    with gzip.GzipFile("a name", "w", fileobj=(buffer := io.BytesIO())) as file:
        file.write(RAW)
    return buffer.getvalue()


FIELDS = [("a", "<f4", (2, 3)), ("b", [("c", "<U3"), ("d", "<M8[ns]")]), ("e", "S5")]
WHOLE = {
    "zip with the longest comment": zip_of(STATE, comment=b"PK\5\6" + b"c" * 65_531),
    "zip with zeros after it": ZIP + bytes(3000),
    "zip with zip64 fields": zip_of(STATE, force_zip64=True),
    "zip in a zip": zip_of({"a.zip": ZIP, "b.zip": ZIP}),
    "zips in a row": ZIP * 3,
    "zip with empty members": zip_of({"a/": b"", "a/b": b""}, zipfile.ZIP_DEFLATED),
    "zip written to a pipe": piped(RAW, "zip", "-q", "-fz-"),
    "pickles in a row": pickle.dumps(STATE, 2) + pickle.dumps(STATE, 5),
    "pickle of many small things": pickle.dumps([str(i) for i in range(50_000)]),
    "pickle that ends in a number": pickle.dumps((list(range(5000)), 1, 2.0), 2),
    "joblib of one array": saved(lambda file, value: joblib.dump(value, file), STATE["layer_0"]),
    "npy, appended": saved(np.save, *STATE.values()),
    "npy 2": npy_of_version((2, 0)),
    "npy 3": npy_of_version((3, 0)),
    "npy with fields": saved(np.save, np.ones((7, 2), FIELDS, order="F")),
    "npy with padded fields": saved(np.save, np.ones(7, np.dtype("i1,f8", align=True))),
    "npy of one number, and of none": saved(np.save, 1.5, np.zeros((0, 3))),
    "safetensors with odd metadata": safetensors.numpy.save(
        STATE, {"data_offsets": "99999999", "a": '"}' * 9000}
    ),
    "safetensors with many tensors": safetensors.numpy.save(
        {f'"{i}\\': np.ones(1) for i in range(5000)}
    ),
    "tar with long names": tar_of({"n" * 300: RAW, "é": b""}, tarfile.GNU_FORMAT),
    "tar with padding": tar_of(STATE) + bytes(777),
    "tar of many": tar_of({str(i): b"x" for i in range(100)}),
    "tar of an HDF5 file": tar_of({"a": SAMPLES["hdf5"].bytes()}, tarfile.USTAR_FORMAT),
    "tar whose first name looks like a zip": tar_of({"PK\3\4": RAW}, tarfile.USTAR_FORMAT),
    "gzip with a name": gzip_with_name(),
    "gzip members, and zeros": gzip.compress(DUMP[:999])
    + gzip.compress(b"")
    + gzip.compress(DUMP[999:])
    + bytes(999),
    "gzip of a cut gzip": gzip.compress(gzip.compress(RAW)[:-9]),
    "zstd frames": SKIPPABLE + zstd(DUMP[:999]) + SKIPPABLE + zstd(DUMP[999:]) + SKIPPABLE,
    "zstd with a long window": zstd(RAW, "--long=31"),
    "zstd without a checksum": zstd(RAW, "--no-check"),
    "xz streams, and padding": xz(RAW) + bytes(8) + xz(RAW) + bytes(4096),
    "xz without a checksum": lzma.compress(RAW, check=lzma.CHECK_NONE, preset=0),
    "bzip2 streams, and zeros": bz2.compress(RAW) * 2 + bytes(512),
    **{f"bzip2 ending at some bit {n}": bz2.compress(RAW[: 50 + n]) for n in range(24)},
    "pg_dump with a key": DUMP + b"\\unrestrict " + b"k" * 63 + b"\n\n",
    "pg_dump from Windows": DUMP.replace(b"\n", b"\r\n"),
    "pg_dumpall": CLUSTER + b"--\n-- PostgreSQL database cluster dump complete\n--\n\n",
    "mysqldump without a date": MYSQL + b"\n-- Dump completed\n",
    "JSON with NaN": json.dumps({"a": [float("nan"), -float("inf"), None, "\\", 1e-9]}).encode(),
}

# None of these is known to be whole, and none may be called damaged.
UNKNOWN = {
    "git-lfs": b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12345\n",
    "encrypted": b"Salted__" + RAW,
    "filler": b"x" * 5000,
    "zip behind other data": b"#!/bin/sh\n" + ZIP,
    "zip before a signature": ZIP + b"signed",
    "zips before much other data": zip_of({"a": b"1"}) * 3 + WEIGHTS * 2,
    "pickle 0": pickle.dumps(STATE, 0),
    "pickle before raw data": pickle.dumps({"shape": 3}) + RAW,
    "raw data that starts as a pickle": b"\x80\x04B\xff\xff\xff\x0f" + RAW,
    "safetensors before other data": WEIGHTS + b"signed",
    "tar without end blocks": tar_of({"a": b"x" * 512})[:2048],
    "gzip before other data": gzip.compress(RAW) + b"signed",
    "xz before other data": xz(RAW) + b"signed",
    "bzip2 before other data": bz2.compress(RAW) + b"signed",
    "LZ4 behind a skippable frame": SKIPPABLE + b"\x04\x22\x4d\x18" + RAW,
    "dump with a line added": DUMP + b"ANALYZE;\n",
    "dump without comments": b"SET x = 0;\nINSERT INTO t VALUES (1);\n",
    "notes on a dump": b"Each starts with\n-- PostgreSQL database dump\n",
    "LAMMPS of revision 0": b"LammpS RestartT\0\1\0\0\0\0\0\0\0" + RAW,
    "text that starts as Parquet": b"PARENT=step-100\n",
    "JSON Lines, still growing": b'{"loss": 1}\n{"loss": ',
    "JSON with comments": b'{"a": 1, // why\n "b": [',
    "a log": b"[2024-01-01 12:00:00] started [\n",
    "a Python dict": b"{'a': [1, 2, 3]}",
}

DAMAGED = {
    "nothing": b"",
    "gzip of nothing": gzip.compress(b""),
    "zip cut soon after a zip inside it": zip_of({"a.zip": ZIP, "b": RAW})[: len(ZIP) + 200],
    "zips in a row, cut in the second": ZIP + ZIP[:999],
    "pickles in a row, cut in the second": pickle.dumps(STATE) + pickle.dumps(STATE)[:999],
    "npy, cut in the second array": saved(np.save, *STATE.values())[:15_000],
    "npy with fields, a byte short": WHOLE["npy with fields"][:-1],
    "gzip members, cut in the second's magic": gzip.compress(RAW) + b"\x1f",
    "gzip members, the last of which is missing": gzip.compress(DUMP[:999]),
    "tar cut in zeros, in a gzip": gzip.compress(tar_of({"a": bytes(99_999)})[:51_200]),
    "pg_dumpall cut after one database": CLUSTER,
    "two dumps, the second cut": DUMP + DUMP[:999],
    "mysqldump": MYSQL,
    "JSON cut after an inner object": json.dumps([{"a": 1}] * 9999, indent=1).encode()[:-2],
}


@pytest.mark.parametrize(
    ("files", "state"),
    [(WHOLE, "whole"), (UNKNOWN, "unknown"), (DAMAGED, "damaged")],
    ids=["whole", "unknown", "damaged"],
)
def test_each_trap(files, state, tmp_path):
    judged(tmp_path, files)
    for depth in DEPTHS:
        found = verdicts(tmp_path, depth)
        wrong = {name: each for name, each in found.items() if each.state != state}
        if depth == "ends":
            wrong = {n: v for n, v in wrong.items() if "only reading all of it" not in v.cause}
        assert found.keys() == files.keys() and not wrong, depth


def test_random_bytes_are_never_damaged_whatever_their_first_two(tmp_path):
    chance = random.Random(1)
    starts = [b"\x80\2", b"\x80\3", b"\x80\4", b"\x78\x9c", b"\x82\xa1", b"[", b"{", b"\0\0"]
    files = {str(i): starts[i % 8] + chance.randbytes(300) for i in range(2000)}
    assert {each.state for each in judged(tmp_path, files).values()} == {"unknown"}


def test_the_recorded_files_of_the_heavy_writers(tmp_path):
    """The fuzzer's seeds. `./dev test-formats` runs the programs that wrote them."""
    seeds = {p.name: p.read_bytes() for p in (ROOT / "tests/fuzz/seeds/verify").iterdir()}
    del seeds["tensorflow"], seeds["index"]  # Each needs its shards.
    cut = {name: data[: len(data) // 2 + 1] for name, data in seeds.items()}
    for files, state in ((seeds, "whole"), (cut, "damaged")):
        found = judged(tmp_path, files, "full")
        assert len(found) > 20 and not {n: v for n, v in found.items() if v.state != state}


def test_a_zip_of_more_members_than_its_count_can_hold(tmp_path):
    data = zip_of({str(i): b"%d!" % i for i in range(66_000)})
    assert verdict(tmp_path, data, "full").state == "whole"
    found = verdict(tmp_path, flipped(data, data.index(b"60000!")), "full")
    assert found.state == "damaged" and "'60000'" in found.cause


def test_a_zip_that_cannot_be_unpacked_is_unknown_in_full(tmp_path):
    for data in (zip_of(STATE, zipfile.ZIP_LZMA), piped(RAW, "zip", "-q", "-fz-", "-P", "word")):
        assert [verdict(tmp_path, data, d).state for d in DEPTHS] == ["whole", "whole", "unknown"]


def test_a_changed_bit_shows_in_any_archive_of_a_row(tmp_path):
    for at in (999, len(ZIP) + 999):
        assert verdict(tmp_path, flipped(ZIP * 2, at), "full").state == "damaged"


def test_zstd_that_needs_another_file_is_unknown(tmp_path):
    (tmp_path / "old").write_bytes(RAW)
    (tmp_path / "new").write_bytes(RAW + b"more")
    patch = piped(b"", "zstd", "-c", f"--patch-from={tmp_path}/old", tmp_path / "new")
    assert verdict(tmp_path, patch).state == "unknown"


def test_zstd_that_is_corrupt_past_its_window_is_damaged(tmp_path):
    data = zstd(DUMP * 9, "--zstd=wlog=12", "--no-check")
    middle = len(data) // 2
    found = verdict(tmp_path, data[:middle] + b"\xff" * 9999 + data[middle + 9999 :])
    assert found.state == "damaged" and "corrupt" in found.cause


def crc32c(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    return crc ^ 0xFFFFFFFF


@pytest.mark.parametrize("order", ["frame", "frame node", "node frame node"])
def test_a_large_orbax_data_file_is_padded_to_a_block(order, tmp_path):
    node = b"\x0c\xdb\x20\xde" + struct.pack("<Q", 20) + b"keys"
    parts = {
        "node": node + struct.pack("<I", crc32c(node)),
        "frame": zstd(random.Random(1).randbytes(5 << 20)),
    }
    data = b"".join(parts[name] for name in order.split())
    padding = bytes(-len(data) % 4096)
    assert verdict(tmp_path, data + padding).state == "whole"
    assert verdict(tmp_path, zeroed(data + padding)).state == "damaged"
    for other in (padding[1:], padding + bytes(4096), padding[1:] + b"x"):
        assert verdict(tmp_path, data + other).state == "unknown"
    assert verdict(tmp_path, gzip.compress(data + padding, 1)).state != "damaged"


def test_zeros_after_small_zstd_are_not_padding(tmp_path):
    data = zstd(RAW)
    assert verdict(tmp_path, data + bytes(-len(data) % 4096)).state == "unknown"


@pytest.mark.parametrize("format", ["v7", "oldgnu", "gnu", "ustar", "posix"])
def test_gnu_tar_with_links_and_sparse_files(format, tmp_path):
    (folder := tmp_path / "in").mkdir()
    with (folder / "sparse").open("wb") as file:
        for i in range(40):
            file.seek(i * 16_384)
            file.write(RAW[:4096])
    (folder / "hard").hardlink_to(folder / "sparse")
    (folder / "soft").symlink_to("hard")
    sparse = ["--sparse"] if format not in ("v7", "ustar") else []
    data = piped(b"", "tar", "-c", f"--format={format}", *sparse, "-C", tmp_path, "in")
    assert verdict(tmp_path, data, "full")[:2] == ("whole", "tar")
    assert verdict(tmp_path, data[:99_999]).state == "damaged"


@pytest.mark.parametrize("format", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_member_past_8_gib(format, tmp_path):
    member = tarfile.TarInfo("large")
    member.size = 9 << 30
    header = member.tobuf(format)
    for name, more in (("whole", 1024), ("damaged", -512)):
        with (tmp_path / name).open("wb") as file:
            file.write(header)
            file.truncate(len(header) + member.size + more)
    assert [each.state for _, each in sorted(verdicts(tmp_path).items())] == ["damaged", "whole"]


@pytest.mark.parametrize("libver", ["earliest", "latest"])
def test_hdf5_with_a_user_block_or_left_open(libver, tmp_path):
    write_hdf5(path := tmp_path / "a.h5", STATE, libver=libver, userblock_size=1024)
    assert verdict(tmp_path, path.read_bytes()).state == "whole"
    assert verdict(tmp_path, path.read_bytes()[:-1]).state == "damaged"
    with h5py.File(path, "w", libver=libver) as file:
        file.update(STATE)
        assert verdict(tmp_path, path.read_bytes()).state == "unknown"
        file.flush()
        assert verdict(tmp_path, path.read_bytes()).state != "damaged"


def test_an_hdf5_family(tmp_path):
    write_hdf5(tmp_path / "part-%d.h5", STATE, driver="family", memb_size=8192)
    assert {each.state for each in verdicts(tmp_path).values()} == {"unknown"}


def test_netcdf_with_a_lone_record_variable_or_streamed(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("time", None)
        file.createVariable("flag", "i1", ("time",))[:] = range(99)
    data = path.read_bytes()
    assert verdict(tmp_path, data).state == "whole"
    assert verdict(tmp_path, data[: data.rindex(98)]).state == "damaged"
    assert verdict(tmp_path, data[:4] + b"\xff" * 4 + data[8:]).state == "unknown"


def test_sqlite_with_large_pages_a_stale_count_or_a_log(tmp_path):
    write_sqlite(path := tmp_path / "a.db", STATE, page_size=65_536)
    data = path.read_bytes()
    assert verdict(tmp_path, data).state == "whole"
    assert verdict(tmp_path, data[:65_536]).state == "damaged"
    assert verdict(tmp_path, flipped(data, 93)[:65_536]).state == "unknown"
    with closing(sqlite3.connect(path)) as database:
        database.executescript("pragma journal_mode = wal; insert into t select * from t")
        log = (tmp_path / "a.db-wal").read_bytes()
    assert (
        verdict(tmp_path, {"a.db": path.read_bytes()[:65_536], "a.db-wal": log}).state == "unknown"
    )


def test_every_type_of_gguf_tensor_has_the_size_that_its_library_says(tmp_path):
    for kind, (_, block_bytes) in gguf.GGML_QUANT_SIZES.items():
        writer = gguf.GGUFWriter(path := tmp_path / kind.name, "llama")
        writer.add_custom_alignment(64)
        writer.add_tensor("w", np.full((3, block_bytes), 7, np.uint8), raw_dtype=kind)
        writer.write_header_to_file()
        writer.write_kv_data_to_file()
        writer.write_tensors_to_file()
        writer.close()
        path.write_bytes(unpadded := path.read_bytes().rstrip(b"\0"))
        (tmp_path / f"{kind.name}-cut").write_bytes(unpadded[:-1])
    found = verdicts(tmp_path)
    states = [(found[k.name].state, found[f"{k.name}-cut"].state) for k in gguf.GGML_QUANT_SIZES]
    assert set(states) <= {("whole", "damaged"), ("unknown", "unknown")}
    assert states.count(("whole", "damaged")) >= 31


def test_a_long_pickle_is_walked_to_its_cut(tmp_path):
    data = pickle.dumps([f"A sentence, number {i}" for i in range(20_000)])
    found = judged(tmp_path, {str(n): data[:n] for n in cuts_of(len(data)) if n > 20})
    assert {each.state for each in found.values()} == {"damaged"}


INDEX = json.dumps(
    {"metadata": {"total_size": 1}, "weight_map": {"a": "1.safetensors", "b": "2.safetensors"}}
).encode()
SHARDED = {
    "model.safetensors.index.json": INDEX,
    "1.safetensors": WEIGHTS,
    "2.safetensors": WEIGHTS,
}
NOTES = {
    "config.json": b"{}",
    "README.md": b"Notes.\n" * 999,
    "done": b"",
    "log.jsonl": b'{"a": 1}\n{"a',
}
ARCHIVE = gzip.compress(tar_of(STATE))


@pytest.mark.parametrize(
    ("files", "state", "file"),
    [
        (SHARDED | NOTES, "whole", ""),
        (SHARDED | {"2.safetensors": None}, "damaged", "model.safetensors.index.json"),
        (SHARDED | {"2.safetensors": WEIGHTS[:-1]}, "damaged", "2.safetensors"),
        (SHARDED | {"2.safetensors": b""}, "damaged", "2.safetensors"),
        (SHARDED | {"2.safetensors": b"x" * 99}, "unknown", "2.safetensors"),
        (SHARDED | {"trainer_state.json": b'{"step'}, "damaged", "trainer_state.json"),
        (SHARDED | {"trainer_state.json": zeroed(INDEX)}, "damaged", "trainer_state.json"),
        (SHARDED | {"trainer_state.json": b"xxxx"}, "unknown", "trainer_state.json"),
        (SHARDED | {"optimizer.pt": b""}, "unknown", "optimizer.pt"),
        (SHARDED | {"state": bytes(99)}, "unknown", "state"),
        (SHARDED | {"deep/state": RAW}, "unknown", "deep/state"),
        ({"model.safetensors.index.json": INDEX, "model.safetensors": WEIGHTS}, "whole", ""),
        ({"config.json": INDEX.replace(b"weight", b"other")}, "unknown", "config.json"),
        ({"a": b"", "b": b""}, "damaged", "a"),
        (
            {"a.tar.gz.aa": ARCHIVE[:30_000], "a.tar.gz.ab": ARCHIVE[30_000:]},
            "unknown",
            "a.tar.gz.aa",
        ),
        ({"rank0": ZIP[:-9], "rank1": ZIP}, "damaged", "rank0"),
    ],
)
def test_a_checkpoint_of_several_files(files, state, file, tmp_path):
    found = verdict(tmp_path, {name: data for name, data in files.items() if data is not None})
    assert (found.state, found.file.removeprefix("x/")) == (state, file)


def test_an_index_alone_is_not_damaged_while_its_shards_lie_beside_it(tmp_path):
    assert judged(tmp_path, SHARDED)["model.safetensors.index.json"].state == "unknown"
    (tmp_path / "2.safetensors").unlink()
    assert verdicts(tmp_path)["model.safetensors.index.json"].state == "damaged"
