"""Empty files by which the ranks of a job tell each other things, in a folder or in a bucket.

Unlike a collective call, waiting for one can time out, and can be done on any thread.
"""

import os
import shutil
from pathlib import Path

from evenkeep._place import Place


class Notes:
    """The notes under one hidden name in a run's folder, each on a topic."""

    def __init__(self, place: Place, name: str) -> None:
        self._bucket = place.bucket
        self._name = name
        self._folder = Path(place.location, name)

    def post(self, topic: str, note: str) -> None:
        """Adds a note, or leaves it as it is."""
        if self._bucket:
            self._bucket.write(f"{self._name}/{topic}/{note}", b"")
        else:
            (self._folder / topic).mkdir(parents=True, exist_ok=True)
            (self._folder / topic / note).touch()

    def read(self, topic: str) -> set[str]:
        """It lists them, since NFS would answer a question about one name from its cache."""
        try:
            if not self._bucket:
                return set(os.listdir(self._folder / topic))
            self._bucket.files.invalidate_cache()
            paths = self._bucket.files.ls(self._bucket.path_of(f"{self._name}/{topic}"), False)
            return {path.rpartition("/")[2] for path in paths}
        except FileNotFoundError:
            return set()

    def clear(self) -> None:
        """Removes them all, and whatever else is under the name."""
        if not self._bucket:
            shutil.rmtree(self._folder, ignore_errors=True)
            return
        keys = [key for key, _, _ in self._bucket.objects() if key.startswith(f"{self._name}/")]
        if keys:
            self._bucket.remove(keys)
            topics = {key.rpartition("/")[0] for key in keys}
            self._bucket.remove_folders([*topics, self._name])
