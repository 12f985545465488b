"""Every format whose writer is a small download: whole, cut at many places, and overwritten."""

import gzip

import pytest
from samples import SAMPLES
from verdicts import DEPTHS, expect_cuts_to_show, flipped, judged, verdict, verdicts, zeroed

each_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)


def needs_decoding(sample):
    return sample.format.split()[-1] in ("gzip", "zstd", "zlib")


def spare_bytes(sample, data):
    """A tar is whole from the first byte of its end blocks, and a dump from its last word."""
    if sample.format == "tar":
        return len(data) - (len(data.rstrip(b"\0")) + 511) // 512 * 512 - 1
    return len("\n--\n\n") if sample.format == "pg_dump" else 0


@each_sample
def test_a_whole_file_is_whole(sample, tmp_path):
    # The largest is past every buffer.
    judged(tmp_path, {str(count): sample.bytes(count) for count in (8, 1001, 50_000)})
    for depth in DEPTHS:
        state = "unknown" if depth == "ends" and needs_decoding(sample) else "whole"
        format = sample.format.split(" in ")[-1] if depth == "ends" else sample.format
        assert {each[:2] for each in verdicts(tmp_path, depth).values()} == {(state, format)}


@each_sample
def test_a_cut_shows(sample, tmp_path):
    data = sample.bytes()
    depths = DEPTHS[needs_decoding(sample) :]
    expect_cuts_to_show(tmp_path, data, sample.read, spare=spare_bytes(sample, data), depths=depths)


@each_sample
def test_what_shows_of_overwritten_bytes_is_as_the_manual_says(sample, tmp_path):
    data = sample.bytes()
    if sample.shows_zeros:
        assert verdict(tmp_path, zeroed(data)).state == "damaged"
    if sample.shows_a_flip:
        assert verdict(tmp_path, flipped(data), "full").state != "whole"
    assert verdict(tmp_path, bytes(len(data)), "full")[:2] == ("unknown", "")


@pytest.mark.parametrize(
    "name",
    [
        n
        for n, s in SAMPLES.items()
        if not s.format.endswith(("zip2", "gzip", "zstd", "xz", "zlib"))
    ],
)
def test_a_whole_stream_of_a_cut_file_is_damaged(name, tmp_path):
    data = SAMPLES[name].bytes(50_000)
    files = {"whole": data, "cut": data[: len(data) * 6 // 10 + 1]}
    found = judged(tmp_path, {k: gzip.compress(v, 0) for k, v in files.items()})
    assert found["whole"][:2] == ("whole", f"{SAMPLES[name].format} in gzip")
    assert found["cut"].state == "damaged"
