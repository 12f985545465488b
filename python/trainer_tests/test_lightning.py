import re

import pytest
import torch
from evenkeep.lightning import EvenKeepCheckpoint
from lightning.pytorch import Callback, LightningModule, Trainer
from lightning.pytorch.callbacks import ModelCheckpoint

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


def fit(steps, callbacks, resume=None):
    quiet = {"logger": False, "enable_progress_bar": False, "enable_model_summary": False}
    trainer = Trainer(max_steps=steps, accelerator="cpu", callbacks=callbacks, **quiet)
    trainer.fit(Model(), torch.utils.data.DataLoader(torch.randn(10, 4)), ckpt_path=resume)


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
    assert list(files_in(tmp_path)) == list(kept) and len(kept) == 4 and kept[200] == "newest"
    assert (tmp_path / "last.ckpt").exists()
