"""Which processes save together, and the name by which they know each other's drafts."""

import os
import socket
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from evenkeep._notes import Notes
from evenkeep._place import Place

_ROLL_CALL = ".evenkeep-ranks"


def new_job() -> str:
    """It names a process, so that a later run on that machine can tell that the job is dead."""
    return f"{os.getpid()}@{socket.gethostname()}@{os.urandom(4).hex()}"


@dataclass
class Ranks:
    """This process's part in the saves into one folder."""

    rank: int = 0
    count: int = 1
    job: str = field(default_factory=new_job)
    """The same on all ranks, and never again after a restart."""
    all_save: bool = False
    """Whether every rank is known to save. In many programs only one does."""
    has_saved_alone: bool = False
    left_behind: list[str] = field(default_factory=list)
    """The drafts of earlier saves, which other ranks may still have been using."""
    _attempts: Counter[int] = field(default_factory=Counter)

    @property
    def keeps_the_folder(self) -> bool:
        """Whether it falls to this one to change the folder outside a save."""
        return self.rank == 0 or (self.has_saved_alone and not self.all_save)

    def next_save(self, step: int) -> str:
        """A name for this attempt at a step, on which all ranks agree without a word."""
        self._attempts[step] += 1
        return f"{self.job}-{step}-{self._attempts[step]}"


_torch_ranks: dict[tuple[str, str], Ranks] = {}


def ranks_of_torch(place: Place) -> Ranks:
    """Those of the default process group, or else this process alone. No other rank need call."""
    distributed = sys.modules.get("torch.distributed")
    if not (distributed and distributed.is_available() and distributed.is_initialized()):
        return Ranks()
    if distributed.get_world_size() == 1:
        return Ranks()
    # The first to ask names the job. torchrun's store outlives the workers that it restarts.
    key = f"evenkeep/job/{os.environ.get('TORCHELASTIC_RESTART_COUNT', 0)}"
    store = distributed.distributed_c10d._get_default_store()
    job = store.compare_set(key, "", new_job()).decode()
    ranks = Ranks(distributed.get_rank(), distributed.get_world_size(), job)
    return _torch_ranks.setdefault((job, place.location), ranks)


def roll_call(place: Place, rank: int, barrier: Callable[[], object]) -> Ranks:
    """Counts the ranks, which must all call this. After it, no barrier is needed again."""
    notes = Notes(place, _ROLL_CALL)
    if rank == 0:
        notes.clear()
        notes.post("job", new_job())
    barrier()
    notes.post("present", str(rank))
    barrier()
    jobs, present = notes.read("job"), notes.read("present")
    barrier()
    if rank == 0:
        notes.clear()
    if len(jobs) != 1 or present != set(map(str, range(len(present)))):
        raise ValueError(
            f"rank {rank} sees only the ranks {', '.join(sorted(present))} in {place.location}; "
            "number the ranks from 0, and give them a folder that they all share"
        )
    return Ranks(rank, len(present), jobs.pop(), all_save=True)
