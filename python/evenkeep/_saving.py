"""Gives a checkpoint its name only once all ranks have written it, in a folder or in a bucket.

Every rank writes its part. When all have, each makes its part durable. When all have done that,
the leader publishes the whole in one step. A kill before that step changes nothing.
"""

import os
import shutil
import socket
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from evenkeep import _drafts
from evenkeep._bucket import FsspecBucket
from evenkeep._meeting import Meeting
from evenkeep._notes import Notes
from evenkeep._place import Place, SaveError
from evenkeep._ranks import Ranks

_UNFINISHED = ".unfinished"

MakeRoom = Callable[[Path | None], None]
"""Sets aside what is in a save's way. It is given the file that one rename would replace."""


class Save(ABC):
    """One rank's part in one save. Write at `path`, and then call `finish` or `give_up`."""

    _files: Path

    def __init__(self, place: Place, step: int, ranks: Ranks, timeout: float) -> None:
        self._place = place
        self._ranks = ranks
        self._name = f"step-{step}"
        self._draft = _drafts.PREFIX + ranks.next_save(step)
        what = str(place.path_of(self._name))
        self._meeting = Meeting(ranks, Notes(place, self._draft), what, timeout)

    @property
    def path(self) -> Path:
        """It is local, and does not exist until a rank makes it."""
        return self._files / self._name

    def finish(self, make_room: MakeRoom, prune: Callable[[], object]) -> None:
        """Returns on every rank once the checkpoint has its name. Only the leader calls back."""
        try:
            self._meeting.see_who_came()
            self._meeting.reach("written")
            self._publish(make_room)
        except BaseException as failure:
            self._fail(failure)
            raise
        try:
            if self._meeting.leads:
                prune()
                with suppress(Exception):  # The save is safe, and the next one tries again.
                    self._clear_earlier_drafts()
        finally:
            self._leave()
            self._meeting.end()

    def give_up(self) -> None:
        """Leaves the checkpoints as they were."""
        self._meeting.give_up()
        self._leave()

    def _fail(self, failure: BaseException) -> None:
        self.give_up()

    def _clear_earlier_drafts(self) -> None:
        """All ranks have reached this save, so none needs the notes of an earlier one."""
        while self._ranks.left_behind:
            Notes(self._place, self._ranks.left_behind[-1]).clear()
            self._ranks.left_behind.pop()

    def _leave(self) -> None:
        if self._meeting.keeps_notes:
            self._ranks.left_behind.append(self._draft)

    @abstractmethod
    def _publish(self, make_room: MakeRoom) -> None: ...


class FolderSave(Save):
    """All ranks write into one hidden folder, and one rename publishes it."""

    def __init__(self, place: Place, step: int, ranks: Ranks, timeout: float) -> None:
        super().__init__(place, step, ranks, timeout)
        self._folder = Path(place.location)
        self._files = self._folder / self._draft / "files"
        if ranks.rank == 0 or not ranks.all_save:
            _drafts.clear_dead(self._folder, ranks.job)
            for draft in ranks.left_behind:  # They may be what fills the disk.
                shutil.rmtree(self._folder / draft / "files", ignore_errors=True)
        _drafts.in_use.add(self._draft)
        self._files.mkdir(parents=True, exist_ok=True)
        self._meeting.join()

    def _publish(self, make_room: MakeRoom) -> None:
        if self._meeting.leads:
            _drafts.require_finished(self._files, self._name)
        self._meeting.go_on_together()
        source, name = _drafts.what_was_saved(self._files, self._name, may_add_ending=True)
        if self._is_first_on_its_machine():
            for path in _drafts.all_under(source):
                _drafts.sync(path)
        self._meeting.reach("stored")
        if self._meeting.leads:
            target = self._folder / name
            make_room(target if source.is_file() and target.is_file() else None)
            os.replace(source, target)
            _drafts.sync(self._folder)

    def _is_first_on_its_machine(self) -> bool:
        """Each machine has a cache of its own to flush, and one rank can flush it for all."""
        if self._meeting.is_shared:
            try:
                (self._files.parent / f"synced-on-{socket.gethostname()}").mkdir()
            except FileExistsError:
                return False
        return True

    def _leave(self) -> None:
        super()._leave()
        if self._ranks.count == 1:
            shutil.rmtree(self._files.parent, ignore_errors=True)
        _drafts.in_use.discard(self._draft)


class BucketSave(Save):
    """Each rank uploads from a folder of its own. A marker shows it unfinished until all have."""

    def __init__(
        self, place: Place, bucket: FsspecBucket, step: int, ranks: Ranks, timeout: float
    ) -> None:
        super().__init__(place, step, ranks, timeout)
        self._bucket = bucket
        self._meeting.join()
        self._files = Path(tempfile.mkdtemp(prefix="evenkeep-"))

    def _publish(self, make_room: MakeRoom) -> None:
        meeting, bucket = self._meeting, self._bucket
        # Ranks cannot see each other's endings, so theirs all go inside one name.
        is_alone = not meeting.is_shared
        source, name = _drafts.what_was_saved(self._files, self._name, may_add_ending=is_alone)
        if meeting.leads:
            _drafts.require_finished(self._files, self._name)
            make_room(None)
            bucket.write(name + _UNFINISHED, b"")
        meeting.go_on_together()
        for path in _drafts.all_under(source):
            if path.is_file():
                key = (name / path.relative_to(source)).as_posix()
                bucket.make_room(key)
                bucket.files.put_file(str(path), bucket.path_of(key))
        meeting.reach("stored")
        if meeting.leads:
            bucket.remove([name + _UNFINISHED])

    def _fail(self, failure: BaseException) -> None:
        if not any(self._files.iterdir()):
            return self.give_up()
        self._meeting.give_up()
        super()._leave()
        if isinstance(failure, Exception):
            error = SaveError(
                f"cannot upload {self._place.path_of(self._name)}: "
                f"{self._bucket.describe(failure)}; what was written is still in {self._files}"
            )
            error.local_copy = self._files
            raise error from None  # The cause's own text may hold credentials.

    def _leave(self) -> None:
        super()._leave()
        shutil.rmtree(self._files, ignore_errors=True)

    def _clear_earlier_drafts(self) -> None:
        if self._meeting.is_shared:  # The notes of jobs that were killed go too.
            drafts = {name for name in self._place.names() if name.startswith(_drafts.PREFIX)}
            self._ranks.left_behind += [name for name in drafts if self._ranks.job not in name]
        super()._clear_earlier_drafts()


def start_save(place: Place, step: int, ranks: Ranks, timeout: float) -> Save:
    """The kind that suits the place."""
    if place.bucket:
        return BucketSave(place, place.bucket, step, ranks, timeout)
    return FolderSave(place, step, ranks, timeout)


def put_beside(place: Place, name: str, contents: bytes | None) -> None:
    """Writes a small file for a save to come, or removes one that a killed attempt has left."""
    if place.bucket is None:
        path = Path(place.location, name)
        path.unlink(missing_ok=True)
        if contents is not None:
            path.write_bytes(contents)
            _drafts.sync(path)
    elif contents is not None:
        place.bucket.write(name, contents)
    elif place.bucket.files.exists(place.bucket.path_of(name)):
        place.bucket.remove([name])


def download(bucket: FsspecBucket, name: str, folder: Path) -> Path:
    """Copies a checkpoint into a folder, and returns its path there."""
    keys = [key for key, _, _ in bucket.objects() if key.partition("/")[0] == name]
    if not keys:
        raise FileNotFoundError(f"{bucket.location} no longer holds {name}")
    for key in keys:
        if ".." in key.split("/"):
            raise ValueError(f"{bucket.location} holds the key {key!r}, which leads out of {name}")
        if not key.endswith("/"):  # Some tools mark folders so.
            (folder / key).parent.mkdir(parents=True, exist_ok=True)
            bucket.files.get_file(bucket.path_of(key), str(folder / key))
    return folder / name
