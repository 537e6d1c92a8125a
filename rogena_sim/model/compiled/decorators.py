"""The Numba decorators of the compiled core.

Compiled code allocates nothing: every array is made in Python and passed in. There is no `fastmath`, so that
results do not depend on the processor's vector width.
"""

import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import typeof_impl

from rogena_sim.model.cache import cache_folder
from rogena_sim.model.compiled import shortcuts

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE_PARENT = Path(__file__).parents[3]
_OWN_IMPORT = re.compile(rb"^from (rogena_sim[\w.]*) import (\w+)?", re.MULTILINE)


class _Kernel:
    """Stands for a compiled function until Numba asks for it. A run that finds all in the cache never does."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        self.py_func = function
        self._options = options

    @functools.cached_property
    def dispatcher(self) -> Any:
        return _compiled(self.py_func, self._options)

    def __call__(self, *arguments: Any) -> Any:
        """Python runs the function as it is written."""
        return self.py_func(*arguments)


typeof_impl.register(_Kernel)(lambda value, context: numba.typeof(value.dispatcher))


def kernel(function: Function) -> Function:
    """Compile a function for other compiled functions to call."""
    return cast(Function, _Kernel(function, shortcuts.KERNEL_OPTIONS))


def inlined(function: Function) -> Function:
    """A kernel that is copied into its callers. In the innermost loops, passing arrays costs more than the work."""
    return cast(Function, _Kernel(function, shortcuts.KERNEL_OPTIONS | {"forceinline": True}))


def merged(function: Function) -> Function:
    """A large kernel with one caller, compiled only as a part of that.

    Numba makes machine code for each kernel with all that it calls, so every link in a chain of calls costs seconds.
    """
    return _compiled(function, shortcuts.KERNEL_OPTIONS | {"inline": "always"})


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result for later runs if the cache can be written."""
    folder = cache_folder() / "compiled" / _sources_digest(function.__module__)
    options = shortcuts.OPTIONS | {"nogil": True, "cache": _is_writable(folder)}
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher = _compiled(function, options)
    finally:
        numba.config.CACHE_DIR = users_folder
    shortcuts.guard_cache(dispatcher)
    return dispatcher


def _compiled(function: Function, options: Mapping[str, bool | str]) -> Function:
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    shortcuts.compile_once_for_all_constants(dispatcher)
    return cast(Function, dispatcher)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@functools.cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """The hash of one of our modules, and the names of those that it may import. Both are empty if there is none."""
    stem = _PACKAGE_PARENT.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            text = path.read_bytes()
            imports = [(home.decode(), name.decode()) for home, name in _OWN_IMPORT.findall(text)]
            modules = [home for home, _ in imports] + [f"{home}.{name}" for home, name in imports if name.islower()]
            return hashlib.blake2b(text, digest_size=16).digest(), modules
    return b"", []


@functools.cache
def _sources_digest(module: str) -> str:
    """A hash of a module and of all that it imports from us. Numba notices a change only in a function's own file."""
    found = [module]
    for name in found:
        found.extend(each for each in dict.fromkeys(_source(name)[1]) if each not in found)
    digest = hashlib.blake2b(repr((shortcuts.KERNEL_OPTIONS, sys.version_info)).encode(), digest_size=8)
    for name in found:
        digest.update(_source(name)[0])
    return digest.hexdigest()
