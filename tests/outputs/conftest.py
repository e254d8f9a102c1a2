"""Fixtures for the tests of outputs."""

import pytest

from tests.outputs.helpers import DROPS_R, with_accent


@pytest.fixture
def non_rhotic(tiny_output):
    """The path of an output folder whose safe rules drop an r that no vowel follows."""
    return with_accent(tiny_output, DROPS_R)
