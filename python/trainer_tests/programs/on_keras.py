"""Keras has no way to find a checkpoint, so this takes the one that `evenkeep.latest` gives."""

import evenkeep
import keras
import numpy as np
from common import EVERY, FOLDER, STEPS, about_to_save, report

keras.utils.set_random_seed(0)
data = np.random.default_rng(0).normal(size=(EVERY, 64)).astype("float32")
if latest := evenkeep.latest(FOLDER):
    model, start = keras.saving.load_model(latest.path), latest.position
else:
    model, start = keras.Sequential([keras.Input([64]), keras.layers.Dense(64)]), 0
    model.compile("adam", "mse")
callbacks = [
    keras.callbacks.LambdaCallback(on_epoch_end=lambda epoch, logs: about_to_save(epoch + 1)),
    keras.callbacks.ModelCheckpoint(f"{FOLDER}/model.{{epoch:02d}}-{{loss:.2f}}.keras"),
]
model.fit(data, data, 1, STEPS // EVERY, 0, callbacks, shuffle=False, initial_epoch=start)
report(start, model.get_weights())
