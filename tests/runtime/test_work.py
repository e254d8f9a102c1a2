import os
import signal
import threading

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


@pytest.mark.parametrize("jobs", [1, 2, 5])
def test_the_first_item_to_fail_gives_the_error_and_the_rest_are_not_begun(jobs):
    begun = []

    def fail_from_the_tenth(number):
        begun.append(number)
        if number >= 10:
            raise IndexError(number)

    with pytest.raises(IndexError, match=r"^10$"):
        Work(jobs).map("", fail_from_the_tenth, range(1000))
    assert len(begun) <= 10 + jobs


def test_threads_share_the_items_and_only_the_caller_reports():
    reports, both_began = [], threading.Barrier(2, timeout=60)
    work = Work(2, lambda _, done, total: reports.append((threading.get_ident(), done, total)))

    def meet(_):
        both_began.wait()
        return threading.get_ident()

    assert len(set(work.map("Meeting", meet, range(4)))) == 2
    threads, done, totals = zip(*reports, strict=True)
    assert (set(threads), set(totals)) == ({threading.get_ident()}, {4})
    assert list(done) == sorted(done)
    assert (done[0], done[-1]) == (0, 4)
