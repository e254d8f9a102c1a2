"""Bennett and Black's Methods 1 and 2."""

from benchmarks.data import database_of
from benchmarks.labels import restored_after_flipping
from festvox_plugin.database.layouts import read_database


def test_method_2_takes_back_a_wrong_variant_and_method_1_does_not(accented_speech, tmp_path):
    texts = dict(list(accented_speech.texts.items())[:60])
    database = read_database(database_of(tmp_path, texts, accented_speech.audio))
    assert restored_after_flipping(database, 2) > 0.9
    assert restored_after_flipping(database, 1) < 0.6
