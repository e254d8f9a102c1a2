"""The distance between two phones, on Gaussian examples whose true distance is known."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from align.analysis.contrast import Examples, contrast, pooled_covariance

SIZE = 66
NEIGHBOURS = dict(
    zip("aeiou", np.random.default_rng(0).normal(size=(5, SIZE)), strict=True)
)  # how each colours a phone


def examples(count, shift, following, seed):
    """Return examples of a phone `shift` standard deviations from the origin, before the `following` vowels."""
    random = np.random.default_rng(seed)
    right = random.choice(list(following), count)
    vectors = random.normal(size=(count, SIZE)) + [NEIGHBOURS[vowel] for vowel in right]
    vectors[:, 0] += shift
    return Examples(vectors, np.column_stack([["a"] * count, right]))


def measured(first, second):
    with threadpool_limits(1):
        return contrast(first, second, pooled_covariance([first, second, examples(2000, 9, "aeiou", 9)]))


@pytest.mark.parametrize("distance", [1.0, 2.0, 4.0])
def test_a_known_distance_is_recovered(distance):
    found = measured(examples(400, 0, "aeiou", 1), examples(400, distance, "aeiou", 2))
    assert found.distance == pytest.approx(distance, rel=0.15)
    assert found.evidence_below(distance + 0.5) > 3 > found.evidence_below(distance - 0.2)


def test_one_sound_in_different_company_is_no_contrast():
    assert measured(examples(400, 0, "aeiou", 1), examples(200, 0, "ei", 2)).distance < 0.5


def test_phones_in_complementary_distribution_cannot_be_compared():
    assert measured(examples(400, 0, "aou", 1), examples(400, 0, "ei", 2)).evidence_below(1.5) < 0.01


def test_a_few_examples_are_no_evidence_of_likeness():
    many = examples(400, 0, "aeiou", 1)
    assert max(measured(many, examples(5, 0, "aeiou", seed)).evidence_below(1.5) for seed in range(2, 12)) < 3
    assert measured(many, examples(60, 0, "aeiou", 2)).evidence_below(1.5) > 3
