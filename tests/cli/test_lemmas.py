"""Each step of the argument in docs/certificates.md, in exact arithmetic, on seeded examples.

Every lemma is also tried with a planted error, which the same examples must expose.
"""

import itertools
import random
from fractions import Fraction
from functools import cache

import pytest
from exact_rows import PARTS, look_back_names, row, short_names

NEVER = Fraction(10**9)
TOO_STRONG = Fraction(105, 100)


def gaps_of(points):
    return [b - a for a, b in itertools.pairwise([0, *points])]


def random_run(rng, k, r, updates, letters):
    """The times and the word of an efficient run that starts at time 1, or None at a dead end.

    Rows are tight at the extremes, so most updates come as early or as late as they may.
    """
    while True:
        gaps = [r * rng.choice([1, 1, Fraction(rng.randint(1, 20), 20)]) for _ in range(k - 1)]
        gaps.insert(rng.randrange(k), 1 - sum(gaps))
        if all(0 < gap <= r for gap in gaps):
            break
    times = list(itertools.accumulate(gaps))
    held, word = list(times), []
    for _ in range(updates):
        latest = held[-1] / (1 - r)
        # The earliest time for each letter. The last one gives up the newest checkpoint.
        merged = [b - a for a, b in zip([0, *held], held[1:], strict=False)]
        earliest = {
            i: max(gap / r, held[-1]) for i, gap in enumerate(merged, 1) if gap / r <= latest
        }
        spans = {letter: (low, latest) for letter, low in earliest.items()}
        if letters == k and held[-2] / (1 - r) > held[-1]:
            spans[k] = (held[-1], held[-2] / (1 - r))
        if not spans:
            return None
        letter = rng.choice(list(spans))
        low, high = spans[letter]
        now = low + (high - low) * rng.choice([0, 1, Fraction(rng.randint(1, 19), 20)])
        now = max(now, held[-1] + (high - held[-1]) / 100)
        held = [*held[: letter - 1], *held[letter:], now]
        times.append(now)
        word.append(letter)
    return times, word


@cache
def runs(count, most_updates, newest_may_go):
    rng, found = random.Random(1), []
    while len(found) < count:
        k = rng.randint(3, 6)
        r = Fraction(rng.randint(150, 195), 100 * (k + 1))
        run = random_run(rng, k, r, rng.randint(1, most_updates), k if newest_may_go else k - 1)
        if run:
            found.append((k, r, *run))
    return found


# A plan maps each point to the end of its life.
def plan_of(k, times, word):
    held, plan = times[:k], dict.fromkeys(times, NEVER)
    for now, letter in zip(times[k:], word, strict=True):
        plan[held[letter - 1]] = now
        held = [*held[: letter - 1], *held[letter:], now]
    return plan


def is_plan(plan, k, r, horizon):
    events = sorted({1, horizon, *(t for t in (*plan, *plan.values()) if 1 < t < horizon)})
    for start, end in itertools.pairwise(events):
        held = sorted(point for point in plan if point <= start < plan[point])
        if len(held) > k or max(gaps_of(held)) > r * start or end - held[-1] > r * end:
            return False
    return True


def without(plan, point, heir, until):
    """Deletes a point, and holds another longer in its place."""
    changed = {**plan, heir: max(plan[heir], until)}
    del changed[point]
    return changed


def exchanges(plan, growth):
    """For each claim of the normal form that the plan breaks, the better plan of the proof."""
    points = sorted(plan)
    for a, b, c in zip(points, points[1:], points[2:], strict=False):
        if plan[b] == c:
            displaced = [point for point in plan if plan[point] == b]
            yield 1, without(plan, b, displaced[0] if displaced else a, c if displaced else 0)
        elif plan[c] < plan[b] and c < growth * b:
            later = min(growth * b, (c + min(point for point in plan if point > c)) / 2)
            moved = {point: later if end == c else end for point, end in plan.items()}
            moved[later] = moved.pop(c)
            yield 2, moved
        elif c <= growth * a and plan[b] <= plan[c]:
            yield 3, without(plan, b, a, plan[b])


def failed_exchanges(strength):
    tried, failed = [], set()
    for k, r, times, word in runs(400, 9, True):
        plan, horizon = plan_of(k, times, word), times[-1] / (1 - r)
        assert is_plan(plan, k, r, horizon)
        for claim, better in exchanges(plan, strength / (1 - r)):
            tried.append(claim)
            if not is_plan(better, k, r, horizon):
                failed.add(claim)
    assert min(tried.count(claim) for claim in (1, 2, 3)) > 30
    return failed


def test_each_exchange_of_the_normal_form_gives_a_plan():
    assert failed_exchanges(1) == set()
    assert failed_exchanges(TOO_STRONG) == {2, 3}


def value(weights, times):
    return sum(weight * times[j] for j, weight in weights.items())


def is_normal(plan, growth):
    points = sorted(plan)
    return all(
        plan[b] != c and c >= growth * a and (plan[c] >= plan[b] or c >= growth * b)
        for a, b, c in zip([0, *points], points, points[1:], strict=False)
    )


def breaks_a_short_row(fault):
    for k, r, times, word in runs(600, 3, False):
        if is_normal(plan_of(k, times, word), 1 / (1 - r)):
            for name in short_names(k, word):
                yield value(row(k, r, word, name, fault), times) > 0


def run_with_the_longest_old_gaps(rng):
    """Picks the updates after time 1 first, and then the snapshot that makes their gaps longest.

    Returns r, the plan, and the newer ends of the old gaps that were opened.
    """
    r = Fraction(rng.randint(10, 16), 100)
    newer, plan, removals = [Fraction(1)], {Fraction(1): NEVER}, []
    for _ in range(rng.randint(2, 4)):
        latest = newer[-1] / (1 - r)
        spans = zip(newer, newer[1:], newer[2:], strict=False)
        choices = [(b, (c - a) / r) for a, b, c in spans if newer[-1] < (c - a) / r <= latest]
        if choices:
            given_up, now = rng.choice(choices)
            newer.remove(given_up)
            plan[given_up] = now
        else:
            now = newer[-1] + (latest - newer[-1]) * rng.choice(
                [1, Fraction(rng.randint(1, 9), 50)]
            )
            removals.append(now)
        newer.append(now)
        plan[now] = NEVER
    position, ends = 0, []
    for now in removals:
        plan[position + r * now / 2] = now
        position += r * now
        ends.append(position)
        plan[position] = NEVER
    while (position := position + r) < 1:
        plan[position] = NEVER
    return r, plan, ends


def breaks_a_look_back_row(fault):
    rng = random.Random(3)
    for _ in range(300):
        r, plan, ends = run_with_the_longest_old_gaps(rng)
        if ends[-1] >= 1:
            continue  # These gaps do not fit below time 1.
        held = sorted(point for point, end in plan.items() if end == NEVER)
        assert is_plan(plan, len(held), r, held[-1] / (1 - r))
        gaps = sum(1 << held.index(end) for end in ends)
        for discounts in range(1 << len(ends)):
            name = f"b{len(ends)}.{gaps}.{discounts}"
            yield value(row(len(held), r, [], name, fault), held) > 0
    for k, r, times, word in runs(250, 5, True):
        held = sorted(point for point, end in plan_of(k, times, word).items() if end == NEVER)
        for name in look_back_names(k):
            # The run is known to be efficient from time 1 only.
            if held[k - 1 - int(name[1])] >= 1:
                yield value(row(k, r, word, name, fault), held) > 0


def test_the_short_rows_hold_in_the_normal_form():
    broken = list(breaks_a_short_row(None))
    assert len(broken) > 2000 and not any(broken)


def test_the_look_back_rows_hold_in_any_efficient_run():
    broken = list(breaks_a_look_back_row(None))
    assert len(broken) > 2000 and not any(broken)


@pytest.mark.parametrize("fault", PARTS)
def test_a_planted_error_in_a_row_is_caught(fault):
    is_short = fault in ("gap", "skip", "merged", "neighbour")
    assert any(breaks_a_short_row(fault) if is_short else breaks_a_look_back_row(fault))


def test_the_prices_of_the_newest_times_sum_to_at_most_a_power():
    rng, tight = random.Random(2), 0
    for _ in range(1500):
        r, depth = Fraction(rng.randint(3, 40), 100), rng.randint(1, 6)
        growth = 1 / (1 - r)
        if growth**depth > 1 + growth:
            continue
        times = [Fraction(1)]
        for _ in range(depth):
            times.append(times[-1] * rng.choice([growth, 1 + Fraction(rng.randint(1, 80), 100)]))
        total = sum(r * b - max(0, b - growth * a) for a, b in itertools.pairwise(times))
        assert total <= growth**depth - 1
        tight += total == growth**depth - 1
    assert tight > 50  # So no smaller limit would do.


def test_the_step_in_the_papers_proof_of_property_3_is_false():
    def in_quarters(plan):
        return {Fraction(point, 4): Fraction(end) / 4 for point, end in plan.items()}

    r = Fraction(1, 2)
    plan = plan_of(3, [1, 2, 4, 5, 8, 10, 16], [1, 1, 1, 1])
    assert is_plan(in_quarters(plan), 3, r, 4)
    # Both drop 5. The paper holds 1 until 8 and 2 until 16, and we hold 4 until 16.
    theirs = in_quarters({**without(plan, 5, 2, 16), 1: 8})
    assert not is_plan(theirs, 3, r, 4) and is_plan(theirs, 3, Fraction(3, 5), 4)
    assert is_plan(in_quarters(without(plan, 5, 4, 16)), 3, r, 4)
