"""Finishes a save once somebody else's future has ended."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from evenkeep._training import logger


def _waiter_of(writing: Any) -> Callable[[], object]:
    # torch's `async_save` returns a pair of futures if it stages in the background too.
    future = getattr(writing, "upload_completion", writing)
    waiter: Callable[[], object] | None = getattr(future, "result", getattr(future, "wait", None))
    if waiter is None:
        raise TypeError(f"save_async needs a future with result() or wait(), and got {writing!r}")
    return waiter


def finish_in_background(
    writing: Any, finish: Callable[[], None], give_up: Callable[[], None]
) -> Future[None]:
    """Calls `finish` if the writing succeeds, and `give_up` if it fails. An exit waits for it."""
    wait_for_writing = _waiter_of(writing)
    finished: Future[None] = Future()
    finished.set_running_or_notify_cancel()

    def wait_and_finish() -> None:
        try:
            wait_for_writing()
        except BaseException:  # torch's CheckpointException is no Exception.
            give_up()
            raise
        finish()

    def run() -> None:
        try:
            wait_and_finish()
        except BaseException as failure:
            logger.warning("evenkeep: a save in the background failed: %s", failure)
            finished.set_exception(failure)
        else:
            finished.set_result(None)

    threading.Thread(target=run, name="evenkeep-save", daemon=False).start()
    return finished
