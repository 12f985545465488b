"""Each real program is killed in the middle of a save, is pruned, is rolled back, and resumes.

It must start from the checkpoint that was asked for, and end bit for bit as an uninterrupted run.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from datetime import datetime, timezone
from pathlib import Path

import pytest
from support import BIN

HERE = Path(__file__).parent / "programs"
SAVES, KILLED, WANTED = 12, 10, 7


def evenkeep(*arguments, code=0):
    result = subprocess.run(
        [BIN / "evenkeep", *map(str, arguments)], capture_output=True, text=True
    )
    assert result.returncode == code, result.stderr
    return result.stdout.strip() if code == 0 else result.stderr


def call(command, folder, dies_with="", **variables):
    """`dies_with` names the signal that is to end it, or is what it says of a worker that died."""
    environment = {**os.environ, **variables}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    printed = result.stdout[-3000:] + result.stderr[-6000:]
    assert bool(result.returncode) == bool(dies_with), printed
    cause = signal.Signals(-result.returncode).name if result.returncode < 0 else result.stderr
    assert (dies_with or "") in cause, printed
    return result.stdout


def killed_at_second_write(file):
    return ["strace", "-o", os.devnull, "-P", file, "-e", "inject=write,writev:signal=KILL:when=2"]


class Trainer:
    """A script in programs/. `stride` is the distance between its saves."""

    death = "SIGXFSZ"

    def __init__(self, script, stride=10, launcher=(), **variables):
        self.stride = stride
        self.command = [sys.executable, *launcher, HERE / script]
        self.variables = variables

    def run(self, folder, die_at=None):
        """Where it started, and its last state."""
        folder.mkdir(exist_ok=True)
        command = [*self.command, folder, *([str(die_at)] if die_at else [])]
        printed = call(command, folder.parent, die_at and self.death, **self.variables)
        if not die_at:
            [(start, digest)] = re.findall(r"^RESULT (\d+) (\w+)$", printed, re.M)
            return int(start), digest


class Ray(Trainer):
    death = "worker process has died"

    def __init__(self, save):
        super().__init__("on_ray.py", SAVE=save, RAY_USAGE_STATS_ENABLED="0")
        self.variables["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"  # Keeps it on loopback.

    def run(self, folder, die_at=None):
        # Without this file, Ray asks the clouds' metadata services where it is.
        (folder.parent / "ray_bootstrap_config.yaml").write_text("provider: {type: local}")
        self.variables["HOME"] = str(folder.parent)
        return super().run(folder, die_at)


class Lammps:
    """With one `neighbor` build for each step and no sorting, its restarts are exact."""

    stride = 10

    def run(self, folder, die_at=None):
        folder.mkdir(exist_ok=True)
        # Given a `*`, `read_restart` takes the highest number, whole or not.
        begin = "read_restart melt.*.restart" if any(folder.iterdir()) else "include ${first}"
        script = f"atom_modify sort 0 0\n{begin}\ninclude ${{then}}\n"
        (folder.parent / "in.melt").write_text(script)
        command = ["lmp", "-log", "none", "-in", "../in.melt", "-var", "last", "../last.txt"]
        command += ["-var", "first", HERE / "melt-start.in", "-var", "then", HERE / "melt-run.in"]
        killer = killed_at_second_write(folder / f"melt.{die_at}.restart") if die_at else []
        printed = call([*killer, *command], folder, die_at and "SIGKILL")
        if not die_at:
            start = re.search(r"^STARTS AT (\d+)", printed, re.M)[1]
            return int(start), (folder.parent / "last.txt").read_text()


class OpenFoam:
    """Heat in a plate. Its mesh is in the second time folder, as after snappyHexMesh."""

    stride = 10

    def run(self, folder, die_at=None):
        variables = {"WM_PROJECT_DIR": "/usr/share/openfoam", "PWD": str(folder)}
        if not folder.exists():
            shutil.copytree(HERE / "plate", folder)
            call(["blockMesh"], folder, **variables)
            shutil.copytree(folder / "0", folder / "10")
            (folder / "constant/polyMesh").rename(folder / "10/polyMesh")
        killer = killed_at_second_write(folder / f"{die_at}/T") if die_at else []
        printed = call([*killer, "laplacianFoam"], folder, die_at and "SIGKILL", **variables)
        if not die_at:
            start = re.search(r"Create mesh for time = (\d+)", printed)[1]
            return int(start), (folder / f"{SAVES * self.stride}/T").read_bytes()


def two_ranks(save):
    torchrun = ["-m", "torch.distributed.run", "--nproc-per-node=2", "--master-addr=127.0.0.1"]
    return Trainer("on_two_ranks.py", launcher=torchrun, SAVE=save)


PROGRAMS = {
    "hugging-face": Trainer("on_transformers.py"),
    "lightning": Trainer("on_lightning.py"),
    "orbax": Trainer("on_orbax.py"),
    "keras": Trainer("on_keras.py", stride=1, KERAS_BACKEND="jax"),
    "ray": Ray("evenkeep"),
    "two-ranks": two_ranks("sync"),
    "two-ranks-async": two_ranks("async"),
    "two-ranks-bare": two_ranks("bare"),
    "lammps": Lammps(),
    "openfoam": OpenFoam(),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_killed_pruned_rolled_back_and_resumed(tmp_path, name):
    program, folder = PROGRAMS[name], tmp_path / "run"
    _, uninterrupted = program.run(tmp_path / "uninterrupted")
    program.run(folder, die_at=KILLED * program.stride)

    last_whole = (KILLED - 1) * program.stride
    assert json.loads(evenkeep("latest", folder, "--json"))["position"] == last_whole
    report = json.loads(evenkeep("prune", folder, "--keep", 4, "--apply", "--json"))
    [series] = report["series"]
    kept = [each["position"] for each in series["checkpoints"] if each["action"] == "keep"]
    assert report["removed"] >= 4 and last_whole in kept

    back = json.loads(
        evenkeep("rollback", folder, "--to", WANTED * program.stride, "--apply", "--json")
    )
    assert back["position"] == max(each for each in kept if each <= WANTED * program.stride)
    assert back["position"] >= 3 * program.stride
    assert program.run(folder) == (back["position"], uninterrupted)


def test_rays_own_folder_is_refused_and_ray_resumes(tmp_path):
    """Ray lists its checkpoints in a file that it rewrites from memory, and needs all of them."""
    ray, folder = Ray("ray"), tmp_path / "run"
    _, uninterrupted = ray.run(tmp_path / "uninterrupted")
    ray.run(folder, die_at=100)
    assert "num_to_keep" in evenkeep("prune", folder, "--keep", 2, "--apply", code=2)
    saves = sorted(folder.glob("checkpoint_2*"))
    assert evenkeep("latest", folder) == str(saves[-1])
    third = json.loads(evenkeep("list", folder, "--json"))["series"][0]["checkpoints"][2]
    to = datetime.fromtimestamp(third["position"], timezone.utc).isoformat()
    assert "num_to_keep" in evenkeep("rollback", folder, "--to", to, "--apply", code=2)
    # The kill may have come before Ray had listed the last whole one.
    listed = json.loads((folder / "checkpoint_manager_snapshot.json").read_text())
    start = ray.stride * len(listed["checkpoint_results"])
    assert start >= 80 and ray.run(folder) == (start, uninterrupted)
