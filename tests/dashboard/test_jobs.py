"""The worker pool, with functions that any worker can import."""

import operator
import os
import pickle
import subprocess
import sys
import time
import timeit
import uuid
from concurrent.futures import wait

import numpy as np
import psutil
import pytest

import nutm_core as nutm
from dashboard.jobs import BACKGROUND, NORMAL, QUICK, Account, Visitor, WorkerLost, turns
from dashboard.jobs.pool import Pool, digest
from nutm_core.checks import exact

ENDLESS = 10**12  # turns of an empty loop: a job that only cancelling can end
WAIT = 60


@pytest.fixture(scope="module")
def pool():
    small = Pool(workers=1, cache_bytes=100_000, spares=0)
    yield small
    small.close()


def until(condition):
    deadline = time.monotonic() + WAIT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def endless(pool, account=None, **options):
    """A job without checkpoints, which only cancelling can end."""
    loop = timeit.timeit, "pass", "pass", time.perf_counter, ENDLESS
    return pool.submit(*loop, cache=False, account=account, **options)


def occupy(pool):
    """Keep the one general worker busy until the returned job is cancelled."""
    job = endless(pool)
    until(lambda: pool.lanes[1].job is not None)
    return job


def test_equal_requests_share_a_result_and_unequal_ones_do_not(pool):
    first, second = (pool.submit(uuid.uuid4).result(WAIT) for _ in range(2))
    assert first == second != pool.submit(uuid.uuid4, cache=False).result(WAIT)
    big = np.zeros(200_000)
    edited = [np.where(np.arange(big.size) == i, 1.0, big) for i in range(70_000, 70_020)]
    assert len({digest(array) for array in [big, *edited]}) == 21


def test_each_caller_gets_a_copy_of_its_own(pool):
    pool.submit(np.zeros, 3).result(WAIT)[:] = 7
    assert not pool.submit(np.zeros, 3).result(WAIT).any()


def test_the_cache_is_bounded_in_bytes(pool):
    for size in (*range(3000, 3010), 50_000):
        assert pool.submit(np.ones, size).result(WAIT).size == size
        assert sum(map(len, pool.cache.values())) <= 100_000
    assert len(pool.cache) >= 3


def test_a_quick_job_passes_long_work_and_cancelling_frees_the_worker(pool):
    worker = pool.submit(os.getpid, cache=False).result(WAIT)
    blocker = occupy(pool)
    late = pool.submit(time.monotonic_ns, priority=BACKGROUND, cache=False)
    early = pool.submit(time.monotonic_ns, priority=NORMAL, cache=False)
    assert pool.submit(operator.add, 1, 2, priority=QUICK).result(WAIT) == 3
    assert blocker.cancel() and wait([blocker], WAIT).done
    assert early.result(WAIT) < late.result(WAIT)
    assert pool.submit(os.getpid, cache=False).result(WAIT) == worker


def test_one_caller_cancelling_leaves_a_shared_job_to_the_other(pool):
    blocker = occupy(pool)
    leaving, staying = (pool.submit(operator.mul, 6, 7) for _ in range(2))
    leaving.cancel()
    blocker.cancel()
    assert staying.result(WAIT) == 42


def test_a_visitor_passes_others_whose_jobs_never_end(pool):
    """There is one general worker and no spare, so each endless job has to give up its process."""
    hogs = [endless(pool, Account()) for _ in range(2)]
    until(lambda: pool.lanes[1].job is not None)
    assert pool.submit(operator.add, 20, 22, account=Account()).result(WAIT) == 42
    assert all(hog.cancel() for hog in hogs)


def test_work_pauses_at_its_budget_and_goes_on_where_it_was(pool):
    account = Account(allowed=0.01)
    count = "n = 0\nwhile time.process_time() < end: n += 1"
    setup = "import time; end = time.process_time() + 0.8"
    job = pool.submit(timeit.timeit, count, setup, time.process_time, 1, account=account)
    until(lambda: pool.lanes[1].job is not None and pool.lanes[1].paused)
    worker = psutil.Process(pool.lanes[1].process.popen.pid)

    def rests():
        before = worker.cpu_times()
        time.sleep(0.2)
        return worker.cpu_times() == before

    until(rests)
    assert account.exhausted and not job.done()
    pool.allow(account, WAIT)
    assert 0.7 < job.result(WAIT) < 1


def test_the_budget_counts_processor_time_and_not_the_clock(pool):
    account = Account(allowed=0.3)
    pool.submit(time.sleep, 1, cache=False, account=account).result(WAIT)
    assert account.spent < 0.2
    before = pool.submit(time.process_time, cache=False).result(WAIT)
    job = endless(pool, account)
    until(lambda: account.exhausted)
    job.cancel()
    assert pool.submit(time.process_time, cache=False).result(WAIT) - before > 0.2


def test_shrinking_keeps_the_latest_results_and_renews_a_worker_that_has_grown(pool, monkeypatch):
    monkeypatch.setattr(sys.modules[Pool.__module__], "IDLE_CACHE_BYTES", 30_000)
    hoard = "import sys; sys.hoard = b'x' * 50_000_000"
    pool.submit(timeit.timeit, hoard, "pass", time.time, 1, cache=False).result(WAIT)
    grown = pool.submit(os.getpid, cache=False).result(WAIT)
    for key in (b"old", b"new"):
        pool.remember(key, bytes(20_000))
    pool.shrink()
    assert pool.recall(b"old") is None and pool.recall(b"new") == bytes(20_000)
    assert pool.submit(os.getpid, cache=False).result(WAIT) != grown


def test_a_worker_does_not_read_its_jobs_from_standard_input(pool):
    """On Windows a library that is loaded later would wait for that read for ever."""
    assert pool.submit(os.read, 0, 1, cache=False).result(WAIT) == b""


def shares(claims, seconds=60):
    """Run one core by the rules, on a clock of our own: each claim's turns, as (start, length)."""
    history, running = {claim: [] for claim in claims}, None
    for now in np.arange(0, seconds, 0.1):

        def place(claim, now=now, running=running):
            advantage = turns.RUNNING_ADVANTAGE if claim is running else turns.PAUSED_ADVANTAGE
            return turns.place([claim], now, advantage)

        if (first := min(claims, key=place)) is not running:
            history[running := first].append([now, 0])
        history[running][-1][1] += 0.1
        turns.charge([running], 0.1, 0.1, now + 0.1)
    return [np.reshape(history[claim], (-1, 2)) for claim in claims]


def test_visitors_take_short_and_equal_turns():
    first, second = Account(), Account()
    one, other = shares([turns.Claim(first, NORMAL), turns.Claim(second, NORMAL)], 25)
    assert abs(first.spent - second.spent) < 1
    assert max(one[:, 1].max(), other[:, 1].max()) < 1.1


def test_background_work_waits_for_a_picture_but_not_for_ever():
    sweeping = Visitor()
    sweeping.charge(100, BACKGROUND, 0)  # a visitor's sweep does not count against their picture
    picture, other = turns.Claim(Account(sweeping), NORMAL), turns.Claim(Account(), BACKGROUND)
    _, background = shares([picture, other], 40)
    assert background[0, 0] == pytest.approx(turns.LONG_WORK, abs=0.3)


def test_a_stream_of_quick_jobs_leaves_room_for_another_visitor():
    playing, waiting = Account(), Account()
    shares([turns.Claim(playing, QUICK), turns.Claim(waiting, NORMAL)], 10)
    assert waiting.spent > 3


def test_a_killed_worker_is_replaced_and_its_job_retried(pool):
    worker = pool.submit(os.getpid, cache=False).result(WAIT)
    job = pool.submit(time.sleep, 0.5, cache=False)
    while pool.lanes[1].job is None:
        time.sleep(0.01)
    psutil.Process(worker).kill()
    assert job.result(WAIT) is None
    assert pool.submit(os.getpid, cache=False).result(WAIT) != worker


def test_a_job_that_kills_every_worker_is_reported(pool):
    with pytest.raises(WorkerLost):
        pool.submit(os._exit, 1).result(WAIT)
    assert pool.submit(operator.neg, 1).result(WAIT) == -1


def test_a_worker_keeps_its_solution_and_has_one_blas_thread(pool):
    solving = nutm.Problem("sech(x)", 1, nutm.Neumann()), 1e-8
    q = pool.submit(operator.call, 1.0, 2.0, solving=solving).result(WAIT)
    assert abs(q - np.exp(2j) / np.cosh(1)) < 1e-8
    assert len({pool.submit(id, solving=solving, cache=False).result(WAIT) for _ in range(2)}) == 1
    assert pool.submit(os.getenv, "OPENBLAS_NUM_THREADS").result(WAIT) == "1"
    with pytest.raises(nutm.InputError) as refusal:
        pool.submit(operator.call, -1.0, 2.0, solving=solving).result(WAIT)
    assert refusal.value.field == "x"


def test_abandoning_a_job_leaves_later_answers_unchanged(pool):
    solving = nutm.Problem("x*exp(-x^2)", -1), 1e-8
    before = pool.submit(operator.call, 1.0, 2.0, solving=solving, cache=False).result(WAIT)
    x, t = np.geomspace(1e-2, 1e7, 300), np.geomspace(1e-8, 1e8, 300)[:, None]  # over 50 octaves
    for pause in (0, 0.03, 0.2):
        job = pool.submit(operator.call, x, t, solving=solving)
        time.sleep(pause)
        assert job.cancel()
    assert pool.submit(operator.call, 1.0, 2.0, solving=solving).result(WAIT) == before


def test_workers_end_with_a_server_that_dies():
    code = (
        "import os; from dashboard.jobs.pool import Pool;"
        "print(*(lane.process.popen.pid for lane in Pool(0).lanes), flush=True); os._exit(0)"
    )
    # The workers inherit standard error, so the pipe closes only when they have ended too.
    run = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, timeout=WAIT, check=True
    )
    assert run.stdout.strip().isdigit() and not run.stderr


@pytest.fixture(scope="module")
def pair():
    two = Pool(workers=2, spares=1)
    yield two
    two.close()


def sampled():
    x = np.linspace(0, 35, 1500)
    return nutm.Problem(nutm.Samples(x, 1 / np.cosh(x)), 1, nutm.Neumann())


SHARED = {
    "formula": lambda: nutm.Problem("sech(x)", 1, nutm.Neumann()),
    "samples": sampled,
    "boundary values": lambda: exact.soliton(0, 0.5, 0).problem(T=2),
    "spectral data": lambda: nutm.SpectralProblem(1, "0", poles=[0.5j], constants=[-1j]),
}


@pytest.mark.parametrize("name", SHARED)
def test_one_worker_fits_a_solution_and_the_others_get_a_copy(pair, name):
    solving = SHARED[name](), 1e-5
    jobs = [
        pair.submit(operator.call, 1.0, t, solving=solving, fitted=True) for t in (0.5, 1.0, 2.0)
    ]
    for job, t in zip(jobs, (0.5, 1, 2), strict=True):
        assert abs(job.result(WAIT) - np.exp(1j * t) / np.cosh(1)) < 1e-5
    # This job makes no fit, and goes to the quick worker, which has had no job of this problem.
    copy = pair.submit(pickle.dumps, solving=solving, priority=QUICK).result(WAIT)
    assert len(copy) > len(pickle.dumps(nutm.solve(*solving, warn=False))) + 200


def test_long_jobs_are_paused_for_a_newcomer_and_keep_their_processes(pair):
    pair.submit(time.sleep, 1.2, cache=False).result(WAIT)  # a long job starts the spare
    until(lambda: len(pair.lanes) == 4 and all(lane.ready and lane.free for lane in pair.lanes))
    hogs = [endless(pair, Account()) for _ in range(2)]
    until(lambda: sum(lane.job is not None for lane in pair.lanes) == 2)
    held = {lane.process.popen.pid: lane.job for lane in pair.lanes if lane.job}
    assert pair.submit(os.getpid, cache=False, account=Account()).result(WAIT) not in held
    assert not any(job.displaced for job in held.values())
    assert all(hog.cancel() for hog in hogs)


@pytest.mark.parametrize("mishap", ["cancelled", "killed"])
def test_those_who_wait_for_the_fits_outlive_the_job_that_makes_them(pair, mishap):
    solving = nutm.Problem("exp(-(x-6)^2)", -1, nutm.Robin(len(mishap))), 1e-9
    first = pair.submit(operator.call, 5.0, 0.0, solving=solving, fitted=True)
    while not (fitting := [lane for lane in pair.lanes if lane.fitting]) and not first.done():
        time.sleep(0.001)
    second = pair.submit(operator.call, 6.0, 0.0, solving=solving, fitted=True)
    first.cancel() if mishap == "cancelled" else fitting[0].process.popen.kill()
    assert abs(second.result(WAIT) - 1) < 1e-9


def test_spare_workers_wait_for_a_long_job_and_leave_with_the_visitors(monkeypatch):
    monkeypatch.setattr(sys.modules[Pool.__module__], "QUIET_SECONDS", 1e9)
    lazy = Pool(workers=1, spares=1)
    try:
        until(lambda: all(lane.ready for lane in lazy.lanes))
        assert len(lazy.lanes) == 2
        for _ in range(2):
            long = endless(lazy)
            until(lambda: len(lazy.lanes) == 3)
            spare = lazy.lanes[2].process.popen
            long.cancel()
            lazy.shrink()
            assert len(lazy.lanes) == 2 and spare.wait(WAIT)
    finally:
        lazy.close()


def test_background_work_that_has_just_begun_gives_up_its_process(pool, monkeypatch):
    monkeypatch.setattr(turns, "LONG_JOB", 1e9)
    background = endless(pool, priority=BACKGROUND)
    until(lambda: pool.lanes[1].job is not None)
    assert pool.submit(operator.add, 1, 2, cache=False).result(WAIT) == 3
    assert background.cancel()


def test_a_head_start_holds_other_work_back_until_another_visitor_comes(pair):
    visitor = Visitor()
    first = endless(pair, Account(visitor), priority=QUICK, head_start=ENDLESS)
    held = pair.submit(os.getpid, account=Account(visitor), cache=False)
    assert not wait([held], 0.3).done
    assert pair.submit(operator.add, 1, 1, account=Account(), cache=False).result(WAIT) == 2
    assert first.cancel() and held.result(WAIT)
