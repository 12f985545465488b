"""The library and the command, as others get them."""

import re

import pytest
from support import BIN, ROOT, call

CONSUMER = ROOT / "tests/consumer"


def consumer_output(folder, *options):
    call("cmake", "-S", CONSUMER, "-B", folder, "-G", "Ninja", *options)
    call("cmake", "--build", folder)
    return call(folder / "consumer")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    call("cmake", "--install", BIN.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def test_find_package(prefix, tmp_path):
    assert consumer_output(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}") == "123\n"


def test_fetch_content_needs_no_other_package(tmp_path):
    nowhere = [f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("PACKAGE", "LIBRARY")]
    options = [f"-DEVENKEEP_SOURCE={ROOT}", f"-DCMAKE_FIND_ROOT_PATH={tmp_path}/none", *nowhere]
    assert consumer_output(tmp_path, *options) == "123\n"


def test_pkg_config_builds_the_manuals_examples(prefix, tmp_path):
    flags = call("pkg-config", "--cflags", "--libs", next(prefix.rglob("evenkeep.pc"))).split()
    text = (ROOT / "README.md").read_text() + (ROOT / "docs/library.md").read_text()
    examples = re.findall(r"```cpp\n(.*?)```", text, re.S)
    assert len(examples) == 4
    for example in examples:
        (tmp_path / "example.cpp").write_text(example)
        call("c++", "-std=c++20", tmp_path / "example.cpp", *flags, "-o", tmp_path / "example")
        call(tmp_path / "example")


def test_the_debian_package_runs_without_the_labs_libraries(tmp_path):
    call("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", tmp_path)
    [package] = tmp_path.glob("evenkeep_*.deb")
    needs = call("dpkg-deb", "--field", package, "Depends")
    assert "libc6" in needs and not any(name in needs for name in ("gmp", "flint", "tbb", "mpi"))
    call("dpkg-deb", "--extract", package, tmp_path)
    assert "efficiency" in call(tmp_path / "usr/bin/evenkeep", "schedule", "-k", "8")
    assert list(tmp_path.glob("usr/share/man/man1/evenkeep.1*"))
    assert (tmp_path / "usr/share/bash-completion/completions/evenkeep").exists()


def test_a_program_of_the_release_compiles_and_prints_the_same(prefix, tmp_path):
    flags = call("pkg-config", "--cflags", "--libs", next(prefix.rglob("evenkeep.pc"))).split()
    release = ROOT / "tests/release"
    call("c++", "-std=c++20", release / "program.cpp", *flags, "-o", tmp_path / "program")
    assert call(tmp_path / "program") == (release / "program.out").read_text()
