"""Forced alignment: the graph of variants, senone scores, the Viterbi search and phone boundaries."""
