"""The training frameworks, which `./dev test-formats` installs."""

import flax.serialization
import numpy as np
import orbax.checkpoint as ocp
import pytest
import tensorflow as tf
import torch
import torch.distributed.checkpoint as dcp
import transformers
from samples import arrays
from support import tree
from verdicts import DEPTHS, expect_cuts_to_show, flipped, verdict, zeroed

TYPES = "float64 float32 float16 bfloat16 int64 int32 int16 int8 uint8 bool complex64 complex128"


def tensors():
    state = {name: torch.from_numpy(values) for name, values in arrays().items()}
    state |= {name: torch.ones(33, dtype=getattr(torch, name)) for name in TYPES.split()}
    return state | {"view": state["layer_0"][5:9], "none": torch.ones(0), "step": 7}


def states_of(tmp_path, data):
    return [verdict(tmp_path, data, depth).state for depth in DEPTHS]


def largest_of(files):
    return max(files, key=lambda name: len(files[name]))


@pytest.mark.parametrize("kind", ["zip", "zip without CRCs", "legacy torch"])
def test_torch_save(kind, tmp_path):
    torch.serialization.set_crc32_options(kind == "zip")
    torch.save(tensors(), path := tmp_path / "a.pt", _use_new_zipfile_serialization="zip" in kind)
    torch.serialization.set_crc32_options(True)
    data = path.read_bytes()
    assert states_of(tmp_path, data) == ["whole"] * 3
    assert kind.startswith(verdict(tmp_path, data).format)
    expect_cuts_to_show(tmp_path / "cuts", data, torch.load, depths=DEPTHS)
    assert (verdict(tmp_path, flipped(data), "full").state == "damaged") == (kind == "zip")


@pytest.mark.parametrize("protocol", [2, 3, 4, 5])
def test_legacy_torch_with_a_whole_module_or_another_protocol(protocol, tmp_path):
    model = torch.nn.Sequential(*(torch.nn.Linear(9, 9) for _ in range(99)))
    torch.save(
        model, tmp_path / "a.pt", pickle_protocol=protocol, _use_new_zipfile_serialization=False
    )
    expected = "whole" if protocol == 2 else "unknown"
    assert states_of(tmp_path, (tmp_path / "a.pt").read_bytes()) == [expected] * 3


def test_torch_distributed(tmp_path):
    dcp.save(tensors(), checkpoint_id=tmp_path / "save", no_dist=True)
    files = tree(tmp_path / "save")
    assert states_of(tmp_path, files) == ["whole"] * 3
    for data in files.values():
        expect_cuts_to_show(tmp_path / "cuts", data)
    shard = largest_of(files)
    assert (
        verdict(tmp_path, files | {shard: flipped(files[shard], 5000)}, "full").state == "damaged"
    )


def test_torch_distributed_with_safetensors_behind_its_zips(tmp_path):
    format = dcp.filesystem.SerializationFormat.SAFETENSORS
    writer = dcp.FileSystemWriter(tmp_path / "save", serialization_format=format)
    dcp.save({"step": 7, "w": torch.ones(99_999)}, storage_writer=writer, no_dist=True)
    assert states_of(tmp_path, tree(tmp_path / "save")) == ["unknown"] * 3


def test_a_sharded_hugging_face_model(tmp_path):
    config = transformers.GPT2Config(n_layer=2, n_embd=16, n_head=2, vocab_size=99)
    transformers.GPT2LMHeadModel(config).save_pretrained(tmp_path / "save", max_shard_size="20kB")
    files = tree(tmp_path / "save")
    assert verdict(tmp_path, files)[:2] == ("whole", "safetensors")
    del files[largest_of(files)]
    assert verdict(tmp_path, files)[:3] == ("damaged", "JSON", "x/model.safetensors.index.json")


@pytest.mark.parametrize("shard_bytes", [None, 20_000])
def test_tensorflow(shard_bytes, tmp_path):
    variables = {name: tf.Variable(values) for name, values in arrays().items()}
    many = [tf.Variable(i) for i in range(300)]
    policy = shard_bytes and tf.train.experimental.MaxShardSizePolicy(shard_bytes)
    options = tf.train.CheckpointOptions(experimental_sharding_callback=policy)
    checkpoint = tf.train.Checkpoint(text=tf.Variable(["a", "bc"]), many=many, **variables)
    checkpoint.write(f"{tmp_path}/save/ckpt-1", options)
    files = tree(tmp_path / "save")
    assert len(files) > 2 or not shard_bytes
    assert {verdict(tmp_path, files, depth)[:2] for depth in DEPTHS} == {("whole", "TensorFlow")}
    expect_cuts_to_show(tmp_path / "cuts", files["ckpt-1.index"])
    for name, data in files.items():
        assert verdict(tmp_path, files | {name: data[:-1]})[::2] == ("damaged", f"x/{name}")
        if "data" in name:
            assert verdict(tmp_path, {k: files[k] for k in files if k != name}).state == "damaged"
    name = next(name for name in files if bytes(arrays()["layer_1"][:9]) in files[name])
    changed = flipped(files[name], files[name].index(bytes(arrays()["layer_1"][:9])))
    assert states_of(tmp_path, files | {name: changed}) == ["whole", "whole", "damaged"]


@pytest.mark.parametrize("ending", ["keras", "weights.h5"])
def test_keras(ending, tmp_path):
    model = tf.keras.Sequential([tf.keras.Input((9,)), tf.keras.layers.Dense(99)])
    (model.save if ending == "keras" else model.save_weights)(path := tmp_path / f"a.{ending}")
    assert states_of(tmp_path, path.read_bytes()) == ["whole"] * 3
    expect_cuts_to_show(tmp_path / "cuts", path.read_bytes(), model.load_weights)


def test_flax(tmp_path):
    data = flax.serialization.to_bytes({"step": 3, "params": arrays(), "scale": np.float32(2)})
    assert verdict(tmp_path, data)[:2] == ("whole", "msgpack")
    expect_cuts_to_show(
        tmp_path / "cuts", data, lambda path: flax.serialization.msgpack_restore(path.read_bytes())
    )


@pytest.mark.parametrize("count", [8, 3000, 500_000, 1_500_000])
def test_orbax(count, tmp_path):
    with ocp.StandardCheckpointer() as checkpointer:
        checkpointer.save(tmp_path / "save", arrays(count))
    files = tree(tmp_path / "save")
    assert states_of(tmp_path, files)[1:] == ["whole"] * 2, verdict(tmp_path, files)
    assert states_of(tmp_path, files)[0] != "damaged"
    for name in (name for name in files if "ocdbt" in name or name.startswith("d/")):
        cut = files[name].rstrip(b"\0")[:-1]  # A cut in a large file's padding loses nothing.
        assert verdict(tmp_path, files | {name: cut}).state == "damaged", name
        assert verdict(tmp_path, files | {name: zeroed(files[name])}).state == "damaged", name
