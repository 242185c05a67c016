"""Getting a sweep's jobs to its workers and their outcomes back, even if a worker dies."""

import contextlib
import functools
import itertools
import pickle
import tempfile
import time
import uuid
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

from delaylearn.experiments.sweep_jobs import Failure, run_job
from delaylearn.experiments.sweep_result import Summary

#: A job is the arguments of `run_job`, of which the first is its number.
Jobs = Iterator[tuple[Any, ...]]
Outcomes = Generator[tuple[int, Summary | Failure], None, None]

_SECONDS_WITHOUT_A_WORKER = 60.0


class WorkersStopped(Exception):
    """The sweep cannot go on. `playing` holds the numbers of the jobs that were cut off."""

    def __init__(self, playing: list[int]) -> None:
        self.playing = playing


def outcomes_of(jobs: Jobs, n_jobs: int | None) -> Outcomes:
    """Each job's number and outcome as it finishes, on the back end that joblib has chosen."""
    import joblib

    backend = joblib.parallel.get_active_backend()[0]
    kinds = {kind.__name__ for kind in type(backend).__mro__}
    if "DaskDistributedBackend" in kinds:
        yield from _on_dask(jobs, backend)
        return
    # The pool of "multiprocessing" waits for ever for a worker that has died.
    is_pool = "MultiprocessingBackend" in kinds
    parallel = joblib.Parallel(
        n_jobs=n_jobs,
        backend="loky" if is_pool else None,
        return_as="generator_unordered" if is_pool or backend.supports_return_generator else "list",
        batch_size=1,  # A finished run must not wait in a batch, where Ctrl-C would lose it.
        max_nbytes=None,  # Memory-mapped costs are slow to index once in every episode.
    )
    if parallel.n_jobs == 1:
        yield from itertools.starmap(run_job, jobs)
        return
    with tempfile.TemporaryDirectory(prefix="sweep-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        try:
            for number, outcome in parallel(joblib.delayed(_signed)(folder, *j) for j in jobs):
                yield number, outcome
                (folder / f"{number}.done").unlink(missing_ok=True)
        except Exception as error:
            # Once one worker has died, joblib drops the outcomes that it has not handed over.
            yield from (pickle.loads(file.read_bytes()) for file in folder.glob("*.done"))
            raise WorkersStopped([int(file.stem) for file in folder.glob("*.playing")]) from error


def _signed(folder: Path, number: int, *job: Any) -> tuple[int, Summary | Failure]:
    """`run_job`, which also leaves word in `folder` of having begun, and then its outcome."""
    note = folder / f"{number}.playing"
    with contextlib.suppress(OSError):  # A worker on another machine has no such folder.
        note.touch()
    try:
        outcome = run_job(number, *job)
    except SystemExit as error:  # joblib would raise it in the caller, and all results be lost.
        outcome = number, Failure.of(error)
    try:
        spare_copy = pickle.dumps(outcome)
    except Exception:  # joblib's own pickler can send more, such as a class from a notebook.
        note.unlink(missing_ok=True)
        return outcome
    with contextlib.suppress(OSError):
        note.write_bytes(spare_copy)
        note.replace(note.with_suffix(".done"))
    return outcome


def _on_dask(jobs: Jobs, backend: Any) -> Outcomes:
    """Straight to Dask's client, since joblib never hears of a task that Dask has given up."""
    from distributed import wait

    client, options = backend.client, {"pure": False} | backend.submit_kwargs
    patience = max(_SECONDS_WITHOUT_A_WORKER, backend.wait_for_workers_timeout or 0)
    playing: dict[Any, int] = {}
    threads, counted, staffed = 0, -float("inf"), time.monotonic()
    try:
        while True:
            if (now := time.monotonic()) > counted + 1:
                threads, counted = sum(client.nthreads().values()), now
                staffed = now if threads else staffed
            if now > staffed + patience:
                raise TimeoutError(f"The cluster has had no worker for {patience:g} seconds.")
            # Dask blames a death on all tasks that the worker held, so none waits on a worker.
            for job in itertools.islice(jobs, max(max(threads, 1) - len(playing), 0)):
                key = f"sweep-{uuid.uuid4().hex}"
                future = client.submit(functools.partial(run_job, *job), key=key, **options)
                playing[future] = job[0]
            if not playing:
                return
            with contextlib.suppress(TimeoutError):
                wait(list(playing), timeout=1, return_when="FIRST_COMPLETED")
            for future in [future for future in playing if future.done()]:
                try:
                    outcome = future.result(timeout=patience)[1]
                except Exception as error:
                    outcome = Failure.of(error)
                yield playing.pop(future), outcome
    except Exception as error:
        raise WorkersStopped(list(playing.values())) from error
    finally:
        for future in playing:
            future.release()
