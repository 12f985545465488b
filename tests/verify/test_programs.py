"""The databases and simulators, which `./dev test-formats` installs. Servers use only a socket in a
temporary folder."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from samples import piped
from support import call
from verdicts import DEPTHS, expect_cuts_to_show, flipped, verdict, zeroed

# PostgreSQL refuses to run as root.
AS_NOBODY = (
    ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"] if os.geteuid() == 0 else []
)


def expect_whole(tmp_path, data, format):
    assert {verdict(tmp_path, data, depth)[:2] for depth in DEPTHS} == {("whole", format)}


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def postgres():
    """Runs one of its programs, and returns the output."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        control = [*AS_NOBODY, programs / "pg_ctl", "-s", "-D", f"{folder}/data"]
        call(*control, "init", "-o", "--no-sync -U me -A trust")
        call(*control, "start", "-l", f"{folder}/log", "-o", f"-k {folder} -h '' -F")

        def run(program, *arguments):
            return piped(b"", programs / program, "-h", folder, "-U", "me", *arguments)

        try:
            run("psql", "postgres", "-c", """
                create table a as select i, md5(i::text) from generate_series(1, 20000) i;
                create table empty (i int primary key);
                create table z as select * from a limit 500;
                select lo_from_bytea(0, 'a large object');""")  # fmt: skip
            yield run
        finally:
            call(*control, "stop")


def test_plain_dumps_of_postgresql(postgres, tmp_path):
    for data in (postgres("pg_dump", "postgres", "--verbose", "--create"), postgres("pg_dumpall")):
        expect_whole(tmp_path, data, "pg_dump")
        spare = len(data) - data.rindex(b" complete") - len(" complete")
        expect_cuts_to_show(tmp_path / "cuts", data, spare=spare, depths=DEPTHS)


@pytest.mark.parametrize("options", [[], ["-Z0"], ["--schema-only"], ["--no-blobs"], ["-t", "a"]])
@pytest.mark.parametrize("is_piped", [False, True])
def test_custom_dumps_of_postgresql(postgres, tmp_path, options, is_piped):
    data = postgres(
        "pg_dump", "postgres", "-Fc", *options, *([] if is_piped else ["-f", tmp_path / "a"])
    )
    data = data or (tmp_path / "a").read_bytes()
    expect_whole(tmp_path, data, "pg_dump archive")
    expect_cuts_to_show(tmp_path / "cuts", data, lambda path: call("pg_restore", "-f-", path))
    if not options:
        assert verdict(tmp_path, zeroed(data)).state == "damaged"
        assert verdict(tmp_path, flipped(data), "full").state == "damaged"


def test_directory_and_tar_dumps_of_postgresql(postgres, tmp_path):
    expect_whole(tmp_path, postgres("pg_dump", "postgres", "-Ft"), "tar")
    postgres("pg_dump", "postgres", "-Fd", "-f", tmp_path / "dump")
    files = files_in(tmp_path / "dump")
    assert verdict(tmp_path, files).state == "whole"
    del files[max(files, key=lambda name: len(files[name]))]
    assert verdict(tmp_path, files)[:3] == ("damaged", "pg_dump archive", "x/toc.dat")


def test_mariadb(tmp_path):
    (tmp_path / "data").mkdir()
    socket = tmp_path / "socket"
    common = ["--no-defaults", f"--socket={socket}"]
    server = [shutil.which("mariadbd", path="/usr/sbin"), *common, f"--datadir={tmp_path}/data"]
    server += [
        "--skip-networking",
        "--skip-grant-tables",
        "--user=root",
        f"--pid-file={tmp_path}/pid",
    ]
    with subprocess.Popen(server, stderr=subprocess.DEVNULL) as process:
        try:
            while not socket.exists() and process.poll() is None:
                time.sleep(0.1)
            table = "create database d; use d; create table t as select * from seq_1_to_5000"
            call("mariadb", *common, "-e", table)
            dumps = [
                piped(b"", "mariadb-dump", *common, "--skip-triggers", option, "d")
                for option in ("--dump-date", "--skip-dump-date", "--compact")
            ]
        finally:
            process.terminate()
    for data in dumps[:2]:
        expect_whole(tmp_path, data, "mysqldump")
        spare = len(data) - data.rindex(b" completed") - len(" completed")
        expect_cuts_to_show(tmp_path / "cuts", data, spare=spare)
    assert verdict(tmp_path, dumps[2]).state == "unknown"


def test_lammps(tmp_path):
    (tmp_path / "in").write_text(f"""
        lattice fcc 0.8
        region box block 0 2 0 2 0 2
        create_box 1 box
        create_atoms 1 box
        mass 1 1
        write_restart {tmp_path}/restart
        write_restart {tmp_path}/ranks/restart.%""")
    (tmp_path / "ranks").mkdir()
    call("lmp", "-log", "none", "-in", tmp_path / "in")
    data = (tmp_path / "restart").read_bytes()
    expect_whole(tmp_path, data, "LAMMPS")
    expect_cuts_to_show(tmp_path / "cuts", data)
    assert verdict(tmp_path, zeroed(data)).state == "damaged"
    assert verdict(tmp_path, files_in(tmp_path / "ranks"))[:2] == ("unknown", "LAMMPS")


def test_gromacs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    atoms = "".join(f"{i:5}AR      AR{i:5}{i / 2:8.3f}   1.000   1.000\n" for i in range(1, 5))
    Path("conf.gro").write_text(f"argon\n4\n{atoms}3 3 3\n")
    Path("grompp.mdp").write_text("nsteps = 2\n")
    Path("topol.top").write_text(
        "[defaults]\n1 2\n[atomtypes]\nAR 39.9 0 A 0.34 1\n[moleculetype]\nAR 1\n"
        "[atoms]\n1 AR 1 AR AR 1 0\n[system]\nargon\n[molecules]\nAR 4\n"
    )
    call("gmx", "grompp", "-maxwarn", "9")
    call("gmx", "mdrun", "-nt", "1")
    data = Path("state.cpt").read_bytes()
    expect_whole(tmp_path, data, "GROMACS")
    expect_cuts_to_show(tmp_path / "cuts", data, lambda path: call("gmx", "dump", "-cp", path))
    assert verdict(tmp_path, zeroed(data)).state == "damaged"
