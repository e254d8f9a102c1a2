"""The content of summary.json. At run time each of these types is a plain dict.

A "system" is a source of pronunciations that is scored: the `predictor`, each word's `commonest` form, or `stock`
Festival. Keys that only learning adds are optional.
"""

from typing import Any, TypedDict


class _WordCounts(TypedDict):
    changed: int  # tokens whose realised form is not the canonical one
    forms: dict[str, int]  # phones, separated by spaces -> tokens; commonest first


class WordSummary(_WordCounts, total=False):
    """How one varying word was said."""

    percent_correct: dict[str, float]  # by system, on held-out utterances


class HeldOutScores(TypedDict):
    """How far each system agrees with the labels, in cross-validation."""

    method: str
    varying_tokens: int  # tokens of the words that vary
    percent_correct: dict[str, float]  # by system, over the varying tokens
    errors: dict[str, dict[str, float]]  # system -> "phone_error" and "word_error", in percent of all tokens


class CrfSummary(TypedDict):
    """The CRF predictor's settings, and its scores on held-out utterances."""

    features: list[str]
    window: int  # phones seen on either side
    bigrams: bool
    unigrams: bool  # false with --crf-bigrams-only
    across: bool  # whether it looks across word boundaries
    votes: dict[str, dict[str, int]]  # feature -> "forward" and "backward" search -> votes; needs --crf-select
    perplexity_per_token: float
    perplexity_per_phone: float
    oracle_phone_error: dict[str, float]  # n -> the phone error of the best of the n-best list, in percent


class MapSummary(TypedDict):
    """The MAP predictor's scores on held-out utterances."""

    perplexity_per_token: dict[str, float]  # by way of weighting the variants


class ReadSummary(TypedDict):
    """What was read from the database."""

    layout: str
    tables: list[str]  # relative to the database; for transcripts, their folders
    column: str  # its heading, or else its number from 1; "" if the layout has no columns
    first_id: str
    first_text: str
    passed_over: list[str]  # each rival table or column, and why it lost
    marks_left_out: dict[str, int]  # a mark such as [breath] -> how often it was not read aloud
    speakers: dict[str, int]  # name -> utterances; empty if the corpus names none


class AccentHabit(TypedDict):
    """One feature of the speaker's accent, which both rule sets apply every time."""

    description: str  # as in "drops r unless a vowel follows"
    rules: list[str]  # in the rule language
    heard: int  # places where the labels show it
    of: int  # places where it could apply


class Question(TypedDict):
    """A change that was heard, but is not spoken until the user confirms it."""

    word: str  # "" for a phone rule
    change: str  # the word's canonical and heard phones, or the rule
    heard: int  # tokens, or places
    of: int
    advice: str


class _LabellingSummary(TypedDict):
    format: int
    settings: dict[str, Any]  # those of the labels; learning adds "predictor", and for CART "trees"
    utterances: int
    minutes: float
    tokens: int
    changed_tokens: int
    corrected_tokens: int
    changes_per_iteration: list[int]
    rules_tried: int
    rules_kept: int
    skipped: dict[str, str]  # utterance id -> reason
    suspect: dict[str, str]  # utterance id -> reason
    unknown_words: list[str]
    warnings: list[str]
    words: dict[str, WordSummary]  # those that vary, the most often changed first


class Summary(_LabellingSummary, total=False):
    """The counts and settings of a build, and its scores once a predictor has been trained."""

    read: ReadSummary  # absent if the labels came from transcriptions, or from the first release
    held_out: HeldOutScores
    accent: list[AccentHabit]
    questions: list[Question]
    crf: CrfSummary
    map: MapSummary
