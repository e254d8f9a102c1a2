"""Compiling kernels ahead of need."""

from align.analysis import phone_loop
from align.compiling import compile_scoring, compile_the_rest
from align.decoding import boundaries, graph, senone_scores, viterbi
from align.models import speaker
from festvox_plugin import align
from festvox_plugin.database.layouts import read_database
from tests.speech import FIRST_ID


def test_kernels_are_compiled_for_the_very_types_that_labelling_uses(tiny_database):
    kernels = [
        viterbi._forward,
        viterbi._finish,
        graph._fill_graph,
        senone_scores._score_path,
        speaker._accumulate,
        phone_loop._search_loop,
        boundaries._move_boundaries,
    ]
    compile_scoring()
    compile_the_rest()
    ahead = [list(kernel.signatures) for kernel in kernels]
    database = read_database(tiny_database)
    align(database.audio[FIRST_ID], database.texts[FIRST_ID])
    assert [kernel.signatures for kernel in kernels] == ahead
    assert viterbi.is_search_compiled()
