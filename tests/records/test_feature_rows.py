import pickle

import pytest

from festvox_plugin.records.feature_rows import FeatureRow, values_in_order

NAMES = ("pos", "gpos", "pbreak")
VALUES = ("nn", "content", "NB")
PLAIN = dict(zip(NAMES, VALUES, strict=True))


def test_a_row_reads_as_a_dictionary_does():
    row = FeatureRow(NAMES, VALUES)
    assert row == PLAIN
    assert list(row.items()) == list(PLAIN.items())
    assert row.get("stress", "0") == "0"


def test_a_missing_value_is_refused():
    with pytest.raises(ValueError, match="2 values for 3 features"):
        FeatureRow(NAMES, VALUES[:2])


@pytest.mark.parametrize(
    "features",
    [
        PLAIN,
        FeatureRow(NAMES, VALUES),
        FeatureRow(NAMES[::-1], VALUES[::-1]),
        pickle.loads(pickle.dumps(FeatureRow(NAMES, VALUES))),
    ],
)
def test_values_come_in_the_order_asked_for(features):
    assert values_in_order(features, NAMES) == VALUES
