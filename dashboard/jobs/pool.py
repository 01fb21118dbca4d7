"""A pool of worker processes that visitors share, with a result cache and real cancellation.

`concurrent.futures.ProcessPoolExecutor` has one queue, cannot pause or stop a running job, and
breaks for good when one worker dies; a dashboard needs the opposite of all three.

There are a few more processes than may run at once. So a job can be paused where it stands, however
long it is, while another takes its core. `turns` says which jobs run.
"""

import contextlib
import hashlib
import io
import math
import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cachetools import LRUCache

from dashboard.jobs import turns
from dashboard.jobs.messages import Answer, Fitted, Order, Ready, Start
from dashboard.jobs.process import Process
from dashboard.jobs.turns import Account, Claim, Priority

CACHE_BYTES = 256 * 2**20
# What stays when everybody has left: the latest results, and workers that have grown no more.
IDLE_CACHE_BYTES, IDLE_GROWTH_BYTES = 16 * 2**20, 8 * 2**20
# A job that kills two workers in a row is probably what kills them.
ATTEMPTS = 2
# Long work yields the processor to the server, the browser and the quick worker.
BULK_NICENESS = 10
# Processes for paused jobs: enough for two visitors with two long jobs each, beside a newcomer.
SPARES = 4
# Starting one takes a second of a core. So they wait until they may be needed, or until the
# visitors have asked for nothing for this long. A pool without visitors has none.
QUIET_SECONDS = 8.0
# While jobs run, the queue is put in order this often.
TICK_SECONDS = 0.1


class WorkerLost(RuntimeError):
    """The worker died on every attempt at a job."""


@dataclass(eq=False)
class Job:
    call: bytes
    key: bytes | None
    subject: bytes | None  # the key of its Solution
    fitted: bool
    head_start: float
    waiters: dict[Future[Any], Claim] = field(default_factory=dict)
    lane: "Lane | None" = None
    seconds: float = 0.0  # run since it last began
    attempts: int = 0
    displaced: bool = False  # it once had to give up its worker


@dataclass(eq=False)
class Lane:
    """One worker process, replaced when it dies, and what it is doing."""

    quick: bool  # kept for quick jobs
    process: Process
    ready: bool = False
    job: Job | None = None
    paused: bool = False
    leaving: bool = False  # its job has been abandoned, and has yet to end
    fitting: bytes | None = None  # the Solution that other jobs are waiting for
    holds: bytes | None = None  # the fitted Solution that it had last

    @property
    def free(self) -> bool:
        return self.job is None and not self.leaving


class Place(NamedTuple):
    """Of a job in the queue: see `turns.place`. Among equals, one that needs no fits waits."""

    last: bool
    seconds: float
    unfitted: bool


def digest(*parts: object) -> bytes:
    """A key that depends on every byte of the values, and not on which of them are shared."""
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.fast = True
    pickler.dump(parts)
    return hashlib.sha256(stream.getbuffer()).digest()


class Pool:
    """Runs `workers` jobs at once, on that many processes, one for quick jobs, and `spares`."""

    def __init__(self, workers: int, cache_bytes: int = CACHE_BYTES, spares: int = SPARES) -> None:
        self.workers, self.spares = workers, spares
        self.cache: LRUCache[bytes, bytes] = LRUCache(cache_bytes, getsizeof=len)
        self.lanes: list[Lane] = []
        self._jobs: list[Job] = []  # all that somebody waits for, oldest first
        self._by_key: dict[bytes, Job] = {}
        self._anonymous = turns.Visitor()
        self._changed = threading.Condition()
        self._closed = False
        self._busy = math.inf  # when a job was last asked for, or running
        with self._changed:
            for index in range(workers + 1):
                self._add_lane(quick=index == 0)
        threading.Thread(target=self._direct, daemon=True).start()

    def submit(
        self,
        function: Callable[..., Any],
        *args: Any,
        solving: tuple[Any, float] | tuple[Any, float, str] | None = None,
        priority: Priority = Priority.NORMAL,
        cache: bool = True,
        fitted: bool = False,
        head_start: float = 0.0,
        account: Account | None = None,
    ) -> Future[Any]:
        """Run function(*args), or function(solution, *args) when `solving` is (problem, tol).
        A method may follow those.

        Equal requests share one run and its cached result; each gets a copy of its own.
        Cancelling the future stops the job, even a running one, unless others wait for it.
        A job that needs values of q should say `fitted`: then one worker solves the problem and
        makes its fits, and the others get a copy. The job's time is booked to `account`.
        For the seconds of its `head_start` it counts as two jobs, unless other visitors wait.
        """
        solution_key = digest(solving[0].key, *solving[1:]) if solving else None
        key = digest(function, args, solution_key) if cache else None
        future: Future[Any] = Future()
        with self._changed:
            self._busy = time.monotonic()
            if key and key in self.cache:
                future.set_result(pickle.loads(self.cache[key]))
                return future
            job = self._by_key.get(key) if key else None
            if job is None:
                subject = (solution_key, pickle.dumps(solving)) if solving else None
                call = pickle.dumps((function, args, subject), pickle.HIGHEST_PROTOCOL)
                self._jobs.append(job := Job(call, key, solution_key, fitted, head_start))
                if key:
                    self._by_key[key] = job
            job.waiters[future] = Claim(account or Account(self._anonymous), priority)
            self._changed.notify_all()
        future.add_done_callback(lambda done: self._withdraw(job, done))
        return future

    def allow(self, account: Account, seconds: float) -> None:
        """Let the account's jobs run for this much longer; zero pauses them."""
        with self._changed:
            account.allowed = account.spent + seconds
            self._changed.notify_all()

    def remember(self, key: bytes, value: object) -> None:
        """Cache something put together from several jobs, under a `digest` of its parameters."""
        self._keep(key, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))

    def recall(self, key: bytes) -> Any:
        """A copy of what was remembered, or None."""
        with self._changed:
            payload = self.cache.get(key)
        return None if payload is None else pickle.loads(payload)

    def shrink(self) -> None:
        """Give back the memory that past visitors' work has taken."""
        with self._changed:
            while self.cache.currsize > IDLE_CACHE_BYTES:
                self.cache.popitem()
            self._busy = math.inf
            for spare in [lane for lane in self.lanes[1 + self.workers :] if lane.free]:
                self.lanes.remove(spare)
                spare.process.popen.kill()
            self._changed.notify_all()
            for lane in self.lanes:
                if lane.free and lane.ready and lane.process.growth() > IDLE_GROWTH_BYTES:
                    lane.process.popen.kill()  # it is replaced, as any that dies

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for lane in self.lanes:
            lane.process.popen.kill()

    def _keep(self, key: bytes, payload: bytes) -> None:
        with self._changed:
            if len(payload) <= self.cache.maxsize:
                self.cache[key] = payload

    def _withdraw(self, job: Job, future: Future[Any]) -> None:
        if not future.cancelled():
            return
        future.set_running_or_notify_cancel()  # wakes concurrent.futures.wait
        with self._changed:
            if job.waiters.pop(future, None) and not job.waiters:
                self._forget(job)
                self._abandon(job)
            self._changed.notify_all()

    def _forget(self, job: Job) -> None:
        self._jobs.remove(job)
        if job.key:
            del self._by_key[job.key]

    # Giving out the cores. All of this runs under the lock.

    def _direct(self) -> None:
        with self._changed:
            while not self._closed:
                began = time.monotonic()
                running = self._give_turns(began)
                missing = len(self.lanes) < 1 + self.workers + self.spares and self._busy < math.inf
                if missing and self._may_start_spare(began):
                    self._add_lane()
                left = (job.head_start - job.seconds for job in running)
                tick = min([TICK_SECONDS, *(seconds for seconds in left if seconds > 0)])
                lanes = {job: job.lane for job in running}  # one that ends forgets its lane
                self._changed.wait(tick if running or missing else None)
                now = time.monotonic()
                if running:
                    self._busy = now
                for job, claims in running.items():
                    job.seconds += now - began
                    used = lane.process.use() if (lane := lanes[job]) and lane.ready else 0.0
                    turns.charge(claims, now - began, used, now)

    def _is_shared(self) -> bool:
        claims = (claim for job in self._jobs for claim in job.waiters.values())
        return len({claim.account.visitor for claim in claims}) > 1

    def _may_start_spare(self, now: float) -> bool:
        """One at a time: once a job is long, several visitors wait, or all is quiet."""
        if not all(lane.ready for lane in self.lanes):
            return False
        long = any(job.seconds > turns.LONG_JOB for job in self._jobs)
        return long or self._is_shared() or now - self._busy > QUIET_SECONDS

    def _claims(self) -> dict[Job, list[Claim]]:
        """The jobs that could run now. One that waits for fits lends its claims to their maker."""
        makers = {lane.fitting: lane.job for lane in self.lanes if lane.fitting and lane.job}
        found: dict[Job, list[Claim]] = {}
        for job in self._jobs:
            claims = [claim for claim in job.waiters.values() if not claim.account.exhausted]
            if job.seconds > turns.LONG_JOB or (job.subject and job.subject not in self.cache):
                claims = [Claim(c.account, max(c.priority, Priority.NORMAL)) for c in claims]
            if claims:
                runner = makers.get(job.subject, job) if job.subject and not job.lane else job
                found.setdefault(runner, []).extend(claims)
        return found

    def _give_turns(self, now: float) -> dict[Job, list[Claim]]:
        """Start or resume the first jobs of the queue, pause the others, and return the first."""
        claims = self._claims()
        places = {job: self._place(job, claims[job], now) for job in claims}
        running: dict[Job, list[Claim]] = {}
        cores, shared = self.workers, self._is_shared()
        for job in sorted(places, key=places.__getitem__):
            if cores <= 0:
                break
            if job.lane is None:
                if job.subject and any(lane.fitting == job.subject for lane in self.lanes):
                    continue
                quick = any(claim.priority is Priority.QUICK for claim in claims[job])
                if lane := self._free_lane(quick):
                    self._start(lane, job)
                else:
                    self._make_room(job, quick, places)
            if job.lane is not None:
                running[job] = claims[job]
                cores -= 2 if job.seconds < job.head_start and not shared else 1
        for lane in self.lanes:
            if lane.job is not None and lane.paused != (lane.job not in running):
                lane.paused = not lane.paused
                lane.process.send(Order.PAUSE if lane.paused else Order.RESUME)
        return running

    @staticmethod
    def _place(job: Job, claims: list[Claim], now: float) -> Place:
        advantage = 0.0
        if job.lane is not None:
            advantage = turns.PAUSED_ADVANTAGE if job.lane.paused else turns.RUNNING_ADVANTAGE
        return Place(*turns.place(claims, now, advantage), not job.fitted)

    def _free_lane(self, quick: bool) -> Lane | None:
        """The first that will do, so that the spares are little used and stay small."""
        free = [lane for lane in self.lanes if lane.free and (quick or not lane.quick)]
        return min(free, key=lambda lane: not lane.ready, default=None)

    def _make_room(self, job: Job, quick: bool, places: dict[Job, Place]) -> None:
        """Every process holds a job: send one back to the queue, to begin again later.

        Work that its visitor has paused goes first, and then a short job of those that come last.
        Otherwise it is the long job that has least to lose. The longest few are never touched, and
        a job that was displaced displaces no other, so every job ends.
        """
        if any(lane.leaving for lane in self.lanes):
            return
        held = [lane.job for lane in self.lanes if lane.job and (quick or not lane.quick)]
        held.sort(key=lambda other: other.seconds)
        choices = [other for other in held if other not in places]
        if not job.displaced:
            behind = [other for other in held if other in places and places[other] > places[job]]
            long = [other for other in held if other.seconds > turns.LONG_JOB]
            if not places[job].last:
                choices += [other for other in behind if places[other].last and other not in long]
            choices += [other for other in long[: -self.spares or None] if other in behind]
        if choices:
            choices[0].displaced, choices[0].attempts = True, 0
            self._abandon(choices[0])

    def _start(self, lane: Lane, job: Job) -> None:
        solution = self.cache.get(job.subject) if job.subject else None
        share = job.fitted and solution is None and lane.holds != job.subject
        lane.process.send(Start(job.call, solution if lane.holds != job.subject else None, share))
        lane.job, lane.paused, lane.fitting = job, False, job.subject if share else None
        if job.subject and lane.holds != job.subject:
            lane.holds = job.subject if solution else None
        job.lane, job.seconds = lane, 0.0
        if lane.process.popen.poll() is None:
            job.attempts += 1
        self._changed.notify_all()  # a lane whose process could not start waits for a job

    def _abandon(self, job: Job) -> None:
        if (lane := job.lane) is not None:
            lane.process.send(Order.ABANDON)
            lane.leaving = True
            lane.job = lane.fitting = lane.holds = job.lane = None

    # Listening to the workers, with a thread for each.

    def _add_lane(self, quick: bool = False) -> None:
        self.lanes.append(lane := Lane(quick, Process(0 if quick else BULK_NICENESS)))
        threading.Thread(target=self._listen, args=[lane], daemon=True).start()

    def _listen(self, lane: Lane) -> None:
        def is_gone() -> bool:
            return self._closed or lane not in self.lanes

        while True:
            message = lane.process.receive()
            with self._changed:
                if message is None:
                    self._changed.wait_for(lambda: is_gone() or lane.ready or not lane.free)
                    if is_gone():
                        return
                    message = self._replace(lane)
                waiters = self._note(lane, message)
                self._changed.notify_all()
            while waiters:
                assert isinstance(message, Answer)
                _deliver(waiters.pop(0), message)

    def _replace(self, lane: Lane) -> Answer | None:
        """Start a new process on a dead one's job, or return the answer that gives the job up."""
        lane.process = Process(0 if lane.quick else BULK_NICENESS)
        lane.ready, lane.leaving, lane.holds = False, False, None
        if lane.job is not None and lane.job.attempts >= ATTEMPTS:
            lost = WorkerLost("The worker process died twice on this job; memory may have run out.")
            return Answer(False, pickle.dumps(lost))
        if lane.job is not None:
            self._start(lane, lane.job)
        return None

    def _note(self, lane: Lane, message: Ready | Fitted | Answer | None) -> list[Future[Any]]:
        """Take in a worker's message, and return the futures that it answers."""
        job = lane.job
        if isinstance(message, Ready):
            lane.ready = True
            lane.process.begin_metering()
        elif isinstance(message, Fitted) and lane.fitting:
            self._keep(lane.fitting, message.solution)
            lane.holds, lane.fitting = lane.fitting, None
        elif isinstance(message, Answer):
            lane.job, lane.fitting, lane.leaving = None, None, False
            if not message.succeeded:
                lane.holds = None
            if job is not None:
                if message.succeeded and job.key:
                    self._keep(job.key, message.payload)
                self._forget(job)
                waiters, job.waiters, job.lane = job.waiters, {}, None
                return list(waiters)
        return []


def _deliver(future: Future[Any], answer: Answer) -> None:
    try:
        value, succeeded = pickle.loads(answer.payload), answer.succeeded
    except Exception as error:
        value, succeeded = error, False
    with contextlib.suppress(InvalidStateError):  # cancelled this very moment
        (future.set_result if succeeded else future.set_exception)(value)
