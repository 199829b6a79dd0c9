"""Compile a function with numba, unless whoever installed the package already has.

numba ignores a cache that the user cannot write to, and one made for another processor. An image
that root built on one machine, for students to run on another, has both faults.
"""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core import caching


def compiled(function: Callable[..., Any], signature: Any, **options: Any) -> Any:
    """`numba.njit(signature, **options)(function)`, from a cache wherever there is one."""
    for generic in (False, True):
        # A miss, a damaged file, or a numba whose caches work in another way.
        with contextlib.suppress(Exception):
            dispatcher = numba.njit(**options)(function)
            dispatcher._cache = _installed_cache(function, generic)
            dispatcher.compile(signature)
            dispatcher.disable_compile()
            return dispatcher
    try:
        return numba.njit(signature, cache=True, **options)(function)
    except Exception:  # No writable cache folder, a full disk, or a damaged cache file.
        return numba.njit(signature, **options)(function)


def _installed_cache(function: Callable[..., Any], generic: bool) -> Any:
    """The cache beside the source, for this processor or for any. It raises on a miss."""
    names = vars(caching)
    beside_source: Any = names.get("InTreeCacheLocator") or names["_InTreeCacheLocator"]

    class ReadOnly(beside_source):
        def ensure_cache_path(self) -> None:
            pass

    class Storage(caching.CompileResultCacheImpl):
        _locator_classes = [ReadOnly]  # noqa: RUF012

    class Installed(caching.FunctionCache):
        _impl_class = Storage

        def _index_key(self, sig: Any, codegen: Any) -> Any:
            sig, processor, code = super()._index_key(sig, codegen)
            return sig, (processor[0], "generic", "") if generic else processor, code

        def load_overload(self, sig: Any, target_context: Any) -> Any:
            if (found := super().load_overload(sig, target_context)) is None:
                raise LookupError
            return found

    return Installed(function)
