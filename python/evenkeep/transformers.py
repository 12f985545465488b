"""For the Hugging Face Trainer: `Trainer(..., callbacks=[EvenKeepCallback(keep=8)])`."""

import glob
import os
from typing import Any

from transformers import TrainerCallback, TrainerControl, TrainerState, TrainingArguments

from evenkeep._prune import prune_during_training
from evenkeep._retain import require_budget


class EvenKeepCallback(TrainerCallback):
    """Keeps `keep` checkpoints evenly spread, and also the best one and the last `keep_last`.

    It holds no state, so a resumed run needs nothing but the folder.
    """

    def __init__(self, keep: int = 8, *, keep_last: int = 0) -> None:
        require_budget(keep, keep_last)
        self.keep = keep
        self.keep_last = keep_last

    def on_init_end(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        _require_no_rotation(args)

    def on_train_begin(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        _require_no_rotation(args)  # `add_callback` comes after `on_init_end`.
        if state.is_hyper_param_search:
            raise ValueError(
                "EvenKeepCallback cannot tell the folder of a hyperparameter trial; "
                "run `evenkeep prune` on each trial's folder instead"
            )

    def on_save(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        # The Trainer calls this after its last file is written. `should_save` is true on the one
        # rank that owns the folder, which with `save_on_each_node` is one on each node.
        if not args.should_save or args.output_dir is None:
            return
        protected = [f"checkpoint-{state.global_step}", state.best_model_checkpoint]
        pins = [glob.escape(os.path.basename(path.rstrip("/"))) for path in protected if path]
        prune_during_training(args.output_dir, self.keep, self.keep_last, pins, "checkpoint-{step}")


def _require_no_rotation(args: TrainingArguments) -> None:
    if args.save_total_limit is not None and args.save_total_limit > 0:
        raise ValueError(
            f"save_total_limit={args.save_total_limit} would delete the old checkpoints that "
            "EvenKeepCallback keeps; remove it, and use keep_last to keep the latest ones too"
        )
