"""Acoustic models as data: Sphinx's files, their codebooks, state tying and the speaker model."""
