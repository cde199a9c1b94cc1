"""Batches of work, done in this process or on the workers of a Dask cluster."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from ..core.errors import InputError, RunError, missing_extra
from .hashing import installed

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 5
WORKER_WAIT_SECONDS = 60
BATCHES_AHEAD = 2  # for each worker thread; this bounds the results held in memory

Batch = TypeVar("Batch")
Common = TypeVar("Common")
Result = TypeVar("Result")


def map_batches(
    function: Callable[[Common, Batch], Result], batches: Iterable[Batch], common: Common, scheduler: str | None
) -> Iterator[Result]:
    """Yield `function(common, batch)` for each batch, in order.

    On a cluster, `function` must be importable and must not change `common`. Workers read no file of this machine.
    """
    if scheduler is None:
        yield from (function(common, batch) for batch in batches)
        return
    with _connect(scheduler) as client:
        threads = _wait_for_workers(client, scheduler)
        _check_workers(client, scheduler)
        # The result of a task, unlike scattered data, is made again if the workers that hold it die.
        shared = client.submit(_Sealed(common).open, pure=False)
        futures = (client.submit(_call, function, shared, _Sealed(batch), pure=False) for batch in batches)
        running = deque(islice(futures, BATCHES_AHEAD * threads))
        while running:
            result = _result(client, running.popleft(), scheduler)
            running.extend(islice(futures, 1))
            yield result


class _Sealed:
    """Keeps Dask from looking inside a value, where it would take tuples for tasks and rebuild dataclasses."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def open(self) -> Any:
        return self.value


def _call(function: Callable[[Any, Any], Result], common: Any, batch: _Sealed) -> Result:
    return function(common, batch.open())


def _connect(scheduler: str) -> "Client":
    import asyncio

    if not re.fullmatch(r"((tcp|tls|ws|wss)://)?(\[[\da-fA-F:]+\]|[\w.-]+):\d{1,5}", scheduler):
        raise InputError(f"{scheduler} is not a Dask scheduler's address. Write one like tcp://host:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise RunError(missing_extra("A Dask scheduler", "dask")) from None
    try:
        # A Client waits for ever on a port where some other program listens.
        asyncio.run(asyncio.wait_for(_greet(scheduler), CONNECT_SECONDS))
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, MemoryError):
        raise RunError(
            f"No Dask scheduler answered at {scheduler} within {CONNECT_SECONDS} s. Start one there, "
            "or leave out --scheduler and [solver] scheduler to solve on this machine."
        ) from None


async def _greet(scheduler: str) -> None:
    from distributed import Security, rpc

    async with rpc(scheduler, connection_args=Security().get_connection_args("client")) as server:
        identity: Any = await server.identity()
        if identity["type"] != "Scheduler":
            raise ConnectionError(f"{scheduler} is a worker")


def _wait_for_workers(client: "Client", scheduler: str) -> int:
    try:
        client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
    except TimeoutError:
        raise RunError(
            f"The Dask scheduler at {scheduler} has had no worker for {WORKER_WAIT_SECONDS} s. "
            f"Start some with: dask worker {scheduler}"
        ) from None
    threads: Any = client.nthreads()
    return max(1, sum(threads.values()))


def _check_workers(client: "Client", scheduler: str) -> None:
    """Other code or libraries on a worker would give other numbers, and nothing would show it.

    Either side may lack an extra: work that needs it then fails for that reason.
    """
    replies: Any = client.run(installed, on_error="return")
    here, differences = installed(), []
    for worker, there in replies.items():
        if isinstance(there, OSError):  # a worker that is gone
            continue
        if not isinstance(there, dict) or there["Irrigrid"] != here["Irrigrid"]:
            differences.append(f"{worker} has another Irrigrid")
        else:
            other = [name for name in here if there.get(name, here[name]) != here[name]]
            differences += [f"{worker} has {name} {there[name]}, not {here[name]}" for name in other]
    if differences:
        raise RunError(
            f"Install this same Irrigrid on every worker of {scheduler}, with the same libraries: "
            f"{'; '.join(differences)}."
        )


def _result(client: "Client", future: "Future", scheduler: str) -> Any:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        while True:
            try:
                return future.result(timeout=CONNECT_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise
                _wait_for_workers(client, scheduler)
    except KilledWorker:
        raise RunError(f"One batch killed several workers of {scheduler} in turn. Give them more memory.") from None
    except (CancelledError, OSError):
        if future.status == "error":
            raise
        raise RunError(f"The connection to the Dask scheduler at {scheduler} was lost. Run again.") from None
