"""The refinement of phone boundaries."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from align.decoding.boundaries import refine_boundaries


@given(st.lists(st.integers(3, 30), min_size=1, max_size=10))
def test_refined_boundaries_stay_in_order(features, lengths):
    edges = np.cumsum([0, *lengths])
    moved = refine_boundaries(features, edges)
    assert (moved[0], moved[-1]) == (0, edges[-1])
    assert np.diff(moved).min() >= 1
