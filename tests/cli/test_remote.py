"""Object stores through rclone, against an S3 server on loopback."""

import itertools
import json
import os
import signal
import subprocess

import pytest
from s3_server import SECRET, folder_markers, serving, trainer_files
from support import BIN, evenkeep, make, prune, reasons, tree

URL = "s3://bucket/run"
SMALL = trainer_files(range(100, 600, 100), best=200)
LEFT = {key: data for key, data in SMALL.items() if "-100/" not in key and "-300/" not in key}


@pytest.fixture(scope="module")
def running():
    with serving() as server:
        yield server


@pytest.fixture
def s3(running):
    yield running
    running.refuses = lambda number, request: False


def test_a_bucket_past_1000_keys_ends_as_a_folder_does(s3, tmp_path):
    files = trainer_files(range(100, 1300, 100), best=200, shards=90)
    s3.fill(files)
    for key, data in files.items():
        make(tmp_path, key, content=data.decode())
    remote, local = prune(URL, 9), prune(tmp_path / "run", 9)
    assert len(files) > 1000 and reasons(remote) == reasons(local) and remote["removed"] > 0
    assert s3.contents() == tree(tmp_path)


def expect_the_next_run_to_finish(s3):
    left = s3.contents()
    assert LEFT.items() <= left.items()
    for step in (100, 300):
        if f"run/checkpoint-{step}/trainer_state.json" in left:
            assert f"run/checkpoint-{step}/-*0.bin" in left
    s3.refuses = lambda number, request: False
    prune(URL, 1)
    assert s3.contents() == LEFT


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_server_error_or_a_kill_at_any_request_loses_nothing(s3, is_killed):
    command = [BIN / "evenkeep", "prune", URL, "--keep", "1", "--apply", "-q"]
    for nth in itertools.count(1):
        s3.fill(SMALL)
        with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as pruner:

            def refuses(number, request, nth=nth):
                if number == nth and is_killed:
                    os.killpg(pruner.pid, signal.SIGKILL)
                return number >= nth

            s3.refuses = refuses
            assert SECRET.encode() not in pruner.communicate()[1]
        if len(s3.requests) < nth:
            break
        assert pruner.returncode != 0 or s3.contents() == LEFT
        assert pruner.returncode != 2 or s3.contents() == SMALL
        expect_the_next_run_to_finish(s3)
    assert nth > 10 and s3.contents() == LEFT


def test_a_listing_that_is_cut_short_deletes_nothing(s3):
    files = trainer_files(range(100, 1300, 100), best=200, shards=90)
    s3.fill(files)
    s3.refuses = lambda number, request: "marker=" in request or "continuation-token" in request
    assert "cannot list" in evenkeep("prune", URL, "--keep", 1, "--apply", code=2).err
    assert s3.contents() == files


def test_rollback_and_a_tree_of_runs(s3):
    s3.fill(SMALL)
    assert evenkeep("rollback", URL, "--to", 250, "--apply").out == f"{URL}/checkpoint-200\n"
    assert len(s3.contents()) == len(SMALL)
    assert "run/abandoned/checkpoint-300/-*0.bin" in s3.contents()
    assert prune("s3://bucket", 1, "--recursive")["removed"] == 1


def test_a_wrong_path_is_refused_and_credentials_are_not_printed(s3):
    s3.fill(SMALL)
    assert "nowhere" in evenkeep("prune", "s3://bucket/nowhere", "--keep", 1, code=2).err
    settings = f"endpoint='{s3.environment['AWS_ENDPOINT_URL']}',secret_access_key={SECRET}2"
    remote = f"rclone::s3,provider=Other,access_key_id=a,{settings}:bucket/run"
    s3.refuses = lambda number, request: True
    for locations in ([remote], [remote, f"s3://a:{SECRET}@bucket/run"]):
        result = evenkeep("prune", *locations, "--keep", 1, "--json", code=2)
        assert SECRET not in result.out + result.err


def test_any_remote_of_rclone_and_its_filters_are_ignored(tmp_path):
    for key, data in SMALL.items():
        make(tmp_path, key, content=data.decode())
    hiding = {"RCLONE_EXCLUDE": "trainer_state.json", "RCLONE_CONFIG": os.devnull}
    prune(f"rclone::local:{tmp_path}/run", 1, env=hiding)
    assert tree(tmp_path) == LEFT and not (tmp_path / "run/checkpoint-100").exists()


def test_what_gs_passes_to_rclone(tmp_path):
    objects = [{"Path": f"step-{step}.pt", "Size": 9} for step in (1, 2)]
    script = f"""#!/bin/sh
        echo "$RCLONE_GCS_ENV_AUTH $*" >> {tmp_path}/calls
        case "$*" in *lsjson*) echo '{json.dumps(objects)}';;
        *" cat "*) printf 123456789;;
        *delete*) cat >> {tmp_path}/gone;; esac"""
    make(tmp_path, "rclone", content=script)
    (tmp_path / "rclone").chmod(0o755)
    prune("gs://bucket/run", 1, env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    calls = (tmp_path / "calls").read_text().splitlines()
    assert all(call.startswith("true ") and " -- :gcs:bucket/run" in call for call in calls)
    assert (tmp_path / "gone").read_text().split()[0] == "step-1.pt"


def test_folder_markers_go_with_their_checkpoint_and_the_runs_own_are_ignored(s3):
    s3.fill(SMALL | folder_markers((100, 200, 300)))
    prune(URL, 1)
    assert s3.contents() == LEFT | folder_markers([200])
    s3.fill(SMALL | folder_markers((200, 300)))
    evenkeep("rollback", URL, "--to", 250, "--apply")
    assert not [key for key in s3.contents() if key.startswith("run/checkpoint-300")]
    assert folder_markers([200]).keys() <= s3.contents().keys()


PROFILES = """
[default]
region = default-region
# endpoint_url = http://127.0.0.1:1/comment
[profile plain]
Endpoint_URL=http://127.0.0.1:1/plain\r
s3 =
  region = nested
[ profile  "by service" ]
  region = own-region
  endpoint_url = http://127.0.0.1:1/plain
  services = mine
[services mine]
sqs =
  endpoint_url = http://127.0.0.1:1/sqs
s3 =
  endpoint_url = http://127.0.0.1:1/s3
"""


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, "default-region,,AWS"),
        ({"AWS_PROFILE": "plain"}, ",http://127.0.0.1:1/plain,Other"),
        ({"AWS_DEFAULT_PROFILE": "by service"}, "own-region,http://127.0.0.1:1/s3,Other"),
        ({"AWS_PROFILE": "keys"}, "beside-the-keys,,AWS"),
        ({"AWS_PROFILE": "plain", "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS": "True"}, ",,AWS"),
        (
            {"AWS_PROFILE": "by service", "AWS_REGION": "set", "AWS_ENDPOINT_URL": "http://[::1]"},
            "set,http://[::1],Other",
        ),
    ],
)
def test_the_aws_profile_gives_the_region_and_the_endpoint(s3, tmp_path, variables, expected):
    """The rclone here only notes what it is given."""
    told = "$RCLONE_S3_REGION,$RCLONE_S3_ENDPOINT,$RCLONE_S3_PROVIDER"
    make(tmp_path, "rclone", content=f'#!/bin/sh\necho "{told}" > {tmp_path}/told; exit 1')
    (tmp_path / "rclone").chmod(0o755)
    make(tmp_path, ".aws/config", content=PROFILES)
    make(tmp_path, ".aws/credentials", content="[keys]\nregion = beside-the-keys")
    unset = ("AWS_REGION", "AWS_ENDPOINT_URL", "AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE")
    env = {**dict.fromkeys(unset, ""), "HOME": str(tmp_path), "PATH": str(tmp_path), **variables}
    evenkeep("prune", URL, "--keep", 1, env=env, code=2)
    assert (tmp_path / "told").read_text() == expected + "\n"
