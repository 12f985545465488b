"""Gives a checkpoint its name only once it is whole, in a folder or in a bucket."""

import os
import shutil
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from evenkeep._bucket import FsspecBucket

_DRAFT = ".evenkeep-saving-"
_UNFINISHED = ".unfinished"
# A save on another machine that has written nothing for this many seconds is dead.
_SILENCE_OF_THE_DEAD = 3600

_own_drafts: set[Path] = set()


def _all_under(path: Path) -> list[Path]:
    """Each folder comes after its contents."""
    inner = path.iterdir() if path.is_dir() and not path.is_symlink() else []
    return [*(each for child in inner for each in _all_under(child)), path]


def _sync(path: Path) -> None:
    if path.is_symlink():
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _is_dead(draft: Path) -> bool:
    process, _, rest = draft.name.removeprefix(_DRAFT).partition("@")
    if not process.isdigit() or rest.rpartition("@")[0] != socket.gethostname():
        written = max(each.lstat().st_mtime for each in _all_under(draft))
        return time.time() - written > _SILENCE_OF_THE_DEAD
    if int(process) == os.getpid():
        return draft not in _own_drafts
    try:
        os.kill(int(process), 0)
    except ProcessLookupError:
        return True
    return False


@contextmanager
def draft_folder(folder: Path | None) -> Iterator[Path]:
    """An empty folder inside this one, which no series includes. Those of killed saves go first."""
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(f"{_DRAFT}*"):
            with suppress(OSError):
                if _is_dead(old):
                    shutil.rmtree(old)
    name = f"{_DRAFT}{os.getpid()}@{socket.gethostname()}@{os.urandom(4).hex()}"
    draft = (folder or Path(tempfile.gettempdir())) / name
    _own_drafts.add(draft)
    draft.mkdir()
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        _own_drafts.discard(draft)


def what_was_saved(draft: Path, name: str) -> tuple[Path, str]:
    """The file or folder, and its name. A library may add an ending, or write several files."""
    written = [*draft.iterdir()]
    if not written:
        raise FileNotFoundError(f"nothing was written to {draft / name}")
    if len(written) == 1 and written[0].name.partition(".")[0] == name:
        return written[0], written[0].name
    return draft, name


def make_durable(source: Path) -> None:
    """Returns once a power cut can no longer damage it."""
    for path in _all_under(source):
        _sync(path)


def publish(source: Path, target: Path) -> None:
    """One rename, which a power cut will not undo."""
    os.replace(source, target)
    _sync(target.parent)


def upload(source: Path, bucket: FsspecBucket, name: str) -> None:
    """Buckets have no renames, so a marker beside it shows it unfinished until it is whole."""
    bucket.write(name + _UNFINISHED, b"")
    for path in _all_under(source):
        if path.is_file():
            key = (name / path.relative_to(source)).as_posix()
            bucket.make_room(key)
            bucket.files.put_file(str(path), bucket.path_of(key))
    bucket.remove([name + _UNFINISHED])
