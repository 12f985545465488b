"""Each release's own examples and library tests, built against today's headers and library."""

import re

import pytest
from support import BIN, ROOT, call

RELEASES = ["dbc1a50", "4b469c6"]
LIBRARY = BIN.parent / "libevenkeep.a"


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    for release in RELEASES:
        (folder / release).mkdir()
        call(
            "tar", "-xzf", ROOT / f"tests/release/sources-{release}.tar.gz", "-C", folder / release
        )
    return folder


def compile_together(release, files, *options):
    """As one unit, since the standard library's headers take most of the time."""
    assert files
    unit = release / "unit.cpp"
    unit.write_text("".join(f'#include "{file}"\n' for file in files))
    call("c++", "-std=c++20", f"-I{ROOT}/include", f"-I{release}/src", unit, *options)


@pytest.mark.parametrize("release", RELEASES)
def test_the_library_tests_pass(sources, release, tmp_path):
    tests = sorted((sources / release).glob("tests/unit/*_test.cpp"))
    libraries = [LIBRARY, "-lgtest", "-lgtest_main", "-pthread"]
    compile_together(sources / release, tests, *libraries, "-o", tmp_path / "tests")
    assert "[  PASSED  ]" in call(tmp_path / "tests")


def test_the_examples_compile(sources, tmp_path):
    files = [*sources.glob("*/examples/*.cpp"), *sources.glob("*/tests/consumer/**/*.cpp")]
    programs = {file.read_text() for file in files}  # Some are the same in both releases.
    for page in sources.glob("*/docs/*.md"):
        programs.update(re.findall(r"```cpp\n(.*?)```", page.read_text(), re.S))
    assert len(programs) >= 10
    # Each on its own, so that none borrows a header from another.
    for program in programs:
        (tmp_path / "example.cpp").write_text(program)
        call("c++", "-std=c++20", "-fsyntax-only", f"-I{ROOT}/include", tmp_path / "example.cpp")


def test_the_pruning_librarys_tests_compile(sources):
    release = sources / "4b469c6"
    compile_together(release, sorted(release.glob("tests/prune/*_test.cpp")), "-fsyntax-only")


def test_the_c_and_fortran_programs_work(sources, tmp_path):
    release = sources / "4b469c6"
    program = [LIBRARY, "-lstdc++", "-lm", "-o", tmp_path / "program"]
    call("cc", "-std=c99", f"-I{ROOT}/include", release / "tests/consumer/c/main.c", *program)
    assert call(tmp_path / "program") == "held\n"
    fortran = ["gfortran", f"-J{tmp_path}", ROOT / "include/evenkeep/evenkeep.f90"]
    call(*fortran, release / "tests/consumer/fortran/main.f90", *program)
    assert call(tmp_path / "program") == "held\n"
    call(*fortran, "-fsyntax-only", release / "examples/fortran/rod.f90")
