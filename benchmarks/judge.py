"""A judge with our acoustic model but its own search: PocketSphinx chooses between two pronunciations."""

from typing import NamedTuple

from pocketsphinx import Decoder

from benchmarks.peer import decode, read_pcm
from festvox_plugin.records.speech import phones_of


class Trial(NamedTuple):
    """A token with two pronunciations in Sphinx's phones, and which of them the decoder chose."""

    word: str
    stock: str
    ours: str
    ours_won: bool


def sphinx_phones(token):
    """Return a token's pronunciation as a Sphinx dictionary writes it. Sphinx has no schwa apart from AH."""
    return " ".join("AH" if phone == "ax" else phone.upper() for phone in phones_of(token.canonical))


def judge(stock, ours, audio):
    """Return the number of words, and a `Trial` for each whose two pronunciations differ in Sphinx's phones.

    Args:
        stock: The utterances as Festival says them without our rules.
        ours: The same utterances with our rules.
        audio: The path of each utterance's recording, by id.
    """
    decoder = Decoder(lm=None, dict=None, bestpath=False, loglevel="FATAL")
    word_count, trials = 0, []
    for before, after in zip(stock, ours, strict=True):
        entries, differing = [], {}  # each token gets a dictionary entry of its own
        for position, (old, new) in enumerate(zip(before.tokens, after.tokens, strict=True)):
            entry, old_phones, new_phones = f"{before.id}-{position}", sphinx_phones(old), sphinx_phones(new)
            entries.append(entry)
            decoder.add_word(entry, old_phones, False)
            if old_phones != new_phones:
                decoder.add_word(f"{entry}(2)", new_phones, False)
                differing[f"{entry}(2)"] = (old.word, old_phones, new_phones)
        word_count += len(entries)
        if differing:
            decoder.reinit_feat()
            decoder.set_align_text(" ".join(entries))
            decode(decoder, read_pcm(audio[before.id]))
            chosen = {segment.word for segment in decoder.seg() or ()}  # a failed search counts against us
            trials += [Trial(*token, ours_won=variant in chosen) for variant, token in differing.items()]
    return word_count, trials
