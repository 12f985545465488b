"""An fsspec file system as the bucket that the compiled half prunes. Nothing here decides."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

# Each file system has its own name for the time of the last write.
_TIME_KEYS = ("LastModified", "mtime", "last_modified", "updated", "modified", "created")
_CREDENTIALS = re.compile(r"(?<=://)[^/:@]*:([^/]*)@")
_SECRET_WORDS = ("secret", "key", "pass", "token", "credential")
# Anything shorter is no secret, and hiding it would garble the message.
_SHORTEST_SECRET = 4


def _time_of(info: dict[str, Any]) -> float:
    value = next((info[key] for key in _TIME_KEYS if info.get(key)), 0)
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(value.replace("Z", "+00:00"))
    if isinstance(value, datetime):
        return value.timestamp()
    return float(value) if isinstance(value, int | float) else 0.0


class FsspecBucket:
    """The objects under a URL. Keys are passed so that fsspec takes none for a pattern."""

    def __init__(self, url: str, options: dict[str, Any]) -> None:
        from fsspec.core import url_to_fs

        self.location = _CREDENTIALS.sub("", url).rstrip("/")
        self._secrets = _CREDENTIALS.findall(url) + [
            str(value)
            for name, value in options.items()
            if any(word in name.lower() for word in _SECRET_WORDS)
        ]
        self.files, root = url_to_fs(url, **options)
        self._root: str = root.rstrip("/")
        self._markers: set[str] = set()

    def path_of(self, key: str) -> str:
        """As the file system wants it."""
        return f"{self._root}/{key}"

    def describe(self, failure: BaseException) -> str:
        """The cause of a failure, without credentials."""
        message = f"{type(failure).__name__}: {failure}"
        for secret in self._secrets:
            if len(secret) >= _SHORTEST_SECRET:
                message = message.replace(secret, "...")
        return message

    def objects(self) -> list[tuple[str, int, float]]:
        """The key, size and time of everything at any depth."""
        self.files.invalidate_cache()
        start = self.path_of("").lstrip("/")
        paths = ((info["name"].lstrip("/"), info) for info in self._files())
        found = [
            (path[len(start) :], info.get("size") or 0, _time_of(info))
            for path, info in paths
            if path.startswith(start) and path != start
        ]
        self._markers = {key for key, size, _ in found if key.endswith("/") and size == 0}
        return found

    def _files(self) -> Iterator[dict[str, Any]]:
        # Object stores list all keys in one go. The `find` that the others inherit passes over a
        # folder that it cannot read.
        classes = [each for each in type(self.files).__mro__ if "_find" in vars(each)]
        if classes and not classes[0].__module__.startswith("fsspec."):
            yield from self.files.find(self._root, detail=True).values()
            return
        folders = [self._root]
        while folders:
            folder = folders.pop()
            with suppress(FileNotFoundError):
                for info in self.files.ls(folder, detail=True):
                    if info["type"] != "directory":
                        yield info
                    elif info["name"].strip("/") != folder.strip("/"):
                        folders.append(info["name"])

    def read(self, key: str) -> bytes:
        """All of an object."""
        return bytes(self.files.cat_file(self.path_of(key)))

    def read_range(self, key: str, offset: int, count: int) -> bytes:
        """A part of an object."""
        return bytes(self.files.cat_file(self.path_of(key), start=offset, end=offset + count))

    def write(self, key: str, contents: bytes) -> None:
        """Creates or replaces an object."""
        self.make_room(key)
        self.files.pipe_file(self.path_of(key), contents)

    def copy(self, source: str, target: str) -> None:
        """Copies one object."""
        self.make_room(target)
        self.files.cp_file(self.path_of(source), self.path_of(target))

    def move(self, source: str, target: str, endings: list[str]) -> None:
        """Copies all before it removes any."""
        for ending in endings:
            self.copy(source + ending, target + ending)
        self.remove([source + ending for ending in endings])

    def remove(self, keys: list[str]) -> None:
        """Removes objects, in batches where that is possible."""
        paths = [self.path_of(key) for key in keys]
        # In a batch, fsspec would take these signs for a pattern.
        batch = [path for path in paths if not re.search(r"[*?\[]", path)]
        if self.files.async_impl and batch:
            with suppress(FileNotFoundError):
                self.files.rm(batch)
            # A batch can fail in part, and still return.
            left = {key for key, _, _ in self.objects()}
            paths = [self.path_of(key) for key in keys if key in left]
        for path in paths:
            with suppress(FileNotFoundError):
                self.files.rm_file(path)

    def remove_folders(self, folders: list[str]) -> None:
        """Removes empty folders, or in an object store the markers that were listed for them."""
        for folder in folders:
            with suppress(FileNotFoundError):
                if not self.files.async_impl:
                    self.files.rmdir(self.path_of(folder))
                elif f"{folder}/" in self._markers:
                    self.files.rm_file(self.path_of(f"{folder}/"))

    def make_room(self, key: str) -> None:
        """Makes the folders above a key, where there are such things."""
        if not self.files.async_impl:
            self.files.makedirs(self.path_of(key).rpartition("/")[0], exist_ok=True)
