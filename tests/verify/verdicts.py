"""Asks for verdicts, and holds them against what happens to a file that is cut or overwritten."""

import json
import random
import shutil
from collections import namedtuple

from support import run

Verdict = namedtuple("Verdict", "state format file cause")
DEPTHS = ("ends", "standard", "full")


def verdicts(location, depth="standard", **options):
    """Of each file and folder in a store."""
    lines = run("verify-driver", depth, location, **options).out.splitlines()
    return {name: Verdict(*rest) for name, *rest in map(json.loads, lines)}


def judged(folder, files, depth="standard"):
    """Of these contents, by name. Nothing else is in the folder."""
    shutil.rmtree(folder, ignore_errors=True)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return verdicts(folder, depth)


def verdict(folder, data, depth="standard"):
    """Of one file's contents, or of a checkpoint that has the files of a dict."""
    files = {f"x/{k}": v for k, v in data.items()} if isinstance(data, dict) else {"x": data}
    return judged(folder / "judged", files, depth)["x"]


def cuts_of(size):
    """Lengths near both ends, at the boundaries of blocks, and anywhere."""
    chance = random.Random(size)
    blocks = range(0, size, 512)
    lengths = {*range(0, 40, 5), *(size - n for n in (1, 2, 3, 4, 5, 8, 12, 22, 23, 100))}
    lengths |= {size * 6 // 10, size * 97 // 100, *chance.sample(blocks, min(8, len(blocks)))}
    lengths |= {*range(0, size, 4096)[-3:], *(chance.randrange(size) for _ in range(15))}
    return sorted(length for length in lengths if 0 <= length < size)


def zeroed(data):
    """At full size, with the last 30% lost."""
    return data[: len(data) * 7 // 10].ljust(len(data), b"\0")


def flipped(data, at=None):
    at = len(data) // 2 if at is None else at
    return data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]


def loads(read, path):
    try:
        read(path)
    except Exception:  # Each reader has its own.
        return False
    return True


def expect_cuts_to_show(folder, data, read=None, *, spare=0, depths=("standard", "full")):
    """No cut is whole, and nearly all that leave the magic are proven. `spare` is how many bytes
    at the end hold nothing. Where there is a reader, it loads no file that is called damaged."""
    files = {str(length): data[:length] for length in cuts_of(len(data) - spare + (spare > 0))}
    files.pop(str(len(data) - spare), None)
    judged(folder, files)
    for depth in depths:
        found = verdicts(folder, depth)
        assert not [name for name, each in found.items() if each.state == "whole"], depth
        doubted = {n: v.cause for n, v in found.items() if v.state != "damaged" and int(n) > 300}
        assert len(doubted) <= 2, doubted
    for name in files if read else ():
        assert found[name].state != "damaged" or not loads(read, folder / name), name
