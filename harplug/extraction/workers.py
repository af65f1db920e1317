"""Running tasks here, in local processes or on a Dask cluster. Accounts come back in the tasks' order."""

import multiprocessing
import pickle
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import repeat

from harplug.extraction.request import Request
from harplug.extraction.receipts import Task, run_task
from harplug.errors import HarplugError, InputError, PluginError, require
from harplug.recordings.model import Account

CONNECT_SECONDS = 10
WORKER_SECONDS = 600


def run_tasks(
    tasks: Sequence[Task], request: Request, processes: int, scheduler: str | None
) -> Generator[Account, None, None]:
    if scheduler and tasks:
        yield from _on_cluster(tasks, _packed(request), scheduler)
    elif processes > 1 and len(tasks) > 1:
        yield from _in_processes(tasks, _packed(request), min(processes, len(tasks)))
    else:
        yield from (run_task(task, request) for task in tasks)


def _packed(request: Request) -> bytes:
    """The spec travels with its plugins' code, so a worker needs nothing but harplug."""
    try:
        return pickle.dumps(request)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise PluginError(f"a plugin cannot be sent to the workers ({error}); use --jobs 1") from error


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _in_processes(tasks: Sequence[Task], request: bytes, processes: int) -> Generator[Account, None, None]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _ignore_interrupts)
    try:
        yield from pool.map(run_task, tasks, repeat(request))
    except BrokenExecutor as error:
        raise HarplugError("a worker process died, perhaps for want of memory; run it again") from error
    finally:
        # Tasks under way are stopped, not awaited. Their drafts are in the scratch folder.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown(cancel_futures=True)


def _on_cluster(tasks: Sequence[Task], request: bytes, address: str) -> Generator[Account, None, None]:
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
            # A task of its own, and not scattered data, which would be lost with the worker that held it.
            shared = client.submit(bytes, request, pure=False)
            for future in client.map(run_task, tasks, request=shared, pure=False):
                yield future.result()
        except HarplugError:
            raise
        except (Exception, distributed.CancelledError) as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            raise HarplugError(f"the cluster at {address} failed ({cause})") from error
