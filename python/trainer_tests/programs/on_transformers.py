import torch
from common import EVERY, FOLDER, STEPS, about_to_save, arrays_of, report
from transformers import GPT2Config, GPT2LMHeadModel, Trainer, TrainerCallback, TrainingArguments
from transformers.trainer_utils import get_last_checkpoint


class Watch(TrainerCallback):
    def on_train_begin(self, args, state, control, **kwargs):
        self.start = state.global_step

    def on_step_end(self, args, state, control, **kwargs):
        about_to_save(state.global_step)


torch.manual_seed(0)
rows = [{"input_ids": row, "labels": row} for row in torch.randint(16, (32, 8))]
model = GPT2LMHeadModel(GPT2Config(vocab_size=16, n_positions=8, n_embd=16, n_layer=1, n_head=1))
# `logging_steps` is above `max_steps`, so the state files are as small as they get.
options = {"max_steps": STEPS, "save_steps": EVERY, "use_cpu": True, "disable_tqdm": True}
watch = Watch()
arguments = TrainingArguments(FOLDER, report_to=[], **options)
trainer = Trainer(model, arguments, train_dataset=rows, callbacks=[watch])
trainer.train(resume_from_checkpoint=get_last_checkpoint(FOLDER))
report(watch.start, arrays_of(model))
