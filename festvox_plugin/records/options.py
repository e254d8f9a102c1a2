"""The settings of a build."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

from festvox_plugin.records.errors import PostlexError

AnyPath = str | PathLike[str]

PREDICTORS = ("cart", "crf", "map", "sequence")
WIDEST_WINDOW = 5


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is the command-line flag of the same name; docs/commands.md describes them."""

    # The front end
    voice: str | None = None
    dictionary: AnyPath | None = None
    # Labelling
    words: Sequence[str] | None = None
    method: int = 2
    model: AnyPath | None = None  # a Sphinx model's folder, or "none"
    speaker: AnyPath | None = None  # an output folder, whose models and rules label without retraining
    variants: AnyPath | None = None
    rules: Sequence[AnyPath] = ()
    discover: bool = True
    corrections: Sequence[AnyPath] = ()
    force: bool = False  # go on although the texts do not fit the recordings
    # Learning
    predictor: str = "cart"
    trees: Sequence[AnyPath] = ()
    crf_window: int = 2
    crf_bigrams: bool = False
    crf_bigrams_only: bool = False
    crf_utterances: bool = True
    crf_features: Sequence[str] | None = None
    crf_select: bool = False

    jobs: int | None = None
    espeak: str | None = None  # a language of eSpeak NG, as the front end
    table: Sequence[AnyPath] = ()  # the files that hold the texts, in place of those found
    text_column: str | None = None  # a heading, or a number from 1

    def __post_init__(self) -> None:
        for name in ("words", "crf_features"):
            names = getattr(self, name)
            if names is not None:
                object.__setattr__(self, name, _distinct_names(names))
        for name in ("rules", "corrections", "trees", "table"):
            object.__setattr__(self, name, _paths(getattr(self, name)))
        self._check()

    def _check(self) -> None:
        """Raise a PostlexError for the first setting that is out of range, or at odds with another."""
        if self.words == ():
            raise PostlexError("--words names no word. Write, say, --words for,to,the,a")
        if self.method not in (1, 2):
            raise PostlexError(f"--method is 1 or 2, not {self.method}.")
        if self.predictor not in PREDICTORS:
            raise PostlexError(f"--predictor is one of {', '.join(PREDICTORS)}, not {self.predictor}.")
        if self.jobs is not None and self.jobs < 1:
            raise PostlexError(f"--jobs is 1 or more, not {self.jobs}.")
        if not 0 <= self.crf_window <= WIDEST_WINDOW:
            raise PostlexError(f"--crf-window is 0 to {WIDEST_WINDOW}.")
        if self.voice and self.dictionary:
            raise PostlexError("--voice and --dictionary both give pronunciations. Choose one.")
        if self.voice and self.espeak:
            raise PostlexError("--voice and --espeak both give pronunciations. Choose one.")
        if self.espeak is not None and not self.espeak.strip():
            raise PostlexError("--espeak names no language. Write, say, --espeak fr")
        if self.trees and self.predictor != "cart":
            raise PostlexError("--tree is for the cart predictor. Leave one flag out.")
        if self.speaker and (self.model or self.words or self.variants or self.rules):
            raise PostlexError(
                "--speaker brings its own model and rules. Leave out --model, --words, --variants and --rules."
            )


def _distinct_names(names: Sequence[str]) -> tuple[str, ...]:
    """Return each name once, in lower case. They may also come as on the command line: "for,to"."""
    text = names if isinstance(names, str) else " ".join(names)
    text = text.lower().replace("’", "'").replace(",", " ")
    return tuple(dict.fromkeys(text.split()))


def _paths(paths: AnyPath | Sequence[AnyPath] | None) -> tuple[AnyPath, ...]:
    """Return one path, several or none as a tuple."""
    if isinstance(paths, str | PathLike):
        return (paths,)
    return tuple(paths or ())
