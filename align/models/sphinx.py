"""Read a Sphinx acoustic model: continuous, semi-continuous or phonetically tied."""

import math
import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest
from pathlib import Path

import numpy as np
from pocketsphinx import get_model_path

from align.arrays import Floats, Ints
from align.features.frames import CEPSTRA, DIMENSIONS, STREAMS
from align.features.mfcc import MfccExtractor
from align.models.mdef import STATES, read_definition

_VARIANCE_FLOOR = 1e-4
_WEIGHT_FLOOR = 1e-7
_WEIGHT_STEP = 1024 * math.log(1.0001)  # nats per unit of an 8-bit mixture weight
_LITTLE_ENDIAN_MARK = 0x44  # the first byte of 0x11223344, stored little-endian
_SENDUMP_HEADER_BYTES = 2000  # at most
_WORD_OR_COMMENT = re.compile(r"""#[^\r\n]*|"[^"]*"|'[^']*'|\S+""")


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
    data = (directory / "feat.params").read_bytes()
    text = data.decode("utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig", "replace")
    words = [word.strip("\"'") for word in _WORD_OR_COMMENT.findall(text) if not word.startswith("#")]
    names, values = words[::2], words[1::2]
    for name, value in zip_longest(names, values):
        if value is None or re.match("-[a-z]", value):
            raise ValueError(f"feat.params has no value for {name}")
    return {f"-{name.lstrip('-')}": value for name, value in zip(names, values, strict=True)}


@cache
def read_model(directory: Path) -> SphinxModel:
    """Read the model in `directory`, once a process.

    Raises:
        OSError: a file cannot be read.
        ValueError: the model is damaged or of an unsupported kind. The message gives the cause.
    """
    settings = parameters(directory)
    MfccExtractor(settings)  # refuses what it cannot compute
    with _reading("mdef"):
        definition = read_definition(directory / "mdef")
        phones, owners, rows = len(definition.phones), definition.owners(), definition.rows()
    with _reading("transition_matrices"):
        transitions = _read_floats(directory / "transition_matrices")[definition.matrices[:phones]]
        if not transitions.sum(axis=2).all():
            raise ValueError("a state has no transition")
        stay = np.einsum("pss->ps", transitions[:, :, :STATES]) / transitions.sum(axis=2)
    with _reading("means"):
        means = _read_floats(directory / "means", gaussians=True)
    with _reading("variances"):
        variances = _read_floats(directory / "variances", gaussians=True)
    with _reading("sendump" if (directory / "sendump").exists() else "mixture_weights"):
        weights = _read_weights(directory, len(owners), means.shape[1:3])
    if variances.shape != means.shape or weights.shape != (len(owners), *means.shape[1:3]):
        raise ValueError("its mdef, means, variances and mixture weights are not of one model")
    _check_streams(means, settings.get("-svspec", ""))
    # The number of codebooks tells the kind of model: semi-continuous, phonetically tied or continuous.
    codebooks_by_count = {1: np.zeros_like(owners), phones: owners, len(owners): np.arange(len(owners), dtype=np.int32)}
    if len(means) not in codebooks_by_count:
        raise ValueError(f"it has {len(means)} codebooks, not one, one for each phone or one for each senone")
    return SphinxModel(
        directory=directory,
        phones=definition.phones,
        senones=definition.senones[rows],
        plain_senones=definition.senones[:phones],
        owners=owners,
        codebooks=codebooks_by_count[len(means)],
        stay=stay,
        means=means,
        variances=np.maximum(variances, _VARIANCE_FLOOR),
        weights=weights,
        transform=_read_transform(directory / "feature_transform", means),
    )


@contextmanager
def _reading(name: str) -> Iterator[None]:
    """Name the model's file in any error that its content causes."""
    try:
        yield
    except (ValueError, LookupError) as error:
        raise ValueError(f"its {name} cannot be read: {error}") from None


def _check_streams(means: Floats, svspec: str) -> None:
    """Raise ValueError unless the features come in order, as one stream or as three. `svspec` may be empty."""
    streams, width = means.shape[1::2]
    if streams != 1 and (streams, width) != (STREAMS, CEPSTRA):
        raise ValueError(f"it has {streams} streams of {width}, not one, or three of {CEPSTRA}")
    in_order = "/".join(f"{start}-{start + width - 1}" for start in range(0, streams * width, width))
    if svspec and _stream_dimensions(svspec) != _stream_dimensions(in_order):
        raise ValueError(f"feat.params has -svspec {svspec}, not {in_order}")


def _stream_dimensions(svspec: str) -> list[list[int]]:
    """Return the dimensions of each stream that an -svspec such as 0-11,12/13-25 lists."""
    streams = []
    for stream in svspec.split("/"):
        spans = re.findall(r"(\d{1,3})(?:-(\d{1,3}))?", stream)
        streams.append([number for first, last in spans for number in range(int(first), int(last or first) + 1)])
    return streams


def _read_transform(path: Path, means: Floats) -> Floats:
    """Return `SphinxModel.transform`: the matrix at `path` if there is one, cut to the size of the `means`."""
    streams, width = means.shape[1::2]
    if streams > 1:
        if path.exists():
            raise ValueError("it has both a feature_transform and several streams")
        return np.zeros((0, DIMENSIONS), np.float32)
    with _reading(path.name):
        transform = _read_floats(path)[0] if path.exists() else np.eye(DIMENSIONS, dtype=np.float32)
    if transform[:width].shape != (width, DIMENSIONS):
        raise ValueError(f"its Gaussians of {width} dimensions do not fit {DIMENSIONS} features")
    return transform[:width].copy()


def _read_floats(path: Path, *, gaussians: bool = False) -> Floats:
    """Read SphinxTrain's array format: a text header, a byte-order mark, sizes, a count and the values."""
    body = path.read_bytes().partition(b"endhdr\n")[2]
    if not body:
        raise ValueError("it has no SphinxTrain header")
    order = "<" if body[0] == _LITTLE_ENDIAN_MARK else ">"
    numbers = np.frombuffer(body, order + "i4", offset=4)
    shape = numbers[:3].tolist()
    start = 3
    if gaussians:  # a length for each stream follows
        start += shape[1]
        shape.append(int(numbers[3]))
    count = numbers[start]
    values = numbers[start + 1 : start + 1 + count].view(order + "f4")
    if len(values) != math.prod(shape):
        raise ValueError("it is cut short, or its streams differ in length")
    if not np.isfinite(values).all():
        raise ValueError("some of its values are not finite numbers")
    return values.astype(np.float32).reshape(shape)


def _read_weights(directory: Path, senones: int, shape: tuple[int, ...]) -> Floats:
    """Return (senones, streams, Gaussians) mixture weights, from the 8-bit `sendump` or else `mixture_weights`.

    `shape` is (streams, Gaussians). The weights of each senone and stream add up to 1.
    """
    if (directory / "sendump").exists():
        data = (directory / "sendump").read_bytes()
        if b"cluster_bits 4" in data[:_SENDUMP_HEADER_BYTES]:
            raise ValueError("its weights are packed in 4 bits")
        # The header ends with the numbers of Gaussians and of senones.
        sizes = data[: -senones * math.prod(shape)][-8:]
        if sizes not in (np.array([shape[1], senones], order + "i4").tobytes() for order in "<>"):
            raise ValueError("it is cut short, or belongs to another model")
        steps = np.frombuffer(data[-senones * math.prod(shape) :], "u1").reshape(*shape, senones)
        weights: Floats = np.exp(steps.transpose(2, 0, 1).astype(np.float32, order="C") * -_WEIGHT_STEP)
    else:
        counts = _read_floats(directory / "mixture_weights") + np.float32(1e-20)
        weights = np.maximum(counts / counts.sum(axis=2, keepdims=True), _WEIGHT_FLOOR)
    weights /= weights.sum(axis=2, keepdims=True)
    return weights
