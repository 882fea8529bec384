import importlib
import sys
from pathlib import Path

import pytest

from graingraph.compiled import depends_on


@pytest.mark.parametrize("name", ["engine.mixer", "voices.explorer.voice", "analysis.timbre.chalmers"])
def test_a_module_s_key_covers_every_module_whose_names_it_holds(name):
    module = importlib.import_module(f"graingraph.{name}")
    homes = {getattr(value, "__module__", getattr(value, "__name__", "")) for value in vars(module).values()}
    files = {Path(sys.modules[home].__file__) for home in homes if str(home).startswith("graingraph.")}
    assert len(files) > 1
    assert files <= set(depends_on(Path(module.__file__)))


def test_the_mixer_is_not_compiled_again_for_an_edit_to_a_voice():
    from graingraph.engine import mixer

    names = {f"{path.parent.name}/{path.name}" for path in depends_on(Path(mixer.__file__))}
    assert "engine/memory.py" in names
    assert not any(name.startswith("voices/") for name in names)
