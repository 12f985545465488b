"""The library and the command, as others get them."""

import re
import struct
import subprocess

import pytest
from support import BIN, ROOT, call, efficiency, killer, listing, make, worst_rollback

CONSUMER = ROOT / "tests/consumer"


def build(source, folder, *options):
    call("cmake", "-S", source, "-B", folder, "-G", "Ninja", *options)
    call("cmake", "--build", folder)


def consumer_output(folder, *options, source=CONSUMER):
    build(source, folder, *options)
    return call(folder / "consumer")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    call("cmake", "--install", BIN.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def test_find_package(prefix, tmp_path):
    assert consumer_output(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}") == "123\n"


@pytest.mark.parametrize(("wanted", "found"), [("0.1", True), ("0.2", True), ("99", False)])
def test_a_project_that_asks_for_an_older_version_gets_this_one(prefix, tmp_path, wanted, found):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(asks NONE)\n"
        f'find_package(evenkeep {wanted} QUIET)\nmessage(STATUS "found ${{evenkeep_FOUND}}")\n'
    )
    [config] = prefix.rglob("evenkeep-config.cmake")
    said = call(
        "cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-Devenkeep_DIR={config.parent}"
    )
    assert f"found {int(found)}" in said


def test_fetch_content_needs_no_other_package(tmp_path):
    nowhere = [f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("PACKAGE", "LIBRARY")]
    options = [f"-DEVENKEEP_SOURCE={ROOT}", f"-DCMAKE_FIND_ROOT_PATH={tmp_path}/none", *nowhere]
    assert consumer_output(tmp_path, *options) == "123\n"


def test_pkg_config_builds_the_manuals_examples(prefix, tmp_path):
    flags = call("pkg-config", "--cflags", "--libs", next(prefix.rglob("evenkeep.pc"))).split()
    text = (ROOT / "README.md").read_text() + (ROOT / "docs/library.md").read_text()
    examples = re.findall(r"```cpp\n(.*?)```", text, re.S)
    assert len(examples) == 7
    for example in examples:
        (tmp_path / "example.cpp").write_text(example)
        call("c++", "-std=c++20", tmp_path / "example.cpp", *flags, "-o", tmp_path / "example")
        call("env", f"TMPDIR={tmp_path}", tmp_path / "example")


def test_the_debian_package_runs_without_the_labs_libraries(tmp_path):
    call("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", tmp_path)
    [package] = tmp_path.glob("evenkeep_*.deb")
    needs = call("dpkg-deb", "--field", package, "Depends")
    assert "libc6" in needs and not any(name in needs for name in ("gmp", "flint", "tbb", "mpi"))
    assert "tzdata" in needs
    call("dpkg-deb", "--extract", package, tmp_path)
    assert "efficiency" in call(tmp_path / "usr/bin/evenkeep", "schedule", "-k", "8")
    assert list(tmp_path.glob("usr/share/man/man1/evenkeep.1*"))
    assert (tmp_path / "usr/share/bash-completion/completions/evenkeep").exists()


def test_a_program_of_the_release_compiles_and_prints_the_same(prefix, tmp_path):
    flags = call("pkg-config", "--cflags", "--libs", next(prefix.rglob("evenkeep.pc"))).split()
    release = ROOT / "tests/release"
    call("c++", "-std=c++20", release / "program.cpp", *flags, "-o", tmp_path / "program")
    assert call(tmp_path / "program") == (release / "program.out").read_text()


@pytest.mark.parametrize("language", ["c", "cxx17", "fortran"])
def test_another_language_holds_the_guarantee(prefix, tmp_path, language):
    found = f"-DCMAKE_PREFIX_PATH={prefix}"
    assert consumer_output(tmp_path, found, source=CONSUMER / language) == "held\n"
    assert language != "c" or call(tmp_path / "consumer-shared") == "held\n"


def test_pkg_config_is_enough_for_c(prefix, tmp_path):
    flags = call("pkg-config", "--cflags", "--libs", next(prefix.rglob("evenkeep.pc"))).split()
    call("cc", "-std=c99", CONSUMER / "c/main.c", *flags, "-o", tmp_path / "program")
    assert call(tmp_path / "program") == "held\n"


def test_the_shared_library_exports_its_header_and_nothing_else(prefix):
    exported = call("nm", "-Dj", "--defined-only", next(prefix.rglob("libevenkeep-c.so"))).split()
    header = (ROOT / "include/evenkeep/evenkeep.h").read_text()
    assert set(exported) == set(re.findall(r"(evenkeep_\w+)\(", header))


def test_the_fortran_solver_is_killed_restarts_and_rewinds(prefix, tmp_path):
    build(ROOT / "examples/fortran", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")

    def rod(folder, *arguments, before=()):
        (tmp_path / folder).mkdir(exist_ok=True)
        command = [*before, tmp_path / "rod", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path / folder, capture_output=True, text=True)

    def held():
        return [struct.unpack_from("q", p.read_bytes())[0] for p in tmp_path.glob("run/rod.?")]

    end = rod("straight", 20_000).stdout.splitlines()[-1]
    assert rod("run", 20_000, before=killer("?rename,renameat", 20)["before"]).returncode != 0
    last = max(held())
    assert rod("run", 20_000).stdout.splitlines() == [f"starting from step {last}", end]
    back = max(step for step in held() if step <= 12_000)
    assert rod("run", 20_000, 12_000).stdout.splitlines() == [f"starting from step {back}", end]
    assert worst_rollback(range(1, 20_001), held()) <= efficiency(5) * 20_000 / 6


def test_the_pruning_librarys_page(prefix, tmp_path):
    page = (ROOT / "docs/pruning-library.md").read_text()
    [cmake], [program] = (
        re.findall(f"```{kind}\n(.*?)```", page, re.S) for kind in ("cmake", "cpp")
    )
    (tmp_path / "CMakeLists.txt").write_text(cmake)
    (tmp_path / "main.cpp").write_text(program)
    build(tmp_path, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    make(tmp_path / "run", *(f"checkpoint-{step}/" for step in range(1, 21)))
    assert "removed 12" in call(tmp_path / "build/app", tmp_path / "run")
    assert len(listing(tmp_path / "run")) == 8
