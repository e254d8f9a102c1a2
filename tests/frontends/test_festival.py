"""The Scheme run time, in real Festival."""

import pytest
import soundfile

from festvox_plugin import InProcessVoice, PostlexError, say
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends import festival as process
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.work import Work
from tests.conftest import need

VOICES = ["kal_diphone", "cmu_us_slt_arctic_hts"]
TOOLS = """
(define (speak text) (utt.synth (eval (list 'Utterance 'Text text))))
(define (show text)
  (set! utt (postlex_analyse text))
  (format postlex_out "%s\n" (postlex_join (mapcar item.name (utt.relation.items utt 'Segment)))))
(define (fixed model words) (mapcar (lambda (word) (cadr (assoc_string (postlex_word word) model))) words))
(define (count relation) (length (utt.relation.items utt relation)))
"""


def run(program):
    found = run_festival(scheme_source("features", "dump", "rewrite", "sayable", "attach") + TOOLS + program)
    assert found.complaint == ""
    return found.output.splitlines()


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


@pytest.mark.parametrize(("name", "other"), [VOICES, VOICES[::-1]])
def test_the_rules_stay_with_their_voice(dialect, name, other):
    load, show = f"(load {quote(str(dialect.folder / 'postlex.scm'))})", '(show "The end of Pat\'s")'
    stock, foreign, ruled, twice, leaked, again = run(
        f"(voice_{name}) {show} (voice_{other}) {show} (voice_{name}) {load} {show} {load} {show} "
        f"(voice_{other}) {show} (voice_{name}) {show}"
    )
    assert stock.startswith("pau_dh_ax") and ruled.startswith("pau_dh_iy")
    assert ruled.endswith("t_s_pau")  # the voice's own rule for 's
    assert ruled == twice == again
    assert leaked == foreign


def test_a_voice_is_never_asked_for_a_phone_or_a_diphone_that_it_lacks():
    model = """'(("he" (((hh) 0))) ("is" (((ix z) 0))) ("tall" (((t aa l) 1))))"""
    kal, slt = run(
        " ".join(f'(voice_{name}) (postlex_attach current-voice fixed {model}) (show "Is he tall")' for name in VOICES)
    )
    assert kal == "pau_ih_z_hh_iy_t_aa_l_pau"
    assert slt == "pau_ih_z_hh_t_aa_l_pau"


def test_a_crash_or_a_hang_costs_one_utterance(voice, monkeypatch):
    monkeypatch.setattr(process, "PATIENCE", 6.0)
    prelude = """(set! postlex_rules_hooks (list (lambda (utt)
        (let ((word (item.name (utt.relation.first utt 'Word))))
          (if (string-equal word "crash") (system "kill -SEGV $PPID"))
          (while (string-equal word "hang") t)
          utt))))"""
    texts = {word: word for word in ("apple", "crash", "fine", "hang", "zoo")}
    utterances, skipped = analyse(texts, voice, Work(), prelude=prelude)
    assert [utterance.id for utterance in utterances] == ["apple", "fine", "zoo"]
    assert "signal 11" in skipped["crash"] and "no answer" in skipped["hang"]


def test_say_shows_what_changed(dialect, tmp_path):
    assert say("The end", tmp_path / "a.wav", voice="kal_diphone") == []
    assert say("The end", tmp_path / "b.wav", dialect.folder, voice="kal_diphone")[0] == (
        1,
        "the",
        ("dh", "ax"),
        ("dh", "iy"),
    )
    assert (tmp_path / "a.wav").read_bytes() != (tmp_path / "b.wav").read_bytes()
    with pytest.raises(PostlexError, match="no word"):
        say("...", tmp_path / "c.wav", voice="kal_diphone")


def test_addenda_change_the_lexicon(dialect, voice):
    (utterance,), _ = analyse({"a": "It was"}, voice, Work(), prelude=(dialect.folder / "addenda.scm").read_text())
    assert phones_of(utterance.tokens[1].canonical) == ("w", "ax", "z")


def test_pyfestival_speaks_as_the_subprocess_does(dialect, tmp_path):
    try:
        speaker = InProcessVoice(dialect.folder, voice="kal_diphone")
    except PostlexError as error:
        need(False, error)
    with pytest.raises(PostlexError):
        speaker.say("...", tmp_path / "a.wav")
    speaker.say("The end of the road", tmp_path / "a.wav")
    say("The end of the road", tmp_path / "b.wav", dialect.folder, voice="kal_diphone")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
