"""Compile a function with numba, unless it has been compiled before.

numba's own cache is not enough. It ignores a folder that the user cannot write to, and code made
for another processor: an image that root built for students has both faults. Before version 0.68
it knows a source file by its time, which the layers of an image round. On Windows it hangs in a
folder that denies writing.
"""

import contextlib
import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from .. import _checks
from .._progress import watched

_WORDS = "Compiling the simulator. This takes about ten seconds, the first time only."


def compiled(function: Callable[..., Any], signature: Any, **options: Any) -> Any:
    """`numba.njit(signature, **options)(function)`, from a cache wherever there is one."""

    def through(cache: Any) -> Any:
        dispatcher = numba.njit(**options)(function)
        dispatcher._cache = cache
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    for folder, generic in ("InTree", False), ("InTree", True), (None, False):
        # A miss, a damaged file, or a numba whose caches work in another way.
        with contextlib.suppress(Exception):
            return through(_cache(function, folder, generic=generic))
    from tqdm import tqdm

    # A line that goes away again. A notebook would show stderr in red.
    screen = sys.stderr if sys.stderr and sys.stderr.isatty() else sys.stdout
    with tqdm(desc=_WORDS, bar_format="{desc}", leave=False, file=screen, disable=not watched()):
        # No writable folder, or a full disk.
        with contextlib.suppress(Exception):
            return through(_cache(function, None, filling=True))
        return numba.njit(signature, **options)(function)


def _cache(
    function: Callable[..., Any], folder: str | None, generic: bool = False, filling: bool = False
) -> Any:
    """The cache in one of numba's folders, or else in the first that can be written to.

    It holds code for this processor or, with `generic`, for any. A miss raises unless `filling`.
    """

    class Locator:
        def get_source_stamp(self) -> bytes:
            return hashlib.sha256(Path(inspect.getfile(function)).read_bytes()).digest()

        def ensure_cache_path(self: Any) -> None:
            if folder is None:
                (path := Path(self.get_cache_path())).mkdir(parents=True, exist_ok=True)
                _checks.writable(path)

    # In older versions, the names of numba's locators begin with an underscore.
    known = {name.lstrip("_"): value for name, value in vars(caching).items()}
    folders = [folder] if folder else ["UserProvided", "InTree", "UserWide"]
    locators: Any = [type(x, (Locator, known[f"{x}CacheLocator"]), {}) for x in folders]

    class Storage(caching.CompileResultCacheImpl):
        _locator_classes = locators

    class Cache(caching.FunctionCache):
        _impl_class = Storage

        def _index_key(self, sig: Any, codegen: Any) -> Any:
            sig, processor, code = super()._index_key(sig, codegen)
            return sig, (processor[0], "generic", "") if generic else processor, code

        def load_overload(self, sig: Any, target_context: Any) -> Any:
            found = None if filling else super().load_overload(sig, target_context)
            if found is None and not filling:
                raise LookupError
            return found

    return Cache(function)
