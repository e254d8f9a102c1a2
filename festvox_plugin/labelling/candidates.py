"""Which rules a build takes on trust, and which it puts to the test."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.frontends.corpus import Corpus
from festvox_plugin.frontends.dictionary_voice import case_tag, token_word
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Token
from festvox_plugin.rules.forms import ENGLISH, Forms, read_forms
from festvox_plugin.rules.lexicons import lexicon_rules
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variants

_FRENCH = ENGLISH.with_name("french")
_GENERAL = ENGLISH.with_name("general")
_FRENCH_WORDS = frozenset({"le", "la", "les", "de", "des", "du", "et", "est", "une", "vous", "nous", "pour"})
_ENGLISH_TAGS = (  # all that Festival's tagger gives, whether or not a database has them
    "cc cd dt ex fw in jj jjr jjs ls md nn nnp nnps nns of pdt pos prp punc rb rbr rbs rp sym to uh "
    "vb vbd vbg vbn vbp vbz wdt wp wrb 1 2"
)


class Stage(NamedTuple):
    """Rules that are validated together, with no retraining between them."""

    name: str
    rules: Sequence[Rule]


@dataclass(frozen=True)
class Candidates:
    """The sources of rules for one database: its dictionary, the lexicons, the shipped files and the user's."""

    corpus: Corpus
    parser: RuleParser
    options: Options

    @property
    def _english(self) -> bool:
        """Whether the shipped English rules suit the voice. They are written in Festival's US phones."""
        return {"ax", "dh", "ih", "er", "uw"} <= self.parser.phone_set.features.keys()

    @property
    def _tokens(self) -> list[Token]:
        return [token for utterance in self.corpus.utterances for token in utterance.tokens]

    def dictionary_forms(self) -> dict[str, list[Rule]]:
        """Return a word rule for each form of the dictionary's words that have several."""
        tagged = {(token.word, token.pos) for token in self._tokens}
        forms: dict[str, list[Rule]] = {}
        for listed, spellings in self.corpus.listed.items():
            word, tag = token_word(listed), case_tag(listed)
            rules = [self.parser.word_rule(word, phones) for phones in spellings if self.parser.can_say(phones)]
            if (word, tag) in tagged:  # US beside us
                rules = [self.parser.narrowed(rule, f"pos={tag}") for rule in rules]
            forms.setdefault(word, []).extend(rules)
        return forms

    def trusted_forms(self) -> Forms:
        """Return the words whose forms need no validation: those of the variants file and of the dictionary."""
        forms = self.dictionary_forms()
        if self.options.variants:
            forms |= read_forms(Path(self.options.variants), self.parser)
        elif self._english:
            forms |= read_forms(ENGLISH / "variants.txt", self.parser, lenient=True)
        if not self.options.words:
            return forms
        if self._english and not self.options.variants:
            forms = {**read_forms(ENGLISH / "weak-forms.txt", self.parser, lenient=True), **forms}
        lacking = [token for token in self._tokens if token.word in self.options.words and token.word not in forms]
        if lacking and not self.options.variants:
            for rule in lexicon_rules(lacking, self.corpus.voice, self.parser, sphinx=self._english):
                forms.setdefault(str(rule.word), []).append(rule)
        return {word: forms[word] for word in self.options.words if word in forms}

    def user_rules(self) -> list[Rule]:
        """Return the rules of `options.rules`, confined to `options.words` if there are any."""
        tags = {token.pos for token in self._tokens} - {"0"}
        if "nn" in tags or self.corpus.voice.english:
            tags.update(_ENGLISH_TAGS.split())
        rules = [rule for path in self.options.rules for rule in self.parser.read(Path(path), tags=tags)]
        words = ",".join(self.options.words or ())
        return [self.parser.narrowed(rule, f"word={words}") for rule in rules] if words else rules

    def word_stages(self, variants: Variants) -> Iterator[Stage]:
        """Yield the first three stages of Agüero et al. (section 2), each made once the one before is judged."""
        tokens = self._tokens
        weak = read_forms(ENGLISH / "weak-forms.txt", self.parser, lenient=True) if self._english else {}
        replaced = {rule.word for rule in variants.rules}
        weak_rules = [rule for word, rules in weak.items() if word not in replaced for rule in rules]
        weak_forms = {(rule.word, rule.phones) for rule in weak_rules}
        listed = [
            rule
            for rule in lexicon_rules(tokens, self.corpus.voice, self.parser, sphinx=self._english)
            if rule.word not in replaced and (rule.word, rule.phones) not in weak_forms
        ]
        yield Stage("lexicons", listed)

        tags: dict[str | None, set[str]] = defaultdict(set)
        for token in tokens:
            tags[token.word].add(token.pos)
        kept = {(rule.word, rule.phones) for rule in variants.rules}
        undecided = [rule for rule in listed if (rule.word, rule.phones) not in kept and len(tags[rule.word]) > 1]
        by_tag = []
        for rule in undecided:
            by_tag += [self.parser.narrowed(rule, f"pos={tag}") for tag in sorted(tags[rule.word]) if tag.isalpha()]
        yield Stage("parts of speech", by_tag)
        yield Stage("weak forms", weak_rules)

    def phone_rules(self) -> list[Rule]:
        """Return the shipped phone rules: those of English, or else any of French and then those of all languages."""
        if self._english:
            return self.parser.read(ENGLISH / "phones.rules", lenient=True)
        rules = _french_rules(self.parser) if self._is_french() else []
        if any("ctype" in features for features in self.parser.phone_set.features.values()):
            rules += self.parser.read(_GENERAL / "phones.rules", lenient=True)
        return rules

    def _is_french(self) -> bool:
        if self.corpus.espeak:
            return self.corpus.espeak.partition("-")[0] == "fr"
        return len(_FRENCH_WORDS & {token.word for token in self._tokens}) > len(_FRENCH_WORDS) / 2


def _french_rules(parser: RuleParser) -> list[Rule]:
    """Return the schwa and liaison rules, if the phones are CMUSphinx's or the IPA's."""
    by_phone_set = (parser.read(path, lenient=True) for path in sorted(_FRENCH.glob("*.rules")))
    return max(by_phone_set, key=len)
