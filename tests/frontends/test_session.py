"""One Festival for many calls."""

from contextlib import closing

import pytest

from festvox_plugin.frontends.session import FestivalStoppedError, Session

COUNT = '(set! count (+ count 1)) (print "chatter") (format postlex_out "%d\\n" count)'


@pytest.fixture
def session():
    with closing(Session("(set! count 0)")) as opened:
        yield opened


def test_calls_share_one_process(session):
    assert [session.ask(COUNT, 1500) for _ in range(3)] == [["1"], ["2"], ["3"]]


@pytest.mark.parametrize(("call", "complaint"), [("(nonsense)", "unbound variable"), ("(while t 1)", "no answer")])
def test_a_new_process_takes_over_after_a_failure(session, monkeypatch, call, complaint):
    session.ask(COUNT)
    with monkeypatch.context() as patch, pytest.raises(FestivalStoppedError, match=complaint):
        patch.setattr("festvox_plugin.frontends.session.PATIENCE", 0.5 if "while" in call else 20)
        session.ask(call)
    assert session.ask(COUNT) == ["1"]
