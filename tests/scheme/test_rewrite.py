"""Rewriting the words of an utterance, in real Festival."""

import pytest
import soundfile

from festvox_plugin.formats.sexpr import quote
from tests.scheme.helpers import VOICES, run


@pytest.mark.parametrize("name", VOICES)
def test_rewriting_leaves_a_sound_utterance_and_a_waveform(name, tmp_path):
    phones, syllables, events, accent = run(f"""(voice_{name})
        (set! utt (speak "Police film the camera"))
        (set! events (count 'IntEvent))
        (postlex_attach current-voice fixed
          '(("police" (((p l iy s) 1))) ("film" (((f ih) 1) ((l ax m) 0)))
            ("the" (((d iy) 0))) ("camera" (((k ae m) 1)))))
        (show "Police film the camera")
        (set! utt (speak "Police film the camera"))
        (set! owned (apply append (mapcar postlex_children (utt.relation.items utt 'Word))))
        (format postlex_out "%d %d %d\n" (count 'Syllable) (length owned)
          (length (apply append (mapcar postlex_children owned))))
        (format postlex_out "%d %d\n" events
          (length (postlex_keep (lambda (event) (item.relation.parent event 'Intonation))
                                (utt.relation.items utt 'IntEvent))))
        (format postlex_out "%s\n" (item.feat (car owned) "stress"))
        (utt.save.wave utt {quote(str(tmp_path / "a.wav"))} 'riff)""")
    assert phones == "pau_p_l_iy_s_f_ih_l_ax_m_d_iy_k_ae_m_pau"
    assert (syllables, accent) == ("5 5 14", "1")
    assert len(set(events.split())) == 1
    samples, rate = soundfile.read(tmp_path / "a.wav")
    assert len(samples) > rate and samples.std() > 0.01
