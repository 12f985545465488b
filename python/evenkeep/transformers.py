"""For the Hugging Face Trainer: `Trainer(..., callbacks=[EvenKeepCallback(keep=8)])`."""

import inspect
import os
import weakref
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from transformers import TrainerCallback, TrainerControl, TrainerState, TrainingArguments
from transformers.trainer_utils import get_last_checkpoint

from evenkeep._budget import Best, Budget, best_of
from evenkeep._prune import options_of
from evenkeep._rollback import Cut
from evenkeep._training import LAST_STEP, OnRollback, Run, require_choice

_MATCH = "checkpoint-{step}"
# The Trainer uploads all of its folder but `checkpoint-*`, and the Hub heeds this file.
_NOT_FOR_THE_HUB = ("/abandoned/", ".evenkeep-*")
_highest_in: Callable[[str], str | None] = get_last_checkpoint


class EvenKeepCallback(TrainerCallback):
    """Keeps `keep` checkpoints evenly spread, and also the best one and the last `keep_last`.

    A resumed run needs nothing but the folder. When it resumes from an older checkpoint, the later
    ones are set aside, deleted or left, as `on_rollback` says. So is a save that a kill cut short.
    A run that starts afresh sets all earlier ones aside. The other arguments are those of `prune`,
    with distances in steps. `keep_best` goes by `metric_for_best_model`, or else `eval_loss`.
    """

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
    ) -> None:
        self._budget = Budget(keep, keep_last, taper, max_age, max_size, keep_best, keep_every)
        self.keep = keep
        self.keep_last = keep_last
        self._on_rollback = require_choice(on_rollback)
        self._runs: dict[str, Run] = {}
        self._trainer: Any = None
        self._is_due = False

    def on_init_end(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        _require_no_rotation(args)
        # No hook comes between the call of `train` and the loading. Nothing may move before that
        # call, since this Trainer may only evaluate, while another is in the middle of a save.
        if (reference := _calling_trainer()) is not None:
            reference().train = partial(_train, reference())

    def on_train_begin(
        self, args: TrainingArguments, state: TrainerState, control: TrainerControl, **kwargs: Any
    ) -> None:
        _require_no_rotation(args)  # `add_callback` comes after `on_init_end`.
        if state.is_hyper_param_search:
            raise ValueError(
                "EvenKeepCallback cannot tell the folder of a hyperparameter trial; "
                "run `evenkeep prune` on each trial's folder instead"
            )
        _mend_best(args, state)
        if not args.should_save or args.output_dir is None:
            return
        if args.push_to_hub:
            self._trainer = _calling_trainer()
            _hide_from_hub(Path(args.output_dir))
        run = Run(args.output_dir, _MATCH)
        if state.global_step > 0:
            run.try_to_go_back(state.global_step, Cut.AFTER_POSITION, self._on_rollback)
        else:
            run.start_afresh(self._on_rollback)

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
        if self._budget.keep_best:
            scores, best = _scores(args, state)
            pins += [
                _folder_of(args, step) for step in best_of(scores, self._budget.keep_best, best)
            ]
        budget = replace(self._budget, keep=self.keep, keep_last=self.keep_last)
        prune_during_training(
            args.output_dir, self._runs, budget, [pin for pin in pins if pin.name]
        )


def prune_during_training(
    folder: str, runs: dict[str, Run], budget: Budget, pins: list[Path]
) -> None:
    """Prunes a folder. `runs` remembers what has been said about each."""
    runs.setdefault(folder, Run(folder, _MATCH)).prune(options_of(budget.without_bests(), pins))


def _folder_of(args: TrainingArguments, step: int) -> Path:
    return Path(args.output_dir or "", f"checkpoint-{step}")


def _scores(args: TrainingArguments, state: TrainerState) -> tuple[dict[int, float], Best]:
    """The metric of each checkpoint that was evaluated and is still there, and its direction."""
    name = "eval_" + (args.metric_for_best_model or "loss").removeprefix("eval_")
    scores = {int(entry["step"]): entry[name] for entry in state.log_history if name in entry}
    there = {step: score for step, score in scores.items() if _folder_of(args, step).is_dir()}
    return there, "max" if args.metric_for_best_model and args.greater_is_better else "min"


def _mend_best(args: TrainingArguments, state: TrainerState) -> None:
    """An old checkpoint may name a best that has gone since. The best that is left takes over."""
    named = getattr(state, "best_global_step", None)
    if (
        not named
        or _folder_of(args, named).is_dir()
        or os.path.isdir(state.best_model_checkpoint or "")
    ):
        return
    scores, best = _scores(args, state)
    for step in best_of(scores, 1, best):
        state.best_global_step, state.best_metric = step, scores[step]
        state.best_model_checkpoint = str(_folder_of(args, step))


def _train(trainer: Any, *arguments: Any, **options: Any) -> Any:
    """`Trainer.train`, which by itself resumes from the highest folder, whole or not."""
    if "resume_from_checkpoint" in options:
        options["resume_from_checkpoint"] = _whole(trainer.args, options["resume_from_checkpoint"])
    elif arguments:
        arguments = (_whole(trainer.args, arguments[0]), *arguments[1:])
    return type(trainer).train(trainer, *arguments, **options)


def _whole(args: TrainingArguments, wanted: Any) -> Any:
    """If the highest checkpoint is wanted, the newest that loads, or None to start afresh."""
    folder = args.output_dir or ""
    highest = _highest_in(folder) if wanted and os.path.isdir(folder) else None
    if highest is None:
        return wanted
    is_path = isinstance(wanted, str | os.PathLike)
    if wanted is not True and not (is_path and Path(wanted).resolve() == Path(highest).resolve()):
        return wanted
    run = Run(folder, _MATCH)
    try:
        latest = run.at_or_before(LAST_STEP)
    except ValueError as error:
        run.warn(f"cannot tell which checkpoint loads: {error}")
        return wanted
    if latest is None:
        run.warn(f"no checkpoint in {folder} loads, so the run starts afresh")
    return latest and str(latest.path)


def _calling_trainer() -> Any:
    """A weak reference to the Trainer, which does not give itself to its callbacks."""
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
