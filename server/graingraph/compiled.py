"""The decorators that compile functions with numba, and the cache of what they compile.

numba's own cache misses an edit to a callee in another file, and fails in a read-only install.
Ours lies in the user's cache folder. A module's part is keyed by its source and all that it imports.
"""

import contextlib
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(rb"^from graingraph([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_UNUSED_SECONDS = 30 * 24 * 3600
_KEPT_INSTALLATIONS = 8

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
    with _own_cache(function) as usable:
        return cast(Function, numba.njit(cache=usable, nogil=True, **_REALTIME)(function))


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile `function` now, as a C function with an `address`, cached on disk."""
    with _own_cache(function) as usable:
        return numba.cfunc(signature, cache=usable, **_REALTIME)(function)


def is_first_start() -> bool:
    """Whether the daemon has never got through its start with these sources."""
    with contextlib.suppress(OSError):
        return (_cache_root() / "started").read_text() != source_key("**/*.py")
    return True


def note_start() -> None:
    with contextlib.suppress(OSError):
        (_cache_root() / "started").write_text(source_key("**/*.py"))


@cache
def source_key(*patterns: str) -> str:
    """A short digest of the package's files that match `patterns`."""
    return _digest(path for pattern in patterns for path in sorted(_PACKAGE.glob(pattern)))


def _digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(map(_source, paths))).hexdigest()[:16]


@cache
def _source(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _imports(path: Path) -> list[Path]:
    """The package's files that one of them imports at its top level, where compiled code can see them."""
    found = []
    for module, names in _IMPORT.findall(_source(path)):
        base = _PACKAGE.joinpath(*module.decode().split("."))
        if base.is_dir():
            found += [base / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names.decode()))]
        else:
            found.append(base.with_suffix(".py"))
    return [path for path in found if path.is_file()]


def depends_on(path: Path) -> list[Path]:
    """A source file, and those of the package that it imports by any route."""
    reached = [path]
    for known in reached:
        reached += [other for other in dict.fromkeys(_imports(known)) if other not in reached]
    return reached


@cache
def _cache_root() -> Path:
    """This installation's folder."""
    place = hashlib.sha256(os.fsencode(_PACKAGE)).hexdigest()[:8]
    everyones = platformdirs.user_cache_path("graingraph", appauthor=False) / "compiled"
    root = everyones / f"{place}-{sys.implementation.cache_tag}-numba{numba.__version__}"
    everyones.mkdir(mode=0o700, parents=True, exist_ok=True)
    root.mkdir(exist_ok=True)
    os.utime(root)
    with contextlib.suppress(OSError):
        newest_first = sorted(((path.stat().st_mtime, path) for path in everyones.iterdir()), reverse=True)
        for rank, (used, path) in enumerate(newest_first):
            if rank >= _KEPT_INSTALLATIONS or time.time() - used > _UNUSED_SECONDS:
                shutil.rmtree(path, ignore_errors=True)
    return root


@cache
def _cache_folder(module: str, path: Path) -> Path | None:
    """None if it cannot be written. Making it drops what the module's earlier sources left."""
    try:
        folder = _cache_root() / f"{module.removeprefix('graingraph.')}-{_digest(depends_on(path))}"
        if not folder.is_dir():
            for stale in folder.parent.glob(f"{folder.name.rpartition('-')[0]}-*"):
                if stale != folder:
                    shutil.rmtree(stale, ignore_errors=True)
            folder.mkdir(exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@contextlib.contextmanager
def _own_cache(function: Callable[..., Any]) -> Iterator[bool]:
    # numba reads the setting when a function is decorated, so other libraries keep their own folder.
    folder = _cache_folder(function.__module__, Path(function.__code__.co_filename))
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder) if folder else theirs
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = theirs
