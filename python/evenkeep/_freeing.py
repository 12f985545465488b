"""Lets a run go on while the disk frees its old checkpoints.

Deleting a large file takes a good part of the time that writing it did, but only once nothing has
it open. So the names go at once, and a thread closes the files afterwards.
"""

import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from evenkeep import _drafts
from evenkeep._ranks import new_job

# A smaller file is freed in a few milliseconds.
_LARGE = 16 * 2**20
# Far below the usual limit of 1,024 open files.
_MOST_OPEN = 128

_closers: list[threading.Thread] = []


def hold_open(folder: Path, names: Iterable[str]) -> list[int]:
    """The descriptors of the large files under these names. Whatever fails is just not held."""
    descriptors: list[int] = []
    with suppress(OSError):
        for path in (path for name in names for path in _drafts.all_under(folder / name)):
            is_large = path.lstat().st_size >= _LARGE and path.is_file()
            if is_large and len(descriptors) < _MOST_OPEN:
                # NFS keeps an open file under a hidden name, so open it outside its own folder.
                link = folder / (_drafts.PREFIX + new_job())
                os.link(path, link)
                try:
                    descriptors.append(os.open(link, os.O_RDONLY))
                finally:
                    link.unlink()
    return descriptors


def close_later(descriptors: list[int]) -> None:
    """The space is free once `wait` returns."""

    def close() -> None:
        for descriptor in descriptors:
            os.close(descriptor)

    if descriptors:
        closer = threading.Thread(target=close, name="evenkeep-free")
        try:
            closer.start()
        except RuntimeError:  # Python starts no thread while it exits.
            close()
        else:
            _closers.append(closer)


def wait() -> None:
    """Returns when all are closed."""
    for closer in [*_closers]:
        closer.join()
    _closers[:] = [closer for closer in _closers if closer.is_alive()]


# A data loader's workers would inherit the files, and keep their space for as long as they live.
os.register_at_fork(before=wait)
