"""Every use of Numba's private parts. Each saves time, and each is left out where a Numba does not have it."""

import contextlib
import functools
import logging
from typing import Any

import numba


def _known(**options: bool) -> dict[str, bool]:
    """Those of the undocumented compiler options that this Numba takes."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


# Without Numba's run time (`_nrt`), no references to arrays are counted. Wrappers take time to compile.
OPTIONS = _known(_nrt=False, no_cfunc_wrapper=True)
KERNEL_OPTIONS = OPTIONS | _known(no_cpython_wrapper=True)


def compile_once_for_all_constants(dispatcher: Any) -> None:
    """Keep Numba from compiling a function afresh for each constant that it is called with."""
    template = getattr(dispatcher, "get_call_template", None)
    plain_type = getattr(numba.types, "unliteral", None)
    if template and plain_type:
        dispatcher.get_call_template = lambda arguments, keywords: template(tuple(map(plain_type, arguments)), keywords)


@functools.cache
def _say_compiling() -> None:
    logging.getLogger(__name__).info("Compiling the simulator. This happens once, and takes a minute or two.")


def guard_cache(dispatcher: Any) -> None:
    """Make a function's cache quick to load, and unable to stop a run. Whatever fails, the function is compiled."""
    cache: Any = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "load_overload") or not hasattr(cache, "save_overload"):
        return
    usual_load = cache.load_overload
    usual_save = cache.save_overload
    # The usual way first sets up the whole compiler, which takes longer than simulating a day. Code that does not
    # use Numba's run time needs none of that.
    loaders = [usual_load]
    if "_nrt" in OPTIONS and hasattr(cache, "_load_overload"):
        loaders.insert(0, cache._load_overload)

    def load(*arguments: Any) -> Any:
        found = None
        for loader in loaders:
            with contextlib.suppress(Exception):
                found = loader(*arguments)
            if found is not None:
                return found
        _say_compiling()
        return None

    def save(*arguments: Any) -> None:
        try:
            usual_save(*arguments)
        except Exception:  # A damaged index is emptied, and a folder that cannot be written is left alone.
            with contextlib.suppress(Exception):
                cache.flush()
                usual_save(*arguments)

    cache.load_overload = load
    cache.save_overload = save
