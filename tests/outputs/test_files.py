"""The label files and the lexicon addenda."""

from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.work import Work


def test_addenda_change_the_lexicon(default_build, voice):
    (utterance,), _ = analyse(
        {"a": "It is invalid"}, voice, Work(), prelude=(default_build.folder / "addenda.scm").read_text()
    )
    assert phones_of(utterance.tokens[2].canonical)[2:4] == ("v", "ae")  # Festival's is the noun's


def test_labs_run_from_pause_to_pause_through_the_realised_phones(default_build):
    for utterance in default_build.utterances():
        header, *lines = (default_build.folder / "lab" / f"{utterance.id}.lab").read_text().splitlines()
        ends, _, phones = zip(*map(str.split, lines), strict=True)
        assert (header, phones[0], phones[-1]) == ("#", "pau", "pau")
        assert [float(end) for end in ends] == sorted({float(end) for end in ends})
        assert [phone for phone in phones if phone != "pau"] == [
            p for token in utterance.tokens for p in token.realised
        ]
