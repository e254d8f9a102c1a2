"""Score every predictor and the baselines on the same unseen utterances."""

from collections.abc import Sequence
from typing import Any

from threadpoolctl import threadpool_limits

from festvox_plugin.formats.labels_json import output_folder, read_labels
from festvox_plugin.formats.sexpr import strings
from festvox_plugin.frontends.analysis import speakable
from festvox_plugin.frontends.festival import run_festival
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.guards.licence import grant_licences
from festvox_plugin.guards.training import RuleSetTrainer
from festvox_plugin.outputs.scheme import format_rules_file
from festvox_plugin.outputs.speaking import voice_for_labels
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.map.analysis import baseline_perplexities
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.predictors.scores import commonest_held_out, error_rates, held_out, percent, perplexity
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import PREDICTORS, AnyPath, Options
from festvox_plugin.records.speech import Phones
from festvox_plugin.runtime.work import Progress, Work

_TIMED_TEXTS = 30
_WORTHWHILE = 0.95  # a predictor is advised if its phone error is below this share of CART's


def compare(
    folder: AnyPath, *, voice: AnyPath | None = None, jobs: int | None = None, progress: Progress | None = None
) -> dict[str, Any]:
    """Score each predictor and baseline on held-out utterances, and advise on a choice. Nothing is written.

    The result's "rows" have error rates and perplexity, which are those of the predictors with no guards, and for
    a predictor the size and synthesis cost of its postlex.scm.
    """
    options, labels = Options(jobs=jobs), read_labels(output_folder(folder))
    work, examples = Work(jobs, progress), Examples.of(labels)
    is_mute = labels.settings.get("dictionary") or labels.settings.get("espeak")
    speaker = voice_for_labels(labels, voice) if voice or not is_mute else None
    safe = grant_licences(labels, examples).safe
    tested = examples.determined.nonzero()[0].tolist()
    canonical = [phones for _, phones in examples.keys]
    texts = [utterance.text for utterance in examples.utterances[:_TIMED_TEXTS]]

    def errors(predicted: Sequence[Phones]) -> dict[str, float]:
        rates = error_rates([predicted[number] for number in tested], [examples.realised[number] for number in tested])
        changed = sum(predicted[number] != canonical[number] for number in tested)
        return rates | {"changed": percent(changed, len(tested))}

    rows: dict[str, dict[str, float | None]] = {}
    with threadpool_limits(1):
        for name in PREDICTORS:
            work.report(f"Training {name}", 0, 1)
            trainer = new_trainer(name, examples, options, work)
            unseen = held_out(examples, trainer, work, probabilities=True)
            scheme = format_rules_file(RuleSetTrainer.of(safe, examples, trainer).train(examples.determined), "")
            rows[name] = {
                **errors(unseen.predicted),
                "perplexity": perplexity([unseen.probabilities[number] for number in tested]),
                "kilobytes": round(len(scheme.encode()) / 1000),
                "synthesis_cost": synthesis_cost(texts, speaker, scheme) if speaker else None,
            }
        baselines = baseline_perplexities(MapTrainer(examples))
    rows["stock"] = {**errors(canonical), "perplexity": baselines["none"]}
    rows["commonest"] = {**errors(commonest_held_out(examples)), "perplexity": baselines["frequency"]}
    rows["uniform"] = {"perplexity": baselines["uniform"]}
    return {
        "tokens": len(tested),
        "rows": rows,
        "advice": _advice({name: rows[name]["phone_error"] or 0.0 for name in PREDICTORS}),
    }


def _advice(errors: dict[str, float]) -> str:
    """Return which predictor to choose, given each one's phone error."""
    best = min(errors, key=errors.__getitem__)
    choice = (
        f"Choose {best} (learn --predictor {best}) for the fewest errors, or cart for rules that you can read."
        if errors[best] < _WORTHWHILE * errors["cart"]
        else "Keep cart: no other makes clearly fewer errors, and its rules can be read."
    )
    return f"{choice} Choose map to follow Duration_Stretch, or sequence to set a style."


def synthesis_cost(texts: Sequence[str], voice: Voice, prelude: str) -> float:
    """Return the CPU time that the rules take, as a percentage of that of all the rest of synthesis.

    The rules are timed alone and many times over, since they are lost in the noise of a whole synthesis.
    """
    spoken = strings(speakable(text, voice) for text in texts)
    run = run_festival(
        f"""{voice.selection}
        {prelude}
        (define (seconds) (set! postlex_stat (fopen "/proc/self/schedstat" "r"))
          (let ((nanoseconds (readfp postlex_stat))) (fclose postlex_stat) (/ nanoseconds 1000000000)))
        (define (timed action)
          (let ((start (seconds)))
            (mapcar (lambda (text) (action (eval (list 'Utterance 'Text text)))) '{spoken})
            (format postlex_out "%f " (- (seconds) start))))
        (define (front utt)
          (mapcar (lambda (module) (module utt))
                  (list Initialize Text Token_POS Token POS Phrasify Word Pauses Intonation PostLex)))
        (timed front)
        (mapcar (lambda (on) (set! postlex_enabled on) (timed front)) '(nil t nil t nil t))
        (set! postlex_enabled nil)
        (timed utt.synth)""",
        cwd=voice.directory,
    )
    if run.complaint:
        raise PostlexError(f"The voice {voice.name} failed to speak ({run.complaint}). Try another with --voice.")
    _warm_up, *front_end_times, synthesis_time = map(float, run.output.split())
    rules_off, rules_on = front_end_times[::2], front_end_times[1::2]
    return max(percent(sum(rules_on) - sum(rules_off), len(rules_on) * synthesis_time), 0.0)
