"""The decorators that compile functions with numba, and the cache of what they compile.

numba's own cache misses an edit to a callee in another file, and fails in a read-only install.
Ours lies in the user's cache folder, under a key made from every source that holds compiled code.
"""

import contextlib
import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILED_SOURCES = (
    "compiled.py",
    "arrays.py",
    "limits.py",
    "analysis/*.py",
    "analysis/timbre/*.py",
    "engine/*.py",
    "voices/**/*.py",
)
_UNUSED_SECONDS = 30 * 24 * 3600
_KEPT_VERSIONS = 8

# Without numba's runtime (`_nrt`), code that would allocate does not compile.
# NumPy's error model divides by zero without raising.
_REALTIME: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": False}
_INNER: dict[str, Any] = {**_REALTIME, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_REORDER = {"reassoc", "contract", "nsz", "arcp"}


def realtime(function: Function) -> Function:
    """Compile a function that other compiled code calls. It cannot allocate; Python cannot call it."""
    return cast(Function, numba.njit(**_INNER)(function))


def vectorised(function: Function) -> Function:
    """As `realtime`, but arithmetic may be reordered, so that sums use SIMD."""
    return cast(Function, numba.njit(**{**_INNER, "fastmath": _REORDER})(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the interpreter's lock, and is cached on disk."""
    with _own_cache() as usable:
        return cast(Function, numba.njit(cache=usable, nogil=True, **_REALTIME)(function))


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile `function` now, as a C function with an `address`, cached on disk."""
    with _own_cache() as usable:
        return numba.cfunc(signature, cache=usable, **_REALTIME)(function)


def is_first_start() -> bool:
    """Whether nothing has been compiled yet for these sources."""
    folder = _cache_folder()
    return folder is None or not any(folder.rglob("*.nbc"))


@cache
def source_key(*patterns: str) -> str:
    """A short digest of the package's files that match `patterns`."""
    digest = hashlib.sha256()
    for pattern in patterns:
        for path in sorted(Path(__file__).parent.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _cache_folder() -> Path | None:
    versions = f"{sys.implementation.cache_tag}-numba{numba.__version__}"
    root = platformdirs.user_cache_path("graingraph", appauthor=False) / "compiled"
    folder = root / f"{source_key(*_COMPILED_SOURCES)}-{versions}"
    try:
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except OSError:
        return None
    with contextlib.suppress(OSError):
        _drop_old_versions(root)
    return folder


def _drop_old_versions(root: Path) -> None:
    newest_first = sorted(((path.stat().st_mtime, path) for path in root.iterdir()), reverse=True)
    for rank, (used, path) in enumerate(newest_first):
        if rank >= _KEPT_VERSIONS or time.time() - used > _UNUSED_SECONDS:
            shutil.rmtree(path, ignore_errors=True)


@contextlib.contextmanager
def _own_cache() -> Iterator[bool]:
    # numba reads the setting when a function is decorated, so other libraries keep their own folder.
    folder, theirs = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder) if folder else theirs
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = theirs
