"""How the ranks of one save wait for each other. With one rank, nothing here does anything."""

import time
from collections.abc import Iterator
from contextlib import suppress

from evenkeep._notes import Notes
from evenkeep._place import SaveError
from evenkeep._ranks import Ranks
from evenkeep._training import logger

# How long a job's first save waits for a second rank. Ranks that train together are less than a
# step apart, and a program in which one rank saves loses this much time once.
_SECONDS_TO_JOIN = 5.0
# A pause is a tenth of the wait so far, so that short waits end soon and long ones are cheap.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.002, 1.0
_RANKS_NAMED = 8


def polls(seconds: float) -> Iterator[None]:
    """Yields at once, and then now and again until the time is up."""
    start = time.monotonic()
    yield
    while (waited := time.monotonic() - start) < seconds:
        time.sleep(min(max(waited / 10, _SHORTEST_PAUSE), _LONGEST_PAUSE))
        yield


class Meeting:
    """Each rank posts its number under each stage that it reaches, and the leader posts news."""

    def __init__(self, ranks: Ranks, notes: Notes, what: str, timeout: float) -> None:
        self._ranks = ranks
        self._notes = notes
        self._what = what
        self._timeout = timeout
        self._own = str(ranks.rank)
        self.is_shared = ranks.count > 1
        self.keeps_notes = False

    @property
    def leads(self) -> bool:
        """Whether this is the rank that publishes and prunes."""
        return not self.is_shared or self._ranks.rank == 0

    def join(self) -> None:
        """Before anything is written."""
        if self.is_shared and not self._ranks.all_save:
            self._notes.post("joined", self._own)

    def see_who_came(self) -> None:
        """After the writing. If a second rank has joined, all must; if not, this one is alone."""
        ranks = self._ranks
        if not self.is_shared or ranks.all_save:
            return
        for _ in polls(0 if ranks.has_saved_alone else _SECONDS_TO_JOIN):
            if self._notes.read("joined") - {self._own}:
                ranks.all_save = True
                return
        self.is_shared = False
        if not ranks.has_saved_alone:
            ranks.has_saved_alone = self.keeps_notes = True
            self._notes.post("news", "alone")  # For a rank that was only late.
            logger.warning(
                "evenkeep: no other rank joined rank %d in saving %s, so it saves alone; "
                "pass all_ranks=False if that is right, and all_ranks=True if not",
                ranks.rank,
                self._what,
            )

    def reach(self, stage: str) -> None:
        """The leader returns once all ranks are there, and the others at once."""
        if not self.is_shared:
            return
        self._notes.post(stage, self._own)
        if not self.leads:
            return
        for _ in polls(self._timeout):
            self._news()
            if not self._absent(stage):
                return
        raise self._timed_out(stage)

    def go_on_together(self) -> None:
        """The others wait here for the leader, which has seen that all have written."""
        if self.is_shared and self.leads:
            self._notes.post("news", "go")
        elif self.is_shared and not any("go" in self._news() for _ in polls(self._timeout)):
            raise self._timed_out("written")

    def end(self) -> None:
        """The others wait until the leader has cleared the notes, which it does last."""
        if not self.leads:
            if all("go" in self._news() for _ in polls(self._timeout)):
                raise self._timed_out("stored")
        elif self._ranks.count > 1 and not self.keeps_notes:
            self._notes.clear()

    def give_up(self) -> None:
        """Spares the others their wait. The notes stay for any rank that is yet to come."""
        self.keeps_notes = self._ranks.count > 1
        if self.is_shared:
            with suppress(Exception):  # The storage may be what failed. The others then time out.
                self._news()  # Raises if another has failed first, which is then the cause.
                self._notes.post("news", f"failed-{self._own}")

    def _news(self) -> set[str]:
        news = self._notes.read("news")
        if "alone" in news:
            raise SaveError(
                f"rank {self._own} came too late: another rank has saved {self._what} without it; "
                "remove that checkpoint, and pass all_ranks=True"
            )
        if failed := sorted(note for note in news if note.startswith("failed-")):
            rank = failed[0].removeprefix("failed-")
            raise SaveError(f"{self._what} is not saved, since rank {rank} failed; see its error")
        return news

    def _absent(self, stage: str) -> list[int]:
        there = self._notes.read(stage)
        return [rank for rank in range(self._ranks.count) if str(rank) not in there]

    def _timed_out(self, stage: str) -> SaveError:
        awaited = ", ".join(map(str, self._absent(stage)[:_RANKS_NAMED] or [0]))
        return SaveError(
            f"gave up on {self._what} after waiting {self._timeout:g} s for rank {awaited}; "
            "every rank must save each step, and slow ones need a longer timeout="
        )
