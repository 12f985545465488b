"""For the Hugging Face Trainer: `Trainer(..., callbacks=[EvenKeepCallback(keep=8)])`."""

import inspect
import weakref
from pathlib import Path
from typing import Any

from transformers import TrainerCallback, TrainerControl, TrainerState, TrainingArguments

from evenkeep._budget import Budget
from evenkeep._rollback import Cut
from evenkeep._training import LAST_STEP, OnRollback, Run, require_choice

_MATCH = "checkpoint-{step}"
# The Trainer uploads all of its folder but `checkpoint-*`, and the Hub heeds this file.
_NOT_FOR_THE_HUB = ("/abandoned/", ".evenkeep-*")


class EvenKeepCallback(TrainerCallback):
    """Keeps `keep` checkpoints evenly spread, and also the best one and the last `keep_last`.

    A resumed run needs nothing but the folder. When it resumes from an older checkpoint, the later
    ones are set aside, deleted or left, as `on_rollback` says. So is a save that a kill cut short.
    The other arguments are those of `prune`, and `max_age` is in steps.
    """

    def __init__(
        self,
        keep: int = 8,
        *,
        keep_last: int = 0,
        taper: int = 0,
        max_age: int | None = None,
        max_size: int | str | None = None,
        on_rollback: OnRollback = "set_aside",
    ) -> None:
        Budget(keep, keep_last, taper, max_age, max_size)
        self.keep = keep
        self.keep_last = keep_last
        self._limits = (taper, max_age, max_size)
        self._on_rollback = require_choice(on_rollback)
        self._runs: dict[str, Run] = {}
        self._trainer: Any = None
        self._is_due = False

    def on_init_end(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        _require_no_rotation(args)
        # `resume_from_checkpoint=True` takes the highest folder, whole or not, before other hooks.
        with args.main_process_first(local=args.save_on_each_node):
            if args.should_save and args.output_dir is not None:
                # Only a missing state file counts here, and not a smaller size.
                run = Run(args.output_dir, _MATCH, atomic_saves=True)
                run.try_to_go_back(LAST_STEP, Cut.AFTER_SURVIVOR, self._on_rollback)

    def on_train_begin(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        _require_no_rotation(args)  # `add_callback` comes after `on_init_end`.
        if state.is_hyper_param_search:
            raise ValueError(
                "EvenKeepCallback cannot tell the folder of a hyperparameter trial; "
                "run `evenkeep prune` on each trial's folder instead"
            )
        if not args.should_save or args.output_dir is None:
            return
        if args.push_to_hub:
            self._trainer = _calling_trainer()
            _hide_from_hub(Path(args.output_dir))
        if state.global_step > 0:
            run = Run(args.output_dir, _MATCH)
            run.try_to_go_back(state.global_step, Cut.AFTER_POSITION, self._on_rollback)

    def on_save(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        # The Trainer calls this after its last file is written. `should_save` is true on the one
        # rank that owns the folder, which with `save_on_each_node` is one on each node.
        self._is_due = args.should_save
        self._prune_if_due(args, state)

    def on_step_begin(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        self._prune_if_due(args, state)

    def on_train_end(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        if self._is_due and (upload := self._upload()):
            upload.wait_until_done()
        self._prune_if_due(args, state)
        self._trainer = None

    def _upload(self) -> Any:
        """The Trainer's push to the Hub, while one is going on."""
        upload = getattr(self._trainer and self._trainer(), "push_in_progress", None)
        return None if upload is None or upload.is_done() else upload

    def _prune_if_due(self, args: TrainingArguments, state: TrainerState) -> None:
        if not self._is_due or args.output_dir is None or self._upload():
            return
        self._is_due = False
        pins = [Path(f"checkpoint-{state.global_step}"), Path(state.best_model_checkpoint or "")]
        budget = Budget(self.keep, self.keep_last, *self._limits)
        prune_during_training(
            args.output_dir, self._runs, budget, [pin for pin in pins if pin.name]
        )


def prune_during_training(
    folder: str, runs: dict[str, Run], budget: Budget, pins: list[Path]
) -> None:
    """Prunes a folder. `runs` remembers what has been said about each."""
    runs.setdefault(folder, Run(folder, _MATCH)).prune(budget, pins, apply=True)


def _calling_trainer() -> Any:
    """A weak reference to the Trainer, which gives its callbacks no way to see its uploads."""
    frame = inspect.currentframe()
    while frame and not hasattr(frame.f_locals.get("self"), "callback_handler"):
        frame = frame.f_back
    return frame and weakref.ref(frame.f_locals["self"])


def _hide_from_hub(folder: Path) -> None:
    file = folder / ".gitignore"
    text = file.read_bytes() if file.exists() else b""
    missing = [line for line in _NOT_FOR_THE_HUB if line.encode() not in text.split()]
    if missing:
        folder.mkdir(parents=True, exist_ok=True)
        file.write_bytes(text + "\n".join(["", *missing, ""]).encode())


def _require_no_rotation(args: TrainingArguments) -> None:
    if args.save_total_limit is not None and args.save_total_limit > 0:
        raise ValueError(
            f"save_total_limit={args.save_total_limit} would delete the old checkpoints that "
            "EvenKeepCallback keeps; remove it, and use keep_last to keep the latest ones too"
        )
