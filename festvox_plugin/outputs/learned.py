"""From labels to the two rule sets, their scores and their files."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from festvox_plugin.guards.guarded import RuleSet
from festvox_plugin.guards.licence import Licences, grant_licences
from festvox_plugin.guards.training import RuleSetTrainer
from festvox_plugin.outputs.scheme import FULL_FILE, SAFE_FILE, format_addenda, format_rules_file
from festvox_plugin.outputs.summary import add_accent_and_questions, add_scores
from festvox_plugin.outputs.tables import format_predictions
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.predictors.scores import commonest_held_out, held_out
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import Options
from festvox_plugin.records.output import File
from festvox_plugin.records.sample import sample_of
from festvox_plugin.records.speech import phones_of
from festvox_plugin.records.summary import Summary
from festvox_plugin.runtime.work import Work

SAMPLE_TOKENS = 60_000  # about six hours of speech

FormCounts = dict[str, list[tuple[str, int, int]]]  # word -> phones, tokens in the safe set, and in the full


@dataclass(frozen=True, slots=True)
class Learned:
    """The two trained rule sets, what they were allowed to say, and the files to write for them."""

    examples: Examples  # as they were said
    licences: Licences
    safe: RuleSet
    full: RuleSet
    form_counts: FormCounts  # in the database's own prompts
    files: list[File]


def learn_from(labels: Labels, options: Options, work: Work, summary: Summary) -> Learned:
    """Train both rule sets with the chosen predictor, and add their scores, accent and questions to `summary`."""
    work.report("Learning", 0, 1)
    examples = Examples.of(_sample(labels))
    licences = grant_licences(labels, examples)
    trainer = new_trainer(options.predictor, examples, options, work)
    safe_trainer = RuleSetTrainer.of(licences.safe, examples, trainer)
    full_trainer = RuleSetTrainer.of(licences.full, examples, trainer)
    safe, full = safe_trainer.train(examples.determined), full_trainer.train(examples.determined)
    work.report("Learning", 1, 1)

    with work.in_fork(lambda: _count_forms(examples, safe, full)) as counted:
        predicted = held_out(examples, full_trainer, work).predicted
        unguarded = trainer.train(examples.determined)
        form_counts = counted()
    commonest = commonest_held_out(examples)
    add_scores(summary, examples, predicted, commonest)
    add_accent_and_questions(summary, licences)
    summary["settings"]["predictor"] = options.predictor
    _warn_of_options(options, summary)

    scores = summary["held_out"]["percent_correct"]
    source = f"{options.predictor}, from {len(examples.utterances)} utterances"
    safe_description = f"The safe set, for any voice: weak forms, lexical variants and accent. {source}."
    full_description = (
        f"The full set, for a voice that is trained on our labels. {source}. Of the varying words in unseen ones it "
        f"gets {scores['predictor']}% as labelled, and stock Festival {scores['stock']}%."
    )
    files: list[File] = [
        (SAFE_FILE, format_rules_file(safe, safe_description)),
        (FULL_FILE, format_rules_file(full, full_description, FULL_FILE)),
        ("addenda.scm", format_addenda(safe_trainer, safe.guards)),
        ("predictions.tsv", format_predictions(examples, predicted, commonest)),
    ]
    # A predictor's own files are for study, so they describe all that was said.
    files += trainer.extra_outputs(unguarded, summary)
    return Learned(examples, licences, safe, full, form_counts, files)


def _count_forms(examples: Examples, safe: RuleSet, full: RuleSet) -> FormCounts:
    """Run both sets on the prompts of `examples`, and count each word's forms, the commonest first."""
    variants = examples.variants
    counts = []
    for rule_set in (safe, full):
        pairs = zip(variants.tokens, rule_set.predict(variants.utterances), strict=True)
        counts.append(Counter((token.word, " ".join(phones_of(form))) for token, form in pairs))
    by_safe, by_full = counts
    forms = defaultdict(list)
    for (word, phones), _ in (by_safe + by_full).most_common():
        forms[word].append((phones, by_safe[word, phones], by_full[word, phones]))
    return dict(forms)


def _sample(labels: Labels) -> Labels:
    """Return as much of a large database as predictors learn from. Transcriptions are too dear to leave any out."""
    if labels.settings["method"] is None:
        return labels
    sample = sample_of(labels.analyses, SAMPLE_TOKENS, corrected=labels.uncorrected)
    return replace(
        labels,
        utterances=[utterance for utterance in labels.utterances if utterance.id in sample],
        analyses=[analysis for analysis in labels.analyses if analysis.id in sample],
    )


def _warn_of_options(options: Options, summary: Summary) -> None:
    """Warn of flags that had no effect, or that spoil the held-out scores."""
    if options.predictor != "crf" and _crf_flags(options) != _crf_flags(Options()):
        summary["warnings"].append("The --crf flags had no effect. Add --predictor crf.")
    if options.trees:
        summary["warnings"].append(
            "A tree given with --tree may have seen every utterance, so its score is not held out."
        )


def _crf_flags(options: Options) -> list[object]:
    return [value for name, value in vars(options).items() if name.startswith("crf_")]
