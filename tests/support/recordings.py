"""Real recordings, found through GRAINGRAPH_TEST_AUDIO."""

import os
from pathlib import Path

import pytest

ROOT = Path(os.environ["GRAINGRAPH_TEST_AUDIO"]) if os.environ.get("GRAINGRAPH_TEST_AUDIO") else None

needs_recordings = pytest.mark.skipif(ROOT is None, reason="GRAINGRAPH_TEST_AUDIO is not set")


def recording(name):
    """The path of one recording, such as "textures/rain.flac". Skips the test without them."""
    if ROOT is None:
        pytest.skip("GRAINGRAPH_TEST_AUDIO is not set")
    return ROOT / name


def sounds_in(folder):
    """The names of a folder's sounds, for `parametrize`."""
    if ROOT is None:
        return [pytest.param("", marks=needs_recordings)]
    notes = {".md", ".csv", ".lab", ".onsets", ".beats"}
    return [f"{folder}/{path.name}" for path in sorted((ROOT / folder).iterdir()) if path.suffix not in notes]
