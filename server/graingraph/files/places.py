"""Where the daemon keeps what must outlast it."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    chosen = os.environ.get("GRAINGRAPH_DATA")
    return Path(chosen or platformdirs.user_data_path("graingraph", appauthor=False)).expanduser().absolute()
