"""Make labels from phonetic transcriptions, with no audio."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path

from festvox_plugin.database.layouts import Database
from festvox_plugin.database.transcriptions import Transcription, Word, read_transcriptions, voice_phone
from festvox_plugin.formats.text import letters, read_text
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.candidates import Candidates
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels, Segment, even_segments, with_edge_pauses
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Phones, PhoneSet, Token, Utterance, phones_of
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

_SHORTEST_PHONE = 0.001  # seconds
_TRANSCRIBED_SUPPORT = 0.999  # for a change that a transcriber heard


def labels_from_transcriptions(source: Path, options: Options, work: Work) -> Labels:
    """Return labels whose realised pronunciations and times are those of the transcriptions in `source`."""
    transcriptions = read_transcriptions(source)
    texts = {name: _text(transcription) for name, transcription in sorted(transcriptions.items())}
    database = Database(source if source.is_dir() else source.parent, texts, {}, {}, {})
    corpus = read_corpus(database, choose_front_end(database, options), work, Cache())
    phone_set = corpus.voice.phone_set
    utterances = [
        _labelled(utterance, texts[utterance.id], transcriptions[utterance.id], phone_set)
        for utterance in corpus.utterances
    ]
    if all(label.status for utterance in utterances for label in utterance.tokens):
        raise PostlexError(
            f"{source}: no word is transcribed in phones of {corpus.voice.name}. Give --voice or --dictionary."
        )
    candidates = Candidates(corpus, RuleParser(phone_set), options)
    words = [word for transcription in transcriptions.values() for word in transcription.words]
    symbols = {phone.text for word in words for phone in word.phones}
    lacking = sorted(symbol for symbol in symbols if not voice_phone(symbol, phone_set.features))
    warnings = []
    if lacking:
        warnings.append(f"Words with these phones, which the voice lacks, were passed over: {' '.join(lacking)}")
    return Labels(
        database=database.root,
        settings={**corpus.settings(options), "model": None, "method": None, "words": None},
        phone_set=phone_set,
        utterances=utterances,
        analyses=corpus.utterances,
        rules=[str(rule) for rule in candidates.phone_rules()],
        skipped=corpus.skipped,
        unknown_words=corpus.unknown_words,
        warnings=warnings,
    )


def _text(transcription: Transcription) -> str:
    """Return the words, with their punctuation if a TIMIT .txt has it."""
    words = " ".join(word.text for word in transcription.words)
    for suffix in (".txt", ".TXT"):
        with suppress(PostlexError):
            written = read_text(transcription.path.with_suffix(suffix)).lstrip("0123456789 ").strip()
            if letters(written) == letters(words):
                return written
    return words


def transcribed_phones(
    tokens: Sequence[Token], words: Sequence[Word], phone_set: PhoneSet
) -> Iterator[tuple[int, Word, Phones]]:
    """Yield the index of each token that was transcribed in the voice's phones, with its word and those phones."""
    ours, theirs = [letters(token.word) for token in tokens], [letters(word.text) for word in words]
    for first_token, first_word, size in SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks():
        for index, word in enumerate(words[first_word : first_word + size], first_token):
            phones = tuple(voice_phone(phone.text, phone_set.features) or "" for phone in word.phones)
            if phones and all(phones):
                yield index, word, _with_schwas(phones, phones_of(tokens[index].canonical), word, phone_set)


def _with_schwas(phones: Phones, canonical: Phones, word: Word, phone_set: PhoneSet) -> Phones:
    """Return `phones` with `ax` for each `ah` that stands for a canonical schwa: Buckeye has no schwa."""
    if "ah" not in phones or "ax" not in canonical or word.has_schwa:
        return phones
    pairs = zip(canonical, align_phones(canonical, phones, phone_set.vowels), strict=True)
    return tuple("ax" if (old, new) == ("ax", "ah") else new for old, output in pairs for new in output)


def _labelled(utterance: Utterance, text: str, transcription: Transcription, phone_set: PhoneSet) -> LabelledUtterance:
    """Label one utterance. A token with no usable transcription is undetermined, and takes almost no time."""
    transcribed = {
        index: (word, phones)
        for index, word, phones in transcribed_phones(utterance.tokens, transcription.words, phone_set)
    }
    origin = 0.0
    if transcription.path.suffix.lower() == ".words":  # Buckeye counts from the start of the interview
        origin = min((word.phones[0].start for word in transcription.words if word.phones), default=0.0)
    labels: list[Label] = []
    segments: list[Segment] = []
    for index, token in enumerate(utterance.tokens):
        canonical, reached = phones_of(token.canonical), segments[-1].end if segments else 0.0
        if index not in transcribed:
            labels.append(Label(word=token.word, canonical=canonical, realised=canonical, status="undetermined"))
            segments += even_segments(
                canonical, reached, round(reached + _SHORTEST_PHONE * len(canonical), 4), index + 1
            )
            continue
        word, phones = transcribed[index]
        support = 1.0 if phones == canonical else _TRANSCRIBED_SUPPORT
        labels.append(Label(word=token.word, canonical=canonical, realised=phones, support=support))
        start = round(word.phones[0].start - origin, 4)
        if start > reached:
            segments += even_segments((phone_set.pause,), reached, start, 0)
        for phone, interval in zip(phones, word.phones, strict=True):
            reached = segments[-1].end if segments else 0.0
            end = round(max(interval.end - origin, reached + _SHORTEST_PHONE), 4)
            segments += even_segments((phone,), reached, end, index + 1)
    return LabelledUtterance(
        id=utterance.id,
        text=text,
        audio=None,
        tokens=tuple(labels),
        segments=with_edge_pauses(segments, phone_set.pause),
    )
