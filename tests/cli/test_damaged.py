"""Series of ten saves in each format, some of them damaged, as the commands treat them."""

import gzip
import json
from functools import cache

import pytest
from s3_server import serving
from samples import SAMPLES, xz, zstd
from support import evenkeep, listing, prune, reasons
from verdicts import flipped, zeroed

STEPS = range(100, 1100, 100)
each_format = pytest.mark.parametrize("kind", SAMPLES)


@cache
def saves(kind):
    """By step. Their sizes vary by a third, and the newest is among the largest."""
    counts = (4800, 3600, 4400, 4000, 3700, 4700, 3900, 4300, 3600, 4800)
    return {
        step: SAMPLES[kind].bytes(count, step) for step, count in zip(STEPS, counts, strict=True)
    }


def cut(data, percent=97):
    """A tar's padding is no part of it."""
    return data[: len(data.rstrip(b"\0")) * percent // 100]


class Run:
    def __init__(self, folder, kind, changes=()):
        """A change of None leaves that save out."""
        self.folder, self.ending = folder, SAMPLES[kind].ending
        folder.mkdir(parents=True)
        for step, data in (saves(kind) | dict(changes)).items():
            if data is not None:
                (folder / self.name(step)).write_bytes(data)

    def name(self, step):
        return f"checkpoint-{step}{self.ending}"

    def steps(self):
        return {step for step in STEPS if self.name(step) in listing(self.folder)}

    def pruned(self, *options):
        prune(self.folder, 4, *options)
        return self.steps()

    def verdicts(self, *options, code):
        report = json.loads(evenkeep("verify", self.folder, "--json", *options, code=code).out)
        [series] = report["series"]
        return dict(
            zip(
                sorted(self.steps()),
                (each["verdict"] for each in series["checkpoints"]),
                strict=True,
            )
        )

    def latest(self):
        return evenkeep("latest", self.folder).out.strip().removeprefix(f"{self.folder}/")


def expect_them_not_to_count(folder, kind, damaged):
    """The damaged saves stay, beside just those that would stay without them."""
    run = Run(folder / "run", kind, damaged)
    assert run.verdicts(code=1) == {s: "damaged" if s in damaged else "whole" for s in STEPS}
    expected = Run(folder / "without", kind, dict.fromkeys(damaged)).pruned()
    newest = max(set(STEPS) - set(damaged))
    assert len(expected) <= 5 and newest in expected
    assert run.pruned() == expected | set(damaged) == run.pruned()
    assert run.latest() == run.name(newest)


@each_format
@pytest.mark.parametrize("percent", [97, pytest.param(60, marks=pytest.mark.heavy)])
def test_the_newest_is_cut(kind, percent, tmp_path):
    expect_them_not_to_count(tmp_path, kind, {1000: cut(saves(kind)[1000], percent)})


@each_format
@pytest.mark.heavy
def test_the_last_three_are_cut_at_a_block(kind, tmp_path):
    damaged = {step: cut(saves(kind)[step], 99) for step in STEPS[-3:]}
    expect_them_not_to_count(
        tmp_path, kind, {s: d[: len(d) // 4096 * 4096] for s, d in damaged.items()}
    )


@each_format
@pytest.mark.heavy
def test_an_anchor_is_cut(kind, tmp_path):
    anchor = sorted(Run(tmp_path / "sound", kind).pruned())[1]
    expect_them_not_to_count(tmp_path, kind, {anchor: cut(saves(kind)[anchor])})


@pytest.mark.parametrize("kind", ["npz", "npz-deflated", "gzip", "tar-gzip", "xz", "parquet"])
def test_the_newest_has_its_size_but_ends_in_zeros(kind, tmp_path):
    expect_them_not_to_count(tmp_path, kind, {1000: zeroed(saves(kind)[1000])})


@pytest.mark.parametrize(("kind", "pack"), [("gzip", gzip.compress), ("zstd", zstd), ("xz", xz)])
@pytest.mark.parametrize("percent", [97, 0])
def test_a_whole_stream_of_a_dump_that_stopped_early(kind, pack, percent, tmp_path):
    dumps = {step: pack(data) for step, data in saves("dump").items()}
    run = Run(tmp_path / "run", kind, dumps | {1000: pack(cut(saves("dump")[1000], percent))})
    assert run.verdicts(code=1) == dict.fromkeys(STEPS, "whole") | {1000: "damaged"}
    assert {900, 1000} <= run.pruned() and run.latest() == run.name(900)


@each_format
@pytest.mark.heavy
def test_a_sound_save_under_half_the_size_of_the_others_is_whole(kind, tmp_path):
    small = SAMPLES[kind].bytes(400)
    assert len(small) < min(map(len, saves(kind).values())) / 2
    run = Run(tmp_path / "run", kind, {1000: small})
    assert set(run.verdicts(code=0).values()) == {"whole"} and run.latest() == run.name(1000)
    assert run.pruned() == Run(tmp_path / "sound", kind).pruned()


def test_only_a_full_check_finds_a_changed_bit(tmp_path):
    run = Run(tmp_path / "run", "npz", {1000: flipped(saves("npz")[1000], 9999)})
    assert run.verdicts(code=0)[1000] == "whole"
    assert run.verdicts("--verify", "full", code=1)[1000] == "damaged"
    assert reasons(prune(run.folder, 4, "--verify", "full"))[run.name(900)] == "newest"
    single = evenkeep("verify", "--verify", "full", run.folder / run.name(1000), code=1)
    assert "layer_0.npy" in single.out + single.err


def test_remove_damaged_takes_only_those_before_a_whole_one(tmp_path):
    damaged = {step: cut(saves("npz")[step]) for step in (300, 900, 1000)}
    expected = Run(tmp_path / "without", "npz", dict.fromkeys(damaged)).pruned()
    assert Run(tmp_path / "run", "npz", damaged).pruned("--remove-damaged") == expected | {
        900,
        1000,
    }


@pytest.mark.heavy
def test_a_cut_save_in_a_bucket(tmp_path):
    files = saves("safetensors") | {1000: cut(saves("safetensors")[1000])}
    run = Run(tmp_path / "run", "safetensors", files)
    with serving() as s3:
        s3.fill({f"run/{run.name(step)}": data for step, data in files.items()})
        prune("s3://bucket/run", 4)
        assert set(s3.contents()) == {f"run/{run.name(step)}" for step in run.pruned()}
        assert evenkeep("latest", "s3://bucket/run").out == f"s3://bucket/run/{run.name(900)}\n"
