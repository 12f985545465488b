import json
import os
import subprocess

import evenkeep
import pytest
from support import BIN, worst_rollback

# The frameworks, and the programs that the tests start, are to ask nothing of the network.
os.environ |= {"HF_HUB_OFFLINE": "1", "JAX_PLATFORMS": "cpu", "GLOO_SOCKET_IFNAME": "lo"}
os.environ["OMP_NUM_THREADS"] = "1"


class Watcher:
    """Checks the budget and the guarantee each time that it is shown what is on disk."""

    keep = 5

    def __init__(self):
        self.offered = set()

    def see(self, steps, extra=None):
        self.offered |= set(steps)
        assert min(self.keep, len(self.offered)) <= len(steps)
        assert len(set(steps) - {extra}) <= self.keep
        bound = evenkeep.Schedule.best(self.keep - 1).efficiency * max(steps) / self.keep
        assert worst_rollback(self.offered, steps) <= bound


@pytest.fixture
def watcher():
    return Watcher()


@pytest.fixture
def command():
    """Prunes with the installed command, and returns the reason for each step that stays."""

    def prune(folder, keep):
        call = [BIN / "evenkeep", "prune", folder, "--keep", str(keep), "--apply", "--json"]
        [series] = json.loads(subprocess.check_output(call))["series"]
        kept = (each for each in series["checkpoints"] if each["action"] == "keep")
        return {each["position"]: each["reason"] for each in kept}

    return prune
