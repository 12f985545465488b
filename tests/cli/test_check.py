"""What the checker must reject."""

import json
import re

import pytest
from support import ROOT, check, prove, record, run


@pytest.fixture(scope="module")
def certificate():
    return prove(6).out


def with_witnesses(certificate, witnesses):
    return "\n".join([*certificate.splitlines()[:4], *witnesses, f"end {len(witnesses)}\n"])


def rejection(text):
    result = check(text, code=1)
    assert result.out == "" and result.err.startswith("INVALID: ")
    return result.err


def blocks_every_infinite_word(words, letters):
    """By brute force: follow the longest ending that could still grow into one of the words."""
    states = {word[:cut] for word in words for cut in range(len(word))}

    def successors(state):
        for grown in ((*state, letter) for letter in letters):
            endings = [grown[start:] for start in range(len(grown) + 1)]
            if not words.intersection(endings):
                yield next(ending for ending in endings if ending in states)

    reached = {()}
    for _ in range(len(states) + 1):
        reached = {following for state in reached for following in successors(state)}
    return not reached


def test_without_a_witness_it_is_valid_only_if_the_rest_block_everything(certificate):
    witnesses = certificate.splitlines()[4:-1]
    verdicts = []
    for gone in range(len(witnesses)):
        rest = witnesses[:gone] + witnesses[gone + 1 :]
        words = {tuple(line.split(":")[0].split()) for line in rest}
        verdicts.append(blocks_every_infinite_word(words, "12345"))
        check(with_witnesses(certificate, rest), code=0 if verdicts[-1] else 1)
        assert "count" in rejection(certificate.replace(f"\n{witnesses[gone]}\n", "\n"))
    assert set(verdicts) == {False, True}


def test_an_altered_hint(certificate):
    witnesses = certificate.splitlines()[4:-1]
    for index, line in enumerate(witnesses):
        word, hint = (part.split() for part in line.split(":"))
        hint[index % len(hint)] = "1" if index % 2 else "0"
        altered = [*witnesses[:index], " ".join([*word, ":", *hint]), *witnesses[index + 1 :]]
        assert f"line {index + 5}: " in rejection(with_witnesses(certificate, altered))


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"bound .*", "bound 1.51274"),
        (r"bound .*", "bound 1.6"),
        (r"bound .*", "bound 7"),
        (r"bound .*", "bound 1.5127400000000000000000000000001"),
        (r"\nk 6", "\nk 5"),
        (r"\nk 6", "\nk 7"),
        (r"certificate 1", "certificate 2"),
        (r"assumes 2 3", "assumes 2"),
        (r"\n1 ", "\n6 "),
        (r"\n1 ", "\n0 "),
        (r" : ", " : -"),
        (r" : ", " : 7 "),
        (r"end \d+", "end 1"),
        (r"\Z", "more\n"),
    ],
)
def test_an_altered_line(certificate, pattern, replacement):
    rejection(re.sub(pattern, replacement, certificate, count=1))


def test_a_file_cut_short(certificate):
    size = len(certificate)
    for cut in {*range(0, size, size // 60), *range(size - 12, size)}:
        rejection(certificate[:cut])


def test_a_file_saved_another_way(certificate):
    expected = check(certificate).out
    assert check("\ufeff" + certificate.replace("\n", "\r\n\r\n")).out == expected
    assert "UTF-8" in rejection(certificate.encode("utf-16"))


@pytest.mark.parametrize(
    "change",
    [
        {"efficiency": 1.5127399},
        {"k": 7},
        {"gamma": 3.63},
        {"pattern": [1, 2, 3, 5, 1, 4]},
        {"pattern": [2, 2, 3, 5, 2, 3]},
        {"times": [1, 1.2, 1.3]},
        {"format_version": 2},
    ],
)
def test_an_altered_schedule(change):
    rejection(json.dumps({**record("catalogue", 6), **change}))


def test_a_wrong_call(tmp_path):
    assert "Usage" in run("evenkeep-check", code=2).err
    assert "cannot open" in run("evenkeep-check", tmp_path / "none", code=2).err


def test_it_shares_no_code_and_has_no_floating_point():
    code = "".join(path.read_text() for path in (ROOT / "src/check").iterdir())
    assert not re.findall(r'#include (?:"(?!check/)|<evenkeep)|\b(?:float|double)\b', code)
