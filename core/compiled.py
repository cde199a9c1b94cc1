"""Functions compiled by Numba, and where their machine code is kept from one process to the next.

That is beside the source, or in NUMBA_CACHE_DIR if that is set. Where neither can be written, Numba itself would try
the user's home and then raise. Such functions use the run's output folder instead; with none, as on a Dask worker,
each process compiles them afresh.
"""

import inspect
import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_read_only: list[Any] = []  # the functions whose own place cannot be written
_folder: Path | None = None


def compiled(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit` with these options, and with a cache wherever one can be kept."""

    def decorate(function: Function) -> Function:
        import numba

        dispatcher: Any = numba.njit(**options)(function)
        if dispatcher is function:  # NUMBA_DISABLE_JIT
            return function
        places = (os.environ.get("NUMBA_CACHE_DIR"), Path(inspect.getfile(function)).with_name("__pycache__"))
        if any(place and _is_writable(Path(place)) for place in places):
            _enable_caching(dispatcher)
        else:
            _read_only.append(dispatcher)
            _use_folder(dispatcher)
        return cast(Function, dispatcher)

    return decorate


def keep_compiled_in(folder: Path) -> None:
    """Name the folder for the functions of a read-only install, whether they are imported before this or after."""
    global _folder
    if folder.absolute() != _folder:
        _folder = folder.absolute()
        for dispatcher in _read_only:
            _use_folder(dispatcher)


def _use_folder(dispatcher: Any) -> None:
    if _folder is None or not _is_writable(_folder):
        return
    config: Any = import_module("numba.core.config")
    before, config.CACHE_DIR = config.CACHE_DIR, str(_folder)  # read once, as caching is turned on
    try:
        _enable_caching(dispatcher)
    finally:
        config.CACHE_DIR = before


def _enable_caching(dispatcher: Any) -> None:
    """Before it loads kept code, Numba would import all of its compiler, and SciPy. Only its runtime is needed."""
    from numba.core.runtime.nrt import rtsys

    dispatcher.enable_caching()
    cache: Any = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "_load_overload"):  # a later Numba may differ, and is then left to load in its own way
        return

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with suppress(PermissionError):  # Windows refuses while another process replaces the file: compile instead
            return cache._load_overload(signature, context)

    cache.load_overload = load


def _is_writable(folder: Path) -> bool:
    """Found by trying: on Windows `os.access` overlooks permissions, and `tempfile` tries again without end."""
    trial = folder / f".{os.urandom(6).hex()}.partial"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True
