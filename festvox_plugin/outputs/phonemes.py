"""Write new text as the speaker would say it, a line at a time, for other synthesisers."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from lxml import etree

from festvox_plugin.outputs.piper_voice import PiperVoice
from festvox_plugin.outputs.pronouncing import Pronouncer, build_of
from festvox_plugin.outputs.speaking import loading, rules_file
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import phones_of

FORMATS = ("piper", "ssml", "phones")


def phonemes(
    lines: str | Iterable[str],
    rules: AnyPath,
    *,
    format: str = "piper",
    full: bool = False,
    piper: AnyPath | None = None,
    voice: AnyPath | None = None,
    language: str | None = None,
    ipa: AnyPath | None = None,
    on_error: Callable[[PostlexError], None] | None = None,
) -> Iterator[str]:
    """Yield a line for each of `lines`, as the speaker would say it. Each is answered before the next is read.

    Args:
        rules: an output folder, or one of its rules files.
        format: "piper" for the notation of piper.csv, "ssml", or "phones" for the front end's own.
        full: take the full rule set, for a voice that was trained on piper.csv.
        piper: a Piper voice, to whose own phonemes the lines are fitted.
        voice: an installed voice or a FestVox directory, in place of the build's front end.
        language: the tag for SSML.
        ipa: a file of phones and their IPA, if they are neither US English nor IPA.
        on_error: is given the error of a line that cannot be pronounced, which then yields "". By default it is raised.
    """
    if format not in FORMATS:
        raise PostlexError(f"--format is one of {', '.join(FORMATS)}, not {format}.")
    if piper and format != "piper":
        raise PostlexError(f"--piper names a voice for --format piper, not {format}. Leave one flag out.")
    file = rules_file(rules, full=full)
    build = build_of(file, voice)
    piper_voice = PiperVoice.read(piper) if piper else None
    notation = None if format == "phones" else build.notation(ipa)
    tag = notation.language_tag(language) if notation and format == "ssml" else ""
    if piper_voice and notation:
        piper_voice.check_language(notation)

    def answer(line: str, pronouncer: Pronouncer) -> str:
        sentence = pronouncer.pronounce(line)
        if not (sentence and notation):
            return " | ".join(" ".join(phones_of(form)) for _, form in sentence)
        widened = notation.with_phones(pronouncer.phone_set)
        if format == "ssml":
            return str(etree.tostring(widened.ssml([line], [sentence], tag), encoding="unicode"))
        return piper_voice.phonemes(line, sentence, widened) if piper_voice else widened.piper(sentence)

    def answers() -> Iterator[str]:
        with closing(Pronouncer(build.front_end, loading(file))) as pronouncer:
            for number, line in enumerate(lines.splitlines() if isinstance(lines, str) else lines, 1):
                try:
                    yield answer(line, pronouncer)
                except PostlexError as cause:
                    error = PostlexError(f"line {number}: {cause}")
                    if on_error is None:
                        raise error from None
                    on_error(error)
                    yield ""

    return answers()  # so the arguments are checked at the call, and not at the first line
