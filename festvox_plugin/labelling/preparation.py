"""Get ready to align: choose the acoustic model, read the rules that were given, and read the features."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from pathlib import Path

from align.training.acoustic_models import AcousticModels
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.corpus import Corpus
from festvox_plugin.labelling.candidates import Candidates
from festvox_plugin.labelling.features import RecordingFeatures, read_features
from festvox_plugin.labelling.models import (
    ModelChoice,
    SavedSpeaker,
    canonical_phones,
    choose_model,
    read_speaker,
    too_small_for_flat_start,
)
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Phones, Utterance
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.rule import Rule
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

Pins = Mapping[tuple[str, int], Phones]  # corrected phones, by utterance id and the token's position from 1
WordForms = dict[str, list[Phones]]

_MOST_REASONS = 10  # listed in one message


@dataclass(frozen=True, slots=True)
class Setup:
    """What is settled before any recording is read."""

    corpus: Corpus
    options: Options
    pins: Pins
    model: ModelChoice
    speaker: SavedSpeaker | None  # from `options.speaker`
    parser: RuleParser  # knows only the phones that the model can label
    candidates: Candidates
    user_rules: list[Rule]  # from `options.rules`, to be validated
    trusted_rules: list[Rule]  # these apply without validation
    trusted_forms: WordForms

    def confined_to(self, utterances: Sequence[Utterance]) -> "Setup":
        """Return the same settings for only some utterances of the corpus."""
        corpus = replace(self.corpus, utterances=list(utterances))
        return replace(self, corpus=corpus, candidates=replace(self.candidates, corpus=corpus))


@dataclass(frozen=True, slots=True)
class Speech:
    """The utterances that can be aligned, and the general model to align them with."""

    utterances: list[Utterance]
    sounds: list[RecordingFeatures]  # one for each utterance
    skipped: dict[str, str]  # why each of the others was left out, by id
    acoustics: AcousticModels | None  # None calls for a flat start


def prepare(corpus: Corpus, options: Options, pins: Pins, *, trust_variants: bool = True) -> Setup:
    """Choose the acoustic model and read the rule files. Without `trust_variants`, no rule is taken on trust."""
    require_utterances(corpus.utterances, corpus, corpus.skipped)
    model, speaker = models_for(corpus, options, pins)
    parser = RuleParser(model.narrowed(corpus.voice.phone_set))
    candidates = Candidates(corpus, parser, options)
    user_rules = candidates.user_rules()
    trusted_rules, trusted_forms = _trusted(candidates) if trust_variants else ([], {})
    return Setup(corpus, options, pins, model, speaker, parser, candidates, user_rules, trusted_rules, trusted_forms)


def models_for(corpus: Corpus, options: Options, pins: Pins) -> tuple[ModelChoice, SavedSpeaker | None]:
    """Return the general model that will label `corpus`, and the saved speaker if `options` name one."""
    if options.speaker:
        speaker = read_speaker(Path(options.speaker))
        return speaker.choice, speaker
    is_small = too_small_for_flat_start(corpus.utterances)
    return choose_model(options.model, corpus.voice.phone_set, _phones_needed(corpus, pins), is_small=is_small), None


def read_speech(setup: Setup, work: Work, cache: Cache) -> Speech:
    """Compute the features of each recording, while the general model loads."""
    corpus, model, speaker = setup.corpus, setup.model, setup.speaker
    audio = {utterance.id: corpus.database.audio[utterance.id] for utterance in corpus.utterances}
    with work.in_thread(lambda: speaker.acoustics if speaker else model.acoustics()) as acoustics:
        sounds, unreadable = read_features(audio, model.directory, work, cache)

    skipped = {**corpus.skipped, **unreadable}
    if speaker:
        for utterance in corpus.utterances:
            unknown = " ".join(sorted(canonical_phones([utterance]) - model.stand_ins.keys()))
            if unknown:
                skipped[utterance.id] = f"the speaker model has no {unknown}. Build again, with this utterance."
    utterances = [utterance for utterance in corpus.utterances if utterance.id not in skipped]
    return Speech(utterances, [sounds[utterance.id] for utterance in utterances], skipped, acoustics())


def require_utterances(remaining: Sized, corpus: Corpus, skipped: Mapping[str, str]) -> None:
    """Raise a PostlexError that gives the reasons in `skipped`, if no utterance remains."""
    if len(remaining) > 0:
        return
    reasons = "".join(f"\n  {name}: {reason}" for name, reason in sorted(skipped.items())[:_MOST_REASONS])
    if len(skipped) > _MOST_REASONS:
        reasons += f"\n  and {len(skipped) - _MOST_REASONS} more; `check` lists them all"
    raise PostlexError(f"{corpus.database.root}: no utterance can be used.{reasons}")


def _phones_needed(corpus: Corpus, pins: Pins) -> set[str]:
    """Return the phones of the canonical pronunciations, the dictionary's other forms and the corrections."""
    needed = canonical_phones(corpus.utterances)
    for forms in corpus.listed.values():
        for form in forms:
            needed.update(form.split())
    for phones in pins.values():
        needed.update(phones)
    return needed


def _trusted(candidates: Candidates) -> tuple[list[Rule], WordForms]:
    """Return the rules that need no validation, and each word's trusted forms. A saved speaker brings its own."""
    if candidates.options.speaker:
        earlier = read_labels(Path(candidates.options.speaker))
        new_words = [rules for word, rules in candidates.dictionary_forms().items() if word not in earlier.forms]
        stored = candidates.parser.parse_stored(earlier.rules)
        return [*stored, *(rule for rules in new_words for rule in rules)], dict(earlier.forms)
    trusted = candidates.trusted_forms()
    forms = {word: [rule.phones for rule in rules] for word, rules in trusted.items()}
    return [rule for rules in trusted.values() for rule in rules], forms
