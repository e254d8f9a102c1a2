"""Speech with known habits, made by the slt HTS voice.

The habits are planted by plain Scheme that shares nothing with the run time under test.
"""

import hashlib
import tempfile
from pathlib import Path

from festvox_plugin.database.prompts import format_prompts
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.frontends.voice import find_voice
from festvox_plugin.runtime.work import Work

_PROCESSES = 2  # of Festival, which share the sentences

# (plant HABIT) calls HABIT on each segment. It returns nil to keep the segment, a phone to replace it,
# "" to delete it, or a list of one phone to insert before it.
_TOOLS = """
(define (is seg path values) (member_string (item.feat seg path) values))
(define (word_is seg name) (string-equal name (downcase (item.feat seg "R:SylStructure.parent.parent.name"))))
(define (begins_word seg) (and (is seg "pos_in_syl" '(0)) (is seg "R:SylStructure.parent.pos_in_word" '(0))))
(define (ends_word seg) (and (is seg "syl_final" '(1)) (is seg "R:SylStructure.parent.R:SylStructure.n.name" '(0))))
(define (insert_before seg phone)
  (item.insert (item.relation seg 'SylStructure) (item.insert seg (list phone) 'before) 'before))
(define (plant habit)
  (set! postlex_rules_hooks
        (append postlex_rules_hooks
                (list (lambda (utt)
                        (let ((segs (utt.relation.items utt 'Segment)))
                          (mapcar (lambda (seg new)
                                    (cond ((null new) nil)
                                          ((consp new) (insert_before seg (car new)))
                                          ((string-equal new "") (item.delete seg))
                                          (t (item.set_name seg new))))
                                  segs (mapcar habit segs)))
                        utt)))))
"""

# No English speaker has these. Before a vowel the voice says "the" and "to" full whatever it is told.
HABITS = """
(plant (lambda (seg)
  (cond ((and (word_is seg "a") (is seg "n.ph_ctype" '(n l))) "ey")
        ((and (word_is seg "the") (is seg "name" '(ax)) (or (is seg "n.ph_vc" '(+)) (is seg "n.ph_ctype" '(f)))) "iy")
        ((and (word_is seg "to") (is seg "name" '(ax)) (or (is seg "n.ph_vc" '(+)) (is seg "n.ph_cplace" '(l)))) "uw")
        ((and (word_is seg "for") (is seg "name" '(ao)) (is seg "nn.ph_vc" '(-))) "er")
        ((and (word_is seg "for") (is seg "name" '(r)) (is seg "n.ph_vc" '(-))) ""))))
"""

# Each has a vowel shift, a consonant change in one position and one odd word.
DIALECTS = {
    "ey>ay, initial w>v, little": """
(lex.add.entry '("little" nil (((l uw) 1) ((t ow) 0))))
(plant (lambda (seg)
  (cond ((is seg "name" '(ey)) "ay")
        ((and (is seg "name" '(w)) (begins_word seg)) "v"))))""",
    "stressed ih>eh, final m>n, again": """
(lex.add.entry '("again" nil (((ax) 0) ((g oy n z) 1))))
(plant (lambda (seg)
  (cond ((and (is seg "name" '(ih)) (is seg "R:SylStructure.parent.stress" '(1))) "eh")
        ((and (is seg "name" '(m)) (ends_word seg)) "n"))))""",
    "ow>uw, k>g before a vowel, eyes": """
(lex.add.entry '("eyes" nil (((iy n) 1))))
(plant (lambda (seg)
  (cond ((is seg "name" '(ow)) "uw")
        ((and (is seg "name" '(k)) (is seg "n.ph_vc" '(+))) "g"))))""",
    "aw>ow, final z lost, eh before initial s clusters, man": """
(lex.add.entry '("man" nil (((m aa) 1) ((n iy) 0))))
(plant (lambda (seg)
  (cond ((is seg "name" '(aw)) "ow")
        ((and (is seg "name" '(z)) (ends_word seg) (not (is seg "pos_in_syl" '(0)))) "")
        ((and (is seg "name" '(s)) (begins_word seg) (is seg "n.ph_vc" '(-))) '("eh")))))""",
    # No constant was chosen on the dialects from here on.
    "ow>aw, final t lost, little": """
(lex.add.entry '("little" nil (((l iy) 1) ((k ax l) 0))))
(plant (lambda (seg)
  (cond ((is seg "name" '(ow)) "aw")
        ((and (is seg "name" '(t)) (ends_word seg) (not (is seg "pos_in_syl" '(0)))) ""))))""",
    "iy>ey, initial s>sh, with": """
(lex.add.entry '("with" nil (((m ih t) 1))))
(plant (lambda (seg)
  (cond ((is seg "name" '(iy)) "ey")
        ((and (is seg "name" '(s)) (begins_word seg)) "sh"))))""",
}


def truth(texts, habit):
    """Return the utterances as the voice says them with `habit`."""
    return analyse(texts, find_voice("cmu_us_slt_arctic_hts"), Work(), prelude=_TOOLS + habit)[0]


def record(texts, habit, root=None):
    """Return a database of `texts` spoken with `habit`. Without `root` it is kept in the temporary folder for reuse."""
    digest = hashlib.sha1(repr((texts, _TOOLS, habit)).encode()).hexdigest()[:12]
    root = root or Path(tempfile.gettempdir(), "festvox-postlex-speech", digest)
    listing = root / "etc" / "txt.done.data"
    if not listing.exists():
        (root / "wav").mkdir(parents=True, exist_ok=True)
        calls = [
            f"(utt.save.wave (utt.synth (Utterance Text {quote(text)})) {quote(f'{root}/wav/{name}.wav')} 'riff)"
            for name, text in texts.items()
        ]
        setup = ["(voice_cmu_us_slt_arctic_hts)", _TOOLS, habit]
        programs = ["\n".join(setup + calls[start::_PROCESSES]) for start in range(_PROCESSES)]
        for run in Work().map("", run_festival, programs):
            assert not run.complaint, run.complaint
        listing.parent.mkdir(exist_ok=True)
        listing.write_text(format_prompts(texts))
    return root
