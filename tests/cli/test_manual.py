"""The help, the man page, the completion and the example programs."""

import re

import pytest
from support import BIN, ROOT, call, evenkeep, run

COMMANDS = {
    "evenkeep": [
        *("init", "prune", "list", "verify", "latest", "rollback", "purge", "select"),
        *("layouts", "plan", "compare", "schedule"),
    ],
    "evenkeep-lab": ["solve", "search", "prove", "collide", "reproduce"],
    "evenkeep-check": [],
}


def options_of(command):
    return set(re.findall(r"--[a-z-]+", evenkeep(command, "--help").out.split("Example")[0]))


@pytest.mark.parametrize("program", COMMANDS)
def test_each_command_has_a_version_and_an_example(program):
    assert re.fullmatch(rf"{program} \d+\.\d+\.\d+\n", run(program, "--version").out)
    for command in COMMANDS[program]:
        assert command in run(program, "--help").out
        assert f"{program} {command}" in run(program, command, "--help").out.split("Example:")[1]


@pytest.mark.parametrize("command", COMMANDS["evenkeep"])
def test_the_man_page_and_the_completion_know_every_option(command):
    page = call("man", "--warnings", "-E", "ascii", "-l", ROOT / "packaging/evenkeep.1")
    assert options_of(command) <= set(re.findall(r"--[a-z-]+", page))
    script = f"""source "$1"; COMP_WORDS=(evenkeep {command} --); COMP_CWORD=2
        _evenkeep "$2" -- {command}; echo "${{COMPREPLY[@]}}" """
    words = call("bash", "-c", script, "-", ROOT / "packaging/evenkeep.bash", BIN / "evenkeep")
    assert set(words.split()) == options_of(command)


def test_the_demo_resumes_from_a_survivor():
    assert "Nothing to remove; 8 kept." in call(ROOT / "examples/demo.sh", BIN)


def test_the_example_programs():
    assert "bit for bit" in run("example-butterfly").out
    assert "NaN" in run("example-find_nan").out


@pytest.mark.parametrize("page", ["planning.md", "schedules.md"])
def test_the_commands_print_what_the_manual_shows(page):
    text = (ROOT / "docs" / page).read_text()
    examples = re.findall(r"^\$ evenkeep (.*?)\n(.*?)^```", text, re.M | re.S)
    assert examples
    for command, shown in examples:
        assert evenkeep(*command.split()).out.split() == shown.split()


def test_the_example_certificate_is_valid():
    page = (ROOT / "docs/certificates.md").read_text()
    [certificate] = re.findall(r"^evenkeep-certificate 2\n.*?^end \d+\n", page, re.M | re.S)
    assert run("evenkeep-check", "-", stdin=certificate).out in page


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        prose = "".join(page.read_text().split("```")[::2])
        for target in re.findall(r"\]\((?!https:|#)([^)#]+)", prose):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
