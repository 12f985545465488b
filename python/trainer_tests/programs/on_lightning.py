import torch
from common import EVERY, FOLDER, STEPS, about_to_save, arrays_of, report
from lightning.pytorch import LightningModule, Trainer
from lightning.pytorch.callbacks import ModelCheckpoint


class Model(LightningModule):
    def __init__(self):
        super().__init__()
        self.layer = torch.nn.Linear(64, 64)

    def training_step(self, batch):
        return self.layer(batch).square().mean()

    def configure_optimizers(self):
        return torch.optim.Adam(self.parameters())

    def on_train_start(self):
        self.start = self.global_step

    def on_save_checkpoint(self, checkpoint):
        about_to_save(self.global_step)


torch.manual_seed(0)
model, data = Model(), torch.utils.data.DataLoader(torch.randn(EVERY, 64))
quiet = {"logger": False, "enable_progress_bar": False, "enable_model_summary": False}
saver = ModelCheckpoint(FOLDER, save_top_k=-1, save_last=True)
trainer = Trainer(max_epochs=STEPS // EVERY, accelerator="cpu", callbacks=[saver], **quiet)
trainer.fit(model, data, ckpt_path="last")
report(model.start, arrays_of(model))
