"""Choose the acoustic model for a voice, and save and load a speaker's."""

import io
import json
import zipfile
import zlib
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from align.models.mdef import SILENCE
from align.models.speaker import SpeakerStatistics
from align.models.sphinx import SphinxModel, english_model_directory, read_model
from align.models.tying import tie_by_neighbour
from align.training.acoustic_models import AcousticModels, from_speaker, from_sphinx
from festvox_plugin.formats.ipa import nearest_english
from festvox_plugin.formats.ipa_features import is_ipa, is_ipa_set
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import PhoneSet, Utterance, phones_of
from festvox_plugin.records.version import FORMAT, check_format

SPEAKER_FILE = "speaker.npz"

# Phones of Festival's radio set that Sphinx does without. Only `ax` is in the lexicon.
NEAREST = {"ax": "ah", "axr": "er", "dx": "d", "el": "l", "em": "m", "en": "n", "hv": "hh", "nx": "n", "ix": "ih"}
_MOST_PHONES = 160  # the table of triphones grows as the cube
_FEWEST_FLAT_PHONES = 400  # spoken, which is about half a minute; docs/benchmarks.md shows the crossing
_MOST_PHONES_NAMED = 12  # in a message
_BORROWED = (
    "This is too little speech to train models on, so the English model's nearest phones were used, "
    "and no rule is sought. Give a minute of speech or more, or --model none."
)


@dataclass(frozen=True, slots=True)
class ModelChoice:
    """Which general acoustic model is used, and how the voice's phones map to its own."""

    name: str  # "en-us", "none" or a folder
    stand_ins: dict[str, str]  # the model's phone for each of the voice's that can be labelled, the pause first
    remark: str = ""  # a warning for the user
    borrowed: bool = False  # whether the English model stands in for another language

    @property
    def directory(self) -> Path:
        """The folder whose feat.params sets the MFCCs. A flat start uses the English model's."""
        return english_model_directory() if self.name in ("en-us", "none") else Path(self.name)

    def acoustics(self) -> AcousticModels | None:
        """Return the general model, or None if it must be trained from a flat start."""
        return None if self.name == "none" else from_sphinx(_read_sphinx(self.directory), self.stand_ins)

    def narrowed(self, phone_set: PhoneSet) -> PhoneSet:
        """Return `phone_set` without the phones that this model cannot label."""
        features = {phone: values for phone, values in phone_set.features.items() if phone in self.stand_ins}
        return PhoneSet(phone_set.name, phone_set.pause, features)


class SavedSpeaker(NamedTuple):
    """The models of an earlier build."""

    choice: ModelChoice
    acoustics: AcousticModels  # the general model, with its MLLR transform
    statistics: SpeakerStatistics


def too_small_for_flat_start(utterances: Iterable[Utterance]) -> bool:
    """Whether a model of another language would label these better than one trained on them alone."""
    tokens = (token for utterance in utterances for token in utterance.tokens)
    return sum(len(phones_of(token.canonical)) for token in tokens) < _FEWEST_FLAT_PHONES


def canonical_phones(utterances: Iterable[Utterance]) -> set[str]:
    """Return the phones that occur in the canonical pronunciations."""
    tokens = (token for utterance in utterances for token in utterance.tokens)
    return {phone for token in tokens for phone in phones_of(token.canonical)}


def choose_model(
    model: AnyPath | None, phone_set: PhoneSet, used: Collection[str], *, is_small: bool = False
) -> ModelChoice:
    """Choose the general model, which must have a phone for each of those `used`.

    Args:
        model: a Sphinx model's folder, or "none" for a flat start. None means the English model if it has the
            phones, and else a flat start. Phones in the IPA take the English model's nearest, if they are English.
        is_small: whether the database is too small for a flat start. Then the IPA of any language takes them.
    """
    if len(used) > _MOST_PHONES:
        raise PostlexError(f"The words use {len(used)} phones; the limit is {_MOST_PHONES}. Merge the rarest.")
    flat = dict.fromkeys([phone_set.pause, *(phone for phone in phone_set.features if phone in used)], "")
    if model == "none":
        return ModelChoice("none", flat)
    borrowed = model is None and is_ipa_set(phone_set) and not is_ipa_set(phone_set, "en")
    if borrowed and not is_small:
        return ModelChoice("none", flat)
    known = _read_sphinx(Path(model) if model else english_model_directory()).phones
    names = {phone.lower(): phone for phone in known} | {phone: phone for phone in known}
    stand_ins = {phone_set.pause: SILENCE}
    if model is None and is_ipa_set(phone_set):
        names |= {phone: _english_stand_in(phone) for phone in phone_set.features if is_ipa(phone)}
    for phone in phone_set.features:
        nearest = NEAREST.get(phone, "") if phone in used or phone == "ax" else ""
        stand_in = names.get(phone) or names.get(phone.lower()) or names.get(nearest)
        if stand_in:
            stand_ins[phone] = stand_in
    lacking = " ".join(sorted(set(used) - stand_ins.keys())[:_MOST_PHONES_NAMED])
    if borrowed and not lacking:
        return ModelChoice("en-us", stand_ins, _BORROWED, borrowed=True)
    if not lacking:
        return ModelChoice(str(Path(model).resolve()) if model else "en-us", stand_ins)
    if model:
        raise PostlexError(
            f"{model}: the model lacks these phones: {lacking}. Give one that has them, or --model none."
        )
    remark = f"The English model lacks phones of this voice ({lacking}), so models were trained from the database alone"
    return ModelChoice("none", flat, f"{remark}, from a flat start (--model none).")


def english_stand_ins(phones: Sequence[str]) -> ModelChoice:
    """Return the English model, with its nearest phone for each of another language's: the pause, then IPA phones."""
    return ModelChoice("en-us", {phones[0]: SILENCE} | {phone: _english_stand_in(phone) for phone in phones[1:]})


def _english_stand_in(phone: str) -> str:
    """Return the phone of the English model that is most like an IPA phone."""
    english = nearest_english(phone)
    return NEAREST.get(english, english).upper()


def _read_sphinx(directory: Path) -> SphinxModel:
    remedy = "Give a Sphinx model's folder, with mdef, means and feat.params, or --model none."
    try:
        return read_model(directory.resolve())
    except OSError as error:
        raise PostlexError(f"{error.filename}: {error.strerror}. {remedy}") from None
    except (ValueError, LookupError) as error:
        raise PostlexError(f"{directory}: this model cannot be used ({error}). {remedy}") from None


def format_speaker(speaker: SavedSpeaker) -> bytes:
    """Return the content of speaker.npz: the model's name, the MLLR transform and the speaker's statistics."""
    choice, statistics, transform = speaker.choice, speaker.statistics, speaker.acoustics.transform
    head = json.dumps(
        {"format": FORMAT, "model": choice.name, "stand_ins": choice.stand_ins, "borrowed": choice.borrowed}
    )
    arrays = {"counts": statistics.counts, "sums": statistics.sums, "squares": statistics.squares}
    arrays["transform"] = np.zeros(0) if transform is None else transform
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:  # as `numpy.savez` does, but with no date
        for name, array in {"head": np.array(head), **arrays}.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.save(member, array)
    return file.getvalue()


def intact_speaker_file(folder: Path) -> bytes:
    """Return the content of an output folder's speaker.npz; empty if it is missing or fails its checksums."""
    with suppress(OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile):
        content = (folder / SPEAKER_FILE).read_bytes()
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if archive.testzip() is None:
                return content
    return b""


def read_speaker(folder: Path) -> SavedSpeaker:
    """Load the speaker.npz of an output folder."""
    path = folder / SPEAKER_FILE
    try:
        with np.load(io.BytesIO(intact_speaker_file(folder))) as stored:
            head = json.loads(str(stored["head"]))
            check_format(head["format"], path)
            statistics = SpeakerStatistics(stored["counts"], stored["sums"], stored["squares"])
            transform = stored["transform"]
        choice = ModelChoice(head["model"], head["stand_ins"], borrowed=head.get("borrowed", False))
    except (ValueError, KeyError, TypeError, EOFError):
        raise PostlexError(f"{path}: missing or damaged. Run `build` or `label` into this folder again.") from None
    acoustics = choice.acoustics() or from_speaker(tie_by_neighbour(list(choice.stand_ins)), statistics)
    if acoustics.expected.shape != statistics.sums.shape:
        raise PostlexError(f"{path}: it was trained with another model than is now in {choice.directory}. Build again.")
    if len(transform):
        acoustics = acoustics.with_mllr(transform)
    return SavedSpeaker(choice, acoustics, statistics)
