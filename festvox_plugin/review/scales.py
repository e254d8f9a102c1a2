"""The rating scales of the listening test: three from Agüero et al. (2009), and the ten of Werner et al. (2006)."""

from typing import NamedTuple


class Scale(NamedTuple):
    """One question, the words at the two ends of its answers, and the scores on offer."""

    ask: str
    low: str
    high: str
    steps: tuple[float, ...] = (1, 2, 3, 4, 5)


_LESS_TO_MORE = (0, 0.25, 0.5, 0.75, 1)
_BIPOLAR = tuple(range(-5, 6))

SENTENCE_SCALES = {  # Agüero et al., section 3
    "similarity": Scale("How like the real speaker does it pronounce the words?", "not at all", "just like"),
    "quality": Scale("How good is its quality?", "bad", "very good"),
    "articulation": Scale("How natural and correct is its articulation?", "bad", "very good"),
}
PASSAGE_SCALES = {  # Werner et al., Table 1
    "effort": Scale("How much effort did it take to follow?", "not strenuous", "very strenuous"),
    "intelligible": Scale("How intelligible is it?", "less", "more", _LESS_TO_MORE),
    "natural": Scale("How natural is it?", "less", "more", _LESS_TO_MORE),
    "colloquial": Scale("How colloquial is it?", "less", "more", _LESS_TO_MORE),
    "overall": Scale("What is your overall impression?", "bad", "very good"),
    "melody": Scale("How is the melody of its sentences?", "not present", "too intrusive", _BIPOLAR),
    "rhythm": Scale("How is its rhythm?", "stagnant", "fluent", _BIPOLAR),
    "emphasis": Scale("How is its emphasis?", "monotonous", "wrongly placed", _BIPOLAR),
    "rate": Scale("How is its speed?", "too slow", "too fast", _BIPOLAR),
    "pronunciation": Scale("How is its pronunciation?", "very indistinct", "very distinct", _BIPOLAR),
}
SCALES = SENTENCE_SCALES | PASSAGE_SCALES
