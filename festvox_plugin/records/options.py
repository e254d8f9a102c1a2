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
    # Learning
    predictor: str = "cart"
    trees: Sequence[AnyPath] = ()
    crf_window: int = 2
    crf_bigrams: bool = False
    crf_utterances: bool = True
    crf_features: Sequence[str] | None = None
    crf_select: bool = False

    jobs: int | None = None

    def __post_init__(self) -> None:
        for name in ("words", "crf_features"):  # also taken as on the command line: "for,to"
            if (given := getattr(self, name)) is not None:
                text = given if isinstance(given, str) else " ".join(given)
                object.__setattr__(
                    self, name, tuple(dict.fromkeys(text.lower().replace("’", "'").replace(",", " ").split()))
                )
        for name in ("rules", "corrections", "trees"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str | PathLike) else tuple(given or ()))
        faults = {
            "--words names no word. Write, say, --words for,to,the,a": self.words == (),
            f"--method is 1 or 2, not {self.method}.": self.method not in (1, 2),
            f"--predictor is one of {', '.join(PREDICTORS)}, not {self.predictor}.": self.predictor not in PREDICTORS,
            f"--jobs is 1 or more, not {self.jobs}.": self.jobs is not None and self.jobs < 1,
            f"--crf-window is 0 to {WIDEST_WINDOW}.": not 0 <= self.crf_window <= WIDEST_WINDOW,
            "--voice and --dictionary both give pronunciations. Choose one.": self.voice and self.dictionary,
            "--tree is for the cart predictor. Leave one flag out.": self.trees and self.predictor != "cart",
            "--speaker brings its own model and rules. Leave out --model, --words, --variants and --rules.": (
                self.speaker and (self.model or self.words or self.variants or self.rules)
            ),
        }
        for message, found in faults.items():
            if found:
                raise PostlexError(message)
