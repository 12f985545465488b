import os
import re

import fsspec
import pytest
import torch
from evenkeep.lightning import EvenKeepCheckpoint
from lightning.pytorch import Callback, LightningModule, Trainer
from lightning.pytorch.callbacks import ModelCheckpoint
from lightning.pytorch.plugins.io import AsyncCheckpointIO

BEST = 30


class Model(LightningModule):
    def __init__(self):
        super().__init__()
        self.layer = torch.nn.Linear(4, 1)

    def training_step(self, batch):
        self.log("score", float(abs(self.global_step + 1 - BEST)))
        return self.layer(batch).square().mean()

    def configure_optimizers(self):
        return torch.optim.SGD(self.parameters(), lr=0.001)


def files_in(folder):
    paths = folder.glob("*step=*.ckpt")
    return dict(sorted((int(re.search(r"step=(\d+)", path.name)[1]), path) for path in paths))


def fit(steps, callbacks, resume=None, model=None, **options):
    quiet = {"logger": False, "enable_progress_bar": False, "enable_model_summary": False}
    trainer = Trainer(max_steps=steps, accelerator="cpu", callbacks=callbacks, **quiet | options)
    trainer.fit(model or Model(), torch.utils.data.DataLoader(torch.randn(10, 4)), ckpt_path=resume)


@pytest.mark.parametrize(
    "options",
    [
        {"save_last": True},
        {"every_n_train_steps": 10, "save_last": "link"},
        {"monitor": "score", "filename": "a[1]-{epoch}-{step:05d}-{score:.2f}", "save_last": True},
    ],
)
def test_train_stop_resume_and_load_a_survivor(tmp_path, watcher, options):
    weights = {}

    class Watch(Callback):
        def on_train_batch_start(self, trainer, model, *batch):
            weights[trainer.global_step] = model.layer.weight.detach().clone()
            if trainer.global_step >= 10:
                watcher.see(files_in(tmp_path), extra=BEST if "monitor" in options else None)

        on_train_end = on_train_batch_start

    def callbacks():
        return [EvenKeepCheckpoint(keep=watcher.keep, dirpath=tmp_path, **options), Watch()]

    fit(150, callbacks())
    fit(400, callbacks(), resume=tmp_path / "last.ckpt")
    assert len(watcher.offered) >= 40 and max(watcher.offered) == 400
    assert (BEST in files_in(tmp_path)) == ("monitor" in options)
    step, path = next(iter(files_in(tmp_path).items()))
    assert torch.equal(Model.load_from_checkpoint(path).layer.weight, weights[step])


@pytest.mark.parametrize("options", [{"save_top_k": 3}, {"filename": "{epoch}"}, {"keep": 0}])
def test_options_that_would_break_it_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        EvenKeepCheckpoint(**options)


def test_the_command_on_its_folder(tmp_path, command):
    name = "{epoch}-{step}-{score:.2f}"
    fit(200, [ModelCheckpoint(tmp_path, name, save_top_k=-1, save_last=True)])
    kept = command(tmp_path, 4)
    assert list(files_in(tmp_path)) == list(kept) and len(kept) == 5
    assert (kept[BEST], kept[200]) == ("best", "newest")
    assert (tmp_path / "last.ckpt").exists()


class TwoBests(Model):
    def training_step(self, batch):
        step = self.global_step + 1
        self.log("score", {BEST: 1.0, 250: 0.0}.get(step, 2.0 + step))
        return self.layer(batch).square().mean()


@pytest.mark.parametrize("on_rollback", ["set_aside", "delete", "leave"])
def test_a_resume_from_an_old_checkpoint(tmp_path, caplog, on_rollback):
    def callback(every):
        options = {"monitor": "score", "save_last": True, "on_rollback": on_rollback}
        return EvenKeepCheckpoint(5, dirpath=tmp_path, every_n_train_steps=every, **options)

    fit(500, [callback(10)], model=TwoBests())
    step, path = next(each for each in files_in(tmp_path).items() if each[0] > BEST)
    best = min(files_in(tmp_path))  # BEST has gone, and the score rises from the start.
    resumed = callback(10)
    fit(step + 100, [resumed], resume=path, model=TwoBests())
    assert f"step={best}." in resumed.best_model_path and os.path.exists(resumed.best_model_path)
    assert list(tmp_path.rglob("*step=250.ckpt")) and caplog.text.count("evenkeep: ") <= 1
    if on_rollback == "leave":
        assert 500 in files_in(tmp_path)
        return
    assert max(files_in(tmp_path)) == step + 100 and len(files_in(tmp_path)) <= 6
    assert torch.load(tmp_path / "last.ckpt")["global_step"] == step + 100
    assert (500 in files_in(tmp_path / "abandoned")) == (on_rollback == "set_aside")
    assert not list(tmp_path.glob("*-v1.ckpt"))


@pytest.mark.parametrize("ours_first", [False, True])
def test_another_callbacks_files_stay(tmp_path, ours_first):
    other = ModelCheckpoint(tmp_path, monitor="score", save_top_k=2)
    callbacks = [other, EvenKeepCheckpoint(3, dirpath=tmp_path)]
    fit(300, callbacks[::-1] if ours_first else callbacks)
    assert all(map(os.path.exists, other.best_k_models)) and len(os.listdir(tmp_path)) == 5


def test_it_takes_over_from_a_plain_model_checkpoint(tmp_path):
    options = {"dirpath": tmp_path, "monitor": "score", "save_last": True}
    fit(100, [ModelCheckpoint(**options)])
    ours = EvenKeepCheckpoint(3, **options)
    fit(300, [ours], resume=tmp_path / "last.ckpt")
    assert BEST in files_in(tmp_path) and ours.state_key.startswith("EvenKeepCheckpoint")
    assert torch.load(tmp_path / "last.ckpt")["global_step"] == 300


def test_a_new_folder_at_each_resume_gets_a_warning(tmp_path, caplog):
    fit(20, [EvenKeepCheckpoint()], logger=True, default_root_dir=tmp_path)
    [*_, last] = sorted(tmp_path.rglob("*.ckpt"))
    fit(40, [EvenKeepCheckpoint()], resume=last, logger=True, default_root_dir=tmp_path)
    assert "dirpath=" in caplog.text


def test_saves_in_the_background_get_no_warning(tmp_path, caplog):
    fit(200, [EvenKeepCheckpoint(3, keep_last=2, dirpath=tmp_path)], plugins=AsyncCheckpointIO())
    assert "evenkeep" not in caplog.text
    assert list(files_in(tmp_path))[-2:] == [190, 200] and len(files_in(tmp_path)) <= 4


def test_a_url_as_dirpath():
    fit(200, [EvenKeepCheckpoint(0, taper=3, dirpath="memory://lightning", save_last=True)])
    assert len(fsspec.filesystem("memory").ls("lightning")) == 5


class Improving(Model):
    def training_step(self, batch):
        step = self.global_step + 1
        self.log("score", float(-step if step % 20 == 10 else 0))
        return self.layer(batch).square().mean()


def test_only_the_present_best_stays_beside_the_budget(tmp_path):
    fit(400, [EvenKeepCheckpoint(5, dirpath=tmp_path, monitor="score")], model=Improving())
    assert len(files_in(tmp_path)) <= 6 and list(files_in(tmp_path))[-2:] == [390, 400]


@pytest.mark.parametrize("mode", ["min", "max"])
def test_keep_best_keeps_what_save_top_k_does_and_the_newest(tmp_path, mode):
    options = {"monitor": "score", "mode": mode, "every_n_train_steps": 10}
    fit(120, [ModelCheckpoint(tmp_path / "theirs", save_top_k=3, **options)])
    for steps in (60, 120):
        ours = EvenKeepCheckpoint(0, keep_best=3, dirpath=tmp_path / "ours", **options)
        fit(steps, [ours], resume="last")
    assert set(files_in(tmp_path / "ours")) == {*files_in(tmp_path / "theirs"), 120}


def test_last_is_the_newest_that_loads(tmp_path):
    def callbacks():
        return [EvenKeepCheckpoint(dirpath=tmp_path, save_last=True, every_n_train_steps=10)]

    fit(30, callbacks())
    for path in (files_in(tmp_path)[30], tmp_path / "last.ckpt"):
        os.truncate(path, path.stat().st_size // 2)
    fit(40, callbacks(), resume="last")
    assert list(files_in(tmp_path)) == [10, 20, 30, 40]
    assert list(files_in(tmp_path / "abandoned")) == [30]


def test_a_fresh_run_in_a_used_folder_resumes_itself(tmp_path):
    for steps, resume in ((60, None), (20, None), (30, "last")):
        ours = EvenKeepCheckpoint(dirpath=tmp_path, save_last=True, every_n_train_steps=10)
        fit(steps, [ours], resume=resume)
    assert list(files_in(tmp_path)) == [10, 20, 30] and len(files_in(tmp_path / "abandoned")) == 6
    assert not list(tmp_path.glob("*-v1.ckpt"))
