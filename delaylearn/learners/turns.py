"""Threads that share a learner take turns with it."""

import contextlib
import threading
from _thread import RLock
from collections.abc import Collection, Iterator
from typing import Any

#: By the id of each learner in a run: the thread that plays, and the id of the outermost learner.
_in_play: dict[int, tuple[int, int]] = {}
_run_ended = threading.Condition()


class Lock(RLock):  # type: ignore[misc]
    """A lock that a learner can hold and still be pickled. The copy gets a new one."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Lock, ()


@contextlib.contextmanager
def whole_run(learner: Any, parts: Collection[Any]) -> Iterator[None]:
    """Keep `parts`, which are `learner` and the learners inside it, for this thread's run.

    It waits for a run of the same learner. It refuses to wait for another learner with a part in
    common, since that learner may itself be waiting for this thread.
    """
    thread, outermost, claimed = threading.get_ident(), id(learner), []

    def rivals() -> set[int]:
        holders = [_in_play[id(part)] for part in parts if id(part) in _in_play]
        return {played for player, played in holders if player != thread}

    try:
        with _run_ended:
            _run_ended.wait_for(lambda: outermost not in rivals())
            if rivals():
                raise RuntimeError(
                    f"This {type(learner).__name__}, or a learner inside it, is part of another "
                    "learner that another thread is playing. Give each thread learners of its "
                    "own, or use sweep, which copies them."
                )
            claimed = [id(part) for part in parts if id(part) not in _in_play]
            _in_play.update(dict.fromkeys(claimed, (thread, outermost)))
        yield
    finally:
        with _run_ended:
            for key in claimed:
                _in_play.pop(key, None)
            _run_ended.notify_all()
