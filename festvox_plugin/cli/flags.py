"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from festvox_plugin.records.options import PREDICTORS

# The panels of --help
_READ = "Reading the database"
_FRONT = "Pronunciations"
_LABEL = "Labelling"
_LEARN = "Learning"

Database = Annotated[Path, Argument(help="A folder of recordings and their texts.")]
Folder = Annotated[Path, Argument(help="An output folder of `build`, or the database that holds it.")]
VoiceDirectory = Annotated[Path, Argument(help="A FestVox voice directory.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="The output folder.", show_default="DATABASE/postlex")]
Jobs = Annotated[int | None, Option(metavar="N", help="Cores to use.", show_default="all")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of tables.")]
Speaking = Annotated[
    str | None,
    Option(metavar="NAME|DIR", help="An installed voice or a FestVox directory.", show_default="that of the build"),
]
Language = Annotated[str | None, Option(metavar="TAG", help="For xml:lang, such as en-GB.")]
Ipa = Annotated[
    Path | None, Option(metavar="FILE", help="Lines of a phone and its IPA.", show_default="for US English")
]

Table = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="The file with the texts. Repeatable.", show_default="found", rich_help_panel=_READ),
]
TextColumn = Annotated[
    str | None,
    Option(metavar="NAME", help="The texts' heading, or number from 1.", show_default="found", rich_help_panel=_READ),
]
BySpeaker = Annotated[
    bool, Option("--by-speaker", help="Build each speaker into DIR/NAME, and compare them.", rich_help_panel=_READ)
]
Voice = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The Festival voice.",
        show_default="the database's own, else US English",
        rich_help_panel=_FRONT,
    ),
]
Dictionary = Annotated[
    Path | None,
    Option(metavar="FILE", help="A Sphinx, CMUdict or MFA dictionary, in place of a voice.", rich_help_panel=_FRONT),
]
Espeak = Annotated[
    str | None,
    Option(
        metavar="LANG",
        help="Pronounce with eSpeak NG in this language, such as fr. It fills the gaps of a --dictionary.",
        rich_help_panel=_FRONT,
    ),
]
Words = Annotated[str | None, Option(metavar="for,to,the,a", help="Let only these words vary.", rich_help_panel=_LABEL)]
Method = Annotated[
    int,
    Option(
        metavar="1|2", help="2 lets every token change its mind; 1 never takes a variant back.", rich_help_panel=_LABEL
    ),
]
Model = Annotated[
    str | None,
    Option(
        metavar="DIR|none",
        help="A Sphinx model, or none for a flat start.",
        show_default="US English if it fits",
        rich_help_panel=_LABEL,
    ),
]
Speaker = Annotated[
    Path | None,
    Option(metavar="DIR", help="Use the models and rules of this build, with no training.", rich_help_panel=_LABEL),
]
Variants = Annotated[
    Path | None, Option(metavar="FILE", help="Words and their forms, taken on trust.", rich_help_panel=_LABEL)
]
Rules = Annotated[
    list[Path] | None, Option(metavar="FILE", help="More candidate rules. Repeatable.", rich_help_panel=_LABEL)
]
Discover = Annotated[bool, Option(help="Propose rules from the audio itself.", rich_help_panel=_LABEL)]
Corrections = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help="Corrections or TextGrids, besides those in the output folder. Repeatable.",
        rich_help_panel=_LABEL,
    ),
]
Force = Annotated[
    bool, Option("--force", help="Go on even if the texts do not fit the recordings.", rich_help_panel=_LABEL)
]
Predictor = Annotated[str, Option(metavar="|".join(PREDICTORS), help="See `compare`.", rich_help_panel=_LEARN)]
Trees = Annotated[
    list[Path] | None,
    Option(
        "--tree",
        metavar="FILE",
        help="A tree from wagon, in place of ours of the same name. Repeatable.",
        rich_help_panel=_LEARN,
    ),
]
CrfWindow = Annotated[
    int, Option(metavar="0-5", help="Phones that the CRF sees on either side.", rich_help_panel=_LEARN)
]
CrfBigrams = Annotated[bool, Option("--crf-bigrams", help="Let each label depend on the last.", rich_help_panel=_LEARN)]
CrfBigramsOnly = Annotated[
    bool, Option("--crf-bigrams-only", help="Pair every feature with the last label.", rich_help_panel=_LEARN)
]
CrfUtterances = Annotated[
    bool, Option("--crf-utterances/--crf-words", help="Look across words, or at each alone.", rich_help_panel=_LEARN)
]
CrfFeatures = Annotated[
    str | None,
    Option(metavar="A,B|all", help="The CRF's features.", show_default="the paper's", rich_help_panel=_LEARN),
]
CrfSelect = Annotated[
    bool, Option("--crf-select", help="Choose the features by greedy search. Slow.", rich_help_panel=_LEARN)
]
