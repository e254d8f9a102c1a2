"""The commands. Each calls the public API and shows the result; its docstring is its --help."""

from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

import festvox_plugin as api
from festvox_plugin.cli import flags, phonemes, show, splitting
from festvox_plugin.records.options import Options

app = Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _options(arguments: dict[str, Any]) -> Options:
    """Return the Options that a command's flags set, given its `locals()`.

    A command's parameter sets the field of Options that has the same name, so it is used even where the command's body
    never mentions it. Other fields keep their defaults, and other parameters are ignored.
    """
    return Options(**{field.name: arguments[field.name] for field in fields(Options) if field.name in arguments})


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"festvox-postlex {version('festvox-postlex')}")
        raise Exit


@app.callback()
def _about(
    _: Annotated[bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    """Learn how a speaker pronounces words, and make Festival say them the same way."""


@app.command()
def build(
    database: flags.Database,
    out: flags.Out = None,
    table: flags.Table = None,
    text_column: flags.TextColumn = None,
    by_speaker: flags.BySpeaker = False,
    voice: flags.Voice = None,
    dictionary: flags.Dictionary = None,
    espeak: flags.Espeak = None,
    words: flags.Words = None,
    method: flags.Method = 2,
    model: flags.Model = None,
    speaker: flags.Speaker = None,
    variants: flags.Variants = None,
    rules: flags.Rules = None,
    discover: flags.Discover = True,
    corrections: flags.Corrections = None,
    predictor: flags.Predictor = "cart",
    trees: flags.Trees = None,
    crf_window: flags.CrfWindow = 2,
    crf_bigrams: flags.CrfBigrams = False,
    crf_bigrams_only: flags.CrfBigramsOnly = False,
    crf_utterances: flags.CrfUtterances = True,
    crf_features: flags.CrfFeatures = None,
    crf_select: flags.CrfSelect = False,
    force: flags.Force = False,
    jobs: flags.Jobs = None,
) -> None:
    """Label a database, and learn Festival rules from the labels."""
    options = _options(locals())
    if by_speaker:
        show.speakers(show.with_progress(api.build_by_speaker, database, out, options))
    else:
        show.output(show.with_progress(api.build, database, out, options), database)


@app.command()
def label(
    database: flags.Database,
    out: flags.Out = None,
    table: flags.Table = None,
    text_column: flags.TextColumn = None,
    voice: flags.Voice = None,
    dictionary: flags.Dictionary = None,
    espeak: flags.Espeak = None,
    words: flags.Words = None,
    method: flags.Method = 2,
    model: flags.Model = None,
    speaker: flags.Speaker = None,
    variants: flags.Variants = None,
    rules: flags.Rules = None,
    discover: flags.Discover = True,
    corrections: flags.Corrections = None,
    force: flags.Force = False,
    jobs: flags.Jobs = None,
) -> None:
    """Label a database: the first half of `build`."""
    show.output(show.with_progress(api.label, database, out, _options(locals())), database)


@app.command()
def learn(
    source: Annotated[Path, Argument(help="An output folder, or TIMIT, Buckeye or TextGrid transcriptions.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="The output folder.", show_default="in SOURCE")] = None,
    voice: flags.Voice = None,
    dictionary: flags.Dictionary = None,
    espeak: flags.Espeak = None,
    corrections: flags.Corrections = None,
    predictor: flags.Predictor = "cart",
    trees: flags.Trees = None,
    crf_window: flags.CrfWindow = 2,
    crf_bigrams: flags.CrfBigrams = False,
    crf_bigrams_only: flags.CrfBigramsOnly = False,
    crf_utterances: flags.CrfUtterances = True,
    crf_features: flags.CrfFeatures = None,
    crf_select: flags.CrfSelect = False,
    jobs: flags.Jobs = None,
) -> None:
    """Learn rules from labels or transcriptions: the second half of `build`."""
    show.output(show.with_progress(api.learn, source, out, _options(locals())), source)


app.command()(splitting.split)


@app.command()
def check(
    database: flags.Database,
    table: flags.Table = None,
    text_column: flags.TextColumn = None,
    voice: flags.Voice = None,
    dictionary: flags.Dictionary = None,
    espeak: flags.Espeak = None,
    model: flags.Model = None,
    jobs: flags.Jobs = None,
) -> None:
    """List every fault of a database, in seconds."""
    faults = show.with_progress(api.check, database, _options(locals()))
    show.faults(faults)
    raise Exit(1 if any(fault.serious for fault in faults) else 0)


@app.command()
def validate(
    database: flags.Database,
    files: Annotated[list[Path] | None, Argument(help="Rule files.")] = None,
    out: flags.Out = None,
    rules: flags.Rules = None,
    table: flags.Table = None,
    text_column: flags.TextColumn = None,
    voice: flags.Voice = None,
    dictionary: flags.Dictionary = None,
    espeak: flags.Espeak = None,
    model: flags.Model = None,
    force: flags.Force = False,
    jobs: flags.Jobs = None,
) -> None:
    """Test your own rules against the recordings."""
    rules = [*(files or ()), *(rules or ())]
    show.verdicts(show.with_progress(api.validate, database, out, _options(locals())), out or database / "postlex")


@app.command()
def say(
    text: Annotated[str, Argument(help="What to say.")],
    rules: Annotated[Path | None, Option(metavar="DIR|FILE", help="An output folder, or a postlex.scm.")] = None,
    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="The WAV file to write.")] = Path("say.wav"),
    voice: flags.Speaking = None,
    style: Annotated[
        float | None, Option(metavar="-1..1", help="Careful to casual. Needs the sequence predictor.")
    ] = None,
    stretch: Annotated[float | None, Option(help="Duration_Stretch: below 1 is faster.")] = None,
    full: Annotated[bool, Option("--full", help="Use the full rule set, for a voice trained on our labels.")] = False,
    piper: Annotated[Path | None, Option(metavar="MODEL", help="Speak through this Piper voice's .onnx file.")] = None,
    ipa: flags.Ipa = None,
) -> None:
    """Speak a text to a file, with or without rules, and show the words that changed."""
    from festvox_plugin.outputs.speaking import changes_by_set

    spoken = api.say(text, out, rules, voice=voice, style=style, stretch=stretch, full=full, piper=piper, ipa=ipa)
    sets = changes_by_set(text, rules, voice=voice, style=style, stretch=stretch) if rules and not piper else {}
    show.changes(spoken, sets, out, ruled=rules is not None)


app.command()(phonemes.phonemes)


@app.command()
def evaluate(
    folder: flags.Folder,
    reference: Annotated[
        Path | None, Option(metavar="PATH", help="Corrections, or a folder of TextGrids or TIMIT-style labels.")
    ] = None,
    words: Annotated[
        str | None, Option(metavar="for,to,the,a", help="The words to list.", show_default="the most varying")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Score labels and predictions, word by word, beside the baselines."""
    show.result(api.evaluate(folder, reference, words=Options(words=words).words), show.evaluation, as_json=json)


@app.command()
def compare(
    folder: flags.Folder, voice: flags.Speaking = None, jobs: flags.Jobs = None, json: flags.Json = False
) -> None:
    """Score all four predictors on the same unseen utterances."""
    show.result(show.with_progress(api.compare, folder, voice=voice, jobs=jobs), show.comparison, as_json=json)


@app.command(name="voice")
def build_voice(
    database: flags.Database,
    out: Annotated[Path, Option(metavar="VOICE_DIR", help="A new folder, or one that this command began.")],
    table: flags.Table = None,
    text_column: flags.TextColumn = None,
    words: flags.Words = None,
    model: flags.Model = None,
    variants: flags.Variants = None,
    rules: flags.Rules = None,
    corrections: flags.Corrections = None,
    predictor: flags.Predictor = "cart",
    force: flags.Force = False,
    jobs: flags.Jobs = None,
) -> None:
    """Build a whole ClusterGen voice, with our labels and rules. Needs FestVox."""
    show.built_voice(show.with_progress(api.build_voice, database, out, _options(locals())))


@app.command()
def install(
    voice_dir: flags.VoiceDirectory,
    source: Annotated[
        Path | None, Option("--from", metavar="DIR", help="The output folder.", show_default="VOICE_DIR/postlex")
    ] = None,
) -> None:
    """Put labels, prompts and rules into a FestVox voice."""
    show.warnings(show.with_progress(api.install, voice_dir, source))
    show.line(
        "Installed. Go on with ./bin/build_cg_voice, or step by step from build_utts. "
        "Next time, ./bin/do_postlex builds and installs; `uninstall` undoes it."
    )


@app.command()
def uninstall(voice_dir: flags.VoiceDirectory) -> None:
    """Undo `install`."""
    show.warnings(api.uninstall(voice_dir))
    show.line(f"Restored {voice_dir}.")


@app.command()
def listen(
    folder: flags.Folder,
    answers: Annotated[list[Path] | None, Argument(help="Returned answer files, to analyse.")] = None,
    texts: Annotated[
        Path | None, Option(metavar="FILE", help="Sentences, one a line.", show_default="the database's")
    ] = None,
    voice: flags.Speaking = None,
    json: flags.Json = False,
) -> None:
    """Make a blind listening test of stock against learned speech, or analyse its answers."""
    if answers:
        show.result(api.analyse_answers(folder, answers), show.answers, as_json=json)
    else:
        page = show.with_progress(api.listen, folder, texts, voice=voice)
        show.line(f"Send {page} to the listeners, and keep the key beside it to yourself.")
        show.line(f"Then: festvox-postlex listen {show.typed(folder)} ANSWERS.json...")


@app.command()
def export(
    folder: flags.Folder,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where to write.", show_default="FOLDER/export")] = None,
    texts: Annotated[
        Path | None, Option(metavar="FILE", help="New sentences for the SSML.", show_default="the database as labelled")
    ] = None,
    language: flags.Language = None,
    ipa: flags.Ipa = None,
    flite: Annotated[bool, Option("--flite", help="Also write the rules as C, for Flite.")] = False,
    full: Annotated[bool, Option("--full", help="Give Flite the full rule set, not the safe one.")] = False,
) -> None:
    """Write lexicons and transcripts for other synthesisers and recognisers."""
    for path in api.export(folder, out, texts=texts, language=language, ipa=ipa, flite=flite, full=full):
        show.line(str(path))
