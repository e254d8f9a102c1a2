"""Run the Scheme run time in real Festival."""

from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.frontends.festival import run_festival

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
    """Return the lines that `program` prints, with the run time and `TOOLS` loaded."""
    found = run_festival(scheme_source("features", "dump", "rewrite", "sayable", "attach") + TOOLS + program)
    assert found.complaint == ""
    return found.output.splitlines()
