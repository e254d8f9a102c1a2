"""Let the audio decide between tables or columns that give the same recordings different texts."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

from festvox_plugin.database.contenders import differ
from festvox_plugin.database.layouts import Database
from festvox_plugin.database.marks import find_marks
from festvox_plugin.labelling.causes import evenly
from festvox_plugin.labelling.trials import Hearing, Listener, Trial, prepare_hearing
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.runtime.work import Work

_RECORDINGS_HEARD = 24  # for each pair of rivals
_CLEAR_MARGIN = 20.0  # nats by which a text must fit better to win a recording
_WINS_PER_LOSS = 4  # that settle it
_FEWEST_WON = 0.25  # the share of the recordings heard
_WINS_AGAINST_CUSTOM = 3

Dispute = tuple[Trial, Trial]  # one recording, with the text of each of two rivals


def choose_texts(database: Database, listener: Listener) -> Database:
    """Return the one of `database` and its rivals that beats all the others, or raise a PostlexError that names two.

    The audio decides. Where it cannot, custom may: a normalised column beats a raw one, and a table beats its backup.
    """
    if not database.rivals:
        return database
    listener.work.report("Comparing the tables with the audio", 0, 1)
    rivals = [replace(database, rivals=()), *database.rivals]
    pairs = list(combinations(range(len(rivals)), 2))
    disputes = {(one, other): _disputes(rivals[one], rivals[other]) for one, other in pairs}
    trials = [trial for found in disputes.values() for dispute in found for trial in dispute]
    hearing = prepare_hearing(database, trials, listener, examples=trials)  # of all the rivals alike

    beaten: list[set[int]] = [set() for _ in rivals]
    by_custom = set()
    for one, other in pairs:
        wins, losses = _votes(hearing, disputes[one, other], listener.work)
        heard = len(disputes[one, other])
        for winner, loser, won, lost in ((one, other, wins, losses), (other, one, losses, wins)):
            if _is_settled(won, lost, heard, against_custom=_outranks(rivals[loser], rivals[winner])):
                beaten[winner].add(loser)
                break
        else:
            for winner, loser in ((one, other), (other, one)):
                if _outranks(rivals[winner], rivals[loser]) or (not heard and winner < loser):
                    beaten[winner].add(loser)
                    by_custom.add((winner, loser))

    ranking = sorted(range(len(rivals)), key=lambda number: -len(beaten[number]))
    best = ranking[0]
    unbeaten = [number for number in ranking[1:] if number not in beaten[best]]
    if unbeaten:
        raise PostlexError(_undecided(rivals[best], rivals[unbeaten[0]]))
    chosen = rivals[best]
    assert chosen.origin is not None
    passed_over = tuple(
        f"{rivals[number].origin} ({'by custom' if (best, number) in by_custom else 'it fits the audio worse'})"
        for number in ranking[1:]
    )
    return replace(chosen, origin=chosen.origin._replace(passed_over=passed_over))


def _disputes(one: Database, other: Database) -> list[Dispute]:
    """Return some of the recordings that the two give different words, with both texts. Marks are not words here."""
    first, second = _texts_by_recording(one), _texts_by_recording(other)
    recordings = [path for path, text in first.items() if path in second and differ(text, second[path])]
    disputes = []
    for path in evenly(recordings, _RECORDINGS_HEARD):
        marked = find_marks(first[path]), find_marks(second[path])
        texts = [text.said(()) or text.said(range(len(text.marks))) for text in marked]
        if not differ(*texts):  # the marks are all that they differ in
            texts = [text.said(range(len(text.marks))) for text in marked]
        disputes.append((Trial(path, texts[0]), Trial(path, texts[1])))
    return disputes


def _texts_by_recording(database: Database) -> dict[Path, str]:
    return {database.audio[name]: text for name, text in database.texts.items()}


def _votes(hearing: Hearing, disputes: list[Dispute], work: Work) -> tuple[int, int]:
    """Return how many recordings clearly fit the first of their texts better, and how many the second."""
    margins = work.map("", lambda dispute: hearing.score(dispute[0]) - hearing.score(dispute[1]), disputes)
    return sum(margin > _CLEAR_MARGIN for margin in margins), sum(margin < -_CLEAR_MARGIN for margin in margins)


def _is_settled(wins: int, losses: int, heard: int, *, against_custom: bool) -> bool:
    fewest = _WINS_AGAINST_CUSTOM if against_custom else 1
    return wins >= max(fewest, _WINS_PER_LOSS * losses, _FEWEST_WON * heard)


def _outranks(one: Database, other: Database) -> bool:
    return str(other.origin) in one.outranks


def _undecided(one: Database, other: Database) -> str:
    """Return the message for two rivals that nothing tells apart."""
    assert one.origin is not None and other.origin is not None
    flag = "--text-column NAME" if one.origin.tables == other.origin.tables else "--table FILE"
    name = next((name for name, text in one.texts.items() if differ(text, other.texts.get(name, text))), None)
    example = f' For {name}, one has "{one.texts[name]}" and the other "{other.texts[name]}".' if name else ""
    return (
        f"{one.root}: the texts may be those of {one.origin} or of {other.origin}, and the audio does not settle it."
        f"{example} Choose with {flag}, or remove the wrong ones."
    )
