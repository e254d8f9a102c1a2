"""The evidence for a rule."""

import numpy as np

from align.analysis.evidence import evidence_needed, rule_evidence


def test_a_positive_sum_is_no_evidence():
    margins = np.array([40.0, 40.0, *[-15.0] * 30])
    assert rule_evidence(margins, np.arange(32)) < 0
    assert (
        rule_evidence(np.full(8, 12.0), np.arange(8))
        > evidence_needed(1000, 0)
        > rule_evidence(np.full(8, 12.0), np.zeros(8, int))
    )
