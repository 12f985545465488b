"""What the checker must reject."""

import json
import re

import pytest
from support import ROOT, check, prove, record, run


@pytest.fixture(scope="module")
def certificate():
    return prove(6, "--format", 1).out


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


@pytest.mark.parametrize(
    ("line", "text", "cause"),
    [
        (1, "evenkeep-certificate 4", "the format version '4' is unknown"),
        (2, "K 6", "expected 'k VALUE', and found 'K 6'"),
        (2, "k 33", "k '33': expected a whole number from 2 to 32"),
        (3, "bound 1,5", "the bound '1,5': a number is malformed"),
        (3, "bound 7", "the bound '7': it must lie between 0 and k + 1"),
        (4, "1 6 = 1g1", "the letter '6': expected a whole number from 1 to 5"),
        (4, "1 2 1g1", "and found '1 2 1g1'"),
        (4, "1 2 = 1g1 5g8", "the term '5g8': the word has no such row"),
        (4, "1 2 = 1g1 g2", "the term 'g2': a number is missing"),
        (4, "1 2 = 1g1", "the gap that ends at x[7] has no positive weight"),
        (4, "1 2 : 1 2 3", "the hint has 3 entries, and needs k + length = 8"),
        (4, "1 2 : 1 2 3 4 5 6 7 -8", "the hint's entry '-8'"),
        (4, "1 2 : 1 2 3 4 5 6 7 8", "x[0] breaks none of its rows"),
        (4, "1 2 = \x1b[2J" + "9" * 99, "the term '\\x1b[2J" + "9" * 36 + "...'"),
        (4, "end 2", "the count of witnesses is wrong: 'end 2' follows 0 of them"),
    ],
)
def test_a_rejection_names_the_line_and_what_is_wrong_with_it(line, text, cause):
    lines = [*["evenkeep-certificate 2", "k 6", "bound 1.5"][: line - 1], text, "end 1\n"]
    for blank_lines in (0, 2):
        complaint = rejection("\n" * blank_lines + "\n".join(lines))
        assert complaint.startswith(f"INVALID: line {line + blank_lines}: ") and cause in complaint


def test_a_missing_witness_is_shown_by_a_word_that_survives(certificate):
    witnesses = certificate.splitlines()[4:-1]
    for count in range(0, len(witnesses), len(witnesses) // 8):
        cycle = rejection(with_witnesses(certificate, witnesses[:count])).split("It repeats")[1]
        endless = cycle.rstrip() * 1000
        assert endless and not any(
            f" {line.split(':')[0]}" in endless for line in witnesses[:count]
        )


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


def test_it_says_that_a_lower_bound_in_a_schedule_file_is_not_checked():
    schedule = record("catalogue", 6)
    assert "'lower_bound' was not checked" in check(json.dumps({**schedule, "lower_bound": 9})).out
    bare = {field: schedule[field] for field in ("k", "efficiency", "gamma", "pattern", "times")}
    assert "not checked" not in check(json.dumps(bare)).out


@pytest.mark.parametrize("start", [b"\xefab", b"\xef\xbbx", b"\xef  "])
def test_a_broken_byte_order_mark(certificate, start):
    assert "byte order mark" in rejection(start + certificate.encode())


@pytest.mark.parametrize("blank", ["\0", "\1", "\x1f"])
def test_control_characters_are_no_blanks(certificate, blank):
    rejection(certificate.replace("k 6", f"k{blank}6"))
    rejection(certificate.replace(" : ", f" :{blank}", 1))


@pytest.mark.parametrize("letters", [8, 9, 40])
def test_a_short_file_cannot_ask_for_much_memory(letters):
    # At a low bound, evenly spaced times refute any short word.
    hint = " ".join(str(j + 1) for j in range(12 + letters))
    text = f"evenkeep-certificate 2\nk 12\nbound 0.1\n{'1 ' * letters}: {hint}\nend 1\n"
    assert "--max-words lifts this cap" in rejection(text)


def test_max_words_replaces_the_cap():
    hint = " ".join(str(j + 1) for j in range(12 + 7))
    text = f"evenkeep-certificate 2\nk 12\nbound 0.1\n{'1 ' * 7}: {hint}\nend 1\n"
    assert "lifts this cap" in rejection(text)
    for words, cause in ((2_000_000, "avoids all"), (1000, "too many words")):
        assert cause in run("evenkeep-check", "--max-words", words, "-", stdin=text, code=1).err


def test_a_wrong_call(tmp_path):
    for words in ("x", "0", "-1", "1e9", ""):
        assert "--max-words" in run("evenkeep-check", "--max-words", words, "-", code=2).err
    assert "Usage" in run("evenkeep-check", code=2).err
    assert "cannot open" in run("evenkeep-check", tmp_path / "none", code=2).err


def test_it_shares_no_code_and_has_no_floating_point():
    code = "".join(path.read_text() for path in (ROOT / "src/check").iterdir())
    assert not re.findall(r'#include (?:"(?!check/)|<evenkeep)|\b(?:float|double)\b', code)
