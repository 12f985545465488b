"""For Lightning: `Trainer(callbacks=[EvenKeepCheckpoint(keep=8, every_n_train_steps=500)])`."""

import glob
import os
import re
from typing import Any

from lightning.pytorch import LightningModule, Trainer
from lightning.pytorch.callbacks import ModelCheckpoint

from evenkeep._prune import prune_during_training
from evenkeep._retain import require_budget


class EvenKeepCheckpoint(ModelCheckpoint):
    """A ModelCheckpoint that keeps `keep` checkpoints evenly spread, and the last `keep_last`.

    It takes the other arguments of ModelCheckpoint, except `save_top_k`. With `monitor`, the best
    checkpoint stays too. A `filename` must contain `{step}`, and `dirpath` must be a local folder
    that no other callback writes such names to.
    """

    def __init__(self, keep: int = 8, *, keep_last: int = 0, **options: Any) -> None:
        require_budget(keep, keep_last)
        if options.pop("save_top_k", -1) != -1:
            raise ValueError("save_top_k would delete what EvenKeepCheckpoint keeps; remove it")
        super().__init__(save_top_k=-1, **options)
        self.keep = keep
        self.keep_last = keep_last
        self._match = self._pattern_of_names()
        self._saved = False

    def _pattern_of_names(self) -> str:
        template = self.filename or self.CHECKPOINT_JOIN_CHAR.join(["{epoch}", "{step}"])
        # Literal text and the names of fields alternate.
        parts = re.split(r"\{([^:}]*)[^}]*\}", template)
        if parts[1::2].count("step") != 1 or "/" in "".join(parts[::2]):
            raise ValueError(f"filename={template!r} must contain {{step}} once, and no folder")
        pattern = glob.escape(parts[0])
        for field, text in zip(parts[1::2], parts[2::2], strict=True):
            label = field + self.CHECKPOINT_EQUALS_CHAR if self.auto_insert_metric_name else ""
            pattern += (
                glob.escape(label) + ("{step}" if field == "step" else "*") + glob.escape(text)
            )
        return f"{pattern}*{glob.escape(self.FILE_EXTENSION)}"

    def setup(self, trainer: Trainer, pl_module: LightningModule, stage: str) -> None:
        super().setup(trainer, pl_module, stage)
        if "://" in str(self.dirpath):
            raise ValueError(
                f"{self.dirpath} is not a local folder; thin it out with `evenkeep select`"
            )

    def _save_checkpoint(self, trainer: Trainer, filepath: str) -> None:
        super()._save_checkpoint(trainer, filepath)
        self._saved = True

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

    def _prune(self, trainer: Trainer) -> None:
        saved, self._saved = self._saved, False
        if not saved or not trainer.is_global_zero:
            return
        # Without a monitor, this is the file just written.
        pins = [glob.escape(os.path.basename(self.best_model_path))] if self.best_model_path else []
        prune_during_training(str(self.dirpath), self.keep, self.keep_last, pins, self._match)
