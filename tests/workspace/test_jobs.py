import os
import signal

import pytest

from analytics.errors import DeseasonError
from analytics.jobs import launching, scheduler
from analytics.jobs.cache import Cache
from analytics.jobs.jobs import Jobs, Pending
from analytics.jobs.scheduler import Busy, Request, limited_request
from analytics.jobs.tasks import execute
from analytics.jobs.worker import LocalWorker
from tests.workspace import toys
from tests.workspace.toys import held, runs, total, until


@pytest.fixture(scope="module")
def pool(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pool")
    with pytest.MonkeyPatch.context() as monkeypatch:
        toys.teach_workers(folder, monkeypatch)
        jobs = Jobs(Cache(folder / "cache"), [LocalWorker(), LocalWorker()])
        yield jobs
        jobs.close()


@pytest.fixture
def inline(tmp_path):
    return Jobs(Cache(tmp_path / "cache"))


def test_two_processes_asking_at_once_compute_once_and_both_see_progress(pool, tmp_path):
    first = pool.submit(held, folder=str(tmp_path))
    until(lambda: runs(tmp_path))
    other = Jobs(Cache(pool.cache.folder), [LocalWorker()])
    try:
        second = other.submit(held, folder=str(tmp_path))
        until(lambda: second.status().message == "Half way")
        with pytest.raises(Pending):
            second.result()
        (tmp_path / "go").touch()
        assert first.wait() == second.wait() == "job"
        until(lambda: not len(other.scheduler))
    finally:
        other.close()
    assert len(runs(tmp_path)) == 1


def test_the_job_of_a_process_that_died_is_taken_over(pool):
    job = pool.submit(total, start=False, numbers=[20, 22])
    pool.cache.claim(f"running:{job.key}", b'[null, ""]', expire=0.5)
    assert job.wait(60) == 42


def test_background_jobs_leave_a_worker_free(pool, tmp_path):
    queued = [pool.submit(held, background=True, folder=str(tmp_path), name=n) for n in "abc"]
    until(lambda: runs(tmp_path))
    assert pool.submit(total, numbers=[1, 2]).wait(60) == 3
    assert len(runs(tmp_path)) == 1
    (tmp_path / "go").touch()
    assert [job.wait() for job in queued] == [name for name, _ in runs(tmp_path)] == list("abc")


def test_a_killed_worker_is_replaced_and_its_job_run_again(pool, tmp_path):
    job = pool.submit(held, folder=str(tmp_path))
    os.kill(until(lambda: runs(tmp_path))[0][1], signal.SIGKILL)
    until(lambda: len(runs(tmp_path)) == 2)
    (tmp_path / "go").touch()
    assert job.wait() == "job"


def test_a_job_that_kills_every_worker_ends_in_a_message(pool, monkeypatch):
    monkeypatch.setattr(scheduler, "ATTEMPTS", 2)
    with pytest.raises(DeseasonError, match="kept stopping"):
        pool.submit(toys.die).wait()


def test_a_cancelled_job_stays_stopped_until_it_is_retried(pool, tmp_path):
    job = pool.submit(held, folder=str(tmp_path))
    until(lambda: runs(tmp_path))
    pool.cancel(job.key)
    until(lambda: not len(pool.scheduler))
    assert pool.submit(held, folder=str(tmp_path)).status().state == "cancelled"
    (tmp_path / "go").touch()
    job.retry()
    assert (job.wait(), len(runs(tmp_path))) == ("job", 2)


def test_a_visitor_may_have_only_so_much_waiting(pool, tmp_path):
    def ask(visitor, name):
        token = limited_request.set(Request(visitor))
        try:
            return pool.submit(held, folder=str(tmp_path), name=name)
        finally:
            limited_request.reset(token)

    jobs = [ask("eager", f"job{number}") for number in range(scheduler.REQUESTS_PER_VISITOR)]
    with pytest.raises(Busy):
        ask("eager", "another")
    jobs += [ask("eager", "job0"), ask("patient", "another")]
    (tmp_path / "go").touch()
    assert [job.wait() for job in jobs][-2:] == ["job0", "another"]


def test_jobs_as_arguments_arrive_as_their_results(pool):
    parts = [pool.submit(total, numbers=[number, 1]) for number in (100, 200)]
    assert pool.submit(total, numbers=parts).wait() == 302


def test_a_refused_part_is_the_refusal_of_the_whole(inline):
    with pytest.raises(DeseasonError, match="Not with these data"):
        inline.submit(total, numbers=[inline.submit(toys.refuse)]).result()


def test_a_fault_is_logged_and_told_without_its_details(inline, caplog):
    with pytest.raises(DeseasonError, match=r"fault of its own here \(KeyError\)") as error:
        inline.submit(toys.stumble).result()
    assert "secret detail" in caplog.text
    assert "secret detail" not in str(error.value)


def test_a_task_that_meets_a_full_disk_says_so(inline):
    with pytest.raises(DeseasonError, match="disk is full"):
        inline.submit(toys.overflow).result()


def test_only_marked_functions_are_run(inline):
    with pytest.raises(DeseasonError, match="fault"):
        inline.submit(os.getpid).result()


def test_a_damaged_result_is_computed_again(inline):
    part = inline.submit(total, numbers=[1, 2])
    inline.cache._opened().set(f"result:{part.key}", b"damaged")
    assert inline.submit(total, numbers=[part, 4]).wait(10) == 7
    inline.cache._opened().set(f"result:{part.key}", b"damaged")
    assert part.wait(10) == 3


def test_other_code_does_not_share_results(inline, monkeypatch):
    before = inline.submit(total, numbers=[1]).key
    monkeypatch.setattr("analytics.jobs.jobs.code_version", lambda: "next")
    assert inline.submit(total, numbers=[1]).key != before


class Counted:
    """A worker in this process, which tells whether it was started."""

    started = False

    def start(self):
        self.started = True

    def run(self, request, report):
        return execute(request, report)

    def stop(self):
        pass


@pytest.mark.parametrize("compiled", [True, False])
def test_further_workers_start_when_there_is_work_or_code_to_compile(
    tmp_path, monkeypatch, compiled
):
    monkeypatch.setattr(scheduler, "is_compiled", lambda: compiled)
    first, second = Counted(), Counted()
    jobs = Jobs(Cache(tmp_path / "cache"), [first, second])
    try:
        slow = jobs.submit(held, folder=str(tmp_path))
        until(lambda: runs(tmp_path))
        until(lambda: first.started and second.started != compiled, 10)
        assert jobs.submit(total, numbers=[1, 2]).wait(60) == 3
        assert second.started
        (tmp_path / "go").touch()
        assert slow.wait() == "job"
    finally:
        jobs.close()


def test_a_worker_that_was_launched_early_is_the_one_used(tmp_path, monkeypatch):
    toys.teach_workers(tmp_path, monkeypatch)
    launching.launch_early()
    (early,) = launching._early
    (tmp_path / "go").touch()
    jobs = Jobs(Cache(tmp_path / "cache"), [LocalWorker()])
    try:
        jobs.submit(held, folder=str(tmp_path)).wait(60)
    finally:
        jobs.close()
    assert runs(tmp_path) == [("job", early.pid)]
