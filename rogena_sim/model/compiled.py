"""The Numba decorators of the compiled core, and its cache.

Compiled code allocates nothing and counts no references: every array is made in Python and passed in. There is no
`fastmath`, so that results do not depend on the processor's vector width.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

from rogena_sim.model.cache import cache_folder

Record = Any
"""One element of a structured array. Compiled code reads its fields as attributes, and changes them in place."""
Records = Any
"""A one-dimensional structured array."""

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILED_PACKAGES = ("model", "flying", "separation", "planning")
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def layout(floats: str = "", ints: str = "") -> np.dtype[np.void]:
    """A record type with these float fields, then these integer fields."""
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()], align=True)


def record(dtype: np.dtype[np.void], **fields: float) -> Record:
    """A new record, zero where no field is given."""
    new = np.zeros(1, dtype)[0]
    for name, value in fields.items():
        new[name] = value
    return new


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A kernel that is copied into its callers. In the innermost loops, passing arrays costs more than the work."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=True))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result for later runs."""
    dispatcher = _dispatcher(function)
    if not numba.config.DISABLE_JIT:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_folder())
        try:
            with contextlib.suppress(RuntimeError):  # No folder can be written, so every run compiles.
                dispatcher._cache = _Cache(function)
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, dispatcher)


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would otherwise compile a function afresh for each constant that it is called with.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


@functools.cache
def _sources_digest() -> str:
    # Numba notices a change only in a function's own file, and not in the files of the functions that it calls.
    digest = hashlib.blake2b(digest_size=8)
    for package in _COMPILED_PACKAGES:
        for source in sorted((Path(__file__).parents[1] / package).rglob("*.py")):
            text = source.read_bytes()
            if b"model.compiled" in text or source.name in ("table.py", "trajectory.py", "units.py"):
                digest.update(text)
    return digest.hexdigest()


def _folder() -> Path:
    return cache_folder() / f"compiled-{_sources_digest()}"


@functools.cache
def _say_compiling() -> None:
    logging.getLogger(__name__).info("Compiling the simulator. This happens once, and takes under a minute.")


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, made quick to load and unable to stop a run."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _sources_digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The parent first sets up the whole compiler, which takes longer than simulating a day. Code that does
        # not use Numba's run time needs none of that.
        try:
            found = self._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            found = None
            with contextlib.suppress(OSError):
                self.flush()
        if found is None:
            _say_compiling()
            context.refresh()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
