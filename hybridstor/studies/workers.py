"""The one way in which studies spread cases over the machine's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Case = TypeVar("Case")
Answer = TypeVar("Answer")
Progress = Callable[[int, int], None]  # cases done, cases in all


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_cases(work: Callable[[Case], Answer], cases: Sequence[Case], progress: Progress | None = None) -> list[Answer]:
    """Answer each case, in order. Threads are enough because the solvers release the GIL."""
    pool = ThreadPoolExecutor(core_count())
    answers = []
    try:
        for answer in pool.map(work, cases):
            answers.append(answer)
            if progress:
                progress(len(answers), len(cases))
    finally:
        # After a failure or an interrupt, the cases that have not begun are dropped.
        pool.shutdown(cancel_futures=True)
    return answers
