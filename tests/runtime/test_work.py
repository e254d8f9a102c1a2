import os
import signal

import pytest

from festvox_plugin.runtime.work import Work


@pytest.mark.parametrize("jobs", [1, 2, 3, 9])
@pytest.mark.parametrize("count", [0, 1, 7])
def test_results_keep_their_order(jobs, count):
    work, items = Work(jobs), range(count)
    assert work.map("", str, items) == work.map_forked("", str, items) == list(map(str, items))


def test_one_job_stays_in_one_process_and_two_do_not():
    assert [len(set(Work(jobs).map_forked("", lambda _: os.getpid(), range(4)))) for jobs in (1, 2)] == [1, 2]


def test_an_error_in_a_copy_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        Work(2).map_forked("", lambda number: 1 / number, [1, 0])


def test_the_work_of_a_killed_copy_is_done_here():
    parent = os.getpid()
    with Work(2).in_fork(lambda: os.getpid() == parent or os.kill(os.getpid(), signal.SIGKILL)) as result:
        assert result() is True
