"""The steps of labelling, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from align.analysis.phone_loop import PhoneLoop, PhoneLoopPath
from align.arrays import Floats
from align.models.speaker import SpeakerStatistics
from align.training.acoustic_models import AcousticModels
from align.training.recordings import AlignedRecordings
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.corpus import Corpus
from festvox_plugin.labelling.candidates import Candidates
from festvox_plugin.labelling.discovery import heard_tokens, propose_phone_rules, propose_word_rules
from festvox_plugin.labelling.features import read_features
from festvox_plugin.labelling.methods import first_pass, iterate, new_recordings
from festvox_plugin.labelling.models import choose_model, format_speaker, read_speaker
from festvox_plugin.labelling.results import labelled
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.labelling.suspects import find_suspects
from festvox_plugin.labelling.validation import Validator
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance, Labels, Verdict
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.rules.contexts import Contexts
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variants
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

_FEW_UTTERANCES = 50


class Labelling:
    """Making one reads the recordings and aligns them once. `pins` are phones by utterance id and position."""

    def __init__(
        self,
        corpus: Corpus,
        options: Options,
        work: Work,
        cache: Cache,
        pins: Mapping[tuple[str, int], Phones],
        *,
        trust_variants: bool = True,
    ) -> None:
        self._corpus, self._options, self._work = corpus, options, work
        self._skipped = dict(corpus.skipped)
        self._require(corpus.utterances)
        used = {phone for each in corpus.utterances for token in each.tokens for phone in phones_of(token.canonical)}
        used |= {phone for forms in corpus.listed.values() for form in forms for phone in form.split()}
        used |= {phone for phones in pins.values() for phone in phones}
        saved = read_speaker(Path(options.speaker)) if options.speaker else None
        self._model = saved[0] if saved else choose_model(options.model, corpus.voice.phone_set, used)
        self._parser = RuleParser(self._model.narrowed(corpus.voice.phone_set))
        self._candidates = Candidates(corpus, self._parser, options)
        self._user_rules = self._candidates.users()
        given = self._given_rules() if trust_variants else []

        audio = {utterance.id: corpus.database.audio[utterance.id] for utterance in corpus.utterances}
        with work.meanwhile(lambda: saved[1] if saved else self._model.acoustics()) as general:
            sounds, unreadable = read_features(audio, self._model.directory, work, cache)
        self._skipped |= unreadable
        for utterance in corpus.utterances if saved else ():
            phones = {phone for token in utterance.tokens for phone in phones_of(token.canonical)}
            if unknown := " ".join(sorted(phones - self._model.stand_ins.keys())):
                self._skipped[utterance.id] = f"the speaker model has no {unknown}. Build again, with this utterance."
        utterances = [utterance for utterance in corpus.utterances if utterance.id not in self._skipped]
        self._require(utterances)
        self._sounds = [sounds[utterance.id] for utterance in utterances]

        if saved:
            recordings = AlignedRecordings(saved[1], [sound.features for sound in self._sounds], work.map)
            recordings.adopt(saved[2])
        else:
            recordings = new_recordings(self._model, general(), utterances, self._sounds, work)
        places = ((each.id, position) for each in utterances for position in range(1, len(each.tokens) + 1))
        numbered = {
            n: pins[at] for n, at in enumerate(places) if at in pins and self._parser.can_say(" ".join(pins[at]))
        }
        self.state = LabellingState(Variants(utterances, self._parser.phone_set, given), recordings, numbered)
        if saved:
            self.state.relabel("First alignment", range(len(utterances)))
        else:
            first_pass(self.state, options.method)
        for number in set(range(len(utterances))) - recordings.alignments.keys():
            name = utterances[number].id
            self._skipped[name] = f"{audio[name]}: its text cannot be aligned with it. Check that they belong together."
        self._require(list(recordings.alignments))
        self._contexts = Contexts(self._parser)
        self._validator = Validator(self.state, self._contexts, work)

    def _given_rules(self) -> list[Rule]:
        if self._options.speaker:
            earlier = read_labels(Path(self._options.speaker))
            self._forms = dict(earlier.forms)
            fresh = (rules for word, rules in self._candidates.listed().items() if word not in earlier.forms)
            return [*self._parser.parse_stored(earlier.rules), *(rule for rules in fresh for rule in rules)]
        trusted = self._candidates.trusted()
        self._forms = {word: [rule.phones for rule in rules] for word, rules in trusted.items()}
        return [rule for rules in trusted.values() for rule in rules]

    def _require(self, left: Sequence[object]) -> None:
        if not left:
            reasons = "".join(f"\n  {name}: {reason}" for name, reason in sorted(self._skipped.items())[:10])
            more = f"\n  and {len(self._skipped) - 10} more; `check` lists them all" * (len(self._skipped) > 10)
            raise PostlexError(f"{self._corpus.database.root}: no utterance can be used.{reasons}{more}")

    def validate(self) -> list[Verdict]:
        """Judge the user's rules alone."""
        self._validator.stage("your rules", self._user_rules)
        return self._validator.verdicts

    def run(self, *, searching: bool = True) -> tuple[Labels, bytes]:
        """Return the labels and the speaker model. Without `searching`, only given rules apply."""
        options, state, validator = self._options, self.state, self._validator
        recordings, searching = state.recordings, searching and not options.words and not options.speaker
        numbers = sorted(recordings.alignments)
        assert recordings.statistics is not None
        with self._work.meanwhile(
            partial(self._listen, recordings.acoustics, recordings.statistics, numbers)
        ) as listened:
            for stage in self._candidates.word_stages(state.variants) if searching else ():
                validator.stage(*stage)
            self._work.report("Listening freely", 0, 1)
            heard = listened()
        if searching and options.discover:
            found, among = propose_phone_rules(state, heard_tokens(state, heard), self._contexts)
            validator.stage("discovered phones", found, discovered_among=among)
        validator.stage("phone rules", self._candidates.phone_rules() if searching else [])
        self.validate()
        misfits = self._misfits(heard)
        if searching and options.discover:
            before = dict(recordings.alignments)
            words = propose_word_rules(state, heard_tokens(state, heard), misfits, self._parser)
            validator.stage("discovered words", words, discovered_among=len(words))
            misfits |= self._misfits(
                {n: each for n, each in heard.items() if recordings.alignments[n] is not before[n]}
            )
        suspects = find_suspects(state, misfits)
        if 0 < len(suspects) < len(numbers) and not options.speaker:
            recordings.untrusted = set(suspects)
            recordings.retrain()

        changes = iterate(state, options.method, retrain=not options.speaker)
        return self._labels(suspects, changes), format_speaker(self._model, recordings)

    def _listen(
        self, acoustics: AcousticModels, statistics: SpeakerStatistics, numbers: list[int]
    ) -> dict[int, PhoneLoopPath]:
        features = [self.state.recordings.features[number] for number in numbers]
        return dict(zip(numbers, self._work.map("", PhoneLoop(acoustics, statistics).decode, features), strict=True))

    def _misfits(self, heard: Mapping[int, PhoneLoopPath]) -> dict[int, Floats]:
        recordings = self.state.recordings
        found = self._work.map(
            "", lambda n: heard[n].misfit(recordings.features[n], recordings.alignments[n]), list(heard)
        )
        return dict(zip(heard, found, strict=True))

    def _labels(self, suspects: Mapping[int, str], changes: list[int]) -> Labels:
        database, variants, options = self._corpus.database, self.state.variants, self._options
        numbers = sorted(self.state.recordings.alignments)

        def finish(number: int) -> LabelledUtterance:
            name = variants.utterances[number].id
            utterance = labelled(
                self.state, number, self._sounds[number], database.texts[name], database.audio[name], self._forms
            )
            return replace(utterance, suspect=suspects.get(number, ""))

        return Labels(
            database=database.root,
            settings={
                **self._corpus.settings(options),
                "model": self._model.name,
                "method": options.method,
                "words": options.words and list(options.words),
            },
            phone_set=self._parser.phone_set,
            utterances=self._work.map("Weighing the labels", finish, numbers),
            analyses=[variants.utterances[number] for number in numbers],
            rules=[str(rule) for rule in variants.rules],
            forms=self._forms,
            verdicts=self._validator.verdicts,
            changes=changes,
            skipped=dict(sorted(self._skipped.items())),
            unknown_words=self._corpus.unknown_words,
            warnings=self._warnings(len(numbers)),
        )

    def _warnings(self, utterances: int) -> list[str]:
        warnings = [self._model.remark] * bool(self._model.remark)
        if spare := self._corpus.database.spare:
            warnings.append(f"Recordings with no text ({len(spare)}), such as {spare[0]}, were left out. See `check`.")
        if utterances < _FEW_UTTERANCES and not self._options.speaker:
            warnings.append(
                f"Only {utterances} of the usual hundreds of utterances: expect few rules, and rough scores."
            )
        if self._options.variants and not self._forms:
            warnings.append(f"{self._options.variants}: it gives no word any forms. Write, say: to  t uw | t ax")
        said = {token.word for token in self.state.variants.tokens}
        for word in self._options.words or ():
            if word not in said:
                warnings.append(f'"{word}" is in no prompt, so nothing was learned about it.')
            elif word not in self._forms and not self._user_rules:
                warnings.append(f'"{word}" has one known form, so it cannot vary. List its forms in a --variants file.')
        return warnings
