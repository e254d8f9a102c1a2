"""Ctrl-C during a build."""

import signal

import pytest

from festvox_plugin import build
from festvox_plugin.runtime.interrupts import plain_interrupts


@pytest.fixture(autouse=True)
def usual_handler():
    """A test run in the background may have inherited the signal as ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_that_a_kernel_disguises_stays_an_interrupt(tiny_database, tmp_path):
    def as_numba_does(*_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as interrupt:
            raise SystemError("returned a result with an exception set") from interrupt

    with pytest.raises(KeyboardInterrupt):
        build(tiny_database, tmp_path, progress=as_numba_does)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_error_with_no_interrupt_is_left_as_it_is():
    with pytest.raises(SystemError), plain_interrupts():
        raise SystemError
