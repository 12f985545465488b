"""Keeps a fixed number of checkpoints evenly spread over a run of unknown length.

The adapters in `evenkeep.transformers`, `evenkeep.lightning` and `evenkeep.orbax` load their
frameworks only when they are first used.
"""

import importlib
from types import ModuleType

from evenkeep import _native
from evenkeep._checkpoints import Checkpoints
from evenkeep._declare import init
from evenkeep._native import Planner, Schedule
from evenkeep._place import PruneError, SaveError, WarningDetail
from evenkeep._prune import Checkpoint, Inspection, PruneResult, inspect, prune
from evenkeep._purge import PurgeResult, purge
from evenkeep._retain import retain
from evenkeep._rewind import Rewind
from evenkeep._rollback import Latest, RollbackResult, latest, rollback
from evenkeep._walk_back import Action, WalkBack

__version__ = _native.version
__all__ = [
    "Action",
    "Checkpoint",
    "Checkpoints",
    "Inspection",
    "Latest",
    "Planner",
    "PruneError",
    "PruneResult",
    "PurgeResult",
    "Rewind",
    "RollbackResult",
    "SaveError",
    "Schedule",
    "WalkBack",
    "WarningDetail",
    "init",
    "inspect",
    "latest",
    "prune",
    "purge",
    "retain",
    "rollback",
]


def __getattr__(name: str) -> ModuleType:
    if name in ("lightning", "orbax", "transformers"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
