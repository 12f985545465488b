"""The rows of docs/certificates.md in fractions, written apart from the prover and the checker.

A row is a mapping from the numbers of times to weights, and says "this sum is at most 0". The
number -1 is the origin. `fault` plants an error: it makes the named part 5% too strong.
"""

import itertools
from collections import defaultdict
from fractions import Fraction

PARTS = ["gap", "skip", "merged", "neighbour", "old gaps", "price", "discount"]


def row_of(*pairs):
    row = defaultdict(Fraction)
    for time, weight in pairs:
        row[time] += weight
    row.pop(-1, None)
    return row


def updates_of(k, word):
    """For each letter, the time that it gives up, between its neighbours."""
    held = list(range(-1, k))
    for now, letter in enumerate(word, k):
        yield held[letter - 1 : letter + 2]
        held = [*held[:letter], *held[letter + 1 :], now]


def row(k, r, word, name, fault=None):
    """`name` is what follows the weight in a term, such as s4 or b2.9.1."""
    kind, (j, *sets) = name[0], map(int, name[1:].split("."))
    growth = 1 / (1 - r)

    def share(part):
        return r * Fraction(95, 100) if part == fault else r

    def factor(part):
        return growth * Fraction(105, 100) if part == fault else growth

    if kind == "g":
        return row_of((j, 1), (j - 1, -1), (max(j, k - 1), -share("gap")))
    if kind == "s":
        return row_of((j, 1), (j + 2, -1 / factor("skip")))
    if kind in "mn":
        left, given_up, right = list(updates_of(k, word))[j]
        if kind == "m":
            return row_of((right, 1), (left, -1), (k + j, -share("merged")))
        return row_of((left, 1), (given_up, -1 / factor("neighbour")))
    gaps, discounts = sets
    pairs = [(k - 1 - j, -share("old gaps") * (gaps.bit_count() - j))]
    for end in range(k):
        if gaps >> end & 1:
            pairs += [(end, 1), (end - 1, -1)]
    scale = Fraction(105, 100) if fault == "discount" else 1
    for i in range(j):
        pairs.append((k - 1 - i, -share("price")))
        if discounts >> i & 1:
            pairs += [(k - 1 - i, scale), (k - 2 - i, -scale * growth)]
    return row_of(*pairs)


def look_back_names(k):
    for depth in range(1, k // 2 + 1):
        for gaps, discounts in itertools.product(range(1 << k - depth), range(1 << depth)):
            if gaps.bit_count() >= depth:
                yield f"b{depth}.{gaps}.{discounts}"


def short_names(k, word):
    times = k + len(word)
    yield from (f"g{j}" for j in range(times))
    yield from (f"s{j}" for j in range(times - 2))
    yield from (f"m{i}" for i in range(len(word)))
    yield from (f"n{i}" for i, letter in enumerate(word) if letter > 1)


def refutes(k, r, word, terms):
    """Whether the weighted rows add up to a positive weight for every gap."""
    weights = [0] * (k + len(word))
    for weight, name in terms:
        for time, value in row(k, r, word, name).items():
            weights[time] += weight * value
    return all(total > 0 for total in itertools.accumulate(reversed(weights)))
