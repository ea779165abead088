"""Tasks on a Dask cluster that is already running."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from baselcore.errors import InputError

_CONNECT_SECONDS = 5


@dataclass(frozen=True, eq=False)
class _Parcel:
    """Pickled data. Dask would take a bare list or dictionary apart, and read strings as its own keys."""

    content: bytes


@contextmanager
def dask_cluster(address: str, data: bytes) -> Iterator[Callable[..., Future]]:
    """Send pickled `data` to every worker, and give `submit(function, task)`."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError(
            "A cluster needs Dask, which is not installed. Run: pip install distributed.", "scheduler"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address!r:.80}. Check that one is running, and give its address "
            "in the form tcp://HOST:8786.",
            "scheduler",
        ) from None
    with client:
        try:
            parcel = _scatter(client, data, address)
            executor = client.get_executor(pure=False)
            yield lambda function, task: executor.submit(partial(_run_remotely, function, task), parcel)
        except KilledWorker:
            raise InputError(
                "One task ended every worker that ran it. They may be short of memory.", "scheduler"
            ) from None
        except (CommClosedError, ClosedClientError):
            raise _lost(address) from None


def _scatter(client: Any, data: bytes, address: str) -> Any:
    try:
        return client.scatter(_Parcel(data), broadcast=True, timeout=_CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(f"The cluster at {address} has no workers. Start some.", "scheduler") from None
    except OSError:
        raise _lost(address) from None


def _lost(address: str) -> InputError:
    return InputError(
        f"The connection to the Dask scheduler at {address} was lost. Check that it is still running, and "
        "run this again.",
        "scheduler",
    )


def _run_remotely(function: Callable[[Any, Any], Any], task: Any, parcel: _Parcel) -> Any:
    return function(pickle.loads(parcel.content), task)
