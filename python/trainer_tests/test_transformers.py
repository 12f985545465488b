import os
import subprocess
import sys
from types import SimpleNamespace

import evenkeep
import pytest
import torch
from evenkeep.transformers import EvenKeepCallback
from recipes import blocks, run_script
from transformers import GPT2Config, GPT2LMHeadModel, Trainer, TrainerCallback, TrainingArguments

BEST = 30
PATHS = {"PYTHONPATH": os.pathsep.join([os.path.dirname(__file__), *sys.path])}


def steps_in(folder):
    return sorted(int(path.name.split("-")[1]) for path in folder.glob("checkpoint-*"))


def make_trainer(folder, steps, callbacks=(), **options):
    torch.manual_seed(0)
    rows = [{"input_ids": row, "labels": row} for row in torch.randint(16, (32, 8))]
    config = GPT2Config(vocab_size=16, n_positions=8, n_embd=8, n_layer=1, n_head=1)
    arguments = TrainingArguments(
        str(folder),
        max_steps=steps,
        save_steps=10,
        eval_strategy="steps",
        eval_steps=10,
        metric_for_best_model="score",
        greater_is_better=True,
        use_cpu=True,
        report_to=[],
        disable_tqdm=True,
        **options,
    )
    trainer = Trainer(
        GPT2LMHeadModel(config),
        arguments,
        train_dataset=rows,
        eval_dataset=rows[:2],
        compute_metrics=lambda _: {"score": -abs(trainer.state.global_step - BEST)},
        callbacks=list(callbacks),
    )
    return trainer


def test_train_stop_resume_and_load_a_survivor(tmp_path, watcher):
    weights = {}

    class Watch(TrainerCallback):
        def on_save(self, args, state, control, model, **kwargs):
            watcher.see(steps_in(tmp_path), extra=BEST)
            weights[state.global_step] = model.lm_head.weight.detach().clone()

    make_trainer(tmp_path, 150, [EvenKeepCallback(keep=watcher.keep), Watch()]).train()
    resumed = make_trainer(tmp_path, 400, [EvenKeepCallback(keep=watcher.keep), Watch()])
    resumed.train(resume_from_checkpoint=True)
    assert watcher.offered == set(range(10, 401, 10))
    assert steps_in(tmp_path)[0] == BEST
    for step in steps_in(tmp_path)[:2]:
        loaded = GPT2LMHeadModel.from_pretrained(tmp_path / f"checkpoint-{step}")
        assert torch.equal(loaded.lm_head.weight, weights[step])


def test_it_refuses_to_run_beside_save_total_limit(tmp_path):
    with pytest.raises(ValueError, match="save_total_limit"):
        make_trainer(tmp_path, 20, [EvenKeepCallback()], save_total_limit=3)
    trainer = make_trainer(tmp_path, 20, save_total_limit=3)
    trainer.add_callback(EvenKeepCallback())
    with pytest.raises(ValueError, match="save_total_limit"):
        trainer.train()


def test_of_two_ranks_only_the_first_prunes(tmp_path):
    launch = [
        sys.executable,
        "-m",
        "torch.distributed.run",
        "--nproc-per-node=2",
        "--master-addr=127.0.0.1",
    ]
    subprocess.run([*launch, __file__, tmp_path], check=True, env=os.environ | PATHS)
    assert [path.name for path in tmp_path.glob("pruned-by-*")] == ["pruned-by-0"]
    assert steps_in(tmp_path)[-1] == 100 and len(steps_in(tmp_path)) <= 4


def test_the_command_on_its_folder(tmp_path, command):
    make_trainer(tmp_path, 200).train()
    kept = command(tmp_path, 3)
    assert kept[BEST] == "best" and kept[200] == "newest"
    assert steps_in(tmp_path) == list(kept) and len(kept) == 4
    make_trainer(tmp_path, 210).train(resume_from_checkpoint=True)
    assert steps_in(tmp_path) == [*kept, 210]


@pytest.mark.parametrize("every", [10, 15])
def test_a_resume_from_an_old_checkpoint(tmp_path, caplog, every):
    make_trainer(tmp_path, 500, [EvenKeepCallback(keep=5)]).train()
    before = steps_in(tmp_path)
    resumed = make_trainer(tmp_path, 480, [EvenKeepCallback(keep=5)])
    resumed.args.save_steps = resumed.args.eval_steps = every
    resumed.train(resume_from_checkpoint=str(tmp_path / f"checkpoint-{before[1]}"))
    assert steps_in(tmp_path / "abandoned") == before[2:]
    assert steps_in(tmp_path)[-1] == 480 and len(steps_in(tmp_path)) == 6
    assert resumed.state.best_model_checkpoint == str(tmp_path / f"checkpoint-{BEST}")
    assert caplog.text.count("evenkeep: ") == 1


def test_nothing_goes_during_an_upload_and_nothing_of_ours_is_uploaded(tmp_path):
    trainer = make_trainer(tmp_path, 100, [EvenKeepCallback(keep=1)])
    trainer.args.push_to_hub = True
    trainer.push_in_progress = None
    counts = []

    def push(folder):
        """Stands in for the Hub. The uploads from step 50 on last until they are waited for."""
        counts.append(len(steps_in(tmp_path)))
        done = [trainer.state.global_step < 50]
        trainer.push_in_progress = SimpleNamespace(
            is_done=lambda: done[-1], wait_until_done=lambda: done.append(True)
        )

    trainer._push_from_checkpoint = push
    trainer.train()
    assert counts[4:] == [3, 4, 5, 6, 7, 8] and steps_in(tmp_path) == [BEST, 100]
    assert (tmp_path / ".gitignore").read_text().split() == ["/abandoned/", ".evenkeep-*"]


def scored(trainer, score):
    trainer.compute_metrics = lambda _: {"score": score(trainer.state.global_step)}
    return trainer


def test_only_the_present_best_stays_beside_the_budget(tmp_path):
    def score(step):
        return step if step % 20 == 10 else 0

    scored(make_trainer(tmp_path, 400, [EvenKeepCallback(keep=5)]), score).train()
    assert len(steps_in(tmp_path)) <= 6 and steps_in(tmp_path)[-2:] == [390, 400]

    # An old checkpoint names a best that has gone. The best of those that are left takes over.
    old = next(step for step in steps_in(tmp_path)[1:] if not score(step))
    earlier = [step for step in steps_in(tmp_path) if step <= old]
    resumed = make_trainer(
        tmp_path, old + 10, [EvenKeepCallback(keep=5)], load_best_model_at_end=True
    )
    scored(resumed, lambda step: -1).train(str(tmp_path / f"checkpoint-{old}"))
    assert resumed.state.best_model_checkpoint == str(
        tmp_path / f"checkpoint-{max(earlier, key=score)}"
    )


def test_bests_and_milestones_across_a_resume(tmp_path):
    for steps in (60, 120):
        callback = EvenKeepCallback(0, keep_best=3, keep_every=70)
        make_trainer(tmp_path, steps, [callback]).train(resume_from_checkpoint=steps > 60)
    assert steps_in(tmp_path) == [20, 30, 40, 70, 120]


def test_keep_last_keeps_what_save_total_limit_does(tmp_path):
    scored(make_trainer(tmp_path / "theirs", 80, save_total_limit=3), float).train()
    scored(make_trainer(tmp_path / "ours", 80, [EvenKeepCallback(0, keep_last=3)]), float).train()
    assert steps_in(tmp_path / "ours") == steps_in(tmp_path / "theirs") == [60, 70, 80]


def test_a_second_trainer_leaves_a_live_save_alone(tmp_path):
    first = make_trainer(tmp_path, 30)
    save_rng_state = first._save_rng_state

    def meanwhile(folder):
        make_trainer(tmp_path, 30, [EvenKeepCallback()]).evaluate()
        save_rng_state(folder)

    first._save_rng_state = meanwhile
    first.train()
    assert [each.verdict for each in evenkeep.inspect(tmp_path).checkpoints] == ["whole"] * 3
    assert not (tmp_path / "abandoned").exists()


@pytest.mark.parametrize("damage", ["cut", "incomplete"])
@pytest.mark.parametrize("by_path", [False, True])
def test_it_resumes_from_the_newest_that_loads(tmp_path, damage, by_path):
    make_trainer(tmp_path, 30).train()
    newest = tmp_path / "checkpoint-30"
    if damage == "cut":
        os.truncate(newest / "optimizer.pt", (newest / "optimizer.pt").stat().st_size - 9)
    else:
        (newest / "checkpoint-is-incomplete.txt").write_text("started")
    trainer = make_trainer(tmp_path, 40, [EvenKeepCallback()])
    trainer.train(resume_from_checkpoint=str(newest) if by_path else True)
    assert steps_in(tmp_path) == [10, 20, 30, 40] and steps_in(tmp_path / "abandoned") == [30]


def test_a_fresh_run_in_a_used_folder_resumes_itself(tmp_path):
    make_trainer(tmp_path, 60, [EvenKeepCallback()]).train()
    make_trainer(tmp_path, 20, [EvenKeepCallback(on_rollback="delete")]).train()
    make_trainer(tmp_path, 30, [EvenKeepCallback()]).train(resume_from_checkpoint=True)
    assert steps_in(tmp_path) == [10, 20, 30] and len(steps_in(tmp_path / "abandoned")) == 6


def test_the_recipe_for_a_loss_spike(tmp_path):
    go_back, callback, purge = blocks("Recover from a loss spike")
    folder = tmp_path / "runs/bert"
    make_trainer(folder, 100, learning_rate=1e-2).train()
    (tmp_path / "train.py").write_text(f"""
import sys
from test_transformers import TrainerCallback, make_trainer
{callback}
class Watch(TrainerCallback):
    def on_pre_optimizer_step(self, args, state, control, optimizer, **kwargs):
        with open("rates", "a") as file:
            print(*(group["lr"] for group in optimizer.param_groups), file=file)

given = dict(zip(sys.argv[1::2], sys.argv[2::2]))
options = dict(learning_rate=float(given["--learning_rate"]))
trainer = make_trainer("runs/bert", 100, [UseGivenLearningRate(), Watch()], **options)
trainer.train(given["--resume_from_checkpoint"])
""")
    python = {"python": f'exec "{sys.executable}" "$@"'}
    run_script("set -e\n" + go_back.replace("12000", "65"), tmp_path, 0, python, **PATHS)
    assert steps_in(folder / "abandoned") == [70, 80, 90, 100]
    rates = [[*map(float, line.split())] for line in (tmp_path / "rates").read_text().splitlines()]
    # From step 60 on, for both groups of weights, on a schedule that falls in a line to 0.
    assert rates == [pytest.approx([1e-4 * (100 - done) / 100] * 2) for done in range(60, 100)]
    run_script(purge, tmp_path)
    assert steps_in(folder / "abandoned") == [] and len(steps_in(folder)) == 10


if __name__ == "__main__":
    prune = evenkeep.transformers.prune_during_training

    def prune_and_say_who(folder, *arguments):
        prune(folder, *arguments)
        open(f"{folder}/pruned-by-{torch.distributed.get_rank()}", "w").close()

    evenkeep.transformers.prune_during_training = prune_and_say_who
    make_trainer(sys.argv[1], 100, [EvenKeepCallback(keep=3)], ddp_backend="gloo").train()
