"""Converting a published Whisper model to CTranslate2's format, with 8-bit weights.

CTranslate2's own converter needs PyTorch, which is larger than the model and all of Acude.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from tokenizers import Tokenizer

from acude.errors import InvalidError
from acude.i18n import _

_SECONDS_PER_TIMESTAMP = 0.02


def convert(weights: Path, folder: Path) -> None:
    """Write the converted model into a folder that holds the published one's JSON files."""
    try:
        with safe_open(weights, "numpy") as tensors:
            spec = _describe(_Filler(tensors), folder)
        spec.validate()
    except (SafetensorError, KeyError, TypeError, ValueError, FileNotFoundError) as error:
        raise InvalidError(
            _("That model cannot be converted: {cause}", cause=repr(error))
        ) from None
    spec.optimize(quantization="int8")
    spec.save(str(folder))


def _describe(filler: "_Filler", folder: Path) -> WhisperSpec:
    shape = json.loads((folder / "config.json").read_bytes())
    decoding = json.loads((folder / "generation_config.json").read_bytes())
    spec = WhisperSpec(
        shape["encoder_layers"],
        shape["encoder_attention_heads"],
        shape["decoder_layers"],
        shape["decoder_attention_heads"],
    )
    filler.encoder(spec.encoder)
    filler.decoder(spec.decoder)
    spec.config.suppress_ids = decoding["suppress_tokens"]
    spec.config.suppress_ids_begin = decoding["begin_suppress_tokens"]
    spec.config.lang_ids = sorted(decoding["lang_to_id"].values())
    spec.config.alignment_heads = decoding.get("alignment_heads", [])
    numbered = Tokenizer.from_file(str(folder / "tokenizer.json")).get_vocab()
    tokens = sorted(numbered, key=numbered.__getitem__)
    # Some tokenizers leave out the timestamps, which are the last tokens.
    lacking = range(shape["vocab_size"] - len(tokens))
    spec.register_vocabulary(tokens + [f"<|{n * _SECONDS_PER_TIMESTAMP:.2f}|>" for n in lacking])
    return spec


class _Filler:
    """Puts each published tensor in its place in CTranslate2's description of the model."""

    def __init__(self, tensors: Any) -> None:
        self._tensors = tensors

    def encoder(self, encoder: Any) -> None:
        self._linear(encoder.conv1, "encoder.conv1")
        self._linear(encoder.conv2, "encoder.conv2")
        self._stack(encoder, "encoder")

    def decoder(self, decoder: Any) -> None:
        # One matrix both reads tokens and scores them.
        decoder.embeddings.weight = self._get("decoder.embed_tokens.weight")
        decoder.projection.weight = decoder.embeddings.weight
        self._stack(decoder, "decoder")
        for number, layer in enumerate(decoder.layer):
            name = f"decoder.layers.{number}.encoder_attn"
            self._attention(layer.attention, name, [["q"], ["k", "v"], ["out"]])

    def _stack(self, stack: Any, name: str) -> None:
        stack.position_encodings.encodings = self._get(f"{name}.embed_positions.weight")
        self._norm(stack.layer_norm, f"{name}.layer_norm")
        for number, layer in enumerate(stack.layer):
            part = f"{name}.layers.{number}"
            self._attention(layer.self_attention, f"{part}.self_attn", [["q", "k", "v"], ["out"]])
            self._norm(layer.ffn.layer_norm, f"{part}.final_layer_norm")
            self._linear(layer.ffn.linear_0, f"{part}.fc1")
            self._linear(layer.ffn.linear_1, f"{part}.fc2")

    def _attention(self, attention: Any, name: str, groups: list[list[str]]) -> None:
        self._norm(attention.layer_norm, f"{name}_layer_norm")
        for linear, group in zip(attention.linear, groups, strict=True):
            self._linear(linear, *(f"{name}.{part}_proj" for part in group))

    def _linear(self, linear: Any, *names: str) -> None:
        """Several projections are stacked into one. That of the keys has no bias."""
        weights = [self._get(f"{name}.weight") for name in names]
        biases = [
            np.zeros(len(weight), weight.dtype) if "k_proj" in name else self._get(f"{name}.bias")
            for name, weight in zip(names, weights, strict=True)
        ]
        linear.weight, linear.bias = np.concatenate(weights), np.concatenate(biases)

    def _norm(self, norm: Any, name: str) -> None:
        norm.gamma, norm.beta = self._get(f"{name}.weight"), self._get(f"{name}.bias")

    def _get(self, name: str) -> NDArray[np.float16]:
        # Whisper was trained at this precision, and converting then takes half the memory.
        return np.asarray(self._tensors.get_tensor(f"model.{name}"), np.float16)
