import json
import subprocess
import sys
from pathlib import Path

import evenkeep
import pytest
from support import worst_rollback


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
        program = Path(sys.executable).with_name("evenkeep")
        call = [program, "prune", folder, "--keep", str(keep), "--apply", "--json"]
        [series] = json.loads(subprocess.check_output(call))["series"]
        kept = (each for each in series["checkpoints"] if each["action"] == "keep")
        return {each["position"]: each["reason"] for each in kept}

    return prune
