"""The rows of docs/certificates.md in fractions, written apart from the prover and the checker.

A row is a mapping from the numbers of times to weights, and says "this sum is at most 0". The
number -1 is the origin. `fault` plants an error: it makes the named part 5% too strong.
"""

import itertools
import random
import re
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


def deep_row(k, r, z, low, high):
    pairs = []
    for j in range(k):
        if j <= z:
            parts = [[(j, 1), (j - 1, -1), (z, -shares * r)] for shares in (1, 2, 4)]
        else:
            pairs += [(j, -r), (z, r)]
            parts = [[(j, 1), (j - 1, -1 / (1 - r))]]
            parts += [[(j, (1 - r) ** power), (j - 1, -1)] for power in (2, 4)]
        pairs += itertools.chain(*parts[: (low >> j & 1) + 2 * (high >> j & 1)])
    return row_of(*pairs)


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
    if kind == "c":
        return deep_row(k, r, k - 1 - j, *sets)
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


def witnesses_of(certificate):
    """The word and the terms of each sum."""
    for line in certificate.splitlines():
        word, sign, terms = line.partition(" = ")
        if sign:
            pairs = (re.fullmatch(r"(\d+)(.*)", term).groups() for term in terms.split())
            yield [int(letter) for letter in word.split()], [(int(w), name) for w, name in pairs]


def with_one_sum(k, bound, word, terms, version=2):
    """One witness never blocks everything, so a checker has a complaint either way."""
    line = " ".join([*map(str, word), "=", *(f"{weight}{name}" for weight, name in terms)])
    return f"evenkeep-certificate {version}\nk {k}\nbound {bound}\n{line}\nend 1\n"


def turning_point(k, r, word, terms, name):
    """Two sums with the row added, 1 apart in its weight. Only the first refutes the word."""
    good, bad = 0, 2**46
    while bad - good > 1:
        middle = (good + bad) // 2
        holds = refutes(k, r, word, [*terms, (middle, name)])
        good, bad = (middle, bad) if holds else (good, middle)
    return [*terms, (good, name)], [*terms, (bad, name)]


def deep_turning_points(k, bound, certificate, count):
    """Certificates on either side of a turning point, for seeded rows `c`."""
    rng, r = random.Random(1), Fraction(bound) / (k + 1)
    # A long word alone would leave too large a graph.
    short = [(word, terms) for word, terms in witnesses_of(certificate) if len(word) <= 4]
    for word, terms in rng.sample(short, count):
        # With weights so large, the checkers' rounding is more than the margin.
        factor = 2**44 // max(weight for weight, _ in terms)
        terms = [(weight * factor, name) for weight, name in terms]
        name = f"c{rng.randrange(k)}.{rng.getrandbits(k)}.{rng.getrandbits(k)}"
        yield [with_one_sum(k, bound, word, s, 3) for s in turning_point(k, r, word, terms, name)]


def refutes(k, r, word, terms):
    """Whether the weighted rows add up to a positive weight for every gap."""
    weights = [0] * (k + len(word))
    for weight, name in terms:
        for time, value in row(k, r, word, name).items():
            weights[time] += weight * value
    return all(total > 0 for total in itertools.accumulate(reversed(weights)))
