"""Where each kept rule came from, which decides how much evidence it needs before it is spoken."""

from typing import Literal

from festvox_plugin.records.labels import KEPT_APART, Labels
from festvox_plugin.rules.rule import Rule

# "user": a rule file, a variants file, a dictionary or a correction. "shipped": our own lists. "lexicon": another
# entry of Festival's or PocketSphinx's. "merger": two phones that are one. "discovered": nobody listed it.
Origin = Literal["user", "shipped", "lexicon", "merger", "discovered"]

_BY_STAGE: dict[str, Origin] = {
    "lexicons": "lexicon",
    "parts of speech": "lexicon",
    "weak forms": "shipped",
    "phone rules": "shipped",
    "your rules": "user",
    "mergers": "merger",
}


class Origins:
    """Reads the origins of rules off the verdicts of one build."""

    def __init__(self, labels: Labels) -> None:
        self._trusted = labels.forms
        self._stages = {verdict.rule: verdict.stage for verdict in labels.verdicts if verdict.kept}
        self._narrowed = {verdict.rule for verdict in labels.verdicts if "narrowed" in verdict.reason}
        self._kept_apart = {verdict.rule for verdict in labels.verdicts if KEPT_APART in verdict.reason}
        # A rule that the user wrote is theirs, even if it was then rejected for having been found already.
        self._written = [verdict.rule for verdict in labels.verdicts if verdict.stage == "your rules"]

    def of(self, rule: Rule) -> Origin:
        """Return the origin of a rule. One with no verdict was given: on trust, or with a saved speaker."""
        if any(written == rule.text or written.endswith(f": {rule.text}") for written in self._written):
            return "user"
        if str(rule) in self._stages:
            return _BY_STAGE.get(self._stages[str(rule)], "discovered")
        if rule.word:
            return "user" if rule.phones in self._trusted.get(rule.word, ()) else "discovered"
        if rule.name.startswith("merger-"):
            return "merger"
        return "discovered" if rule.name.startswith("found-") else "shipped"

    def was_narrowed(self, rule: Rule) -> bool:
        """Return whether validation added conditions to a rule."""
        return str(rule) in self._narrowed

    def keeps_contrast(self, rule: Rule) -> bool:
        """Return whether the speaker's sound, where a discovered rule applies, is unlike the phone that it names."""
        return str(rule) in self._kept_apart and self.of(rule) == "discovered"
