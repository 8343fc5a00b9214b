"""The one way in which studies spread work: over this machine's cores, or over a Dask cluster.

A case is mostly Python, so threads would only wait for each other. Work goes to other processes in batches.
"""

import os
import pickle
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from hybridstor.installation import how_to_add
from hybridstor.language import at, joined, msg
from hybridstor.model.errors import InputError, SolverError
from hybridstor.studies.shared.pace import Pace
from hybridstor.version import __version__

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Progress = Callable[[int, int], None]  # items done, items in all
_Take = Callable[[int, Sequence[Any]], None]  # a batch's first number, and its answers
_Timed = Callable[[float, int], None]  # the seconds that an item takes, and the items left

WORTH_STARTING_S = 0.3  # less work than this is done here alone
_BATCH_S, _IDLE_S, _CONNECT_S = 0.04, 300, 15
_MOST_CORES = 16  # each costs about 250 MB
_job: dict[str, Callable[[Any], Any]] = {}


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    """`count` is the most local processes to use, this one included. `scheduler` is a Dask cluster's address.

    `pace` is told how long the work will take, with the `later_items` that will follow those of one `map`.
    """

    progress: Progress | None = None
    scheduler: str | None = None
    count: int | None = None
    pace: Pace | None = None
    later_items: int = 0

    @property
    def _processes(self) -> int:
        return self.count or min(core_count(), _MOST_CORES)

    def expect(self, each_s: float, items: float) -> None:
        """For work that is done one item after another."""
        if self.pace:
            self.pace.expect(each_s * items)

    def map(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Each item's answer, in order, whoever worked it out. `work` must be fit to pickle."""
        answers: dict[int, Answer] = {}

        def take(start: int, batch: Sequence[Answer]) -> None:
            for number, answer in enumerate(batch, start):
                answers[number] = answer
                if self.progress:
                    self.progress(len(answers), len(items))

        def timed(each_s: float, left: int) -> None:
            self.expect(each_s, (left + self.later_items) / self._processes)

        if self.scheduler:
            _on_cluster(self.scheduler, work, items, take)
        else:
            _locally(self._processes, work, items, take, timed)
        return [answers[number] for number in range(len(items))]


def _batch(token: str, job: bytes, items: Sequence[Any]) -> list[Any]:
    """A worker unpacks a job once, and so keeps what it derives from the project's series."""
    if not (work := _job.get(token)):
        _job.clear()
        work = _job[token] = pickle.loads(job)
    return list(map(work, items))


def _warm_up() -> None:
    from hybridstor.studies.shared.known_case import solve_known_case

    solve_known_case()


class _Helpers:
    """Processes that stay for a while. They take seconds to start, so nothing ever waits for that."""

    current: "_Helpers | None" = None

    def __init__(self, count: int) -> None:
        from loky import ProcessPoolExecutor

        env = {"PYTHONSAFEPATH": "1", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        self.count, self.pool = count, ProcessPoolExecutor(count, timeout=_IDLE_S, initializer=_warm_up, env=env)
        self.ready: Future[int] = self.pool.submit(int)

    @classmethod
    def get(cls, count: int) -> "_Helpers":
        if cls.current is None or cls.current.count != count:
            stop_helpers()
            cls.current = cls(count)
        return cls.current


def stop_helpers() -> None:
    if helpers := _Helpers.current:
        _Helpers.current = None
        helpers.pool.shutdown(kill_workers=True)


def _locally(count: int, work: Callable[[Any], Any], items: Sequence[Any], take: _Take, timed: _Timed) -> None:
    """This process works too, so a short job is never slower for the helpers' sake."""
    pending: dict[Future[list[Any]], range] = {}
    token, job, helpers = uuid.uuid4().hex, b"", None
    cursor, done_here, spent_s = 0, 0, 0.0
    try:
        while cursor < len(items) or pending:
            # The first item is not timed, since it may compile or load the solver.
            each_s, left = spent_s / max(done_here - 1, 1), len(items) - cursor
            timed(each_s, left)
            if count > 1 and not helpers and each_s * left > (_BATCH_S if _Helpers.current else WORTH_STARTING_S):
                helpers, job = _Helpers.get(count - 1), pickle.dumps(work)
            try:
                while helpers and helpers.ready.done() and len(pending) < 2 * helpers.count and len(items) - cursor > 1:
                    size = max(1, min(int(_BATCH_S / each_s), (len(items) - cursor) // (3 * count)))
                    submitted = helpers.pool.submit(_batch, token, job, items[cursor : cursor + size])
                    pending[submitted] = range(cursor, cursor + size)
                    cursor += size
                if cursor == len(items):
                    wait(pending, return_when=FIRST_COMPLETED)
                for future in [future for future in pending if future.done()]:
                    take(pending[future].start, future.result())
                    del pending[future]
            except BrokenExecutor:  # a helper was killed, perhaps for memory
                stop_helpers()
                for numbers in pending.values():
                    take(numbers.start, [work(items[number]) for number in numbers])
                pending, helpers, count = {}, None, 1
            if cursor < len(items):
                started_s = time.perf_counter()
                take(cursor, [work(items[cursor])])
                spent_s += (time.perf_counter() - started_s) * (done_here > 0)
                cursor, done_here = cursor + 1, done_here + 1
    finally:
        if pending:  # after a failure or an interrupt, nobody wants their answers
            stop_helpers()


def _on_cluster(address: str, work: Callable[[Any], Any], items: Sequence[Any], take: _Take) -> None:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError(joined([msg("--scheduler needs Dask."), how_to_add("cluster")])) from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = msg("no Dask scheduler answers at {address} ({error}).", address=address, error=str(error))
        raise InputError(at("--scheduler", cause)) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
            versions = set(client.run(_version).values())
        except (TimeoutError, ImportError) as error:
            cause = msg("the cluster needs a worker, and hybridstor on each ({error}).", error=str(error))
            raise InputError(at("--scheduler", cause)) from None
        if versions != {_version()}:
            theirs = ", ".join(versions)
            cause = msg("the workers have hybridstor {theirs}, and this is {ours}.", theirs=theirs, ours=_version())
            raise InputError(at("--scheduler", cause))
        # As a task, and not scattered, the job can be made again if the worker that holds it is lost.
        token, job = uuid.uuid4().hex, client.submit(bytes, pickle.dumps(work), pure=False)
        size = min(max(len(items) // (8 * sum(client.nthreads().values())), 1), 200)
        starts = {
            client.submit(_batch, token, job, list(items[start : start + size]), pure=False): start
            for start in range(0, len(items), size)
        }
        try:
            for future in as_completed(starts, loop=client.loop):
                take(starts[future], future.result())
        except KilledWorker:
            cause = msg("Several of the cluster's workers died on the same task. Give them more memory.")
            raise SolverError(cause) from None


def _version() -> str:
    return __version__
