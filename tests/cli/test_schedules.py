"""The catalogue, and the commands that describe, solve and search for schedules."""

import json
import shlex
from fractions import Fraction

import pytest
from support import ROOT, check, efficiency, evenkeep, heavy_from, lab, record, reference

PUBLISHED = reference("published.tsv")
TARGETS = reference("targets.tsv")
# The targets are printed to seven decimals.
ROUNDING = 5e-8


def test_every_k_reaches_its_target():
    found = {k: efficiency(k) for k in TARGETS}
    assert {k for k in TARGETS if found[k] > float(TARGETS[k]["reachable"]) + ROUNDING} == set()
    assert all(found[k] < float(TARGETS[k]["paper"]) - 1e-4 for k in (11, 12, 13))


@pytest.mark.parametrize("k", range(2, 65))
def test_the_catalogue_is_valid_and_compiled_in(k):
    entry = record("catalogue", k)
    assert check((ROOT / f"data/catalogue/k{k:02}.json").read_text()).out.startswith("VALID")
    shown = json.loads(evenkeep("schedule", "-k", k, "--json").stdout)
    for field in ("k", "efficiency", "gamma", "pattern", "times"):
        assert shown[field] == entry[field]


@pytest.mark.parametrize("path", sorted((ROOT / "data/records").iterdir()), ids=lambda p: p.stem)
def test_each_record_is_replayed_exactly_and_compiled_in(path):
    entry = json.loads(path.read_text())
    assert check(path.read_text()).out.startswith(f"VALID: q_{entry['k']} <= ")
    shown = json.loads(evenkeep("schedule", "-k", entry["k"], "--family", "record", "--json").out)
    for field in ("k", "efficiency", "gamma", "pattern", "times"):
        assert shown[field] == entry[field]
    assert entry["efficiency"] < efficiency(entry["k"])


@pytest.mark.parametrize("k", [*range(21, 40), 63, 64, 127, 1001])
def test_the_closed_form_is_rounded_down_by_less_than_its_last_digit(k):
    def is_enough(q):
        r = q / (k + 1)
        return (1 - r) ** -(k // 2) + k % 2 * r >= 2

    shown = json.loads(evenkeep("schedule", "-k", k, "--json").out, parse_float=Fraction)
    assert not shown["lower_bound_certified"]
    assert not is_enough(shown["lower_bound"])
    assert is_enough(shown["lower_bound"] + Fraction(1, 10**7))


@pytest.mark.parametrize("k", range(17, 21))
def test_the_certified_interval_of_a_larger_k_is_shown(k):
    bound = record("bounds", k)
    shown = json.loads(evenkeep("schedule", "-k", k, "--family", "record", "--json").out)
    assert shown["lower_bound_certified"] and shown["lower_bound"] == bound["lower_bound"]
    assert shown["efficiency"] == bound["efficiency"] > bound["lower_bound"]
    assert k == 20 or bound["efficiency"] - bound["lower_bound"] <= 1e-6


@pytest.mark.parametrize("k", range(2, 17))
def test_the_record_settles_small_k(k):
    bound = record("bounds", k)
    assert bound["efficiency"] == efficiency(k)
    assert 0 < bound["efficiency"] - bound["lower_bound"] <= 1e-6
    assert k > 10 or bound["efficiency"] == pytest.approx(float(TARGETS[k]["paper"]), abs=1e-6)
    shown = "1.5000000, by the paper" if k == 2 else f"{bound['lower_bound']:.7f}, by a checked"
    assert shown in evenkeep("schedule", "-k", k).out


@pytest.mark.parametrize("k", PUBLISHED)
def test_solve_reaches_the_optimum_of_each_published_pattern(k):
    solved = lab("solve", "-k", k, "--pattern", PUBLISHED[k]["pattern"], "--json").out
    schedule = json.loads(solved)
    assert schedule["efficiency"] == pytest.approx(float(PUBLISHED[k]["retimed"]), abs=1e-8)
    assert ",".join(map(str, schedule["pattern"])) == PUBLISHED[k]["pattern"]
    check(solved)


@pytest.mark.parametrize("pattern", ["2,3", "0,1", "1,9", "1,x"])
def test_solve_refuses_what_is_no_pattern(pattern):
    assert "pattern" in lab("solve", "-k", 5, "--pattern", pattern, code=2).err


@pytest.mark.parametrize("k", heavy_from(9, [*range(2, 11), 15, 16, 25]))
def test_the_recorded_command_finds_the_catalogue_entry(k):
    entry = record("catalogue", k)
    found = json.loads(lab(*shlex.split(entry["command"])[1:]).stdout)
    assert found["efficiency"] == pytest.approx(entry["efficiency"], abs=1e-9)
    assert found["exhaustive"] == (k <= 10)
    low, high = found["interval"]
    assert low < high and (k > 10 or high - low <= 1e-6)


@pytest.mark.heavy
@pytest.mark.parametrize("k", [18, 65, 100])
def test_the_recorded_command_finds_the_record(k):
    entry = record("records", k)
    found = json.loads(lab(*shlex.split(entry["command"])[1:]).stdout)
    assert found["efficiency"] == pytest.approx(entry["efficiency"], abs=1e-9)


def test_a_timed_search_gives_a_valid_schedule():
    found = lab("search", "-k", 70, "--seconds", 0.2, "--seed", 3, "--json").out
    check(found)
    assert json.loads(found)["efficiency"] <= efficiency(70) + 1e-9
    assert "--seconds" in lab("search", "-k", 70, code=2).err


def value_of(coefficients, x):
    return sum(c * x**power for power, c in enumerate(reversed(coefficients)))


@pytest.mark.parametrize("path", sorted((ROOT / "data/algebraic").iterdir()), ids=lambda p: p.stem)
def test_the_recorded_polynomials_have_the_schedule_as_a_root(path):
    entry = json.loads(path.read_text(), parse_float=Fraction)
    k = entry["k"]
    assert float(entry["efficiency"]) == pytest.approx(efficiency(k), abs=1e-9)
    for name, value in (("r", entry["efficiency"] / (k + 1)), ("gamma", entry["gamma"])):
        number = entry["algebraic"][name]
        low, high = number["interval"]
        assert value_of(number["coefficients"], low) * value_of(number["coefficients"], high) < 0
        assert low - 1e-8 < value < high + 1e-8 and high - low < 1e-6
    if k <= 10:
        again = json.loads(lab(*shlex.split(entry["command"])[1:]).stdout)["algebraic"]
        assert again["r"]["coefficients"] == entry["algebraic"]["r"]["coefficients"]


def test_the_paper_is_reproduced_with_its_polynomials():
    report = lab("reproduce").out
    assert report.endswith(" 0 unexplained.\n") and "UNEXPLAINED" not in report
