"""Files that appear whole or not at all."""

import contextlib
import secrets
from collections.abc import Iterator
from pathlib import Path

from graingraph.errors import Failure, quoted


def write_failure(path: Path, error: OSError) -> Failure:
    wrong_place = isinstance(error, NotADirectoryError | FileExistsError | PermissionError)
    remedy = "choose another place" if wrong_place else "free some space or choose another place"
    return Failure(f"cannot write {quoted(path)}: {error.strerror or error}; {remedy}")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path beside `path`, which takes its place once the block has succeeded."""
    temporary = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise write_failure(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink(missing_ok=True)
