"""Running tasks here, in local processes or on a Dask cluster. Accounts come back in the tasks' order."""

import os
import pickle
import signal
import threading
import traceback
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from harplug.errors import HarplugError, InputError, PluginError, require
from harplug.extraction.finding import Input
from harplug.extraction.one_table import write_table
from harplug.extraction.pipeline import Job, Watcher, computed, label_columns, recipe_facts
from harplug.extraction.receipts import write_receipt
from harplug.extraction.request import Request
from harplug.files.output import atomic
from harplug.recordings.account import Account

CONNECT_SECONDS = 10
WORKER_SECONDS = 600


@dataclass(frozen=True)
class Task:
    """One recording for another process or machine, which reads and writes the files itself."""

    given: Input
    output: Path
    scratch: Path  # for drafts; whoever made the task clears it
    stamp: str = ""  # set for a table of its own. Without it, the output is blocks to be merged
    threads: int = 1


_unpacked = lru_cache(maxsize=1)(pickle.loads)


def run_task(task: Task, request: Request | bytes) -> Account:
    """Safe to run twice, for the output appears whole. A bad recording is reported in the account."""
    unpacked = _unpacked(request) if isinstance(request, bytes) else request
    job, quiet = Job(task.given, unpacked, task.threads), Watcher()
    blocks = partial(computed, job.windows(quiet), job.request, task.threads)
    try:
        if task.stamp:
            facts = recipe_facts([task.given])
            written = write_table(
                blocks,
                task.output,
                label_columns([job]),
                job.request,
                facts,
                [job.account],
                quiet,
                task.threads,
                task.scratch,
            )
            write_receipt(task.output, task.stamp, written, job.account.windows, task.scratch)
            job.account.warn(written.warning)
        else:
            with atomic(task.output, task.scratch) as file:
                file.writelines(blocks(pickle.dumps))
    except InputError as error:
        job.account.failure = str(error)
    return job.account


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


def _serve(connection: Any) -> None:
    """Runs tasks in a worker until its parent ends. Ctrl-C and a closed terminal are left to the parent."""
    import multiprocessing

    for name in ("SIGINT", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    with suppress(EOFError):
        request = connection.recv_bytes()
        while True:
            task = connection.recv()
            try:
                connection.send(run_task(task, request))
            except Exception as error:
                error.add_note(traceback.format_exc())
                connection.send(error)


def _in_processes(tasks: Sequence[Task], request: bytes, processes: int) -> Generator[Account, None, None]:
    """Runs tasks in local processes, with a thread that waits on each.

    `ProcessPoolExecutor` would not do, for it cannot stop a task and hangs under Wine.
    """
    import multiprocessing

    context = multiprocessing.get_context("spawn")
    idle = SimpleQueue[Any]()
    workers = []

    def delegate(task: Task) -> Account:
        connection = idle.get()
        try:
            connection.send(task)
            result: Account | Exception = connection.recv()
        except (EOFError, OSError) as error:
            raise HarplugError("a worker process died, perhaps for want of memory; run it again") from error
        finally:
            idle.put(connection)
        if isinstance(result, Exception):
            raise result
        return result

    threads = ThreadPoolExecutor(processes)
    try:
        for _ in range(processes):
            ours, theirs = context.Pipe()
            with theirs:
                (worker := context.Process(target=_serve, args=(theirs,))).start()
            workers.append((worker, ours))
        for _, ours in workers:  # only now, so that they all start up at the same time
            with suppress(OSError):  # one that has died is found by its first task
                ours.send_bytes(request)
            idle.put(ours)
        yield from threads.map(delegate, tasks)
    finally:
        # Tasks under way are stopped, not awaited. Their drafts are in the scratch folder.
        for worker, _ in workers:
            worker.kill()
            worker.join()
        threads.shutdown(cancel_futures=True)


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
