"""Invented speakers, whose labels follow some rules exactly, and what Festival says with what is learned from them."""

from pathlib import Path

from festvox_plugin import Options
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.guards.licence import grant_licences
from festvox_plugin.guards.training import RuleSetTrainer
from festvox_plugin.outputs.scheme import format_rules_file
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.phone_rules import first_come
from festvox_plugin.predictors.registry import new_trainer
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels, Verdict, even_segments
from festvox_plugin.records.speech import phones_of
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.variants import Variants
from festvox_plugin.runtime.work import Work

TRUSTED = {"to": [("t", "uw"), ("t", "ax")], "a": [("ey",), ("ax",)]}


def invented_labels(sentences, phone_set, stages):
    """Return the labels of a speaker who applies every rule wherever it can apply. `stages` lists rules by stage."""
    parser = RuleParser(phone_set)
    by_stage = [(stage, parser.parse(line)) for stage, lines in stages.items() for line in lines]
    variants = Variants(sentences.utterances, phone_set, [rule for _, rule in by_stage])
    said = (
        forms[-1]._replace(edits=first_come(variants.edits(number, forms[-1].form))).phones()
        for number, forms in enumerate(variants.forms)
    )
    utterances = []
    for utterance in sentences.utterances:
        labels, segments = [], []
        for position, token in enumerate(utterance.tokens, 1):
            canonical = phones_of(token.canonical)
            labels.append(Label(word=token.word, canonical=canonical, realised=next(said) or canonical))
            start = segments[-1].end if segments else 0.0
            segments += even_segments(labels[-1].realised, start, start + 0.08 * len(labels[-1].realised), position)
        text = sentences.texts[utterance.id]
        utterances.append(
            LabelledUtterance(id=utterance.id, text=text, audio=None, tokens=tuple(labels), segments=tuple(segments))
        )
    counts = dict.fromkeys(("tokens", "tested", "better", "gain", "evidence", "needed", "likelihood"), 0)
    return Labels(
        database=Path(),
        settings={},
        phone_set=phone_set,
        utterances=utterances,
        analyses=sentences.utterances,
        rules=[str(rule) for _, rule in by_stage],
        forms=TRUSTED,
        verdicts=[Verdict(rule=str(rule), stage=stage, kept=True, reason="", **counts) for stage, rule in by_stage],
    )


def rule_set_trainer(labels, predictor="cart", *, full=False):
    """Return the trainer of the safe set, or of the full one."""
    examples = Examples.of(labels)
    licences = grant_licences(labels, examples)
    trainer = new_trainer(predictor, examples, Options(), Work(1))
    return RuleSetTrainer.of(licences.full if full else licences.safe, examples, trainer)


def rule_set(labels, predictor="cart", *, full=False):
    """Return the safe set, or the full one, trained on all of `labels`."""
    trainer = rule_set_trainer(labels, predictor, full=full)
    return trainer.train(trainer.examples.determined)


def spoken(rules, texts, voice):
    """Return the utterances of `texts` as Festival says them with a rule set."""
    utterances, failed = analyse(texts, voice, Work(1), prelude=format_rules_file(rules, ""))
    assert failed == {}
    return utterances


def says(rules, text, voice):
    """Return each word of one text as Festival says it with a rule set. A dot parts syllables."""
    (utterance,) = spoken(rules, {"text": text}, voice)
    return [" . ".join(" ".join(phones) for phones, _ in token.canonical) for token in utterance.tokens]
