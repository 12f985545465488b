"""For Lightning: `Trainer(callbacks=[EvenKeepCheckpoint(keep=8, every_n_train_steps=500)])`."""

import os
import re
import zipfile
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import torch
from lightning.pytorch import LightningModule, Trainer
from lightning.pytorch.callbacks import ModelCheckpoint
from lightning.pytorch.plugins.io import AsyncCheckpointIO

from evenkeep._budget import Budget, best_of
from evenkeep._place import literal
from evenkeep._prune import options_of
from evenkeep._rollback import Cut
from evenkeep._training import LAST_STEP, OnRollback, Run, require_choice

_ZIP = b"PK\x03\x04"


class EvenKeepCheckpoint(ModelCheckpoint):
    """A ModelCheckpoint that keeps `keep` checkpoints evenly spread, and the last `keep_last`.

    It takes the other arguments of ModelCheckpoint, except `save_top_k`, and those of `prune`, with
    distances in steps. With `monitor`, the best checkpoint stays too, or the `keep_best` best. A
    `filename` must contain `{step}`. When a run resumes from an older checkpoint, the later ones
    are set aside, deleted or left, as `on_rollback` says. A run that starts afresh sets all earlier
    ones aside.
    """

    best_k_models: dict[str, torch.Tensor]
    best_model_path: str
    last_model_path: str

    def __init__(
        self,
        keep: int = 8,
        *,
        keep_last: int = 0,
        keep_best: int = 0,
        keep_every: int | None = None,
        taper: int = 0,
        max_age: int | None = None,
        max_size: int | str | None = None,
        on_rollback: OnRollback = "set_aside",
        **options: Any,
    ) -> None:
        self._budget = Budget(keep, keep_last, taper, max_age, max_size, keep_best, keep_every)
        if keep_best and not options.get("monitor"):
            raise ValueError("keep_best needs monitor=, the metric to go by")
        if options.pop("save_top_k", -1) != -1:
            raise ValueError(
                "save_top_k would delete what EvenKeepCheckpoint keeps; use keep_best or keep_last"
            )
        super().__init__(save_top_k=-1, **options)
        self.keep = keep
        self.keep_last = keep_last
        self._on_rollback = require_choice(on_rollback)
        self._has_own_dirpath = self.dirpath is not None
        self._match = self._pattern_of_names()
        self._run: Run | None = None
        self._saved = ""
        self._earlier_best: list[str] = []

    def _pattern_of_names(self) -> str:
        template = self.filename or self.CHECKPOINT_JOIN_CHAR.join(["{epoch}", "{step}"])
        # Literal text and the names of fields alternate.
        parts = re.split(r"\{([^:}]*)[^}]*\}", template)
        if parts[1::2].count("step") != 1 or "/" in "".join(parts[::2]):
            raise ValueError(f"filename={template!r} must contain {{step}} once, and no folder")
        pattern = literal(parts[0])
        for field, text in zip(parts[1::2], parts[2::2], strict=True):
            label = field + self.CHECKPOINT_EQUALS_CHAR if self.auto_insert_metric_name else ""
            pattern += literal(label) + ("{step}" if field == "step" else "*") + literal(text)
        version = literal(self.CHECKPOINT_JOIN_CHAR) + "v[0-9]*"
        return f"{pattern}{{,{version}}}{literal(self.FILE_EXTENSION)}"

    def _neighbours(self, trainer: Trainer) -> list[ModelCheckpoint]:
        """The other callbacks that write to this folder."""
        others = (each for each in trainer.checkpoint_callbacks if each is not self)
        return [o for o in others if isinstance(o, ModelCheckpoint) and o.dirpath == self.dirpath]

    def _own_run(self, trainer: Trainer) -> Run:
        self._run = self._run or Run(str(self.dirpath), self._match)
        self._run.others = {
            os.path.basename(path)
            for other in self._neighbours(trainer)
            for path in (*other.best_k_models, other.best_model_path, other.last_model_path)
        }
        return self._run

    def _find_last_checkpoints(self, trainer: Trainer) -> set[str]:
        """`ckpt_path="last"` takes the newest of these, so they must all load."""
        found = {path for path in super()._find_last_checkpoints(trainer) if self._is_whole(path)}
        if self.dirpath is None:
            return found
        run = self._own_run(trainer)
        try:
            latest = run.at_or_before(LAST_STEP)
        except ValueError as error:
            run.warn(f"cannot tell which checkpoint loads: {error}")
            return found
        return found | {str(latest.path)} if latest else found

    def _is_whole(self, path: str) -> bool:
        """A copy such as `last.ckpt` has no step, so evenkeep gives it no verdict."""
        if not self._fs.isfile(path):
            return True
        with self._fs.open(path, "rb") as file:
            # torch writes a zip, whose directory comes last. Another plugin may write anything.
            start = file.read(len(_ZIP))
            return not _ZIP.startswith(start) or zipfile.is_zipfile(file)

    def on_load_checkpoint(
        self, trainer: Trainer, pl_module: LightningModule, checkpoint: dict[str, Any]
    ) -> None:
        """Takes over from a plain ModelCheckpoint, whose state is filed under its own class."""
        states = checkpoint.get("callbacks") or {}
        if self.state_key in states:
            return
        present = {each.state_key for each in trainer.checkpoint_callbacks}
        for key, state in states.items():
            is_free = str(key).startswith("ModelCheckpoint") and key not in present
            is_alike = is_free and state.get("monitor") == self.monitor
            if is_alike and (self.monitor is None or f"'mode': '{self.mode}'" in key):
                self.load_state_dict(state)

    def on_train_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        super().on_train_start(trainer, pl_module)
        if getattr(trainer, "fast_dev_run", False):
            return
        if not trainer.ckpt_path:
            if trainer.is_global_zero and trainer.global_step == 0:
                self._own_run(trainer).start_afresh(self._on_rollback)
            return
        if trainer.is_global_zero:
            run = self._own_run(trainer)
            self._earlier_best = self._best_of_last_checkpoint(run)
            step = trainer.global_step
            run.try_to_go_back(step, Cut.AFTER_POSITION, self._on_rollback, self._earlier_best)
            if self._on_rollback != "leave":
                self._earlier_best = []
            earlier = os.path.dirname(os.path.realpath(trainer.ckpt_path))
            if not self._has_own_dirpath and earlier != os.path.realpath(str(self.dirpath)):
                run.warn(
                    f"this run saves to {self.dirpath}, and not where it resumed from, so each "
                    "folder gets a budget of its own; pass dirpath= to keep them in one"
                )
        trainer.strategy.barrier()
        self._mend_state(trainer)

    def _best_of_last_checkpoint(self, run: Run) -> list[str]:
        """The best of the line that is given up, which only its last checkpoint knows."""
        if not self.monitor or self._on_rollback == "set_aside":
            return []
        try:
            last = run.at_or_before(LAST_STEP)
            with self._fs.open(os.fspath(last or ""), "rb") as file:
                state = torch.load(file, map_location="meta", weights_only=True)["callbacks"]
            return [literal(os.path.basename(state[self.state_key]["best_model_path"]))]
        except Exception:  # Whatever keeps it from being read, any of them may be the best.
            return ["*"] if self._on_rollback == "delete" else []

    def _mend_state(self, trainer: Trainer) -> None:
        """The state of an old checkpoint may name files that have gone since."""
        if self.monitor and self.best_model_path and not self._fs.exists(self.best_model_path):
            scores = self.best_k_models.items()
            self.best_k_models = {path: score for path, score in scores if self._fs.exists(path)}
            self.best_model_path = next(iter(self._bests(1)), "")
            self.best_model_score = self.best_k_models.get(self.best_model_path)
        if self.save_last and not self.last_model_path:
            last = os.path.join(str(self.dirpath), self.CHECKPOINT_NAME_LAST + self.FILE_EXTENSION)
            if not any(other.save_last for other in self._neighbours(trainer)):
                self.last_model_path = last

    def _bests(self, count: int) -> list[str]:
        """The best of the files that are still there."""
        scores = {path: float(score) for path, score in self.best_k_models.items()}
        ranked = best_of(scores, len(scores), "min" if self.mode == "min" else "max")
        return [*islice(filter(self._fs.exists, ranked), count)]

    def _save_checkpoint(self, trainer: Trainer, filepath: str) -> None:
        super()._save_checkpoint(trainer, filepath)
        self._saved = self._saved or os.path.basename(filepath)

    # Pruning waits for the end of each hook, by when `last.ckpt` has moved on to the new file.

    def on_train_batch_end(self, trainer: Trainer, *args: Any, **kwargs: Any) -> None:
        super().on_train_batch_end(trainer, *args, **kwargs)
        self._prune(trainer)

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        super().on_train_epoch_end(trainer, pl_module)
        self._prune(trainer)

    def on_validation_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        super().on_validation_end(trainer, pl_module)
        self._prune(trainer)

    def on_fit_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        # Saves in the background have all ended by now.
        if self._run is not None and _saves_in_background(trainer):
            self._saved = os.path.basename(self.best_model_path)
            self._prune(trainer)

    def _prune(self, trainer: Trainer) -> None:
        saved, self._saved = self._saved, ""
        if not saved or not trainer.is_global_zero:
            return
        run = self._own_run(trainer)
        for other in self._neighbours(trainer):
            # Such a callback remembers only its last file.
            keeps_all = other.save_top_k == -1 and other.monitor is None
            if keeps_all and other.filename == self.filename:
                run.warn(
                    "another callback keeps all its files here under the same names, so none is "
                    "removed; give one of them another filename"
                )
                return
        run.in_flight = saved if _saves_in_background(trainer) else ""
        budget = replace(self._budget, keep=self.keep, keep_last=self.keep_last)
        # Without a monitor, the best is the file just written.
        bests = [self.best_model_path, *self._bests(budget.keep_best)]
        pins: list[str | Path] = [*self._earlier_best, *(Path(path) for path in bests if path)]
        run.prune(options_of(budget.without_bests(), pins))


def _saves_in_background(trainer: Trainer) -> bool:
    return isinstance(trainer.strategy.checkpoint_io, AsyncCheckpointIO)
