import pytest

from tools import build, builders


@pytest.mark.parametrize("name", builders())
def test_generated_files_are_up_to_date(name):
    files = build(name)
    stale = [str(path) for path, data in files.items() if not path.exists() or path.read_bytes() != data]
    assert files
    assert not stale, f"run `python -m tools {name}`"
