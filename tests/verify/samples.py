"""Each format as its own writer makes it, with its own reader."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import sqlite3
import subprocess
import tarfile
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import gguf
import h5py
import joblib
import msgpack
import netCDF4
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import safetensors.numpy


def arrays(count=3000, seed=0):
    chance = np.random.default_rng(seed)
    return {f"layer_{i}": chance.standard_normal(count).astype("f4") for i in range(4)}


def piped(data, *command):
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


@dataclass
class Sample:
    format: str
    ending: str
    write: Callable
    # None where the library takes a cut file in silence.
    read: Callable | None
    # What a zeroed tail and a changed bit in the middle show, at the depth `full`.
    shows_zeros: bool = False
    shows_a_flip: bool = False

    def bytes(self, count=3000, seed=0):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"sample{self.ending}"
            self.write(path, arrays(count, seed))
            return path.read_bytes()


def from_bytes(make):
    return lambda path, state: path.write_bytes(make(state))


def zip_of(files, method=zipfile.ZIP_STORED, comment=b"", **options):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        archive.comment = comment
        for name, data in files.items():
            with archive.open(name, "w", **options) as member:
                member.write(bytes(data))
    return buffer.getvalue()


def tar_of(files, format=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w", format=format) as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.mtime = len(bytes(data)), 1.5
            archive.addfile(member, io.BytesIO(bytes(data)))
    return buffer.getvalue()


def raw(state):
    return b"".join(map(bytes, state.values()))


def dump_of(state):
    """In the manner of pg_dump. tests/verify/test_programs.py runs the real one."""
    rows = "".join(f"{i}\t{value}\n" for i, value in enumerate(state["layer_0"]))
    return (
        f"--\n-- PostgreSQL database dump\n--\n\nCOPY t FROM stdin;\n{rows}\\.\n\n"
        "--\n-- PostgreSQL database dump complete\n--\n\n"
    ).encode()


def write_gguf(path, state):
    writer = gguf.GGUFWriter(path, "llama")
    writer.add_token_list([f"token{i}" for i in range(500)])
    for name, values in state.items():
        writer.add_tensor(name, values[: len(values) // 8 * 8])
    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_tensors_to_file()
    writer.close()


def write_hdf5(path, state, **options):
    with h5py.File(path, "w", **options) as file:
        file.update(state)


def write_netcdf(path, state, format, records=2):
    with netCDF4.Dataset(path, "w", format=format) as file:
        file.title = "odd"
        file.createDimension("time", None)
        file.createDimension("x", len(state["layer_0"]))
        for i, (name, values) in enumerate(state.items()):
            variable = file.createVariable(name, "f4", ("time", "x") if i < records else ("x",))
            variable.units = "m"
            variable[:] = [values] * 2 if i < records else values


def write_sqlite(path, state, page_size=4096):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"pragma page_size = {page_size}")
        database.execute("create table t (name, data)")
        database.executemany("insert into t values (?, ?)", [(k, bytes(state[k])) for k in state])


def read_npz(path):
    with path.open("rb") as file:
        dict(np.load(file))


def read_tar(path):
    piped(path.read_bytes(), "tar", "-t")


def read_pickle(path):
    pickle.loads(path.read_bytes())


def read_with(module):
    """Python takes an empty file for a whole one."""
    return lambda path: module.decompress(path.read_bytes())[0]


def packed(format, ending, compress, read, content=raw):
    return Sample(format, ending, from_bytes(lambda s: compress(content(s))), read, True, True)


def zstd(data, *options):
    return piped(data, "zstd", "-c", *options)


def unzstd(path):
    piped(path.read_bytes(), "zstd", "-t")


def xz(data):
    return lzma.compress(data, preset=0)


def pickled(protocol):
    return Sample(
        "pickle", ".pkl", from_bytes(partial(pickle.dumps, protocol=protocol)), read_pickle, True
    )


def classic(format, **options):
    return Sample("netCDF", ".nc", partial(write_netcdf, format=format, **options), None)


def listed(state):
    return {name: values[::4].tolist() for name, values in state.items()}


SAMPLES = {
    "npz": Sample("zip", ".npz", lambda p, s: np.savez(p, **s), read_npz, True, True),
    "npz-deflated": Sample(
        "zip", ".npz", lambda p, s: np.savez_compressed(p, **s), read_npz, True, True
    ),
    "zip-bzip2": Sample(
        "zip",
        ".zip",
        from_bytes(partial(zip_of, method=zipfile.ZIP_BZIP2)),
        zipfile.ZipFile,
        True,
        True,
    ),
    "npy": Sample("npy", ".npy", lambda p, s: np.save(p, np.stack(list(s.values()))), np.load),
    "npy-objects": Sample(
        "npy", ".npy", lambda p, s: np.save(p, s), partial(np.load, allow_pickle=True), True
    ),
    **{f"pickle-{protocol}": pickled(protocol) for protocol in (2, 3, 4, 5)},
    "joblib": Sample("pickle", ".joblib", lambda p, s: joblib.dump(s, p), joblib.load, True),
    "joblib-zlib": Sample(
        "pickle in zlib", ".joblib", lambda p, s: joblib.dump(s, p, 3), None, True, True
    ),
    "safetensors": Sample(
        "safetensors",
        ".safetensors",
        lambda p, s: safetensors.numpy.save_file(s, p, {"format": "np"}),
        safetensors.numpy.load_file,
    ),
    "gguf": Sample("GGUF", ".gguf", write_gguf, gguf.GGUFReader),
    "hdf5": Sample("HDF5", ".h5", write_hdf5, h5py.File),
    "hdf5-latest": Sample("HDF5", ".h5", partial(write_hdf5, libver="latest"), h5py.File),
    "netcdf-4": Sample("HDF5", ".nc", partial(write_netcdf, format="NETCDF4"), h5py.File),
    "netcdf-1": classic("NETCDF3_CLASSIC"),
    "netcdf-2": classic("NETCDF3_64BIT_OFFSET", records=0),
    "netcdf-5": classic("NETCDF3_64BIT_DATA", records=1),
    "sqlite": Sample("SQLite", ".db", write_sqlite, None),
    "parquet": Sample(
        "Parquet", ".parquet", lambda p, s: pq.write_table(pa.table(s), p), pq.read_table, True
    ),
    "msgpack": Sample(
        "msgpack",
        ".msgpack",
        from_bytes(lambda s: msgpack.packb({k: bytes(v) for k, v in s.items()})),
        lambda p: msgpack.unpackb(p.read_bytes()),
    ),
    "json": Sample(
        "JSON",
        ".json",
        from_bytes(lambda s: json.dumps(listed(s), indent=1).encode()),
        lambda p: json.loads(p.read_bytes()),
        True,
    ),
    "tar": Sample("tar", ".tar", from_bytes(tar_of), None),
    "dump": Sample("pg_dump", ".sql", from_bytes(dump_of), None, True),
    "gzip": packed("gzip", ".gz", gzip.compress, read_with(gzip)),
    "zstd": packed("zstd", ".zst", zstd, unzstd),
    "xz": packed("xz", ".xz", xz, read_with(lzma)),
    "bzip2": packed("bzip2", ".bz2", bz2.compress, read_with(bz2)),
    "tar-gzip": packed("tar in gzip", ".tar.gz", gzip.compress, read_with(gzip), tar_of),
    "dump-zstd": packed("pg_dump in zstd", ".sql.zst", zstd, unzstd, dump_of),
}
