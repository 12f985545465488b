"""The hidden folders in which saves are written, and what becomes of those that were killed."""

import os
import shutil
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path

from evenkeep._place import SaveError

PREFIX = ".evenkeep-saving-"
# A save on another machine that has written nothing for this many seconds is dead.
_SILENCE_OF_THE_DEAD = 3600

in_use: set[str] = set()
"""The names of the drafts that this process is writing."""


def all_under(path: Path) -> list[Path]:
    """Each folder comes after its contents."""
    inner = path.iterdir() if path.is_dir() and not path.is_symlink() else []
    return [*(each for child in inner for each in all_under(child)), path]


def sync(path: Path) -> None:
    """Returns once a power cut can no longer damage this file, or this folder's list of names."""
    if path.is_symlink():
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _is_dead(draft: Path) -> bool:
    process, _, rest = draft.name.removeprefix(PREFIX).partition("@")
    if not process.isdigit() or rest.rpartition("@")[0] != socket.gethostname():
        written = max(each.lstat().st_mtime for each in all_under(draft))
        return time.time() - written > _SILENCE_OF_THE_DEAD
    if int(process) == os.getpid():
        return draft.name not in in_use
    try:
        os.kill(int(process), 0)
    except ProcessLookupError:
        return True
    return False


def clear_dead(folder: Path, own_job: str) -> None:
    """Removes the drafts of other jobs that were killed."""
    for draft in folder.glob(f"{PREFIX}*"):
        with suppress(OSError):
            if not draft.name.startswith(PREFIX + own_job) and _is_dead(draft):
                (shutil.rmtree if draft.is_dir() else os.unlink)(draft)


def what_was_saved(folder: Path, name: str, *, may_add_ending: bool) -> tuple[Path, str]:
    """The file or folder, and its name. A library may add an ending, or write several files."""
    written = [*folder.iterdir()]
    if len(written) == 1:
        found = written[0].name
        if found == name or (may_add_ending and found.startswith(f"{name}.")):
            return written[0], found
    return folder, name


def require_finished(folder: Path, name: str) -> None:
    """Raises if nothing was written, or if torch's `async_save` is still at work."""
    paths = all_under(folder)[:-1]
    advice = "if it is written in the background, use save_async"
    if not paths:
        raise FileNotFoundError(f"nothing was written to {folder / name}; {advice}")
    if "torch.distributed.checkpoint" not in sys.modules:
        return
    # It makes the folder, then the shards, and `.metadata` last.
    with_shards = {path.parent for path in paths if path.suffix == ".distcp"}
    with_metadata = {path.parent for path in paths if path.name.endswith(".metadata")}
    if with_shards - with_metadata or all(path.is_dir() for path in paths):
        raise SaveError(f"{name} was not complete when its block ended; {advice}")
