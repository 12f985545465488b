"""fsspec URLs: in memory, and against an S3 server on loopback."""

import itertools

import evenkeep
import fsspec
import pytest
from s3_server import SECRET, folder_markers, serving, trainer_files
from samples import SAMPLES

FILES = trainer_files(range(100, 600, 100), best=200)
LEFT = {key: data for key, data in FILES.items() if "-100/" not in key and "-300/" not in key}


@pytest.fixture(scope="module")
def s3():
    with serving() as server:
        yield server


def test_a_server_error_at_any_request_loses_nothing(s3):
    options = {"keep": 1, "apply": True, "storage_options": {"secret": SECRET, "key": "made-up-id"}}
    fsspec.get_filesystem_class("s3").retries = 1
    for nth in itertools.count(1):
        s3.fill(FILES)
        s3.refuses = lambda number, request, nth=nth: number >= nth
        try:
            result = evenkeep.prune("s3://bucket/run", **options)
            break
        except (ValueError, evenkeep.PruneError) as failure:
            assert SECRET not in str(failure) and LEFT.items() <= s3.contents().items()
        s3.refuses = lambda number, request: False
        evenkeep.prune("s3://bucket/run", **options)
        assert s3.contents() == LEFT
    s3.refuses = lambda number, request: False
    assert nth > 5 and s3.contents() == LEFT
    assert result.removed[0].paths == ("s3://bucket/run/checkpoint-100",)


def test_past_1000_keys(s3):
    s3.fill(trainer_files(range(100, 1300, 100), best=200, shards=90))
    kept = evenkeep.prune("s3://bucket/run", 9, apply=True).kept
    left = {key.split("/")[1] for key in s3.contents() if key.startswith("run/check")}
    assert left == {each.paths[0].name for each in kept} and len(left) < 12


@pytest.mark.parametrize("url", ["s3://bucket/loop", "memory://loop"])
def test_checkpoints_at_a_url(s3, url):
    s3.fill({})
    checkpoints = evenkeep.Checkpoints(url, keep=3)
    assert checkpoints.latest() is None
    for step in range(10, 70, 10):
        with checkpoints.save(step) as path:
            path.mkdir()
            (path / "w[0]").write_text(str(step))
    files, root = fsspec.url_to_fs(url)
    # What an upload that was killed leaves.
    files.pipe_file(f"{root}/step-70.unfinished", b"")
    files.pipe_file(f"{root}/step-70/w[0]", b"70")
    assert checkpoints.latest() == f"{url}/step-60"
    survivor = checkpoints.rollback(59)
    assert files.cat_file(f"{root}/{survivor.name}/w[0]") == str(survivor.step).encode()
    assert [each.position for each in evenkeep.prune(url, 3).kept][1:] == [survivor.step]


def test_folder_markers_go_with_their_checkpoint_and_objects_go_in_batches(s3):
    shards = {
        f"run/checkpoint-{s}/shard-{i}": b"w" for s in range(100, 600, 100) for i in range(20)
    }
    s3.fill(FILES | shards | folder_markers((100, 200, 300)))
    evenkeep.prune("s3://bucket/run", 1, apply=True)
    assert {key for key, data in s3.contents().items() if not data} == set(folder_markers([200]))
    assert not [each for each in s3.requests if each.startswith("DELETE") and "shard" in each]
    assert not [key for key in s3.contents() if "-100/" in key]


@pytest.mark.parametrize("as_folder", [False, True])
def test_fetch_gives_a_local_copy_for_a_while(s3, as_folder):
    s3.fill({"loop/step-10.log/other": b"text"})
    checkpoints = evenkeep.Checkpoints("s3://bucket/loop", keep=3)
    inner = "inner/w[0]" if as_folder else ""
    with checkpoints.save(100) as path:
        (path / inner).parent.mkdir(parents=True, exist_ok=True)
        (path / inner).write_text("state")
    with checkpoints.fetch(checkpoints.latest()) as path:
        assert (path / inner).read_text() == "state" and [*path.parent.iterdir()] == [path]
    assert not path.exists() and b"keep = 3" in s3.contents()["loop/evenkeep.toml"]


def test_after_a_failed_upload_the_local_copy_stays(s3, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(fsspec.get_filesystem_class("s3"), "retries", 1)
    s3.fill({})
    checkpoints = evenkeep.Checkpoints("s3://bucket/loop")
    s3.refuses = lambda number, request: request.startswith("PUT /bucket/loop/step-5?")
    with pytest.raises(evenkeep.SaveError) as raised, checkpoints.save(5) as path:
        path.write_text("state")
    s3.refuses = lambda number, request: False
    assert path.read_text() == "state" and raised.value.local_copy == path.parent
    assert str(path.parent) in str(raised.value) and checkpoints.latest() is None


def test_a_declaration_that_cannot_be_written_stops_only_the_pruning(s3, caplog, monkeypatch):
    monkeypatch.setattr(fsspec.get_filesystem_class("s3"), "retries", 1)
    s3.fill({"loop/step-1": b"state"})
    s3.refuses = lambda number, request: request.startswith("PUT /bucket/loop/evenkeep.toml")
    with evenkeep.Checkpoints("s3://bucket/loop", keep=1).save(2) as path:
        path.write_text("state")
    s3.refuses = lambda number, request: False
    assert (
        set(s3.contents()) == {"loop/step-1", "loop/step-2"} and "nothing is pruned" in caplog.text
    )


@pytest.mark.parametrize("url", ["s3://bucket/cut", "memory://cut"])
def test_a_cut_save_is_found_by_ranged_reads(s3, url):
    s3.fill({})
    whole = SAMPLES["npz"].bytes(50_000)
    files, root = fsspec.url_to_fs(url)
    for step in (100, 200, 300):
        files.pipe_file(f"{root}/checkpoint-{step}.npz", whole if step < 300 else whole[:-9])
    assert [each.position for each in evenkeep.prune(url, 1).removed] == [100]
