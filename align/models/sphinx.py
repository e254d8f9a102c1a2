"""Read a Sphinx acoustic model: continuous, semi-continuous or phonetically tied."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from pocketsphinx import get_model_path

from align.arrays import Floats, Ints
from align.features.frames import CEPSTRA, DIMENSIONS, STREAMS
from align.models.mdef import STATES, read_definition

_VARIANCE_FLOOR = 1e-4
_WEIGHT_FLOOR = 1e-7
_WEIGHT_STEP = 1024 * math.log(1.0001)  # nats per unit of an 8-bit mixture weight
_LITTLE_ENDIAN_MARK = 0x44  # the first byte of 0x11223344, stored little-endian
_SENDUMP_HEADER_BYTES = 2000  # at most
_REQUIRED_PARAMETERS = {
    "-feat": "1s_c_d_dd",
    "-ceplen": "13",
    "-ncep": "13",
    "-varnorm": "no",
    "-agc": "none",
    "-doublebw": "no",
    "-frate": "100",
}


@dataclass(frozen=True, slots=True)
class SphinxModel:
    """A general model. Each senone weights the Gaussians of one codebook, which others may share."""

    directory: Path
    phones: tuple[str, ...]
    senones: Ints  # [place, phone, left, right, state]
    plain_senones: Ints  # [phone, state], for a phone with no context
    owners: Ints  # [senone]: its phone
    codebooks: Ints  # [senone]
    stay: Floats  # [phone, state]: the probability of the self-loop
    means: Floats  # [codebook, stream, Gaussian, dimension]
    variances: Floats  # diagonal, shaped as the means
    weights: Floats  # [senone, stream, Gaussian]
    transform: Floats  # [dimension, feature], for a model of one stream; else empty

    def centres(self, senones: Ints) -> Floats:
        """Return (senones, DIMENSIONS) the mean of each senone's mixture, with any feature transform undone."""
        centres = np.einsum("nsg,nsgd->nsd", self.weights[senones], self.means[self.codebooks[senones]])
        flat: Floats = centres.reshape(len(senones), -1).astype(np.float64)
        return flat @ np.linalg.pinv(self.transform).T if len(self.transform) else flat


def english_model_directory() -> Path:
    """Return where the US English model that PocketSphinx ships is."""
    return Path(get_model_path("en-us/en-us"))


def english_dictionary_path() -> Path:
    """Return the path of the CMU dictionary that PocketSphinx ships."""
    return Path(get_model_path("en-us/cmudict-en-us.dict"))


def parameters(directory: Path) -> dict[str, str]:
    """Read the front-end settings in a model's `feat.params`, such as {"-nfilt": "25"}."""
    words = (directory / "feat.params").read_text("utf-8").split()
    return dict(zip(words[::2], words[1::2], strict=False))


@cache
def read_model(directory: Path) -> SphinxModel:
    """Read the model in `directory`, once a process.

    Raises:
        OSError: a file cannot be read.
        ValueError: the model is damaged or of an unsupported kind. The message gives the cause.
    """
    for name, value in parameters(directory).items():
        if _REQUIRED_PARAMETERS.get(name, value) != value:
            raise ValueError(f"it has {name} {value}, not {_REQUIRED_PARAMETERS[name]}")
    definition = read_definition(directory / "mdef")
    phones, owners = len(definition.phones), definition.owners()
    transitions = _read_floats(directory / "transition_matrices")[definition.matrices[:phones]]
    means = _read_floats(directory / "means", gaussians=True)
    transform = np.zeros((0, DIMENSIONS), np.float32)
    if means.shape[1] == 1:
        transform_file = directory / "feature_transform"
        transform = _read_floats(transform_file)[0] if transform_file.exists() else np.eye(DIMENSIONS, dtype=np.float32)
    elif means.shape[1::2] != (STREAMS, CEPSTRA):
        raise ValueError(f"it has {means.shape[1]} streams, not one, or three of {CEPSTRA}")
    # The number of codebooks tells the kind of model: semi-continuous, phonetically tied or continuous.
    codebooks_by_count = {1: np.zeros_like(owners), phones: owners, len(owners): np.arange(len(owners), dtype=np.int32)}
    return SphinxModel(
        directory=directory,
        phones=definition.phones,
        senones=definition.senones[definition.rows()],
        plain_senones=definition.senones[:phones],
        owners=owners,
        codebooks=codebooks_by_count[len(means)],
        stay=np.einsum("pss->ps", transitions[:, :, :STATES]) / transitions.sum(axis=2),
        means=means,
        variances=np.maximum(_read_floats(directory / "variances", gaussians=True), _VARIANCE_FLOOR),
        weights=_read_weights(directory, len(owners), means.shape[1:3]),
        transform=transform[: means.shape[3]].copy(),
    )


def _read_floats(path: Path, *, gaussians: bool = False) -> Floats:
    """Read SphinxTrain's array format: a text header, a byte-order mark, sizes, a count and the values."""
    body = path.read_bytes().split(b"endhdr\n", 1)[1]
    order = "<" if body[0] == _LITTLE_ENDIAN_MARK else ">"
    numbers = np.frombuffer(body, order + "i4", offset=4)
    shape = numbers[:3].tolist()
    start = 3
    if gaussians:  # a length for each stream follows
        start += shape[1]
        shape.append(int(numbers[3]))
    count = numbers[start]
    values = numbers[start + 1 : start + 1 + count].view(order + "f4")
    return values.astype(np.float32).reshape(shape)


def _read_weights(directory: Path, senones: int, shape: tuple[int, ...]) -> Floats:
    """Return (senones, streams, Gaussians) mixture weights, from the 8-bit `sendump` or else `mixture_weights`.

    `shape` is (streams, Gaussians). The weights of each senone and stream add up to 1.
    """
    if (directory / "sendump").exists():
        data = (directory / "sendump").read_bytes()
        if b"cluster_bits 4" in data[:_SENDUMP_HEADER_BYTES]:
            raise ValueError("its mixture weights are packed in 4 bits")
        steps = np.frombuffer(data[-senones * math.prod(shape) :], "u1").reshape(*shape, senones)
        weights: Floats = np.exp(steps.transpose(2, 0, 1).astype(np.float32, order="C") * -_WEIGHT_STEP)
    else:
        counts = _read_floats(directory / "mixture_weights") + np.float32(1e-20)
        weights = np.maximum(counts / counts.sum(axis=2, keepdims=True), _WEIGHT_FLOOR)
    weights /= weights.sum(axis=2, keepdims=True)
    return weights
