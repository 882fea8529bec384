"""Builds the files that come from the server's tables. Run `python -m tools`.

Each module or package here has a function `files()`, from paths in the repository to their text or bytes.
"""

import importlib
import pkgutil
from pathlib import Path

ROOT = Path(__file__).parent.parent


def builders() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]


def build(name: str) -> dict[Path, bytes]:
    files = importlib.import_module(f"{__name__}.{name}").files()
    return {ROOT / path: data.encode() if isinstance(data, str) else data for path, data in files.items()}
